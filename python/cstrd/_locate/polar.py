"""The photo unrolled around the pith: a row for each ray, and columns at radii that grow by a fixed ratio.

There a closed curve is one column per row, its size does not matter, and parallel curves differ by a shift.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Bools, Floats, Point, Singles
from .._geometry.rays import radii_at, ray_angles
from .._image.window import Window
from .appearance import BINS, Bins, colour_bins, colour_channels, likeness
from .grain import grain_and_roughness

RAYS = 256
# From one column to the next the radius grows by this share.
STEP = 0.007
_COLUMNS = 460
# A change of colour of this many grey levels counts as half an edge.
_HALF_EDGE = 14

# A closed curve, as its column on each ray.
Curve = NDArray[np.intp]
_Value = TypeVar("_Value", bound=np.generic)


class Appearance(NamedTuple):
    """Each cell's bin in two histograms."""

    colour: Bins
    texture: Bins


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
    appearance: Appearance

    def likeness(self, bins: Bins, curve: Curve, these: tuple[int, int], those: tuple[int, int]) -> Singles:
        """Rate each bin from 1, only in `these` columns beside a curve, to -1, only in `those`."""
        bands = Band(curve, *these), Band(curve, *those)
        return likeness(*(band(bins)[band(self.visible)] for band in bands))


class Band:
    """The columns from `start` up to `stop` beside a curve. In them, the curve is straight."""

    def __init__(self, curve: Curve, start: int, stop: int) -> None:
        self.offsets = np.arange(start, stop)
        self.columns = (curve[:, None] + self.offsets).clip(0, _COLUMNS - 1)
        self._cells = self.columns + _COLUMNS * np.arange(RAYS)[:, None]

    def __call__(self, values: NDArray[_Value]) -> NDArray[_Value]:
        return np.asarray(values.ravel().take(self._cells))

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
    return np.asarray(cv2.GaussianBlur(wrapped, (1, 2 * pad + 1), 0, sigmaY=rays)[pad:-pad], np.float32)


def unroll(window: Window, pith: Point, frame: Floats) -> Polar:
    """Sample a window from a twenty-fifth of the way to its farthest corner to just beyond that."""
    farthest = np.hypot(*(window.box.corners - pith).T).max()
    radii = 1.1 * farthest * np.exp(STEP * np.arange(1 - _COLUMNS, 1))
    # Each ray is the mean of two halves, which stop short of the frame so as not to see its straight edge.
    halves = ray_angles(2 * RAYS) - np.pi / (2 * RAYS)
    limit = np.minimum(radii_at(frame, pith, halves), radii_at(window.box.corners, pith, halves))
    limit = (limit - 6 * window.factor).clip(0)
    visible = radii < limit.reshape(RAYS, 2).min(axis=1, keepdims=True)
    lengths = np.minimum(radii.astype(np.float32), limit.astype(np.float32)[:, None])
    across, down = (lengths * wave(halves).astype(np.float32)[:, None] for wave in (np.cos, np.sin))

    def sample(image: NDArray[Any], cell: int, every: int) -> NDArray[Any]:
        (x, y), scale = window.from_photo(pith, cell).tolist(), 1 / (window.factor * cell)
        maps = x + across[::every] * scale, y + down[::every] * scale
        return cv2.remap(image, *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)

    directions, roughness = (sample(cells, 4, 2) for cells in grain_and_roughness(window.grey, 4))
    cos, sin = (wave(2 * ray_angles(RAYS)).astype(np.float32)[:, None] for wave in (np.cos, np.sin))
    ringed = (directions[..., 0] * cos + directions[..., 1] * sin) * visible

    fine = sample(cv2.GaussianBlur(window.pixels, (3, 3), 0), 1, 1)
    channels = colour_channels(np.asarray(cv2.resize(fine, (_COLUMNS, RAYS)), np.uint8))
    change = np.sqrt(_change(channels, 1) * _change(channels, 7)) * (1 + ringed) / 2
    appearance = Appearance(colour_bins(channels), _texture_bins(roughness, ringed))
    return Polar(radii, visible, channels[0], ringed, change / (change + _HALF_EDGE), appearance)


def _change(channels: list[Singles], width: int) -> Singles:
    """Return the distance between the mean colours of `width` columns on either side of each cell."""
    kernel = np.repeat(np.array([-1, 0, 1], np.float32), [width, 1, width])[None] / np.float32(width)
    steps = [smooth(cv2.filter2D(c, -1, kernel, borderType=cv2.BORDER_REPLICATE), 0.7) for c in channels]
    return np.asarray(np.sqrt(sum(step * step for step in steps)))


def _texture_bins(roughness: Singles, ringed: Singles) -> Bins:
    rough = (np.log2(cv2.blur(roughness, (5, 3))) * 3 + 4).clip(0, BINS[1] - 1).astype(np.intp)
    return np.asarray(rough * BINS[2] + (cv2.blur(ringed, (5, 3)) * 5 + 6).astype(np.intp))
