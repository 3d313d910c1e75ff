"""Boundaries that cross a path: where, at what slant, and how far apart."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .._base.types import Floats
from .lane import Lane
from .polygons import cross

# A side that turns this many times as far from its neighbours as the average side is a step.
_STEP = 5


def normal_of(course: Floats, at: ArrayLike) -> Floats:
    """Return a unit vector square to a curve, at a point on or near it. Its sign means nothing.

    A circle is fitted, since a pixel's noise would swing a local tangent, and a straight line would miss
    the slant of an arc that the path crosses near one end.
    """
    points = _closed_up(course - np.asarray(at, np.float64))
    squares = (points**2).sum(axis=1)
    if len(points) > 2:
        weights = 1 / np.sqrt(1 + 2 * squares / squares.mean())[:, None]
        bend, points = np.column_stack([squares, np.ones(len(points))]) * weights, points * weights
        # The circle is a(x² + y²) + bx + cy + d = 0, whose gradient at the point is (b, c).
        points = points - bend @ np.linalg.lstsq(bend, points, rcond=None)[0]
    else:
        points = points - points.mean(axis=0)
    return np.asarray(np.linalg.eigh(points.T @ points)[1][:, 0])


def _closed_up(points: Floats) -> Floats:
    """Take out the step that a slanted boundary makes where a break runs through it. The origin stays."""
    sides = np.diff(points, axis=0)
    if len(sides) <= _STEP:
        return points
    angles = np.unwrap(np.arctan2(sides[:, 1], sides[:, 0]))
    around = np.sort(sliding_window_view(np.r_[angles[2:0:-1], angles, angles[-2:-4:-1]], 5), axis=1)
    kinks = np.abs(angles - around[:, 2])
    # More than two short ones are a rough line, not steps.
    steps = kinks > max(_STEP * kinks.mean(), np.sort(kinks)[-3])
    lengths = np.hypot(*sides.T)
    steps |= (lengths > _STEP * np.sort(lengths)[len(lengths) // 2]) & (kinks > 0.1)
    closed = np.cumsum(np.vstack([(0, 0), sides * ~steps[:, None]]), axis=0)
    nearest = (points**2).sum(axis=1).argmin()
    return np.asarray(closed - closed[nearest] + points[nearest])


def square_width(way: Floats, first: Floats, second: Floats) -> float:
    """Return the distance between two boundaries that lie `way` apart and have these normals at its ends.

    It is exact for parallel lines, and for arcs of any curvature about one centre.
    """
    first, second = (normal if normal @ way >= 0 else -normal for normal in (first, second))
    width = float(way @ (first + second)) / max(1 + float(first @ second), 1e-9)
    return min(width, math.hypot(*way))


def extended(line: Floats, by: float) -> Floats:
    """Return a polyline that runs straight on at both ends."""
    ways = line[[0, -1]] - line[[1, -2]]
    ends = line[[0, -1]] + by * ways / np.hypot(*ways.T).clip(1e-9)[:, None]
    return np.vstack([ends[0], line, ends[1]])


def foot_on(line: Floats, point: Floats) -> Floats:
    """Return the nearest place to a point on a polyline that runs straight on at both ends."""
    line = extended(line, float(np.hypot(*(line - point).T).max()))
    sides = np.diff(line, axis=0)
    shares = ((point - line[:-1]) * sides).sum(axis=1) / (sides**2).sum(axis=1).clip(1e-12)
    feet = line[:-1] + shares.clip(0, 1)[:, None] * sides
    return np.asarray(feet[np.hypot(*(feet - point).T).argmin()])


def crossing_of(course: Floats, lane: Lane) -> Floats | None:
    """Return where a curve crosses a lane's line, or would if either went on a little; else None.

    An arc about the pith crosses twice, and the crossing nearer the line's start is the one returned.
    """
    reach = max(2 * lane.half_width, 1.0)
    for curve, line in (
        (course, lane.line),
        (extended(course, reach), extended(lane.line, max(reach, lane.length / 4))),
    ):
        sides, legs, apart = (
            np.diff(curve, axis=0),
            np.diff(line, axis=0)[:, None],
            curve[:-1] - line[:-1, None],
        )
        turns = cross(legs, sides)
        turns = np.where(turns == 0, np.nan, turns)
        on_leg, on_side = cross(apart, sides) / turns, cross(apart, legs) / turns
        leg, side = np.nonzero((np.abs(on_leg - 0.5) <= 0.5 + 1e-9) & (np.abs(on_side - 0.5) <= 0.5 + 1e-9))
        if len(leg):
            first = (leg + on_leg[leg, side]).argmin()
            return np.asarray(curve[side[first]] + on_side[leg[first], side[first]] * sides[side[first]])
    return None
