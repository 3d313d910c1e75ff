"""Tracing one boundary across a core, on a short strip around the place."""

import math
from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._base.checks import check_number, check_point
from ..._base.errors import ParameterError
from ..._base.types import Floats, Pixels, Point
from ..._geometry.crossing import extended
from ..._sample.core import Core, as_course, retraced, track_of
from ..._sample.track import Boundary, Track
from ..refinement import RAYS
from .detection import COURSE, sample_of
from .lines import LEAST_HALF_WIDTH
from .strip import MIDDLE, ROWS, CoreStrip

# The boundaries on each side that tell how one looks there.
NEIGHBOURS = 4
# A point may lie this many half widths from the path.
ASIDE = 2.0
# A click snaps over this share of the way to the next boundary, to one this clear against its neighbours.
SNAP, CLEAR = 0.45, 0.3


def with_boundary(core: Core, pixels: Pixels, point: Point, number: int | None = None) -> Core:
    """Add the boundary through a point, or put the one of that number there."""
    track, point = track_of(core), check_point("point", point)
    others, old = list(track.boundaries), None
    if number is not None:
        number = int(check_number("number", number, 0, len(others) - 1, whole=True))
        old = others.pop(number)
    near = _Near.of(track, others, pixels, point)
    column, row = near.strip.place_of(point)
    if len(near.columns) and np.abs(near.columns - column).min() < 0.5:
        raise ParameterError("the point is on a boundary already")
    new, _ = near.traced(column, [(row, column)])
    new = Boundary(new.point, new.course, by_hand=True, shape=old.shape if old else {})
    edited = retraced(core, boundaries=(*others, new))
    if number is not None and track_of(edited).boundaries[number] is not new:
        raise ParameterError(f"the point is not between the neighbours of ring {number}; move those first")
    return edited


def with_likeliest_boundary(core: Core, pixels: Pixels, number: int) -> tuple[Core, float]:
    """Split a ring where that is likeliest. Also return the boundary's rise, as a share of its neighbours'."""
    track = track_of(core)
    x, y = track.lane.middle(track.across(track.wood[number - 1], np.array([0.5])))[0]
    near = _Near.of(track, list(track.boundaries), pixels, (x, y))
    new, shows = near.traced(near.strip.place_of((x, y))[0], [])
    return retraced(core, boundaries=(*track.boundaries, new)), shows


def snapped(core: Core, pixels: Pixels, point: Point, reach: float, number: int | None = None) -> Point:
    """Return the place on the path of the boundary within `reach` pixels of a point; the point if none shows.

    The boundary of that `number` is being moved, and is in nobody's way.
    """
    track = track_of(core)
    near = _Near.of(track, [one for n, one in enumerate(track.boundaries) if n != number], pixels, point)
    column = near.strip.place_of(point)[0]
    room = min(np.abs(near.columns - column).min(initial=np.inf), reach / near.strip.straight.steps[0] / SNAP)
    new, shows = near.traced(column, [], max(room, 3))
    return (
        new.point
        if shows > CLEAR and abs(near.strip.place_of(new.point)[0] - column) < SNAP * room
        else point
    )


@dataclass(frozen=True)
class _Near:
    strip: CoreStrip
    columns: Floats
    """Those of the other boundaries on it."""

    @classmethod
    def of(cls, track: Track, others: list[Boundary], pixels: Pixels, point: Point) -> "_Near":
        half, (station,) = max(track.half_width, LEAST_HALF_WIDTH), track.stations_of([point])
        if math.dist(track.lane.middle(station), point) > ASIDE * half:
            raise ParameterError("the point is off the core")
        stations = np.sort(track.stations_of([one.point for one in others]))
        index = int(np.searchsorted(stations, station))
        around = [station, *stations[max(index - NEIGHBOURS, 0) : index + NEIGHBOURS]]
        # The wood that a jump leads to is not beside this wood.
        jumps = track.gap_stations[[gap.is_jump for gap in track.gaps]].ravel()
        outer = max([min(around), *jumps[jumps <= station]])
        inner = min([max(around), *jumps[jumps > station]])
        ends = (
            np.linspace(inner + 0.5, outer - 0.5, 24)
            if inner - outer > 2
            else station + np.array([0.1, -0.1])
        )
        strip = CoreStrip.along(pixels, extended(track.lane.middle(ends), 3 * half), half).levelled()
        within = stations[(outer <= stations) & (stations <= inner)][::-1]
        return cls(strip, strip.columns_on_path(track.lane.middle(within)))

    def traced(
        self, column: float, pins: list[tuple[int, float]], room: float = math.inf
    ) -> tuple[Boundary, float]:
        last, gap = self.strip.length - 1, int(np.searchsorted(self.columns, column))
        inside, outside = self.columns[:gap].tolist(), self.columns[gap:].tolist()
        if math.isfinite(room) or not inside or not outside:
            # Stand-ins for the neighbours that it lacks, or for those beyond its room.
            room = min(room, np.abs(self.columns - column).min(initial=2 * self.strip.half_width))
            inside += [max(column - room, 0)] * (not inside or column - inside[-1] > 1.5 * room)
            outside[:0] = [min(column + room, last)] * (not outside or outside[0] - column > 1.5 * room)
        maps = _core.Maps(sample_of(self.strip, 0, last), [last] * RAYS, [[at] * RAYS for at in self.columns])
        columns, shows = maps.trace_through(
            [[at] * RAYS for at in inside + outside], len(inside) - 1, pins, False
        )
        x, y = self.strip.to_photo(columns[MIDDLE]).tolist()
        course = as_course(self.strip.to_photo(np.take(columns, COURSE), COURSE))
        return Boundary((x, y), course), float(np.mean(shows[MIDDLE // 2 : ROWS - MIDDLE // 2]))
