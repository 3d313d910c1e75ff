"""How the boundaries lie across a core: their slant, and their curvature.

Vessels, rays and scratches are often more marked than the rings, but only a boundary runs from side to side.
So the rows are shifted against each other, and the shift wins at which their mean keeps the most contrast.
"""

import cv2
import numpy as np

from ..._base.types import Floats, Singles
from ..._geometry.paths import open_path

# The search has about this many columns to the core's width, and this many rows.
COLUMNS_PER_WIDTH, ROWS = 96, 20
# Contrast is measured in bands of about these numbers of columns.
SCALES = 1, 2, 4, 8
# The slants that are tried, and by how many half widths a boundary's middle bulges or its end leans.
SLANTS = np.tan(np.radians(np.arange(-69, 70, 3)))
BULGES = np.linspace(-0.5, 0.5, 21)
LEANS = np.linspace(-0.16, 0.16, 17)
# One value is chosen for each stretch of this many columns, from the contrast within some half a width.
STRETCH, POOLED = 12, 0.35
# What a step from one value to the next costs, in a stretch's usual contrast, and the farthest value.
STEP_COST, PLAIN = 0.04, 0.25


def shifts_of_rows(logs: Singles, half_width: float) -> Singles:
    """For each place in a straightened core, how many columns its boundary lies beyond the middle row's.

    `logs` is log brightness, and `half_width` is in its columns.
    """
    shrink = max(1.0, 2 * half_width / COLUMNS_PER_WIDTH)
    columns = max(2, round(logs.shape[1] / shrink / STRETCH)) * STRETCH
    small = np.asarray(cv2.resize(logs, (columns, ROWS), interpolation=cv2.INTER_AREA), np.float32)
    half = half_width * columns / logs.shape[1]
    aside = (np.arange(ROWS) + 0.5) / ROWS * 2 - 1
    terms = np.zeros((2, columns))
    for power, values in ((1, SLANTS), (2, BULGES), (1, LEANS)):
        level = levelled(small, _shifts(terms, aside) * np.float32(half))
        terms[power - 1] += _best(level, half * aside**power, values, POOLED * 2 * half / STRETCH)
    terms = np.asarray(cv2.resize(terms, (logs.shape[1], 2), interpolation=cv2.INTER_LINEAR), np.float64)
    return _shifts(terms, np.linspace(-1, 1, len(logs))) * np.float32(half_width)


def _shifts(terms: Floats, aside: Floats) -> Singles:
    return np.asarray(np.column_stack([aside, aside**2]) @ terms, np.float32)


def columns_of(shifts: Singles) -> Singles:
    """Return where each row is to be read. No boundary overtakes another."""
    return np.maximum.accumulate(shifts + np.arange(shifts.shape[1], dtype=np.float32), axis=1)


def levelled(values: Singles, shifts: Singles) -> Singles:
    """Return the (rows, columns) values, with each row shifted so that the boundaries stand upright."""
    steps = np.arange(values.shape[1])
    rows = [np.interp(at, steps, row) for at, row in zip(columns_of(shifts), values, strict=True)]
    return np.array(rows, np.float32)


def _best(level: Singles, shape: Floats, values: Floats, pooled: float) -> Floats:
    """For each column, the multiple of `shape` by which to shift the rows."""
    columns, margin = level.shape[1], int(np.abs(shape).max() * np.abs(values).max()) + 2
    # Half columns, since a whole one is a large step across a thin core.
    fine = cv2.resize(np.pad(level, ((0, 0), (margin, margin)), "edge"), None, fx=2, fy=1)
    means = np.zeros((len(values), columns), np.float32)
    for mean, starts in zip(means, np.rint(2 * (margin + np.outer(values, shape))).astype(int), strict=True):
        for row, start in zip(fine, starts, strict=True):
            mean += row[start : start + 2 * columns : 2]
    both = np.vstack([means / len(level), level])
    coherence = np.zeros((len(values), columns // STRETCH), np.float32)
    blurred = cv2.GaussianBlur(both, (0, 1), 0.7)
    for scale in SCALES:
        finer, blurred = blurred, cv2.GaussianBlur(blurred, (0, 1), 1.2 * scale)
        energy = cv2.resize(
            (finer - blurred) ** 2, (columns // STRETCH, len(both)), interpolation=cv2.INTER_AREA
        )
        energy = cv2.GaussianBlur(energy, (0, 1), max(pooled, 1))
        in_rows = energy[len(values) :].mean(axis=0)
        coherence += energy[: len(values)] / (in_rows + 0.05 * in_rows.mean() + 1e-12)
    gain = coherence.T / (coherence.max(axis=0).mean() + 1e-9) - PLAIN * np.linspace(-1, 1, len(values)) ** 2
    chosen = cv2.GaussianBlur(values[open_path(gain, 6, STEP_COST)][None], (0, 1), max(0.7 * pooled, 1))
    return np.asarray(cv2.resize(chosen, (columns, 1), interpolation=cv2.INTER_LINEAR)[0], np.float64)
