"""A core in a ring file: its shapes, and its part of the `cstrd` key. What was drawn decides."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.checks import MAX_COORDINATE, check_number, check_point
from .._base.errors import InputError
from .._base.types import Floats, Point
from .._geometry.crossing import crossing_of
from .._geometry.lane import Lane
from .._measure.series import MAX_YEARS
from .._sample.core import Core, as_course, core_along, track_of
from .._sample.doubts import Doubt, State, follow
from .._sample.sample import source_of, state_of
from .._sample.track import SAME_PLACE, Boundary, Gap, Pith, Track
from .._sample.wording import Kind
from . import shapes
from .cstrd_key import Read, Written, checksum_of, field_of, read_confidence, read_doubts
from .shapes import NotARingError

# A release that knows only discs refuses this format, and so cannot take a core for a spoilt disc.
FORMAT = 3
KIND = "core"
PATH, GAP, JUMP, LATEWOOD, PITH = "path", "gap", "jump", "latewood", "pith"
MAX_LINE_POINTS = 10_000
MAX_SIDE_PAIRS = 2_000_000


def write(core: Core) -> Written:
    track, others = track_of(core), source_of(core).other_shapes
    lines = [_line_of(boundary) for boundary in track.boundaries]
    is_absent = -np.diff(track.stations, prepend=np.inf) < shapes.TOUCHING
    drawn = [
        _shape(str(number), line, boundary.shape, is_absent[number])
        for number, (boundary, line) in enumerate(zip(track.boundaries, lines, strict=True))
    ]
    records = [
        {
            "checksum": checksum_of(line),
            "point": np.round(boundary.point, 3).tolist(),
            "confidence": None if math.isnan(boundary.confidence) else read_confidence(boundary.confidence),
            "by_hand": boundary.by_hand,
        }
        for boundary, line in zip(track.boundaries, lines, strict=True)
    ]
    drawn += [_shape(JUMP if gap.is_jump else GAP, _ends_of(gap), gap.shape) for gap in track.gaps]
    drawn += [_shape(LATEWOOD, _line_of(mark), mark.shape) for mark in track.latewood]
    # The shapes of the path and the pith are kept among the others, for the sake of their notes.
    notes = {_role(shape): shape for shape in others if _role(shape) in (PATH, PITH)}
    path = Lane(track.path.round(3), 0).line
    drawn.append(_shape(PATH, path, notes.get(PATH, {})))
    if track.pith and track.pith.point:
        drawn.append(_shape(PITH, np.round([track.pith.point], 3), notes.get(PITH, {})))
    gaps = sorted(checksum_of(_ends_of(gap)) for gap in track.gaps)
    keys = {
        "format": FORMAT,
        "kind": KIND,
        "pith": track.pith and _pith_record(track.pith),
        "path": {
            "checksum": checksum_of(path),
            "ends": path[[0, -1]].tolist(),
            "half_width": track.half_width,
        },
        "ends_at_bark": track.ends_at_bark,
        "boundaries": records,
        "gaps": gaps,
    }
    drawn += [shape for shape in others if _role(shape) not in notes]
    return Written(list(map(json.dumps, drawn)), [*map(checksum_of, lines), *gaps], keys)


def _pith_record(pith: Pith) -> dict[str, Any]:
    points = {"origin": pith.origin, "point": pith.point}
    rounded = {key: point and np.round(point, 3).tolist() for key, point in points.items()}
    return rounded | {"distance": pith.distance, "years": pith.years}


def _line_of(boundary: Boundary) -> Floats:
    course = as_course(boundary.course)
    return np.round([boundary.point], 3) if course is None else course


def _ends_of(gap: Gap) -> Floats:
    return np.round([gap.start, gap.end], 3)


def _shape(label: str, points: Floats, theirs: Mapping[str, Any], is_absent: bool = False) -> dict[str, Any]:
    shape = {"label": label, "group_id": None, "description": "", "flags": {}, **theirs}
    flags = dict(shape["flags"]) if isinstance(shape["flags"], dict) else {}
    flags.pop(shapes.NO_GROWTH, None)
    return shape | {
        "label": str(shape["label"]),
        "flags": flags | ({shapes.NO_GROWTH: True} if is_absent else {}),
        "shape_type": "point" if len(points) == 1 else "line" if label in (GAP, JUMP) else "linestrip",
        "points": points.tolist(),
    }


def _role(shape: Any) -> str:
    """Return what a shape's label makes it; nothing for a boundary, whose label may be anything."""
    label = str(shape.get("label")).strip().lower() if isinstance(shape, dict) else ""
    if label == PITH:
        return PITH if shapes.marked_pith(shape) else ""
    return label if label in (PATH, GAP, JUMP, LATEWOOD) else ""


