"""Fitting a proposed band's width, its bends and its two ends."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats, Pixels, Singles
from ..._image.straightened import straighten
from .course import SLENDER, Course
from .evidence import Evidence, brightness, running_means, slopes, tones

# The band is looked at with this many rows to its proposed width.
ROWS = 32
WIDTHS = np.arange(24, 44, 2)
VEER = 0.12
# Both sides of a core show along most of it. A band across a disc or a cloth has them only here and there.
# A stubby band meets few rings and finds sides by chance, so its own must be beyond doubt.
LEAST_SIDE, LEAST_STUBBY_SIDE = 0.45, 1.1
# Bark may be smooth, or lie beyond a gap, so an end is looked for this many widths beyond the band.
END_REACH = 2.5
# The line runs on by this many widths, so that the wood's end shows within it.
END_MARGIN = 0.25
# The outermost tenth is rounded, frayed or under glue.
USABLE = 0.9


def fit_course(pixels: Pixels, band: Course) -> Course | None:
    """Return the core that a band stands for, or None if it lacks sides or ends."""
    course = _fit_sides(pixels, band)
    return _fit_ends(pixels, course) if course else None


def _fit_sides(pixels: Pixels, band: Course) -> Course | None:
    width = 2 * band.half_width
    view = straighten(pixels, _smoothed(band.line, 2.0), 1.25 * width, max(1, width / 64), width / ROWS)
    rows, length = view.inside.shape
    columns = max(3, round(band.slenderness))
    cells = Evidence.of(view).pooled(columns, rows)
    depth = ROWS // 5
    level = running_means(np.pad(cells.level, ((depth, depth), (0, 0)), "edge"), depth)
    rise, steps = level[depth:] - level[:-depth], cells.steps(2)
    # Unrest tells on which side the wood is, and colour tells exactly where it ends.
    upper, lower = (np.tanh(sign * rise).clip(-0.2, None) + steps for sign in (1, -1))
    middles = np.arange(WIDTHS[-1] // 2, rows - WIDTHS[-1] // 2 + 1)
    tops, bottoms = upper[middles - WIDTHS[:, None] // 2], lower[middles + WIDTHS[:, None] // 2]
    best, path = _best_path(tops + bottoms)
    weaker = min(np.quantile(side[best, path, np.arange(columns)], 0.35) for side in (tops, bottoms))
    if weaker < (LEAST_SIDE if band.slenderness >= SLENDER else LEAST_STUBBY_SIDE):
        return None
    x = (np.arange(columns) + 0.5) * length / columns - 0.5
    line = _smoothed(view.to_photo(np.column_stack([x, middles[path] - 0.5])), 1.5)
    fitted = Course(line, WIDTHS[best] / 2 * width / ROWS)
    beyond = band.length / columns / 2
    return Course(
        fitted.lane.middle(np.linspace(-beyond, fitted.length + beyond, columns + 1)), fitted.half_width
    )


def _best_path(gain: Singles) -> tuple[int, NDArray[np.intp]]:
    """Return the width, and the row in each column, that gain most in a (widths, rows, columns) array."""
    rows = np.arange(gain.shape[1])
    cost = VEER * np.abs(rows[:, None] - rows) ** 1.5
    total, choices = gain[..., 0].astype(np.float64), []
    for column in range(1, gain.shape[2]):
        options = total[:, None, :] - cost
        choices.append(options.argmax(axis=2))
        total = options.max(axis=2) + gain[..., column]
    best, row = divmod(int(total.argmax()), len(rows))
    path = [row]
    for choice in reversed(choices):
        path.append(choice[best, path[-1]])
    return best, np.array(path[::-1])


def _smoothed(line: Floats, sigma: float) -> Floats:
    """Fit a straight line around each point, which unlike a mean does not pull the ends in."""
    offsets = np.arange(len(line)) - np.arange(len(line))[:, None]
    weights = np.exp(-0.5 * (offsets / sigma) ** 2)
    first, second = ((weights * offsets**power).sum(axis=1, keepdims=True) for power in (1, 2))
    weights *= second - first * offsets
    return np.asarray(weights @ line / weights.sum(axis=1, keepdims=True))


def _fit_ends(pixels: Pixels, course: Course) -> Course | None:
    """End at the outermost edges that cross the band and not its flanks, as a mount's end would."""
    width = 2 * course.half_width
    step, reach = max(1, width / ROWS), END_REACH * width
    line = course.lane.middle(np.linspace(-reach, course.length + reach, len(course.line) + 5))
    view = straighten(pixels, line, 0.85 * width, step)
    aside = (np.arange(len(view.inside)) - len(view.inside) // 2) * step / width
    change = np.abs(slopes(brightness(tones(view.pixels)), 1.0)[0]) * view.inside
    upper, middle, lower = (change[np.abs(aside - at) <= 0.1].mean(axis=0) for at in (-0.3, 0, 0.3))
    # An edge crosses the whole band, though perhaps at a slant.
    slanted = np.ones((1, 2 * round(0.3 * width / step) + 1), np.uint8)
    within = np.minimum(middle, cv2.dilate(np.stack([upper, lower]), slanted).min(axis=0))
    flanks = np.minimum(change[aside < -0.62].mean(axis=0), change[aside > 0.62].mean(axis=0))
    usual = float(np.median(flanks))
    outer_edges = np.maximum(cv2.dilate(flanks[None], np.ones((1, 9), np.uint8))[0] - 3 * usual, 0)
    excess = within - usual - 2.5 * outer_edges
    proposed = excess[int(reach / step) : -int(reach / step)]
    edges = np.flatnonzero(excess > max(0.03, 0.25 * float(np.quantile(proposed, 0.9))))
    shown = np.flatnonzero(view.inside[len(aside) // 2])
    if len(edges) < 2 or len(shown) < 2:
        return None
    # Wood that is cut off by the picture's border shows no end.
    first = shown[0] if shown[0] > 0 and edges[0] - shown[0] < 1.5 * width / step else edges[0]
    last = (
        shown[-1] if shown[-1] < len(excess) - 1 and shown[-1] - edges[-1] < 1.5 * width / step else edges[-1]
    )
    margin = round(END_MARGIN * width / step)
    first, last = max(first - margin, shown[0]), min(last + margin, shown[-1])
    along = np.linspace(first, last, max(2, round((last - first) * step / width) + 1)) * step
    return Course(view.lane.middle(along), USABLE * course.half_width)
