"""Where a core passes the pith, if it does: the point that the rings circle, on the core or beside it."""

from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ..._base.types import Singles

# The grain is measured in this many square cells across the core, of this many pixels each.
CELLS, CELL = 8, 8
# The pith is sought this many half widths to the side, and judged by the wood within this many.
ASIDE = np.array([0, 0.3, 0.6, 0.9, 1.2, 1.6, 2.1, 2.7, 3.4, 4.2])
REACH = 3.0
# Circles must fit the grain this much better than the best parallel lines do, from 0 to 1.
BETTER = 0.125
# Borers aim at the pith and stop soon after it, so within this many half widths of an end less will do.
NEAR_END, EXPECTED = 4.0, 0.095


class Passing(NamedTuple):
    """Lengths are in the columns of the strip."""

    column: float
    """The one abreast of the pith."""
    aside: float
    plainness: float
    """1 if the grain alone proves it, and less if it would not do anywhere but at an end."""


def pith_along(logs: Singles, half_width: float, grows_right: bool | None = None) -> Passing | None:
    count = max(2, round(logs.shape[1] / (2 * half_width) * CELLS))
    grain, asides = _grain(logs, count), np.r_[ASIDE, -ASIDE[1:]] * CELLS / 2
    gains = np.array([_gain(grain, aside) for aside in asides])
    left = np.arange(count) < NEAR_END * CELLS / 2
    expected = left | left[::-1] if grows_right is None else left if grows_right else left[::-1]
    row, cell = np.unravel_index((gains + EXPECTED * expected).argmax(), gains.shape)
    if gains[row, cell] + EXPECTED * expected[cell] <= BETTER:
        return None
    centre = _best_centre(grain, complex(cell, asides[row]))
    column, aside = (centre.real + 0.5) * logs.shape[1] / count - 0.5, centre.imag * 2 * half_width / CELLS
    return Passing(column, aside, min(float(gains[row, cell]) / BETTER, 1))


def _grain(logs: Singles, count: int) -> NDArray[Any]:
    """Twice the gradient's angle in each cell. Each has about one vote, so that no crack decides."""
    small = cv2.GaussianBlur(
        cv2.resize(logs, (count * CELL, CELLS * CELL), interpolation=cv2.INTER_AREA), (0, 0), 1.2
    )
    down, along = np.gradient(small)
    cos, sin, size = (
        cv2.resize(product, (count, CELLS), interpolation=cv2.INTER_AREA)
        for product in (along**2 - down**2, 2 * along * down, along**2 + down**2)
    )
    return np.asarray((cos + 1j * sin) / (size + 0.3 * np.median(size) + 1e-12))


def _cells(columns: NDArray[Any]) -> NDArray[Any]:
    """Return their places as complex numbers, with the path as the real axis."""
    return np.asarray(columns + 1j * (np.arange(CELLS)[:, None] - (CELLS - 1) / 2))


def _gain(grain: NDArray[Any], aside: float) -> NDArray[Any]:
    """For a pith beside each column of cells, how much better circles fit than parallel lines."""
    reach = round(REACH * CELLS / 2 + abs(aside))
    radial = np.exp(-2j * np.angle(_cells(np.arange(-reach, reach + 1)) - 1j * aside))

    def sums(kernel: NDArray[Any]) -> NDArray[Any]:
        rows = (np.convolve(row, taps[::-1])[reach:-reach] for row, taps in zip(grain, kernel, strict=True))
        return np.asarray(sum(rows))

    # A hardwood's rays may outweigh its rings. They point at the pith, which only changes the sign.
    circles, lines = np.abs(sums(radial).real), np.abs(sums(np.ones_like(radial)))
    return np.asarray((circles - lines) / radial.size)


def _best_centre(grain: NDArray[Any], guess: complex) -> complex:
    """Return the point near the guess that the same cells circle best."""
    reach = round(REACH * CELLS / 2 + abs(guess.imag))
    near = np.flatnonzero(np.abs(np.arange(grain.shape[1]) - guess.real) <= reach)
    for size in (CELLS / 2 + 0.3 * abs(guess.imag), 1):
        steps = np.linspace(-size, size, 13)
        centres = guess + (steps + 1j * steps[:, None]).ravel()
        radial = np.exp(-2j * np.angle(_cells(near) - centres[:, None, None]))
        guess = complex(centres[np.abs((grain[:, near] * radial).real.sum(axis=(1, 2))).argmax()])
    return guess