def read(document: dict[str, Any], drawn: list[Any], attributes: dict[str, Any]) -> Read[Core]:
    ours = document["cstrd"]
    stored, records = field_of(ours, "path", dict), field_of(ours, "boundaries", list, of=dict)
    half_width = check_number("cstrd.path.half_width", stored.get("half_width"), 0, MAX_COORDINATE)
    bare = Track(_path_in(drawn), half_width)
    ends = shapes.as_points(stored.get("ends"))
    ends = bare.path[[0, -1]] if ends is None or len(ends) != 2 else ends
    is_turned = bool((ends[1] - ends[0]) @ (bare.path[-1] - bare.path[0]) < 0)

    marks = _Marks(drawn, bare, records, is_same_path=stored.get("checksum") == checksum_of(bare.path))
    at_bark = ours.get("ends_at_bark")
    track = replace(
        bare,
        boundaries=marks.boundaries(),
        gaps=tuple(marks.gaps),
        latewood=tuple(marks.latewood),
        ends_at_bark=at_bark if isinstance(at_bark, bool) and not is_turned else None,
    )
    pith = _pith(field_of(ours, "pith", dict), shapes.the_marked_pith(drawn), track, is_turned)
    core = core_along(replace(track, pith=pith), **attributes)

    old = [str(record.get("checksum")) for record in records]
    new = [checksum_of(_line_of(boundary)) for boundary in track.boundaries]
    before = State(tuple(old), tuple(ends[1].tolist()), None, first=0)
    doubts = follow(read_doubts(ours), before, State(tuple(new), state_of(core).pith, None, first=0))
    turned = [Doubt(Kind.TURNED, saved=False)] * is_turned
    return Read(
        core,
        doubts,
        turned + marks.doubts,
        old + field_of(ours, "gaps", list, of=str),
        new + sorted(checksum_of(_ends_of(gap)) for gap in track.gaps),
        {"other_shapes": [shape for index, shape in enumerate(drawn) if index not in marks.used]},
    )


def _path_in(drawn: list[Any]) -> Floats:
    paths = [shape for shape in drawn if _role(shape) == PATH]
    if len(paths) != 1:
        raise InputError(
            f"{len(paths)} shapes are labelled 'path'; a core needs one linestrip, from the bark end inward"
        )
    try:
        return _points(paths[0])
    except NotARingError:
        raise InputError(f"its 'path' is not a line of at most {MAX_LINE_POINTS:,} points") from None


def _points(shape: Any) -> Floats:
    if not isinstance(shape, dict):
        raise NotARingError("no shape")
    if (kind := shapes.kind_of(shape)) not in ("point", "line", "linestrip"):
        raise NotARingError("no line", kind)
    points = shapes.as_points(shape.get("points"))
    if points is None or not 0 < len(points) <= MAX_LINE_POINTS:
        raise NotARingError("bad points")
    return points


class _Marks:
    """Sorts the shapes into boundaries, gaps and latewood, with a doubt for each that is none of them."""

    def __init__(self, drawn: list[Any], bare: Track, records: list[Any], *, is_same_path: bool) -> None:
        self._drawn, self._bare, self._is_same_path = drawn, bare, is_same_path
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
            if _role(shape) not in (PATH, PITH):
                try:
                    self._take(index, shape)
                    self.used.add(index)
                except NotARingError as reason:
                    self.doubts.append(shapes.left_out(drawn, index, reason))

    def _take(self, index: int, shape: Any) -> None:
        points, role = _points(shape), _role(shape)
        renumber = shape.get("label") is None or str(shape["label"]) in self._our_labels
        dropped = ("points", "shape_type", *["label"] * renumber)
        theirs = {key: value for key, value in shape.items() if key not in dropped}
        if role in (GAP, JUMP):
            if len(points) < 2:
                raise NotARingError("one end")
            self.gaps.append(Gap(_place(points[0]), _place(points[-1]), role == JUMP, theirs))
        elif role == LATEWOOD:
            self.latewood.append(self._boundary(points, {}, theirs))
        else:
            self._found[self._boundary(points, self._records.get(checksum_of(points), {}), theirs)] = index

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
        is_new = boundary.course is None and checksum_of(_line_of(boundary)) not in self._records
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


def _pith(record: dict[str, Any], marked: Point | None, track: Track, is_turned: bool) -> Pith | None:
    """The stored estimate holds until its point is moved or deleted, or the core is turned."""
    stored = None if record.get("point") is None else check_point("cstrd.pith.point", record["point"])
    if marked is not None and marked != stored and track.boundaries:
        oldest = track.boundaries[0].point
        return Pith(oldest, None, track.years_in(math.dist(marked, oldest)), marked)
    if not record or is_turned or marked != stored:
        return None
    distance, years = record.get("distance"), record.get("years")
    return Pith(
        check_point("cstrd.pith.origin", record.get("origin")),
        None if distance is None else check_number("cstrd.pith.distance", distance, 0, 4 * MAX_COORDINATE),
        None if years is None else int(check_number("cstrd.pith.years", years, 0, MAX_YEARS, whole=True)),
        stored,
    )
