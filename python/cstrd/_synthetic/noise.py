"""Smooth random fields of about unit variance, around the pith and across the picture."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

# Everything that goes around the pith is sampled on this many rays.
ANGLES = 1440

Field = NDArray[np.float32]


def as_field(array: NDArray[Any]) -> Field:
    return np.asarray(array, np.float32)


def waves(rng: np.random.Generator, count: int, lobes: float, lowest: int = 1) -> Field:
    """Return `count` independent closed curves, (count, ANGLES), with up to about `lobes` bumps each."""
    harmonics = np.arange(lowest, min(ANGLES // 2, lowest + int(2.5 * lobes) + 1))
    weights = np.exp(-(((harmonics - lowest) / lobes) ** 2))
    spectrum = np.zeros((count, ANGLES // 2 + 1), np.complex64)
    real, imaginary = rng.standard_normal((2, count, len(harmonics)))
    spectrum[:, harmonics] = (real + 1j * imaginary) * weights / np.linalg.norm(weights)
    return as_field(np.fft.irfft(spectrum) * (ANGLES / 2))


def polar_noise(rng: np.random.Generator, rows: int, cells: int, lobes: float, lowest: int = 1) -> Field:
    """Return a (rows, ANGLES) field that changes about `cells` times from the pith to the bark."""
    return stretch(waves(rng, cells, lobes, lowest), (ANGLES, rows))


def clouds(rng: np.random.Generator, cells: tuple[int, int], size: tuple[int, int]) -> Field:
    """Return a field of `size` (width, height) that changes about `cells` times across and down."""
    return stretch(rng.standard_normal(cells[::-1], np.float32), size)


def stretch(field: Field, size: tuple[int, int]) -> Field:
    return as_field(cv2.resize(field, size, interpolation=cv2.INTER_CUBIC))


def ramp(values: NDArray[Any], low: Any, high: Any) -> Field:
    """Rise smoothly from 0 at `low` to 1 at `high`."""
    share = as_field((values - low) / (high - low)).clip(0, 1)
    return as_field(share * share * (3 - 2 * share))


def turn_from(angle: float) -> Field:
    """Return each ray's signed angle from the given one, in radians."""
    return as_field((np.arange(ANGLES) * (2 * np.pi / ANGLES) - angle + np.pi) % (2 * np.pi) - np.pi)


def spread(rng: np.random.Generator, low: float, high: float) -> float:
    """Draw a size or a strength, so that each doubling between `low` and `high` is as likely."""
    return float(low * (high / low) ** rng.random())


def bell(values: NDArray[Any]) -> Field:
    return as_field(np.exp(-np.minimum(values * values, 30)))


class Texture:
    """Endless patterns that can be read at any points, in cells of about one blob or dot each."""

    CELLS = 96
    TEXELS = 6

    def __init__(self, rng: np.random.Generator) -> None:
        side, margin = self.CELLS * self.TEXELS, 3 * self.TEXELS
        tile = np.s_[margin : margin + side + 1, margin : margin + side + 1]
        white = np.pad(rng.standard_normal((side, side), np.float32), margin, "wrap")
        smooth = cv2.GaussianBlur(white, (0, 0), 0.45 * self.TEXELS)[tile]
        self._blobs = as_field(smooth / smooth.std())
        grid = (self.CELLS, self.CELLS)
        rows, columns = np.indices(grid) * self.TEXELS + rng.integers(self.TEXELS - 1, size=(2, *grid))
        between = np.ones((side, side), np.uint8)
        between[rows, columns] = 0
        distance = cv2.distanceTransform(np.pad(between, margin, "wrap"), cv2.DIST_L2, cv2.DIST_MASK_5)
        self._gaps = as_field(distance[tile] / self.TEXELS)

    def blobs(self, across: NDArray[Any], down: NDArray[Any]) -> Field:
        """Return smooth noise of unit variance."""
        return self._read(self._blobs, across, down)

    def dots(self, across: NDArray[Any], down: NDArray[Any], radius: NDArray[Any], cell: float) -> Field:
        """Return 1 within `radius` cells of scattered points, for cells that are `cell` pixels wide."""
        inside = (radius - self._read(self._gaps, across, down)) * cell + 0.5
        return as_field(inside.clip(0, 1) * (2 * cell * radius).clip(0, 1))

    def _read(self, tile: Field, across: NDArray[Any], down: NDArray[Any]) -> Field:
        # OpenCV reads only at points that are laid out as a picture, with sides under 32,767.
        points = np.zeros((2, across.size // 1024 + 1, 1024), np.float32)
        for laid_out, cells in zip(points, (across, down), strict=True):
            tiles = cells.ravel() / self.CELLS
            laid_out.ravel()[: tiles.size] = (tiles - np.floor(tiles)) * (self.CELLS * self.TEXELS)
        read = cv2.remap(tile, points[0], points[1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        return as_field(read.ravel()[: across.size].reshape(across.shape))
