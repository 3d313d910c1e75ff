"""Where the wood ends: a map of the cambium's likelihood in a band along the outline.

Inner bark may be of any colour, and heartwood and wet sapwood make edges as marked as the bark's, so no one
filter tells the cambium. A small U-Net does, from how the band differs from this sample's own wood.
`training/cambium.py` fits it.
"""

from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Bools, Floats, Pixels, Point, Singles
from .._geometry.box import Box
from .._geometry.rays import points_on_rays, ray_angles, runs_of
from .._image.window import Window
from .network import run

NETWORK = Path(__file__).with_name("cambium.onnx")
# The same network for the ends of cores, which may lie on a mount or run out of the picture.
CORE_NETWORK = NETWORK.with_name("cambium_of_cores.onnx")
ROWS, COLUMNS = 256, 128
# Each row averages this many lines, and their differences are its texture.
LINES = 4
# How far each column lies beyond the outline, in mean radii. A twig's bark can be a third of its radius,
# but most is thin, so the columns are finest near the outline.
_INWARD = np.linspace(1, 0, COLUMNS)
OFFSETS = 0.04 - 0.25 * _INWARD - 0.23 * _INWARD**2
# The columns that are taken as a sample of the wood.
_WOOD = slice(0, COLUMNS // 2)
# The photo is shrunk until the radius has about this many pixels.
RADIUS = 400
# Bark is furrowed and the wood under it is not, so the band follows the outline only over this many degrees.
_SMOOTH_DEGREES = 4
# Rows that are repeated at each end, since the network does not know that the band is closed.
OVERLAP = 16
# A core's band has this many lines, and is as deep as on a disc with a radius of this many half widths.
CORE_LINES, CORE_RADIUS = 32, 28
_LOGS = np.log((np.arange(256, dtype=np.float32) + 8) / 128)
_TO_GREY_AND_TINTS = np.array([[0.3, 0.4, 0.3], [1, 0, -1], [-1, 2, -1]], np.float32)


def band_radii(outline: Floats, radius: float) -> Floats:
    """Return the (rows, columns) radii of the band along an outline with a radius for each line."""
    lines, sigma = len(outline), _SMOOTH_DEGREES / 360 * ROWS * LINES
    smooth = cv2.GaussianBlur(np.tile(outline, 3)[None], (0, 1), sigma)[0, lines : 2 * lines]
    return np.asarray(smooth[:, None] + radius * OFFSETS)


def features(band: Pixels, on_disc: Bools) -> Singles:
    """Return the network's (8, rows, columns) input, from the band and what of it is inside the outline."""

    def by_row(lines: Singles) -> Singles:
        size = COLUMNS, len(lines) // LINES
        return np.asarray(cv2.resize(lines, size, interpolation=cv2.INTER_AREA), np.float32)

    logs = cv2.LUT(np.dstack([band] * 3) if band.ndim == 2 else band, _LOGS)
    lines = np.asarray(cv2.transform(logs, _TO_GREY_AND_TINTS), np.float32)
    colour = by_row(lines)
    rough = np.log(by_row(np.abs(np.diff(lines[..., 0], axis=0, append=lines[-1:, :, 0]))) + 0.004)
    detail = colour[..., 0] - cv2.GaussianBlur(colour[..., 0], (0, 1), 5)
    planes = np.dstack([colour, rough, np.abs(detail)])
    wood = cv2.GaussianBlur(planes[:, _WOOD].mean(axis=1), (1, 0), 0, sigmaY=5)[:, None]
    unlike = planes - wood
    stack = [
        *np.arcsinh(unlike[..., :3] / 0.12).transpose(2, 0, 1),
        unlike[..., 3],
        np.arcsinh(detail / (wood[..., 4] + 0.004)),
        colour[..., 0],
        by_row(on_disc.astype(np.float32)),
        np.broadcast_to(_INWARD, detail.shape),
    ]
    return np.array(stack, np.float32)


def cambium_map(pixels: Pixels, pith: Point, outline: Floats, bark: Bools) -> tuple[Singles, Singles]:
    """Return the (rows, columns) radii of the band, and the log likelihood that the wood ends at each.

    `outline` and `bark` say, for evenly spaced rays, where each leaves the sample and whether through bark.
    """
    angles = ray_angles(ROWS * LINES) + np.pi / (ROWS * LINES)
    outline = np.interp(angles, ray_angles(len(outline)), outline, period=2 * np.pi)
    bark = np.interp(angles, ray_angles(len(bark)), bark, period=2 * np.pi) > 0.5
    radius = max(float(outline.mean()), 1)
    radii = band_radii(outline, radius)
    box = Box.of(pixels).around(points_on_rays(radii[:, -1], pith), 0.03 * radius)
    window = Window.shrink(pixels, box, max(box.sides) * RADIUS / radius)
    lines = _mirrored(bark)
    x, y = (
        (centre + radii[lines] * way(angles[lines])[:, None] / window.factor).astype(np.float32)
        for centre, way in zip(window.from_photo(pith), (np.cos, np.sin), strict=True)
    )
    band = cv2.remap(window.pixels, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    planes = features(np.asarray(band, np.uint8), (radii < outline[:, None])[lines])
    # It answers for every two rows.
    scores = run(NETWORK, np.pad(planes, ((0, 0), (OVERLAP, OVERLAP), (0, 0)), "wrap"))[0]
    scores = scores[OVERLAP // 2 : -OVERLAP // 2]
    return radii.reshape(len(scores), -1, COLUMNS).mean(axis=1).astype(np.float32), _normalised(scores)


def end_of_core(pixels: Pixels, half_width: float) -> tuple[Floats, Singles, float]:
    """Return where the wood may end on the right of a core's strip, and each place's log likelihood.

    The last column is likeliest if the wood runs on. Also return how many half widths of bark there are.
    """
    columns, band = core_band(pixels, half_width)
    place, bark = run(CORE_NETWORK, features(band, np.broadcast_to(OFFSETS < 0, band.shape[:2]))).mean(axis=1)
    return columns, _normalised(place), float(np.gradient(columns) @ (bark > 0)) / half_width


def core_band(pixels: Pixels, half_width: float) -> tuple[Floats, Pixels]:
    radius = CORE_RADIUS * half_width
    columns = pixels.shape[1] - 1 + radius * OFFSETS
    first = max(0, int(columns[0]) - 1)
    sharp = cv2.GaussianBlur(np.ascontiguousarray(pixels[:, first:]), (0, 1), max(0.4 * radius / RADIUS, 0.1))
    low = cv2.resize(sharp, (sharp.shape[1], CORE_LINES), interpolation=cv2.INTER_AREA)
    # A short core is mirrored, so that the band begins with wood.
    x, y = np.meshgrid(np.abs(columns - first).astype(np.float32), np.arange(CORE_LINES, dtype=np.float32))
    return columns, np.asarray(
        cv2.remap(low, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE), np.uint8
    )


def _normalised(scores: Singles) -> Singles:
    scores = scores - scores.max(axis=-1, keepdims=True)
    return np.asarray(scores - np.log(np.exp(scores).sum(axis=-1, keepdims=True)), np.float32)


def _mirrored(bark: Bools) -> NDArray[np.intp]:
    """For each line, one that ends in bark: itself, or one of the nearest arc, mirrored over and over."""
    lines = np.arange(len(bark))
    if bark.all() or not bark.any():
        return lines
    starts, stops = np.array(runs_of(np.tile(bark, 3))).T
    lines = lines + len(bark)
    arc = np.maximum(starts - lines[:, None], lines[:, None] - stops).argmin(axis=1)
    length = (stops - starts)[arc]
    along = (lines - starts[arc]) % (2 * length)
    return np.asarray((starts[arc] + np.minimum(along, 2 * length - 1 - along)) % len(bark))
