"""A line that a person draws, with bends and sideways jumps: measuring along it, and changing its way."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import ParameterError
from ..._base.types import Floats, Pixels, Point
from ..._geometry.crossing import crossing_of
from ..._geometry.lane import Lane
from ..._locate.cores import Course
from ..._sample.core import Core, retraced, track_of
from ..._sample.sample import amended, doubts_of
from ..._sample.track import SAME_PLACE, Boundary, Gap, Track
from . import core_along
from .clicks import with_boundary
from .lines import SHORTEST, course_along

# A proposal within this share of a usual ring from a boundary that is known, is that boundary.
SAME_BOUNDARY = 0.35


class Stroke(NamedTuple):
    points: Floats
    jumps: Sequence[int] = ()
    """The indices of the points that are reached by a jump along a boundary."""

    @property
    def runs(self) -> list[Floats]:
        """The parts between the jumps that are long enough to hold a ring."""
        parts = np.split(self.points, sorted(self.jumps))
        return [part for part in parts if _length(part) >= SHORTEST]

    @property
    def gaps(self) -> list[Gap]:
        return [Gap(_point(self.points[at - 1]), _point(self.points[at]), is_jump=True) for at in self.jumps]

    def reversed(self) -> "Stroke":
        return Stroke(self.points[::-1], [len(self.points) - at for at in self.jumps])


def stroke_of(track: Track) -> Stroke:
    """Return the path, in which each jump is one leg."""
    stations = np.append(0, np.hypot(*np.diff(track.path, axis=0).T).cumsum())
    jumps = track.gap_stations[[gap.is_jump for gap in track.gaps]]
    within = (jumps[:, :1] < stations - SAME_PLACE) & (stations <= jumps[:, 1:] + SAME_PLACE)
    return Stroke(track.path, np.flatnonzero(within.any(axis=0)).tolist())


def core_on(
    pixels: Pixels,
    stroke: Stroke,
    half_width: float | None = None,
    end_to_end: bool = False,
    **attributes: Any,
) -> Core:
    """Propose the boundaries along a stroke that starts at the bark."""
    half_width = half_width or course_along(pixels, max(stroke.runs, key=_length)).half_width
    first, *others = parts = [
        core_along(pixels, Course(run, half_width), [], end_to_end, **attributes) for run in stroke.runs
    ]
    if not stroke.jumps:
        return first
    ends = [end for gap in stroke.gaps for end in (gap.start, gap.end)]
    boundaries = [one for part in parts for one in _apart_from(track_of(part), ends)]
    core = retraced(
        first,
        path=stroke.points,
        boundaries=boundaries,
        gaps=[*stroke.gaps, *(gap for part in parts for gap in track_of(part).gaps)],
        pith=track_of(parts[-1]).pith,
    )
    core = _with_boundaries_at_jumps(core, pixels, stroke)
    joined = (
        retraced(part, **{name: getattr(track_of(core), name) for name in ("path", "boundaries")})
        for part in others
    )
    return amended(core, doubts=[doubt for part in joined for doubt in doubts_of(part) if doubt.rings])


def rerouted(core: Core, pixels: Pixels, stroke: Stroke) -> Core:
    """Lead the path along a stroke. Boundaries that still cross it stay, and new wood gets proposals."""
    old = track_of(core)
    first, last = old.lane.nearest(stroke.points[[0, -1]])
    stroke = stroke if first <= last else stroke.reversed()
    whole = _spliced(old, stroke)
    lane = Lane(whole.points, old.half_width)
    boundaries = [moved for one in old.boundaries if (moved := _onto(one, old, lane))]
    found = track_of(core_on(pixels, stroke, old.half_width))
    fresh = _apart_from(found, [one.point for one in boundaries])
    cracks = [gap for gap in old.gaps if not gap.is_jump and _is_beside(lane, gap.start)]
    cracks += [gap for gap in found.gaps if not gap.is_jump and not _is_beside(old.lane, gap.start)]
    return retraced(
        core,
        path=whole.points,
        boundaries=boundaries + [one for one in fresh if one.by_hand or not _is_beside(old.lane, one.point)],
        gaps=whole.gaps + cracks,
        latewood=[moved for one in old.latewood if (moved := _onto(one, old, lane))],
    )


def turned(core: Core) -> Core:
    """Take the other end for the bark's. Latewood lies on the bark's side of its mark, so no mark holds."""
    return retraced(core, path=track_of(core).path[::-1], latewood=(), ends_at_bark=None, pith=None)


def _with_boundaries_at_jumps(core: Core, pixels: Pixels, stroke: Stroke) -> Core:
    for gap in stroke.gaps:
        before = track_of(core).boundaries
        if all(math.dist(gap.start, one.point) > 1 for one in before):
            after = track_of(with_boundary(core, pixels, gap.start, reach=0)).boundaries
            core = retraced(
                core, boundaries=[one if one in before else replace(one, point=gap.start) for one in after]
            )
    return core


def _apart_from(track: Track, points: list[Point]) -> list[Boundary]:
    """Return the boundaries but those that pass one of the points, which lie on or near the path."""
    near = track.stations_of([point for point in points if _is_beside(track.lane, point, beyond=True)])
    room = SAME_BOUNDARY * (float(np.median(track.widths)) if len(track.widths) else track.half_width)
    apart = np.abs(track.stations[:, None] - near).min(axis=1, initial=np.inf) > room
    return [one for one, is_apart in zip(track.boundaries, apart, strict=True) if is_apart]


def _spliced(track: Track, stroke: Stroke) -> Stroke:
    """Join a stroke to the path before and after it, at a slant. Near the path's end it is the new end."""
    old, ends = stroke_of(track), stroke.points[[0, -1]]
    feet = track.lane.nearest(ends)
    leave, rejoin = feet + np.array([-1, 1]) * (np.hypot(*(track.lane.middle(feet) - ends).T) * 2 + 1)
    stations = np.append(0, np.hypot(*np.diff(old.points, axis=0).T).cumsum())
    legs = [(point, index in old.jumps) for index, point in enumerate(old.points)]
    before = [leg for leg, at in zip(legs, stations, strict=True) if at < leave - 1]
    after = [leg for leg, at in zip(legs, stations, strict=True) if at > rejoin + 1]
    whole = [(point, index in stroke.jumps) for index, point in enumerate(stroke.points)]
    if leave > track.half_width:
        whole[:0] = [*before, (track.lane.middle(leave), len(before) in old.jumps)]
    if rejoin < track.lane.length - track.half_width:
        whole += [(track.lane.middle(rejoin), False), *after]
    points, is_jump = zip(*whole, strict=True)
    return Stroke(np.array(points), np.flatnonzero(is_jump).tolist())


