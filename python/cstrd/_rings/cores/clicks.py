"""Tracing one boundary across a core, on a short strip around the place."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ... import _core
from ..._base.checks import check_number, check_point
from ..._base.errors import ParameterError
from ..._base.types import Floats, Pixels, Point
from ..._geometry.crossing import extended, foot_on
from ..._sample.core import Core, as_course, retraced, track_of
from ..._sample.track import Boundary, Track
from ..refinement import RAYS
from ..snapping import ROOM, snapped_place
from .detection import COURSE, sample_of
from .lines import LEAST_HALF_WIDTH
from .strip import MIDDLE, ROWS, CoreStrip

# The boundaries on each side that tell how one looks there.
NEIGHBOURS = 2
# A point may lie this many half widths from the path, or this many pixels.
ASIDE, LEAST_ASIDE = 2.0, 40.0
# The strip goes on for this many half widths beyond them, so that a slanted boundary is whole.
MARGIN = 1.5
# The half width that a boundary needs, as a share of the way between its ends.
SPANNED = MIDDLE / (COURSE[-1] - COURSE[0])
# A click snaps to what shows in this many rows to each side of it.
SNAP_ROWS = 20


def with_boundary(
    core: Core, pixels: Pixels, point: Point, number: int | None = None, reach: float | None = None
) -> Core:
    """Add the boundary through a point, or put the one of that number there.

    With a `reach` in pixels the point first snaps to the wood's boundary; with 0 it is kept to exactly.
    """
    track, point = track_of(core), check_point("point", point)
    others, old = list(track.boundaries), None
    if number is not None:
        number = int(check_number("number", number, 0, len(others) - 1, whole=True))
        old = others.pop(number)
    near = _Near.of(track, pixels, point, number)
    column, row = near.strip.place_of(point)
    if len(near.columns) and np.abs(near.columns - column).min() < 0.5:
        raise ParameterError("the point is on a boundary already")
    if reach:
        if number is not None:
            reach = min(reach, ROOM * math.dist(foot_on(track.courses[number], np.array(point)), point))
        profile = near.strip.logs[max(row - SNAP_ROWS, 0) : row + SNAP_ROWS + 1].mean(axis=0)
        column = snapped_place(profile, column, reach / near.strip.straight.steps[0], near.columns)
    new, _ = near.traced(column, [(row, column)], exactly=reach == 0)
    new = replace(new, by_hand=True, shape=old.shape if old else {})
    edited = retraced(core, boundaries=(*others, new))
    if number is not None and track_of(edited).boundaries[number] is not new:
        raise ParameterError(f"the point is not between the neighbours of ring {number}; move those first")
    return edited


def with_likeliest_boundary(core: Core, pixels: Pixels, number: int) -> tuple[Core, float]:
    """Split a ring where that is likeliest. Also return the boundary's rise, as a share of others'."""
    track = track_of(core)
    x, y = track.lane.middle(track.across(track.wood[number - 1], np.array([0.5])))[0]
    near = _Near.of(track, pixels, (x, y))
    new, shows = near.traced(near.strip.place_of((x, y))[0], [])
    return retraced(core, boundaries=(*track.boundaries, new)), shows


@dataclass(frozen=True)
class _Near:
    strip: CoreStrip
    columns: Floats
    """Those of the other boundaries on it."""

    @classmethod
    def of(cls, track: Track, pixels: Pixels, point: Point, without: int | None = None) -> "_Near":
        half, (station,) = max(track.half_width, LEAST_HALF_WIDTH), track.stations_of([point])
        if math.dist(track.lane.middle(station), point) > max(ASIDE * half, LEAST_ASIDE):
            raise ParameterError("the point is off the core, too far beside its path")
        if track.boundaries:
            # Near the pith the boundaries are short arcs, and so is the new one.
            course = track.courses[int(np.abs(track.stations - station).argmin())]
            half = max(min(half, SPANNED * math.dist(course[0], course[-1])), LEAST_HALF_WIDTH)
        stations = np.delete(track.stations, [] if without is None else [without])[::-1]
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
        strip = CoreStrip.along(pixels, extended(track.lane.middle(ends), MARGIN * half), half).levelled()
        within = stations[(outer <= stations) & (stations <= inner)][::-1]
        return cls(strip, strip.columns_on_path(track.lane.middle(within)))

    def traced(
        self, column: float, pins: list[tuple[int, float]], exactly: bool = False
    ) -> tuple[Boundary, float]:
        last, gap = self.strip.length - 1, int(np.searchsorted(self.columns, column))
        # Stand-ins for the neighbours that it lacks.
        room = np.abs(self.columns - column).min(initial=2 * self.strip.half_width)
        inside = self.columns[:gap].tolist() or [max(column - room, 0)]
        outside = self.columns[gap:].tolist() or [min(column + room, last)]
        maps = _core.Maps(sample_of(self.strip, 0, last), [last] * RAYS, [[at] * RAYS for at in self.columns])
        found, shows = maps.trace_through(
            [[at] * RAYS for at in inside + outside], len(inside) - 1, pins, False
        )
        columns = np.array(found) + (column - found[pins[0][0]] if exactly else 0)
        x, y = self.strip.to_photo(columns[MIDDLE]).tolist()
        course = as_course(self.strip.to_photo(columns[COURSE], COURSE))
        return Boundary((x, y), course), float(np.mean(shows[MIDDLE // 2 : ROWS - MIDDLE // 2]))
