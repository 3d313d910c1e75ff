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
