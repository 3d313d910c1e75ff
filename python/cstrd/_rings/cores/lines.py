"""Measuring along a line that somebody drew, on a picture of anything."""

import numpy as np
from numpy.typing import ArrayLike

from ..._base.errors import ParameterError
from ..._base.types import Floats, Pixels
from ..._geometry.lane import Lane
from ..._locate.cores import Course
from .detection import prepared, traced
from .strip import MIDDLE, CoreStrip

# The wood to each side that is looked at: at first this share of the line, then this share of a usual ring.
FIRST_GUESS, RING_SHARE = 1 / 80, 0.8
LEAST_HALF_WIDTH, SHORTEST = 6.0, 16


def course_along(pixels: Pixels, path: ArrayLike) -> Course:
    """Return the line with as much wood beside it as its rings need to stand out from the grain."""
    lane, (height, width) = Lane(path, 0), pixels.shape[:2]
    if not ((lane.line >= -0.5) & (lane.line <= (width - 0.5, height - 0.5))).all():
        raise ParameterError(f"the path leaves the picture of {width} x {height} pixels; its points are x, y")
    if lane.length < SHORTEST:
        raise ParameterError(f"the path is {lane.length:.0f} pixels long, too short to hold a ring")
    guess = max(FIRST_GUESS * lane.length, LEAST_HALF_WIDTH)
    strip = prepared(CoreStrip.along(pixels, lane.line, guess), False).strip
    widths = np.diff(traced(strip, True).found.radii[:, MIDDLE]) * strip.straight.steps[0]
    half_width = RING_SHARE * float(np.median(widths)) if len(widths) else guess
    return Course(lane.line, max(min(half_width, lane.length / 8), LEAST_HALF_WIDTH))


def lengthened(course: Course, pixels: Pixels) -> Floats:
    """Return the line with a little more before its start, so that a boundary right there has two sides."""
    before = course.lane.middle(np.linspace(-2 * course.half_width, 0, 17)[:-1])
    inside = ((before >= 0) & (before <= np.subtract(pixels.shape[1::-1], 1))).all(axis=1)
    return np.vstack([before[inside][:1], course.line])
