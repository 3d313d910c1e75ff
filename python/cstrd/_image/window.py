"""A part of the photo at another size, and the way between its pixels and the photo's."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.types import Floats, Pixels
from .._geometry.box import Box


@dataclass(frozen=True, eq=False)
class Window:
    """A copy of `box`, in which a pixel spans `steps` of the photo's across and down."""

    pixels: Pixels
    box: Box
    steps: tuple[float, float]

    @classmethod
    def shrink(cls, pixels: Pixels, box: Box, side: float) -> "Window":
        """Average whole blocks of pixels, of the size that brings the long side nearest to `side`."""
        width, height = box.sides
        factor = max(1, min(round(max(width, height) / side), width, height))
        counts = width // factor, height // factor
        channels = 1 if pixels.ndim == 2 else 3
        small = _core.block_means(pixels.reshape(len(pixels), -1), channels, box[:2], counts, factor)
        return cls(small.reshape(counts[::-1] + pixels.shape[2:]), box, (factor, factor))

    @classmethod
    def resize(cls, pixels: Pixels, box: Box, size: tuple[int, int]) -> "Window":
        """Resize a grey picture with Lanczos' filter, after averaging away the detail that would alias."""
        width, height = box.sides
        factor = max(1, min(width // size[0], height // size[1]))
        counts = width // factor, height // factor
        part = _core.block_means(pixels, 1, box[:2], counts, factor) if factor > 1 else box.crop(pixels)
        if counts[0] >= 2 * size[0] or counts[1] >= 2 * size[1]:
            fewer = min(counts[0], size[0]), min(counts[1], size[1])
            part = np.asarray(cv2.resize(part, fewer, interpolation=cv2.INTER_AREA), np.uint8)
        steps = factor * counts[0] / size[0], factor * counts[1] / size[1]
        return cls(_core.resize(np.ascontiguousarray(part), size), box, steps)

    @property
    def factor(self) -> float:
        return sum(self.steps) / 2

    @cached_property
    def grey(self) -> Pixels:
        """The brightness alone."""
        if self.pixels.ndim == 2:
            return self.pixels
        return np.asarray(cv2.cvtColor(self.pixels, cv2.COLOR_RGB2GRAY))

    def from_photo(self, points: ArrayLike, cell: int = 1) -> Floats:
        """Turn x, y in the photo into x, y here, counted in cells of `cell` pixels."""
        return np.asarray((np.asarray(points) - self.box[:2] + 0.5) / np.multiply(self.steps, cell) - 0.5)

    def to_photo(self, points: ArrayLike, cell: int = 1) -> Floats:
        """The inverse of `from_photo`."""
        return np.asarray((np.asarray(points) + 0.5) * np.multiply(self.steps, cell) - 0.5 + self.box[:2])
