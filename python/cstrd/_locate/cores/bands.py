"""Proposing bands: at each width, dynamic programming follows the places that have two sides."""

from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from ..._base.types import Pixels, Singles
from ..._image.straightened import straighten
from .course import Course
from .evidence import Evidence, running_means, runs

# A band is ROWS cells wide, and a cell is as long as the band is wide. So it can veer by 7 degrees.
ROWS, FLANK = 8, 2
NARROWEST, WIDER = 12.0, 2 ** (1 / 3)
# What each cell must bring to lengthen a band, and what a step sideways costs.
TOLL, VEER = 0.4, 0.15
# A break or a stretch of blank wood may be this many widths long.
LONGEST_GAP = 4
# As a share of the picture's long side.
SHORTEST = 0.08
MOST_DIRECTIONS = 6


def directions(grey: Pixels) -> list[float]:
    """Return the directions of the picture's length and of its long edges, in radians."""
    height, width = grey.shape
    found = [0.0 if width >= height else np.pi / 2]
    # Halved, a core's ragged side is one line. The detector's own tolerance would miss a pale mount's.
    lines = (
        cv2.createLineSegmentDetector(cv2.LSD_REFINE_STD, 0.5, 0.6, 1.0).detect(grey)[0]
        if min(grey.shape) > 16
        else None
    )
    if lines is None:
        return found
    ends = lines.reshape(-1, 4).astype(np.float64)
    x, y = (ends[:, 2:] - ends[:, :2]).T
    angles, weights = np.arctan2(y, x), x * x + y * y
    # Rings and ticks are many, but short.
    weights[weights < (0.04 * max(width, height)) ** 2] = 0
    grid = np.radians(np.arange(0, 180, 0.5))
    votes = (np.abs(np.sin(grid[:, None] - angles)) < np.radians(2)) @ weights
    least = max((SHORTEST * max(width, height)) ** 2, 0.03 * votes.max())
    for at in np.argsort(-votes, kind="stable"):
        if votes[at] < least or len(found) == MOST_DIRECTIONS:
            break
        # No core lies across a picture that is itself a strip.
        cos, sin = abs(np.cos(grid[at])), abs(np.sin(grid[at]))
        room = min(width / max(cos, 1e-9), height / max(sin, 1e-9)) > 0.25 * max(width, height)
        if room and np.abs(np.sin(grid[at] - np.array(found))).min() > np.radians(5.2):
            found.append(float(grid[at]))
    return found


def find_bands(pixels: Pixels, angle: float) -> Iterator[tuple[float, Course]]:
    """Yield the bands that run in about this direction, each after its score."""
    size = np.array(pixels.shape[1::-1])
    heading = np.array([np.cos(angle), np.sin(angle)])
    length, breadth = np.abs(heading) @ size, np.abs(heading[::-1]) @ size
    if min(length, breadth) < NARROWEST:
        return
    view = straighten(
        pixels, (size - 1) / 2 + np.outer([-0.5, 0.5], heading) * (length - 1), (breadth - 1) / 2
    )
    evidence = Evidence.of(view)
    breadth, length = view.inside.shape
    # Counted down from the whole breadth, so that one width fits wood that fills the picture.
    widths = breadth / WIDER ** np.arange(int(np.log(max(breadth / NARROWEST, 1)) / np.log(WIDER)) + 1)
    for width in widths[widths < length / 1.8][::-1]:
        if len(evidence.unrest) > 4 * ROWS * breadth / width or evidence.unrest.shape[1] > 8 * length / width:
            finer = min(len(evidence.unrest), round(2 * ROWS * breadth / width))
            evidence = evidence.pooled(round(4 * length / width), finer)
        columns, rows = round(length / width), round(ROWS * breadth / width)
        gain = _two_sided(evidence.pooled(columns, rows, FLANK + 1)) - TOLL
        for score, column, row in _paths(gain, max(2, SHORTEST * size.max() / width)):
            x = (np.concatenate([column[:1], column[1:-1] + 0.5, column[-1:] + 1])) * length / columns
            y = cv2.blur(row - 1 + ROWS / 2, (1, 5), borderType=cv2.BORDER_REPLICATE).ravel() * breadth / rows
            yield score * width, Course(view.to_photo(np.column_stack([x, y]) - 0.5), width / 2)


def _two_sided(cells: Evidence) -> Singles:
    """Score the weaker side of the band that starts FLANK rows below each cell."""
    pairs, steps = running_means(cells.level, FLANK), cells.steps(1)
    count = len(pairs) - ROWS - FLANK
    # Rings cross the whole band, so its calmest quarter counts.
    inside = np.min([pairs[top : top + count] for top in range(FLANK, FLANK + ROWS, 2)], axis=0)
    upper = (inside - pairs[:count]).clip(-0.3, 0.7) + 0.7 * steps[FLANK:][:count]
    lower = (inside - pairs[-count:]).clip(-0.3, 0.7) + 0.7 * steps[FLANK + ROWS :][:count]
    return np.asarray(np.minimum(np.minimum(upper, lower), 2 * inside), np.float32)


def _paths(gain: Singles, shortest: float) -> Iterator[tuple[float, NDArray[np.intp], NDArray[np.intp]]]:
    """Yield the score, columns and rows of the best paths, which start and end wherever that pays."""
    rows, columns = gain.shape
    totals = np.zeros((columns + 1, rows + 2), np.float32)
    for column, here in enumerate(gain.T):
        before = totals[column]
        best = np.maximum(before[1:-1], np.maximum(before[:-2], before[2:]) - VEER)
        totals[column + 1, 1:-1] = np.maximum(best + here, 0)
    # Paths are followed back from each peak, the highest first, until they meet an earlier one.
    peaks = np.argwhere((totals >= cv2.dilate(totals, np.ones((5, 5), np.uint8))) & (totals > 0.7))
    taken = totals <= 0
    for column, row in peaks[np.argsort(-totals[tuple(peaks.T)], kind="stable")].tolist():
        path = []
        while not taken[column, row]:
            path.append((column - 1, row - 1))
            taken[column, max(0, row - 2) : row + 3] = True
            column -= 1
            up, level, down = totals[column, row - 1 : row + 2].tolist()
            row += 0 if level >= max(up, down) - VEER else -1 if up > down else 1
        if len(path) >= shortest:
            xs, ys = np.array(path[::-1]).T
            gains = gain[ys, xs]
            for first, last in runs(gains > 0, LONGEST_GAP):
                part = slice(first, last + 1)
                if last + 1 - first >= shortest and gains[part].sum() > max(0.7, 0.08 * (last - first)):
                    yield float(gains[part].sum()), xs[part], ys[part]
