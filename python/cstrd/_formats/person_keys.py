"""What a ring file holds under `cstrd` of a person's word, besides the rings. Empty keys are left out.

- `records`: those that were stated of `site`, `tree`, `species`, `note`, `has_bark` and `last_ring_complete`;
  and the sapwood, as the first given of `sapwood_point`, an x, y in its first ring, `first_sapwood_ring` and
  `sapwood_rings`.
- `dismissed`: for each dismissed doubt, its kind and a checksum of its rings, or else of its sentence. It is
  not raised again.
- `left_out`: `[start, end]` of each sector of a disc that widths ignore, in degrees anticlockwise from the
  right.
- `latewood`: each `point` at which a disc's latewood begins, and whether that is `local` or holds all round.
- `outline_by_hand`: true if a person drew the outline, so that a new pith keeps it.
"""

from typing import Any

from .._base.checks import check_number, check_point
from .._base.errors import InputError
from .._sample.records import check_records
from .._sample.source import LatewoodMark, Sector, Source
from . import shapes
from .cstrd_key import field_of

KEYS = ("records", "dismissed", "left_out", "latewood", "outline_by_hand")


def write(source: Source) -> dict[str, Any]:
    values = (
        source.records.stated,
        sorted(source.dismissed),
        source.left_out,
        [{"point": mark.point, "local": mark.local} for mark in source.latewood],
        source.outline_by_hand,
    )
    return {key: value for key, value in zip(KEYS, values, strict=True) if value}


def read(ours: dict[str, Any]) -> dict[str, Any]:
    """Return the values of a `Source`."""
    sectors = shapes.as_points(field_of(ours, "left_out", list))
    if sectors is None:
        raise InputError("cstrd.left_out is not a list of pairs of angles")
    return {
        "records": check_records(field_of(ours, "records", dict)),
        "dismissed": frozenset(field_of(ours, "dismissed", list, of=str)),
        "left_out": tuple(
            Sector(*(check_number("an angle in cstrd.left_out", end, 0, 360) for end in ends))
            for ends in sectors.tolist()
        ),
        "latewood": tuple(
            LatewoodMark(
                check_point("a point in cstrd.latewood", mark.get("point")), mark.get("local") is True
            )
            for mark in field_of(ours, "latewood", list, of=dict)
        ),
        "outline_by_hand": ours.get("outline_by_hand") is True,
    }