def _onto(boundary: Boundary, old: Track, lane: Lane) -> Boundary | None:
    """Return a boundary with its point on a new path; None if it does not come near that."""
    foot = lane.middle(lane.nearest(np.array(boundary.point)))
    if math.dist(foot, boundary.point) < SAME_PLACE:
        return boundary
    if boundary.course is None:
        return (
            replace(boundary, point=_point(foot))
            if math.dist(foot, boundary.point) <= old.half_width
            else None
        )
    crossing = crossing_of(boundary.course, lane)
    if crossing is None or math.dist(crossing, boundary.point) > 1.5 * old.half_width:
        return None
    return replace(boundary, point=_point(crossing))


def _is_beside(lane: Lane, point: Point, beyond: bool = False) -> bool:
    """Whether a point is on the lane's wood; with `beyond`, also where that would run on."""
    station = lane.nearest(np.array(point))
    return (
        bool(beyond or 0 <= station <= lane.length)
        and math.dist(lane.middle(station), point) <= lane.half_width
    )


def _length(line: Floats) -> float:
    return sum(math.dist(*leg) for leg in pairwise(line))


def _point(values: Floats) -> Point:
    return float(values[0]), float(values[1])


def check_stroke(points: object, jumps: object, pixels: Pixels) -> Stroke:
    line, (height, width) = Lane(points, 0).line, pixels.shape[:2]  # type: ignore[arg-type]
    if not isinstance(jumps, list) or not isinstance(points, list) or len(line) != len(points):
        raise ParameterError("a line needs different points, and a list of its jumps")
    if not all(type(at) is int and 1 < at < len(line) - 1 for at in jumps):
        raise ParameterError("a line can neither start nor end with a jump")
    if not ((line >= -0.5) & (line <= (width - 0.5, height - 0.5))).all():
        raise ParameterError("the line leaves the picture")
    stroke = Stroke(line, sorted(set(jumps)))
    if not stroke.runs:
        raise ParameterError(f"the line is too short to hold a ring; it needs {SHORTEST} pixels")
    return stroke
