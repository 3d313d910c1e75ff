"""The photo unrolled around the pith: a row for each ray, and columns at radii that grow by a fixed ratio.

There a closed curve is one column per row, its size does not matter, and parallel curves differ by a shift.
"""

from dataclasses import dataclass
from typing import Any, TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._grain import Singles, grain
from .._image.window import Window
from .._rays import radii_at, ray_angles
from .._types import Bools, Floats, Pixels, Point

RAYS = 256
# From one column to the next the radius grows by this share.
STEP = 0.007
_COLUMNS = 460
# A change of colour of this many grey levels counts as half an edge.
_HALF_EDGE = 14
# Wood differs from its background in hue even where shading hides the step in brightness.
_CHROMA_GAIN = 2
_BINS = (16, 24, 24)

Curve = NDArray[np.intp]
_Value = TypeVar("_Value", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Polar:
    """Maps of shape (rays, columns)."""

    radii: Floats
    """Of each column, in the photo's pixels."""
    visible: Bools
    brightness: Singles
    ringed: Singles
    """1 where the grain runs around the pith, -1 where it runs along the ray."""
    edge: Singles
    """From 0 to 1: how clearly the colour changes here, both sharply and for good."""
    colour: NDArray[np.intp]
    """The bin in a colour histogram."""

    def likeness(self, curve: Curve, these: tuple[int, int], those: tuple[int, int]) -> Singles:
        """Rate each colour bin from 1, only in `these` columns beside a curve, to -1, only in `those`."""
        first, second = self._histogram(curve, *these), self._histogram(curve, *those)
        return np.asarray((first - second) / (first + second + 2e-4), np.float32)

    def _histogram(self, curve: Curve, start: int, stop: int) -> Floats:
        band = Band(curve, start, stop)
        counts = np.bincount(band(self.colour)[band(self.visible)], minlength=np.prod(_BINS))
        shares = counts.reshape(_BINS) / (counts.sum() + 1)
        for axis in range(3):
            shares = 0.6 * shares + 0.2 * (np.roll(shares, 1, axis) + np.roll(shares, -1, axis))
        return shares.ravel()


class Band:
    """The columns from `start` up to `stop` beside a curve. Cutting it from a map makes the curve straight."""

    def __init__(self, curve: Curve, start: int, stop: int) -> None:
        self.offsets = np.arange(start, stop)
        self.columns = (curve[:, None] + self.offsets).clip(0, _COLUMNS - 1)
        self._cells = self.columns + _COLUMNS * np.arange(RAYS)[:, None]

    def __call__(self, values: NDArray[_Value]) -> NDArray[_Value]:
        return values.ravel().take(self._cells)

    def best_curve(self, gain: NDArray[Any], stiffness: float) -> Curve:
        """Return the closed curve with the most gain, if a step of n columns costs `stiffness` * n * n."""
        return np.asarray(self.columns[np.arange(RAYS), best_path(gain, stiffness)])


def best_path(gain: NDArray[Any], stiffness: float) -> Curve:
    """Return one column of `gain` for each ray."""
    return np.array(_core.closed_path(np.ascontiguousarray(gain, np.float32), 4, stiffness))


def enclosed(worth: NDArray[Any]) -> Singles:
    """Return what a curve gains by holding each cell and all those before it on its ray."""
    return np.asarray(np.cumsum(worth, axis=1, dtype=np.float32) * STEP)


def smooth(values: NDArray[Any], rays: float) -> Singles:
    """Blur a map across this many rays."""
    pad = int(3 * rays) + 1
    wrapped = np.concatenate([values[-pad:], values, values[:pad]], dtype=np.float32)
    return np.asarray(cv2.GaussianBlur(wrapped, (1, 2 * pad + 1), 0, sigmaY=rays))[pad:-pad]


def unroll(window: Window, pith: Point, frame: Floats) -> Polar:
    """Sample a window from a twenty-fifth of the way to its farthest corner to just beyond that."""
    angles = ray_angles(RAYS)
    farthest = np.hypot(*(window.box.corners - pith).T).max()
    radii = 1.1 * farthest * np.exp(STEP * np.arange(1 - _COLUMNS, 1))
    # Stopping short of the frame keeps its own straight edge out of sight.
    limit = np.minimum(radii_at(frame, pith, angles), radii_at(window.box.corners, pith, angles))
    visible = radii < limit[:, None] - 3 * window.factor

    directions = _sample(grain(window.grey, 2, blur=0.7), window, 2, pith, radii)
    cos, sin = (np.float32(wave(2 * angles))[:, None] for wave in (np.cos, np.sin))
    ringed = (directions[..., 0] * cos + directions[..., 1] * sin) * visible

    channels = _colour_channels(_sample(cv2.GaussianBlur(window.pixels, (3, 3), 0), window, 1, pith, radii))
    change = np.sqrt(_change(channels, 1) * _change(channels, 7)) * (1 + ringed) / 2
    return Polar(radii, visible, channels[0], ringed, change / (change + _HALF_EDGE), _bins(channels))


def _sample(image: NDArray[Any], window: Window, cell: int, pith: Point, radii: Floats) -> NDArray[Any]:
    """Average two half rays for each ray."""
    angles = (ray_angles(2 * RAYS) - np.pi / (2 * RAYS)).astype(np.float32)[:, None]
    x, y = window.from_photo(pith, cell).tolist()
    lengths = (radii / (window.factor * cell)).astype(np.float32)
    maps = x + np.cos(angles) * lengths, y + np.sin(angles) * lengths
    fine = cv2.remap(image, *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return cv2.resize(fine, (_COLUMNS, RAYS), interpolation=cv2.INTER_AREA)


def _colour_channels(pixels: Pixels) -> list[Singles]:
    """Return brightness and, for a colour photo, two hues, with a dull exposure stretched."""
    planes = cv2.split(pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2YCrCb))
    darkest, brightest = np.percentile(planes[0][::4, ::4], [1, 99]).tolist()
    gain = min(max(170 / (brightest - darkest + 1), 1), 4)
    hues = [(plane.astype(np.float32) - 128) * (gain * _CHROMA_GAIN) for plane in planes[1:]]
    return [(planes[0].astype(np.float32) - darkest) * gain, *hues]


def _change(channels: list[Singles], width: int) -> Singles:
    """Return the distance between the mean colours of `width` columns on either side of each cell."""
    kernel = np.repeat(np.float32([-1, 0, 1]), [width, 1, width])[None] / np.float32(width)
    steps = [smooth(cv2.filter2D(c, -1, kernel, borderType=cv2.BORDER_REPLICATE), 0.7) for c in channels]
    return np.asarray(np.sqrt(sum(step * step for step in steps)))


def _bins(channels: list[Singles]) -> NDArray[np.intp]:
    brightness, *hues = channels
    bins = (brightness / 16).clip(0, _BINS[0] - 1).astype(np.intp)
    for hue in hues or [np.zeros(1, np.float32)] * 2:
        bins = bins * _BINS[1] + (hue / 9 + _BINS[1] / 2).clip(0, _BINS[1] - 1).astype(np.intp)
    return bins
