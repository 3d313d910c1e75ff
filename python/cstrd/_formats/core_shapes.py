"""What each shape in a core's ring file is: a boundary, a gap, latewood, or none of them."""

import difflib
import functools
import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.checks import check_point
from .._base.types import Floats, Point
from .._geometry.crossing import crossing_of
from .._geometry.polygons import cross
from .._sample.core import as_course
from .._sample.doubts import Doubt
from .._sample.track import SAME_PLACE, Boundary, Gap, Track
from . import shapes
from .cstrd_key import checksum_of, field_of, read_confidence
from .shapes import NotARingError

PATH, GAP, JUMP, LATEWOOD, PITH = "path", "gap", "jump", "latewood", "pith"
MAX_LINE_POINTS = 10_000
MAX_SIDE_PAIRS = 2_000_000
# A line within about 10 degrees of the path runs along the core, and not across it.
_LENGTHWISE = 0.17


# An edit leaves all boundaries but one as they were, and each edit is saved.
@functools.lru_cache(maxsize=4096)
def line_of(boundary: Boundary) -> Floats:
    course = as_course(boundary.course)
    return np.round([boundary.point], 3) if course is None else course


def role_of(shape: Any) -> str:
    """Return what a shape's label makes it; nothing for a boundary, whose label may be anything."""
    label = str(shape.get("label")).strip().lower() if isinstance(shape, dict) else ""
    if label == PITH:
        return PITH if shapes.marked_pith(shape) else ""
    return label if label in (PATH, GAP, JUMP, LATEWOOD) else ""


def points_of(shape: Any) -> Floats:
    if not isinstance(shape, dict):
        raise NotARingError("no shape")
    if (kind := shapes.kind_of(shape)) not in ("point", "line", "linestrip"):
        raise NotARingError("no line", kind)
    points = shapes.as_points(shape.get("points"))
    if points is None or not 0 < len(points) <= MAX_LINE_POINTS:
        raise NotARingError("bad points")
    return points


