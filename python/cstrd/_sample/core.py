"""The rings along an increment core, or along any line across the wood."""

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import check_point
from .._base.types import Floats, Point
from .doubts import Doubt, State
from .sample import Sample
from .scale import check_scale
from .track import Boundary, Gap, Pith, Track
from .wording import Subject, counted


@dataclass(eq=False, kw_only=True, repr=False)
class Core(Sample):
    """The rings along one increment core, or along a line on any picture.

    Attributes:
        warnings: Plain sentences on what a person should check, the likeliest mistake first.
        mm_per_px: The scale, or None to measure in pixels.
        last_year: The year in which the outermost ring grew, or None.
        image_path: The scan's file, or None if it came as an array.
        image_size: Width and height of the upright scan, or None if the file does not say.
        parameters: The settings of the detection.
        name: What tables and series call this core; the file's name without its suffix unless set.
            Several cores of one scan end in `_1`, `_2` and so on.
    """

    _track: Track

    @property
    def points(self) -> Floats:
        """(rings + 1, 2) x, y on each boundary, oldest first. The last is the wood's end, if that shows."""
        return np.array([boundary.point for boundary in self._track.boundaries], np.float64).reshape(-1, 2)

    def widths(self) -> Floats:
        """Return each ring's width, oldest first, in mm, or in pixels if there is no scale.

        It is measured square to the ring's boundaries, and cracks and breaks are left out.
        """
        return self._track.widths * (check_scale(self.mm_per_px) or 1.0)

    @property
    def distance_to_pith(self) -> float | None:
        """From the oldest boundary, in the unit of the widths; None if unknown."""
        distance = self._track.way_to_pith[0]
        return None if distance is None else distance * (check_scale(self.mm_per_px) or 1.0)

    @property
    def years_to_pith(self) -> int | None:
        """About how many years the tree grew before the oldest boundary; None if unknown."""
        return self._track.way_to_pith[1]

    def _rings(self) -> Sequence[Boundary]:
        return self._track.boundaries[1:]

    def _state(self) -> State:
        """The path's inner end stands for the pith, so that turning the core settles doubts about it."""
        return State(self._track.boundaries, tuple(self._track.path[-1].tolist()), self.mm_per_px, first=0)

    def _marks(self) -> tuple[Hashable, ...]:
        return *self._track.boundaries, *self._track.gaps

    def _curves(self) -> list[Floats]:
        track = self._track
        marks = (*track.boundaries, *track.latewood)
        courses = [np.array([one.point]) if one.course is None else one.course for one in marks]
        return [*courses, *(np.array([gap.start, gap.end]) for gap in track.gaps), track.path]

    def _ring_at(self, point: Point) -> int:
        return int(np.count_nonzero(self._track.stations >= self._track.stations_of([point])[0]))

    def _on_pith(self) -> list[str]:
        return [f"{way} to the pith"] if (way := way_to_pith(self)) else []


def way_to_pith(core: Core) -> str:
    """Word what is known of it, such as "4.2 mm and 3 years"."""
    distance, years = core.distance_to_pith, core.years_to_pith
    parts = [] if distance is None else [f"{distance:.1f} {'mm' if core.mm_per_px else 'px'}"]
    return " and ".join(parts + ([] if years is None else [counted(years, "year")]))


def track_of(core: Core) -> Track:
    return core._track


def core_along(track: Track, **attributes: Any) -> Core:
    return Core(_track=track, **attributes)


def retraced(core: Core, **changes: Any) -> Core:
    """Return a copy with other values in its `Track`. Doubts follow the boundaries that stay."""
    return replace(core, _track=replace(core._track, **changes))


def core_from(
    path: ArrayLike,
    half_width: float,
    points: ArrayLike,
    courses: Sequence[Floats | None] | None = None,
    confidences: Sequence[float] | Floats | None = None,
    *,
    gaps: ArrayLike = (),
    jumps: ArrayLike = (),
    latewood: ArrayLike = (),
    ends_at_bark: bool | None = None,
    pith: ArrayLike | None = None,
    distance_to_pith: float | None = None,
    years_to_pith: int | None = None,
    **attributes: Any,
) -> Core:
    """Build a core from arrays in pixels of the photo. `amended` adds its confidence, doubts and pixels.

    Args:
        path: (m, 2), from the bark end inward.
        points: (n, 2) where each boundary crosses the path, in any order.
        courses, confidences: One for each of the points.
        gaps, jumps: (k, 2, 2) points of the path, between which it adds no width.
        latewood: (k, 2) points of the path at which latewood begins.
        pith, distance_to_pith, years_to_pith: As seen from the oldest boundary. A point implies a distance.
        attributes: Those of `Core`, such as `mm_per_px`.
    """
    places = _points(points)
    lines = [None] * len(places) if courses is None else map(as_course, courses)
    ratings = [math.nan] * len(places) if confidences is None else map(float, confidences)
    track = Track(
        np.asarray(path),
        float(half_width),
        tuple(Boundary(*one) for one in zip(places, lines, ratings, strict=True)),
        tuple(
            Gap(start, end, is_jump)
            for ends, is_jump in ((_points(gaps), False), (_points(jumps), True))
            for start, end in zip(ends[::2], ends[1::2], strict=True)
        ),
        tuple(map(Boundary, _points(latewood))),
        ends_at_bark,
    )
    if places and any(fact is not None for fact in (pith, distance_to_pith, years_to_pith)):
        estimate = Pith(
            track.boundaries[0].point,
            None if distance_to_pith is None else float(distance_to_pith),
            None if years_to_pith is None else int(years_to_pith),
            None if pith is None else check_point("pith", pith),
        )
        track = replace(track, pith=estimate)
    return core_along(track, **attributes)


def _points(array: ArrayLike) -> list[Point]:
    return [check_point("each point", point) for point in np.reshape(array, (-1, 2)).tolist()]


def as_course(line: ArrayLike | None) -> Floats | None:
    """Return a polyline as a file will hold it, without repeated points; None if it has no direction."""
    points = np.empty((0, 2)) if line is None else np.array(line, np.float64).reshape(-1, 2).round(3)
    points = points[np.isfinite(points).all(axis=1)]
    points = points[np.diff(points, axis=0, prepend=np.inf).any(axis=1)]
    return points if len(points) > 1 else None


def numbered(cores: Sequence[Core]) -> list[Core]:
    """Tell the cores of one scan apart by `_1`, `_2` and so on. A single one keeps the scan's name."""
    return [replace(core, name=numbered_name(core.name, n, len(cores))) for n, core in enumerate(cores, 1)]


def numbered_name(stem: str, number: int, count: int) -> str:
    return f"{stem}_{number}" if count > 1 else stem


def place_on_scan(core: Core) -> tuple[str, str] | None:
    """Split a name that `numbered` gave. A number that is part of the scan's own name is somebody's code."""
    match = re.fullmatch(r"(?s)(.+)_([1-9][0-9]{0,2})", str(core.name))
    is_own = core.image_path is not None and Path(core.image_path).stem == Path(str(core.name)).name
    return (match[1], match[2]) if match and not is_own else None


def place_on(core: Core, doubt: Doubt) -> Point | None:
    """Return where to look: where the doubt says, or else at its boundary, or between its two."""
    if doubt.place:
        return doubt.place
    points = core.points
    if not doubt.rings or not 0 <= min(doubt.rings) <= max(doubt.rings) < len(points):
        return None
    x, y = points[list(doubt.rings if doubt.kind.subject is Subject.GAP else doubt.rings[:1])].mean(axis=0)
    return float(x), float(y)
