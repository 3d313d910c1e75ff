"""Where a core passes the pith, if it does: the point that the rings circle, on the core or beside it."""

import cv2
import numpy as np

from ..._base.types import Point, Singles

# The grain is measured in this many square cells across the core, of this many pixels each.
CELLS, CELL = 8, 8
# The pith is sought this many half widths to the side, and judged by the wood within this many.
ASIDE = np.array([0, 0.3, 0.6, 0.9, 1.2, 1.6, 2.1, 2.7, 3.4, 4.2])
REACH = 3.0
# Circles must fit the grain this much better than the best parallel lines do, from 0 to 1.
BETTER = 0.12


def pith_along(logs: Singles, half_width: float) -> Point | None:
    """Return the column abreast of the pith, and how far aside it is. Lengths are in the columns of `logs`."""
    count = max(2, round(logs.shape[1] / (2 * half_width) * CELLS))
    small = cv2.GaussianBlur(
        cv2.resize(logs, (count * CELL, CELLS * CELL), interpolation=cv2.INTER_AREA), (0, 0), 1.2
    )
    down, along = np.gradient(small)
    cos, sin, size = (
        cv2.resize(product, (count, CELLS), interpolation=cv2.INTER_AREA)
        for product in (along**2 - down**2, 2 * along * down, along**2 + down**2)
    )
    # Twice the angle of the gradient. Each cell has about one vote, so that no crack or end decides.
    grain = (cos + 1j * sin) / (size + 0.3 * np.median(size) + 1e-12)
    asides = np.r_[ASIDE, -ASIDE[1:]]
    gains = np.array([_gain(grain, aside * CELLS / 2) for aside in asides])
    row, cell = np.unravel_index(gains.argmax(), gains.shape)
    pith = float((cell + 0.5) * logs.shape[1] / count - 0.5), float(asides[row] * half_width)
    return pith if gains.max() > BETTER else None


def _gain(grain: np.ndarray[tuple[int, ...], np.dtype[np.complex64]], aside: float) -> Singles:
    """For a pith beside each column of cells, how much better circles fit than parallel lines."""
    reach = round(REACH * CELLS / 2 + abs(aside))
    places = np.arange(-reach, reach + 1) + 1j * (np.arange(CELLS)[:, None] - (CELLS - 1) / 2 - aside)
    radial = np.exp(-2j * np.angle(places))

    def sums(
        rows: np.ndarray[tuple[int, ...], np.dtype[np.complex64]],
        kernel: np.ndarray[tuple[int, ...], np.dtype[np.complex128]],
    ) -> Singles:
        return np.sum(
            [np.convolve(row, taps[::-1])[reach:-reach] for row, taps in zip(rows, kernel, strict=True)],
            axis=0,
        )

    flat = np.ones_like(radial)
    # A hardwood's rays may outweigh its rings. They point at the pith, which only changes the sign.
    circles, lines = np.abs(sums(grain, radial).real), np.abs(sums(grain, flat))
    return (circles - lines) / radial.size
