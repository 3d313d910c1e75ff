"""What is marked along a core, in pixels of the photo, and the widths that follow from it.

A station is a distance along the path from its bark end, so older wood has greater stations.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.types import Floats, Point
from .._geometry.crossing import normal_of, square_width
from .._geometry.lane import Lane

# Places this close, in pixels, are one. Files round points to a tenth of it.
SAME_PLACE = 0.01
# The years to the pith are taken to be as wide as this many of the oldest rings.
INNER_RINGS = 5


@dataclass(frozen=True, eq=False)
class Boundary:
    """A line across the core: where a year ends, or where its latewood begins."""

    point: Point
    """Where it crosses the path."""
    course: Floats | None = None
    """(n, 2) points from one side of the core to the other. Without them, the path is taken to be square."""
    confidence: float = math.nan
    by_hand: bool = False
    shape: Mapping[str, Any] = field(default_factory=dict)
    """Other people's keys in the Labelme shape that it was read from, to be written back."""

    def normal_at(self, place: Floats) -> Floats | None:
        """Return a unit vector square to it: at its point, or where the path has jumped to along it."""
        if self.course is None or math.dist(place, self.point) < 1:
            return self._normal
        return normal_of(self.course, place)

    @cached_property
    def _normal(self) -> Floats | None:
        return None if self.course is None else normal_of(self.course, self.point)


@dataclass(frozen=True, eq=False)
class Gap:
    """A stretch of the path that adds no width, between two points on it in either order."""

    start: Point
    end: Point
    is_jump: bool = False
    """Whether the path moves sideways along a boundary here. If not, it crosses a crack or a break."""
    shape: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Pith:
    """An estimate, made from a boundary that need not stay the oldest."""

    origin: Point
    """That boundary's point."""
    distance: float | None = None
    years: int | None = None
    point: Point | None = None


