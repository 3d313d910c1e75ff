"""Which ways the lines in the wood run, cell by cell, and how well that fits a pith.

A direction is that of the gradient. It is kept as three complex harmonics, at 2, 4 and 6 times its angle, so
that the two flanks of a ring agree, and a cell can hold both rings and the rays that cross them.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Bools, Floats, Pixels, Singles
from .._geometry.raster import mask_of
from .._image.window import Window

# The search runs on a copy with about this long side, and at most this many cells along it.
SIDE, CELLS = 850, 90
# A cell's vote for a pith, as a cosine series in the angle between its gradient and the way to the pith.
# It rises for lines that circle the pith, and less for those that point at it.
GRAIN_VOTE = (0.1, 0.7, 0.0)
# Saw marks hide the rings among the finest lines, so a smaller copy has this share of the say.
_COARSE_CELL, _COARSE_SHARE = 6, 0.4
# A cell runs with the table if its direction has this product with the mean one along the frame.
_STRAIGHT = 0.7

Complex = NDArray[np.complex64]


@dataclass(frozen=True, eq=False)
class Cells:
    places: Complex
    """x + iy in the photo."""
    harmonics: Complex
    """Of shape (3, *places.shape), and of length 1 for perfectly parallel lines."""

    def votes(self, piths: complex | Complex) -> Singles:
        """Return how well each cell fits a pith: 0 is chance, and 0.8 perfect."""
        offsets = (self.places - piths).conj()
        turn = offsets**2 / (offsets.real**2 + offsets.imag**2 + np.float32(1e-6))
        second, fourth, _ = self.harmonics
        return np.asarray(((GRAIN_VOTE[0] * second + GRAIN_VOTE[1] * fourth * turn) * turn).real, np.float32)


@dataclass(frozen=True, eq=False)
class Grain(Cells):
    """The cells of a window, in rows and columns."""

    power: Singles
    window: Window
    cell: int

    @classmethod
    def of(cls, window: Window, cells: int = CELLS) -> "Grain":
        grey = window.grey
        cell = min(math.ceil(max(grey.shape) / cells), *grey.shape)
        rows, columns = (min(side // cell, cells) for side in grey.shape)
        grey = grey[: rows * cell, : columns * cell]
        # The smaller copy's tiles are so wide that every second cell is enough.
        halves = math.ceil(columns / 2), math.ceil(rows / 2)
        small = cv2.resize(
            grey, (halves[0] * _COARSE_CELL, halves[1] * _COARSE_CELL), interpolation=cv2.INTER_AREA
        )
        fine, coarse = _spectra(grey, cell), _spectra(np.asarray(small, np.uint8), _COARSE_CELL)
        mixed = cv2.addWeighted(
            fine, 1 - _COARSE_SHARE, cv2.resize(coarse, (columns, rows)), _COARSE_SHARE, 0
        )
        harmonics = np.ascontiguousarray(mixed[..., 1:].view(np.complex64).transpose(2, 0, 1))
        (left, top), step = window.to_photo((0, 0), cell), cell * window.factor
        places = left + step * np.arange(columns) + 1j * (top + step * np.arange(rows)[:, None])
        return cls(places.astype(np.complex64), harmonics, fine[..., 0], window, cell)

    def inside(self, polygon: Floats, margin: int = 0) -> Bools:
        """Return the cells that lie `margin` cells or more within a polygon; if there are none, all."""
        mask = mask_of([self.window.from_photo(polygon, self.cell)], self.places.shape[1::-1])
        inside = cv2.erode(mask.view(np.uint8), np.ones((2 * margin + 1,) * 2, np.uint8)) > 0
        return np.asarray(inside | (not inside.any()))

    def along(self, frame: Floats) -> Bools:
        """Return the cells just within the frame."""
        seen = self.inside(frame)
        inner = cv2.erode(seen.view(np.uint8), np.ones((5, 5), np.uint8), borderValue=(0,))
        return np.asarray(seen & (inner == 0))

    def of_table(self, frame: Floats) -> Bools:
        """Return the cells whose grain is that which runs one way all along the frame, as rings never do."""
        second = cv2.blur(self.harmonics[0][..., None].view(np.float32), (3, 3)).view(np.complex64)[..., 0]
        directions = second / (np.abs(second) + np.float32(1e-6))
        return np.asarray((directions * directions[self.along(frame)].mean().conjugate()).real > _STRAIGHT)

    def sample(self, chosen: Bools, most: int) -> Cells:
        """Return up to `most` of the chosen cells, evenly spread."""
        indices = np.flatnonzero(chosen)
        indices = indices[:: len(indices) // most + 1]
        return Cells(self.places.ravel()[indices], self.harmonics.reshape(3, -1)[:, indices])


def _spectra(grey: Pixels, cell: int) -> Singles:
    """Return each cell's power and the two parts of each harmonic, as (rows, columns, 7)."""
    return _core.line_spectrum(lines_of(grey, 9), cell).reshape(len(grey) // cell, -1, 7)


def lines_of(grey: Pixels, width: int) -> Pixels:
    """Keep only what is finer than `width`. A blot or a lamp's glow has concentric contours, but no rings."""
    return np.asarray(cv2.addWeighted(grey, 1, cv2.blur(grey, (width, width)), -1, 128), np.uint8)


def grain_and_roughness(grey: Pixels, cell: int) -> tuple[Singles, Singles]:
    """Return the structure tensor of whole cells: its doubled direction, and the grey levels per pixel."""
    rows, columns = grey.shape[0] // cell, grey.shape[1] // cell
    if rows == 0 or columns == 0:
        return np.zeros((1, 1, 2), np.float32), np.ones((1, 1), np.float32)
    tensor = _core.structure_tensor(np.ascontiguousarray(grey), cell).reshape(rows, columns, 3)
    cos, sin, weight = (np.asarray(term, np.float32) for term in cv2.split(tensor))
    return np.asarray(cv2.merge([cos / weight, sin / weight]), np.float32), np.asarray(weight / cell**2)
