"""What dating leaves in a ring file: the year, slips as doubts, and a record of match and changes."""

import hashlib
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._formats.labelme import load
from .._sample.disc import Disc, amended, doubts_of, source_of
from .._sample.wording import Kind
from .verdict import Dating, doubt_of

SLIPS = (Kind.SLIP_MISSING, Kind.SLIP_EXTRA)


def dated(disc: Disc, dating: Dating, changes: list[str]) -> Disc:
    """An insecure match leaves the year as it was."""
    disc = replace(
        disc,
        warnings=[doubt.sentence for doubt in doubts_of(disc) if doubt.kind not in SLIPS and not doubt.quiet],
        last_year=disc.last_year if dating.last_year is None else dating.last_year,
    )
    earlier = _record_of(disc).get("changes")
    record = {
        "secure": dating.last_year is not None,
        "overlap": dating.overlap,
        "r": None if math.isnan(dating.r) else round(dating.r, 3),
        "sentences": dating.sentences,
        "changes": [*(earlier if isinstance(earlier, list) else ()), *changes],
        "checksum": _checksum(disc),
    }
    keys = source_of(disc).keys
    keys = keys | {"cstrd": keys.get("cstrd", {}) | {"dating": record}}
    return amended(disc, doubts=list(map(doubt_of, dating.slips)), keys=keys)


def is_untouched(path: Path) -> bool:
    """Whether dating wrote this ring file, and nobody has worked on it since."""
    try:
        disc = load(path)
    except InputError:
        return False
    return _record_of(disc).get("checksum") == _checksum(disc)


def _record_of(disc: Disc) -> dict[str, Any]:
    record = source_of(disc).keys.get("cstrd", {}).get("dating")
    return record if isinstance(record, dict) else {}


def _checksum(disc: Disc) -> str:
    points = [(ring.points * 1000).round().astype("<i8").tobytes() for ring in disc.rings]
    facts = disc.last_year, disc.mm_per_px, source_of(disc).checked
    return hashlib.sha256(b"".join(points) + repr(facts).encode()).hexdigest()[:16]
