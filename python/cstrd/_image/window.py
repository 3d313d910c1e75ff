"""Small copies of a part of the photo, and the way between their pixels and the photo's."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.types import Floats, Pixels


class Box(NamedTuple):
    """The columns from `left` up to `right`, and the rows from `top` up to `bottom`."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def of(cls, pixels: Pixels) -> "Box":
        """Return the box of a whole picture."""
        return cls(0, 0, pixels.shape[1], pixels.shape[0])

    @property
    def sides(self) -> tuple[int, int]:
        """Width and height."""
        return self.right - self.left, self.bottom - self.top

    @property
    def corners(self) -> Floats:
        """The polygon along the outer edges of the outermost pixels."""
        left, top, right, bottom = self
        return np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float64) - 0.5

    def around(self, points: ArrayLike, margin: float) -> "Box":
        """Return the part of this box, never empty, that holds x, y points and a margin."""
        points = np.reshape(points, (-1, 2))
        end = np.array([self.right, self.bottom])
        low = np.clip(np.floor(points.min(axis=0) - margin), [self.left, self.top], end - 1)
        high = np.clip(np.ceil(points.max(axis=0) + margin) + 1, low + 1, end)
        return Box(*(int(value) for value in (*low, *high)))


@dataclass(frozen=True, eq=False)
class Window:
    """A part of the photo in which each pixel is the mean of `factor` by `factor` of the photo's."""

    pixels: Pixels
    box: Box
    factor: int

    @classmethod
    def shrink(cls, pixels: Pixels, box: Box, side: float) -> "Window":
        """Copy `box` by the whole factor that brings its long side nearest to `side`."""
        width, height = box.sides
        factor = max(1, min(round(max(width, height) / side), width, height))
        counts = width // factor, height // factor
        channels = 1 if pixels.ndim == 2 else 3
        small = _core.block_means(pixels.reshape(len(pixels), -1), channels, box[:2], counts, factor)
        return cls(small.reshape(counts[::-1] + pixels.shape[2:]), box, factor)

    @cached_property
    def grey(self) -> Pixels:
        """The brightness alone."""
        if self.pixels.ndim == 2:
            return self.pixels
        return np.asarray(cv2.cvtColor(self.pixels, cv2.COLOR_RGB2GRAY))

    def from_photo(self, points: ArrayLike, cell: int = 1) -> Floats:
        """Turn x, y in the photo into x, y here, counted in cells of `cell` pixels."""
        return (np.asarray(points, np.float64) - self.box[:2] + 0.5) / (self.factor * cell) - 0.5

    def to_photo(self, points: ArrayLike, cell: int = 1) -> Floats:
        """The inverse of `from_photo`."""
        return (np.asarray(points, np.float64) + 0.5) * (self.factor * cell) - 0.5 + self.box[:2]
