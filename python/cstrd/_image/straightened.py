"""The photo along a path, laid out straight."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import ParameterError
from .._base.types import Bools, Floats, Pixels
from .._geometry.lane import Lane

# The photo is read in tiles of about this side, which stay in the cache and within OpenCV's limits.
_TILE = 512


@dataclass(frozen=True, eq=False)
class Straightened:
    """A row for each transect, the middle one on the path, and a column for each step from its start."""

    pixels: Pixels
    """With the photo's channels. Beyond the photo's border, the border's pixels go on."""
    inside: Bools
    """Where the sample lies within the photo."""
    lane: Lane
    steps: tuple[float, float]
    """The photo's pixels from column to column, and from row to row."""

    def to_photo(self, points: ArrayLike) -> Floats:
        """Turn (..., 2) column, row into x, y in the photo."""
        return self.lane.to_picture(np.subtract(points, (0, len(self.pixels) // 2)) * self.steps)

    def from_photo(self, points: ArrayLike) -> Floats:
        """The inverse of `to_photo`."""
        return np.add(self.lane.from_picture(points) / self.steps, (0, len(self.pixels) // 2))


def straighten(
    pixels: Pixels, line: ArrayLike, half_width: float, step: float = 1.0, row_step: float | None = None
) -> Straightened:
    """Resample the photo within `half_width` of a polyline. Detail finer than a step is averaged away."""
    lane = Lane(line, half_width)
    steps = step, step if row_step is None else row_step
    if not all(0 < one < math.inf for one in steps):
        raise ParameterError(f"the steps along and across a path must be above 0, not {steps}")
    columns, beside = int(lane.length / steps[0] + 1e-6) + 1, int(half_width / steps[1] + 1e-6)
    rows = 2 * beside + 1
    # The photo is blurred for the shorter step, and the longer one is the mean of several samples.
    fine = max(1.0, min(steps))
    per_column, per_row = (max(1, math.ceil(one / fine - 0.25)) for one in steps)
    along = ((np.arange(columns * per_column) + 0.5) / per_column - 0.5) * steps[0]
    aside = ((np.arange(rows * per_row) + 0.5) / per_row - 0.5 - beside) * steps[1]
    middle, across = lane.middle(along), lane.across(along)

    straight = np.empty((rows, columns, *pixels.shape[2:]), np.uint8)
    side = _TILE * min(fine, 4)
    wide, high = (max(1, int(side / max(one, 1))) for one in steps)
    for left in range(0, columns, wide):
        part = slice(left * per_column, (left + wide) * per_column)
        for top in range(0, rows, high):
            tile = straight[top : top + high, left : left + wide]
            read = _read(pixels, middle[part], across[part], aside[top * per_row :][: high * per_row], fine)
            tile[:] = cv2.resize(read, tile.shape[1::-1], interpolation=cv2.INTER_AREA)
    return Straightened(straight, _inside(lane, pixels.shape[1::-1], columns, beside, steps), lane, steps)


def _read(pixels: Pixels, middle: Floats, across: Floats, aside: Floats, spacing: float) -> Pixels:
    """Sample one tile, from a crop that is blurred as samples so far apart require."""
    rims = middle + aside[[0, -1], None, None] * across
    size, margin = np.array(pixels.shape[1::-1]), 2 * spacing + 2
    block = max(1, min(int(spacing / 2), *size))
    low = np.clip(rims.min(axis=(0, 1)) - margin, 0, size - block).astype(int) // block * block
    high = np.clip(rims.max(axis=(0, 1)) + margin + block, low + block, size).astype(int)
    counts = (high - low) // block
    high = low + counts * block
    crop: cv2.typing.MatLike = pixels[low[1] : high[1], low[0] : high[0]]
    if block > 1:
        crop = cv2.resize(crop, counts.tolist(), interpolation=cv2.INTER_AREA)
    if spacing > 1.1:
        crop = cv2.GaussianBlur(crop, (0, 0), 0.5 * math.sqrt((spacing / block) ** 2 - 1))
    start = ((middle - low + 0.5) / block - 0.5).astype(np.float32)
    way = np.column_stack([np.ones_like(aside), aside / block]).astype(np.float32)
    x, y = (way @ np.array([start[:, axis], across[:, axis]], np.float32) for axis in (0, 1))
    return np.asarray(cv2.remap(crop, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE))


def _inside(
    lane: Lane, size: tuple[int, ...], columns: int, beside: int, steps: tuple[float, float]
) -> Bools:
    along = np.arange(columns) * steps[0]
    middle, across = lane.middle(along), lane.across(along) * steps[1]
    # The rows at which each column crosses the lines of the photo's four borders.
    borders = np.array([(-0.5 - 1e-6,) * 2, np.subtract(size, 0.5 - 1e-6)])[:, None]
    crossings = (borders - middle) / np.where(across == 0, 1e-12, across)
    rows = np.arange(-beside, beside + 1)[:, None]
    return np.asarray(
        (rows >= crossings.min(axis=0).max(axis=1)) & (rows <= crossings.max(axis=0).min(axis=1))
    )
