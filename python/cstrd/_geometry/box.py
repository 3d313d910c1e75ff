"""Rectangles of whole pixels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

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

    def crop(self, pixels: Pixels) -> Pixels:
        return pixels[self.top : self.bottom, self.left : self.right]