@dataclass(frozen=True, eq=False)
class Track:
    """Ring k, from 1, is the wood between `boundaries[k - 1]` and `boundaries[k]`."""

    path: Floats
    """(n, 2) points from the bark end inward, with both ends of each jump among them."""
    half_width: float
    boundaries: tuple[Boundary, ...] = ()
    """They are put in order, oldest first. Two at one place hold a year of no growth."""
    gaps: tuple[Gap, ...] = ()
    latewood: tuple[Boundary, ...] = ()
    """Where it begins, in the rings in which somebody marked that."""
    ends_at_bark: bool | None = None
    """Whether the last boundary is the wood's end under bark; None if nobody has said."""
    pith: Pith | None = None

    def __post_init__(self) -> None:
        stations = self.stations_of([boundary.point for boundary in self.boundaries])
        order = np.argsort(-stations, kind="stable")
        vars(self).update(
            path=self.lane.line,
            boundaries=tuple(self.boundaries[index] for index in order),
            gaps=tuple(self.gaps),
            latewood=tuple(self.latewood),
            stations=stations[order],
        )

    @cached_property
    def lane(self) -> Lane:
        return Lane(self.path, self.half_width)

    @cached_property
    def stations(self) -> Floats:
        """Those of the boundaries."""
        return self.stations_of([boundary.point for boundary in self.boundaries])

    def stations_of(self, points: Sequence[Point]) -> Floats:
        return self.lane.nearest(np.reshape(points, (-1, 2)))

    @cached_property
    def gap_stations(self) -> Floats:
        """(gaps, 2), the lesser first."""
        ends = [end for gap in self.gaps for end in (gap.start, gap.end)]
        return np.sort(self.stations_of(ends).reshape(-1, 2), axis=1)

    def wood_between(self, outer: float, inner: float) -> Floats:
        """Return the (n, 2) stations at which the wood starts and stops, going inward. n is at least 1."""
        starts, stops = self.gap_stations.T
        within = np.flatnonzero((starts < inner - SAME_PLACE) & (stops > outer + SAME_PLACE))
        stretches = [[outer, inner]]
        for index in within[starts[within].argsort()]:
            begin, end = stretches.pop()
            start, stop = self.gap_stations[index].clip(begin, end)
            before, after = [begin, start], [stop, end]
            # A jump at either end only moves that end along its boundary.
            sides = [s for s in (before, after) if s[1] - s[0] > SAME_PLACE or not self.gaps[index].is_jump]
            stretches += sides or [after]
        return np.array(stretches)

    @cached_property
    def wood(self) -> list[Floats]:
        """`wood_between` for each ring."""
        return [self.wood_between(outer, inner) for inner, outer in pairwise(self.stations)]

    @cached_property
    def widths(self) -> Floats:
        """Square to the boundaries, and without the gaps."""
        rings = zip(self.wood, pairwise(self.boundaries), strict=True)
        return np.array([self._width(wood, outer, inner) for wood, (inner, outer) in rings], np.float64)

    def _width(self, wood: Floats, outer: Boundary, inner: Boundary) -> float:
        ends = self.lane.middle(wood)
        normals = [n for n in (outer.normal_at(ends[0, 0]), inner.normal_at(ends[-1, 1])) if n is not None]
        if not normals:
            return float(np.diff(wood).sum())
        return square_width((ends[:, 1] - ends[:, 0]).sum(axis=0), normals[0], normals[-1])

    def across(self, wood: Floats, shares: Floats) -> Floats:
        """Return the stations at these shares of the way through a ring's wood, from its outer end."""
        reached = np.cumsum(np.diff(wood)[:, 0])
        stretch = np.searchsorted(reached[:-1], shares * reached[-1])
        return np.asarray(wood[stretch, 1] - reached[stretch] + shares * reached[-1])

    @cached_property
    def latewood_shares(self) -> Floats:
        """Of each ring's width; NaN where no latewood is marked."""
        shares = np.full(len(self.wood), np.nan)
        for station in self.stations_of([mark.point for mark in self.latewood]):
            index = np.count_nonzero(self.stations >= station) - 1
            if 0 <= index < len(shares) and (whole := np.diff(self.wood[index]).sum()):
                shares[index] = np.diff(self.wood[index].clip(None, station)).sum() / whole
        return shares

    @cached_property
    def courses(self) -> list[Floats]:
        """Each boundary's course, or else a stroke square to the way across the rings near it."""
        if all(boundary.course is not None for boundary in self.boundaries):
            return [np.asarray(boundary.course) for boundary in self.boundaries]
        ways = [np.diff(self.lane.middle(wood), axis=1).sum(axis=(0, 1)) for wood in self.wood]
        courses = []
        for number, boundary in enumerate(self.boundaries):
            x, y = sum(ways[max(number - 2, 0) : number + 2], 1e-9 * (self.path[1] - self.path[0]))
            side = np.array([-y, x]) * max(self.half_width, 1) / math.hypot(x, y)
            stroke = np.array([boundary.point - side, boundary.point + side])
            courses.append(stroke if boundary.course is None else boundary.course)
        return courses

    def years_in(self, distance: float) -> int | None:
        """Return how many rings as wide as the oldest ones fit in; None if there are none to go by."""
        inner = self.widths[:INNER_RINGS]
        return round(distance / float(inner.mean())) if inner.any() else None

    @cached_property
    def way_to_pith(self) -> tuple[float | None, int | None]:
        """The distance and the years from the boundary that is the oldest now."""
        if self.pith is None or not self.boundaries:
            return None, None
        pith, oldest = self.pith, self.boundaries[0]
        distance = pith.distance
        if pith.point is None:
            now, then = self.stations[0], self.stations_of([pith.origin])[0]
            between = self.wood_between(min(now, then), max(now, then))
            shift = math.copysign(self._width(between, oldest, Boundary(pith.origin)), then - now)
        else:
            shift = math.dist(pith.point, oldest.point) - math.dist(pith.point, pith.origin)
            distance = math.dist(pith.point, pith.origin) if distance is None else distance
        return (
            None if distance is None else max(distance + shift, 0.0),
            None if pith.years is None else max(pith.years + (self.years_in(shift) or 0), 0),
        )
