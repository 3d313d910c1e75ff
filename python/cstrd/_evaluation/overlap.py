"""The scores that compare rings as areas, as INBD and DeepCS-TRD report them: mAR and ARAND."""

import math

import numpy as np

from .._base.types import Floats
from .._geometry.raster import labels_of

IOU_THRESHOLDS = np.arange(50, 100, 5) / 100
# DeepCS-TRD ignores a ring that covers less than this share of the image.
SMALLEST_AREA = 0.001
# Larger discs are drawn at this size, in pixels, which bounds time and memory.
MAX_SIDE = 4096


def overlap_table(truth: list[Floats], detected: list[Floats], image_size: tuple[int, int] | None) -> Floats:
    """Count the pixels of each true ring (rows) in each detected ring (columns); index 0 is "no ring".

    With no `image_size`, the image is taken to end where the rings end.
    """
    corners = np.concatenate([np.zeros((1, 2)), *truth, *detected])
    frame = np.ceil(corners.max(axis=0)) + 1 if image_size is None else np.array(image_size)
    rings = corners[1:] if len(corners) > 1 else corners
    low = np.floor(rings.min(axis=0)).clip(0, frame - 1)
    extent = np.ceil(rings.max(axis=0)).clip(0, frame - 1) + 1 - low
    scale = min(1.0, MAX_SIDE / extent.max())
    width, height = np.ceil(extent * scale).astype(int)

    true, found = (
        labels_of([(p - low) * scale for p in disc], (width, height), as_published=True)
        for disc in (truth, detected)
    )
    table = np.zeros((len(truth) + 1, len(detected) + 1))
    for top in range(0, height, 256):
        cells = true[top : top + 256].astype(np.intp) * table.shape[1] + found[top : top + 256]
        table += np.bincount(cells.ravel(), minlength=table.size).reshape(table.shape)
    smallest = SMALLEST_AREA * math.prod(frame.tolist()) * scale**2
    return _drop_small_rows(_drop_small_rows(table, smallest).T, smallest).T


def mean_average_recall(table: Floats) -> float:
    """Return the share of true rings whose partner overlaps them enough, averaged over IOU_THRESHOLDS."""
    shared = table[1:, 1:]
    if len(shared) == 0:
        return math.nan
    iou = shared / (table.sum(axis=1)[1:, None] + table.sum(axis=0)[1:] - shared)
    return float(np.mean((best_pairing(iou)[:, None] >= IOU_THRESHOLDS).sum(axis=0)) / len(shared))


def adapted_rand_error(table: Floats) -> float:
    """Return 1 minus the F-score of "these two pixels share a ring", over the pixels of true rings."""
    inside = table[1:]
    both, true, found = (np.sum(n * (n - 1)) for n in (inside, inside.sum(axis=1), inside.sum(axis=0)))
    return float(1 - 2 * both / (true + found)) if true else math.nan


def best_pairing(gains: Floats) -> Floats:
    """Pair rows with columns, one to one, for the largest total, and return the gains of the pairs.

    This is the Hungarian method: each row in turn enters along the cheapest augmenting path.
    """
    costs = -(gains if gains.shape[0] <= gains.shape[1] else gains.T)
    rows, columns = costs.shape
    row_price, column_price = np.zeros(rows), np.zeros(columns)
    owner = np.full(columns, -1)
    for entering in range(rows):
        slack, came_from = np.full(columns, np.inf), np.full(columns, -1)
        reached = np.zeros(columns, bool)
        row, column = entering, -1
        while row >= 0:
            reduced = costs[row] - row_price[row] - column_price
            closer = ~reached & (reduced < slack)
            slack[closer], came_from[closer] = reduced[closer], column
            column = int(np.where(reached, np.inf, slack).argmin())
            step = slack[column]
            row_price[[entering, *owner[reached]]] += step
            column_price[reached] -= step
            slack -= step
            reached[column] = True
            row = owner[column]
        while column >= 0:
            previous = came_from[column]
            owner[column] = owner[previous] if previous >= 0 else entering
            column = previous
    taken = np.flatnonzero(owner >= 0)
    return np.asarray(-costs[owner[taken], taken], np.float64)


def _drop_small_rows(table: Floats, smallest: float) -> Floats:
    """Move the pixels of rings with fewer than `smallest` to row 0."""
    kept = table.sum(axis=1) >= smallest
    kept[0] = False
    return np.vstack([table[~kept].sum(axis=0), table[kept]])