class Marks:
    """Sorts the shapes into boundaries, gaps and latewood, with a doubt for each that is none of them."""

    def __init__(self, drawn: list[Any], bare: Track, ours: dict[str, Any]) -> None:
        self._drawn, self._bare = drawn, bare
        self._is_same_path = ours["path"].get("checksum") == checksum_of(bare.path)
        self._our_gaps = set(field_of(ours, "gaps", list, of=str))
        records = field_of(ours, "boundaries", list, of=dict)
        self._records = {str(record.get("checksum")): record for record in records}
        self._our_labels = set(map(str, range(len(records))))
        self._found: dict[Boundary, int] = {}
        self.gaps: list[Gap] = []
        self.latewood: list[Boundary] = []
        self.doubts: list[Doubt] = []
        self.used: set[int] = set()
        # All at once, since a laboratory's path has as many legs as points.
        singles = [shape for shape in drawn if isinstance(shape, dict) and shapes.kind_of(shape) == "point"]
        points = [
            _place(p[0])
            for one in singles
            if (p := shapes.as_points(one.get("points"))) is not None and len(p)
        ]
        self._on_path = dict(zip(points, bare.lane.middle(bare.stations_of(points)), strict=True))
        for index, shape in enumerate(drawn):
            if role_of(shape) not in (PATH, PITH):
                try:
                    self._take(index, shape)
                    self.used.add(index)
                except NotARingError as reason:
                    self.doubts.append(shapes.left_out(drawn, index, reason))

    def _take(self, index: int, shape: Any) -> None:
        points, role = points_of(shape), role_of(shape)
        renumber = shapes.has_our_label(shape, self._our_labels)
        dropped = ("points", "shape_type", *["label"] * renumber)
        theirs = {key: value for key, value in shape.items() if key not in dropped}
        checksum = checksum_of(points)
        if not role and checksum not in self._records:
            if checksum in self._our_gaps:
                role = GAP
            else:
                self._refuse_mislabelled(shape, points)
        if role in (GAP, JUMP):
            if len(points) < 2:
                raise NotARingError("one end")
            self.gaps.append(Gap(_place(points[0]), _place(points[-1]), role == JUMP, theirs))
        elif role == LATEWOOD:
            self.latewood.append(self._boundary(points, {}, theirs))
        else:
            self._found[self._boundary(points, self._records.get(checksum, {}), theirs)] = index

    def _refuse_mislabelled(self, shape: dict[str, Any], points: Floats) -> None:
        """A mark with the wrong label would pass for a boundary, and shift every older year."""
        label, way = str(shape.get("label")).strip().lower()[:40], points[-1] - points[0]
        if like := difflib.get_close_matches(label, (GAP, JUMP, LATEWOOD, PITH), 1, 0.65):
            raise NotARingError("misspelt", like[0])
        if len(points) == 2:
            ends = self._bare.lane.middle(self._bare.lane.nearest(points))
            along = ends[1] - ends[0]
            if math.hypot(*along) > SAME_PLACE and abs(cross(way, along)) < _LENGTHWISE * math.hypot(
                *way
            ) * math.hypot(*along):
                raise NotARingError("lengthwise")

    def _boundary(self, points: Floats, record: dict[str, Any], theirs: dict[str, Any]) -> Boundary:
        lane, course = self._bare.lane, as_course(points)
        if record and self._is_same_path:
            point = check_point("a boundary's point", record.get("point"))
        elif course is None:
            point = _place(points[0])
            near = self._on_path.get(point)
            near = lane.middle(lane.nearest(points[0])) if near is None else near
            if math.dist(point, near) > 1.5 * max(lane.half_width, 1):
                raise NotARingError("off path")
        elif len(course) * len(lane.line) > MAX_SIDE_PAIRS:
            raise NotARingError("scribble")
        elif (crossing := crossing_of(course, lane)) is None:
            raise NotARingError("off path")
        else:
            point = _place(crossing)
        by_hand = not record or record.get("by_hand") is True
        return Boundary(point, course, read_confidence(record.get("confidence")), by_hand, theirs)

    def boundaries(self) -> tuple[Boundary, ...]:
        """Return them oldest first, without copies."""
        found = sorted(self._found, key=lambda one: shapes.is_absent_year(one.shape))
        track = replace(self._bare, boundaries=tuple(found))
        kept: list[Boundary] = []
        for one, apart in zip(track.boundaries, -np.diff(track.stations, prepend=np.inf), strict=True):
            if apart < shapes.TOUCHING and not any(shapes.is_absent_year(b.shape) for b in (one, kept[-1])):
                copy = NotARingError("copy", shapes.describe(self._drawn, self._found[kept[-1]]))
                self.doubts.append(shapes.left_out(self._drawn, self._found[one], copy))
                self.used.remove(self._found[one])
            else:
                kept.append(one)
        return tuple(self._slanted(one, kept[max(n - 1, 0) : n + 2], kept) for n, one in enumerate(kept))

    def _slanted(self, boundary: Boundary, beside: list[Boundary], every: list[Boundary]) -> Boundary:
        """A new point among traced boundaries runs as the nearest of them does."""
        is_new = boundary.course is None and checksum_of(line_of(boundary)) not in self._records
        if not is_new or any(one.course is None and not one.by_hand for one in beside):
            return boundary
        traced = [(one.point, one.course) for one in every if one.course is not None]
        if not traced:
            return boundary
        point, course = min(traced, key=lambda one: math.dist(one[0], boundary.point))
        aside = np.subtract(boundary.point, self._on_path.get(boundary.point, boundary.point))
        # The place on that course which lies as far beside the path as the point does.
        if (size := float(np.hypot(*aside))) > SAME_PLACE:
            heights = (course - point) @ aside / size
            order = heights.argsort()
            point = _place(np.array([np.interp(size, heights[order], axis[order]) for axis in course.T]))
        moved = (course + np.subtract(boundary.point, point)).round(3)
        crossing = crossing_of(moved, self._bare.lane)
        return boundary if crossing is None else replace(boundary, point=_place(crossing), course=moved)


def _place(point: Floats) -> Point:
    return float(point[0]), float(point[1])
