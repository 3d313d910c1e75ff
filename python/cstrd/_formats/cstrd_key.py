"""What a ring file holds under `cstrd` for each ring, each doubt and a piece."""

import contextlib
import hashlib
import json
import math
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple

import numpy as np

from .._base.checks import check_number, check_point
from .._base.errors import InputError, ParameterError
from .._base.types import Bools, Floats
from .._geometry.rays import runs_of
from .._sample.disc import Disc, Ring, pins_of, shape_of
from .._sample.doubts import Doubt
from .._sample.sample import AnySample
from .._sample.wording import Kind
from . import shapes


class Written(NamedTuple):
    """A sample's own part of a ring file."""

    shapes: list[str]
    """Each as JSON text."""
    checksums: list[str]
    """Of all that a confidence, a check or a verdict is about."""
    keys: dict[str, Any]


@dataclass(frozen=True)
class Read(Generic[AnySample]):
    """What a sample's own part of a ring file gave."""

    sample: AnySample
    doubts: list[Doubt]
    """The stored ones that still hold."""
    remarks: list[Doubt]
    """On the shapes."""
    recorded: list[str]
    """The checksums as they were saved."""
    checksums: list[str]
    source: dict[str, Any]


def write_ring(disc: Disc, number: int) -> tuple[str, dict[str, Any]]:
    """Return a ring's shape as JSON text, and its record for the `cstrd` key."""
    ring = disc.rings[number - 1]
    points = np.asarray(ring.points, dtype=np.float64)
    if (
        points.shape[1:] != (2,)
        or not np.isfinite(points).all()
        or {len(ring.interpolated), len(ring.on_wood)} != {len(points)}
    ):
        raise ParameterError(f"ring {number} needs finite (n, 2) points and n interpolated and on_wood flags")
    absent = number > 1 and shapes.is_copy(points, np.asarray(disc.rings[number - 2].points), disc.pith)
    shape = shapes.to_write(str(number), shape_of(ring), absent)
    shape["shape_type"] = shape.get("shape_type") or "polygon"
    # Other people's finer points are not ours to round.
    stored = shape.pop("points", None)
    drawn = shapes.as_points(stored) if (points != points.round(3)).any() else None
    if drawn is not None and np.array_equal(drawn[shapes.distinct(drawn)], points):
        keep, text = shapes.distinct(points), json.dumps(shape_of(ring)["points"])[1:-1]
    else:
        points = points.round(3)
        keep = shapes.distinct(points)
        # One format string is several times quicker than the JSON encoder.
        text = ("[%.3f,%.3f]," * int(keep.sum()) % tuple(points[keep].ravel().tolist()))[:-1]
    record = {
        "checksum": checksum_of(points[keep]),
        "confidence": None if math.isnan(ring.confidence) else read_confidence(ring.confidence),
        "interpolated": runs_of(np.asarray(ring.interpolated, np.bool_)[keep]).tolist(),
        **(
            {}
            if np.all(ring.on_wood)
            else {"off_wood": runs_of(~np.asarray(ring.on_wood, np.bool_)[keep]).tolist()}
        ),
        **({"pins": pins_of(ring)} if pins_of(ring) else {}),
    }
    return f'{json.dumps(shape)[:-1]}, "points": [{text}]}}', record


def write_piece(stretches: Floats, pith_on_wood: bool) -> dict[str, Any]:
    wood = [[near, None if math.isinf(far) else far] for near, far in stretches.round(1).tolist()]
    return {"pith_on_wood": pith_on_wood, "wood": wood}


def read_stretches(piece: dict[str, Any]) -> Floats | None:
    if not piece:
        return None
    wood = field_of(piece, "wood", list, of=list)
    stretches = shapes.as_points([[-1 if end is None else end for end in pair] for pair in wood])
    if stretches is None or not len(stretches):
        raise InputError("cstrd.piece.wood is not a list of pairs of radii")
    return np.column_stack([stretches[:, 0].clip(0), np.where(stretches[:, 1] < 0, np.inf, stretches[:, 1])])


def write_doubt(doubt: Doubt) -> dict[str, Any]:
    place = {"kind": doubt.kind.name.lower(), "rings": doubt.rings}
    return {**place, "facts": doubt.facts, "weight": round(doubt.weight, 3), "sentence": doubt.sentence}


def read_doubts(ours: dict[str, Any]) -> list[Doubt]:
    """A sentence with no record that we understand, as all in format 1 are, is kept as it is."""
    known = {}
    for record in field_of(ours, "doubts", list, of=dict):
        with contextlib.suppress(LookupError, TypeError, ValueError, AttributeError, OverflowError):
            kind, rings = Kind[record["kind"].upper()], tuple(map(int, record["rings"]))
            doubt = Doubt(kind, rings, record["facts"], check_number("weight", record["weight"], 0, 1))
            # Wording it finds facts that are missing or of the wrong type.
            known[record["sentence"]] = doubt if doubt.sentence else None
    warned = [
        known.pop(text, None) or Doubt.of_sentence(text) for text in field_of(ours, "warnings", list, of=str)
    ]
    return warned + [replace(doubt, quiet=True) for doubt in known.values() if doubt]


def read_confidence(value: object) -> float:
    return math.nan if value is None else check_number("a confidence", value, 0, 1)


def checksum_of(points: Floats) -> str:
    return hashlib.sha256(np.rint(points * 1000).astype("<i8").tobytes()).hexdigest()[:16]


def field_of(ours: dict[str, Any], key: str, kind: type, *, of: type = object) -> Any:
    value = kind() if ours.get(key) is None else ours[key]
    if not isinstance(value, kind) or not all(isinstance(item, of) for item in ours.get(key) or ()):
        raise InputError(f"cstrd.{key} is damaged: {value!r:.40}")
    return value


def read_ring(points: Floats, shape: dict[str, Any], record: dict[str, Any], our_labels: set[str]) -> Ring:
    confidence = read_confidence(record.get("confidence"))
    renumber = shapes.has_our_label(shape, our_labels)
    kept = {key: value for key, value in shape.items() if key != "label" or not renumber}
    pins = tuple(check_point("a ring's pin", pin) for pin in field_of(record, "pins", list))
    interpolated, off_wood = (_flags(record, key, len(points)) for key in ("interpolated", "off_wood"))
    return Ring(points, confidence, interpolated, ~off_wood, kept, pins)


def _flags(record: dict[str, Any], key: str, count: int) -> Bools:
    arcs = shapes.as_points(record.get(key, []))
    if arcs is None:
        raise InputError(f"a ring's {key} arcs are not pairs of vertex numbers")
    flags = np.zeros(count, dtype=np.bool_)
    for start, stop in arcs.clip(0, count).astype(int):
        flags[start:stop] = True
    return flags
