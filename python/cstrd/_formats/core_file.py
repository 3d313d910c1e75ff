"""A core in a ring file: its shapes, and its part of the `cstrd` key. What was drawn decides.

The format is 3, with `kind` set to `core`. The shapes are a linestrip or a point for each boundary, labelled
from 0 at the oldest; `gap` and `jump` lines, between whose ends the path adds no width; `latewood` marks; the
`path`, from the bark inward; and perhaps the `pith`. A shape that does not meet the path or runs along it, a
polygon, a copy without `no_growth`, or a new shape whose label is nearly one of those words is left out with
a warning, and written back.

These keys take the place of a disc's. Lengths are in pixels, and checksums are made as for a disc's rings.

- `path`: its `checksum`, its two `ends`, and the core's `half_width`, which is required.
- `boundaries`: a record for each, oldest first, with its shape's `checksum`, the `point` at which it crosses
  that path, its `confidence`, and whether it was placed `by_hand`.
- `gaps`: the checksums of the gaps and jumps, sorted. `confidence`, `checked` and `dating` hold while these
  and the boundaries' match.
- `ends_at_bark`: whether the last boundary is the wood's end under bark; null if unknown.
- `pith`: null, or the `distance` and `years` from the point `origin`, and the pith's own `point`. All but
  `origin` may be null. It goes when the path is turned round.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.checks import MAX_COORDINATE, check_number, check_point
from .._base.errors import InputError
from .._base.types import Floats, Point
from .._geometry.lane import Lane
from .._measure.series import MAX_YEARS
from .._sample.core import Core, core_along, track_of
from .._sample.doubts import Doubt, State, follow
from .._sample.sample import source_of, state_of
from .._sample.track import Gap, Pith, Track
from .._sample.wording import Kind
from . import shapes
from .core_shapes import GAP, JUMP, LATEWOOD, MAX_LINE_POINTS, PATH, PITH, Marks, line_of, points_of, role_of
from .cstrd_key import Read, Written, checksum_of, field_of, read_confidence, read_doubts
from .shapes import NotARingError

# A release that knows only discs refuses this format, and so cannot take a core for a spoilt disc.
FORMAT = 3
KIND = "core"


def write(core: Core) -> Written:
    track, others = track_of(core), source_of(core).other_shapes
    lines = [line_of(boundary) for boundary in track.boundaries]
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
    drawn += [_shape(LATEWOOD, line_of(mark), mark.shape) for mark in track.latewood]
    # The shapes of the path and the pith are kept among the others, for the sake of their notes.
    notes = {role_of(shape): shape for shape in others if role_of(shape) in (PATH, PITH)}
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
    drawn += [shape for shape in others if role_of(shape) not in notes]
    return Written(list(map(json.dumps, drawn)), [*map(checksum_of, lines), *gaps], keys)


def _pith_record(pith: Pith) -> dict[str, Any]:
    points = {"origin": pith.origin, "point": pith.point}
    rounded = {key: point and np.round(point, 3).tolist() for key, point in points.items()}
    return rounded | {"distance": pith.distance, "years": pith.years}


def _ends_of(gap: Gap) -> Floats:
    return np.round([gap.start, gap.end], 3)


def _shape(label: str, points: Floats, theirs: Mapping[str, Any], is_absent: bool = False) -> dict[str, Any]:
    return shapes.to_write(label, theirs, is_absent) | {
        "shape_type": "point" if len(points) == 1 else "line" if label in (GAP, JUMP) else "linestrip",
        "points": points.tolist(),
    }


def read(document: dict[str, Any], drawn: list[Any], attributes: dict[str, Any]) -> Read[Core]:
    ours = document["cstrd"]
    stored, records = field_of(ours, "path", dict), field_of(ours, "boundaries", list, of=dict)
    half_width = check_number("cstrd.path.half_width", stored.get("half_width"), 0, MAX_COORDINATE)
    bare = Track(_path_in(drawn), half_width)
    ends = shapes.as_points(stored.get("ends"))
    ends = bare.path[[0, -1]] if ends is None or len(ends) != 2 else ends
    is_turned = bool((ends[1] - ends[0]) @ (bare.path[-1] - bare.path[0]) < 0)

    marks = Marks(drawn, bare, ours)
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
    new = [checksum_of(line_of(boundary)) for boundary in track.boundaries]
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
    paths = [shape for shape in drawn if role_of(shape) == PATH]
    if len(paths) != 1:
        raise InputError(
            f"{len(paths)} shapes are labelled 'path'; a core needs one linestrip, from the bark end inward"
        )
    try:
        return points_of(paths[0])
    except NotARingError:
        raise InputError(f"its 'path' is not a line of at most {MAX_LINE_POINTS:,} points") from None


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
