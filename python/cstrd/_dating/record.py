"""What dating leaves on a disc: the year, the verdict, slips as doubts, and a list of what was mended."""

from dataclasses import replace
from pathlib import Path

from .._base.errors import InputError
from .._formats.labelme import load
from .._formats.verdict_key import record_in, state_checksum
from .._sample.disc import Disc, polygons_of
from .._sample.sample import amended, doubts_of, is_checked, source_of, verdict_of, verdict_on_rings
from .._sample.wording import Kind
from .result import Dating, as_verdict, doubt_of

SLIPS = (Kind.SLIP_MISSING, Kind.SLIP_EXTRA)


def dated(disc: Disc, dating: Dating, changes: list[str]) -> Disc:
    """A run that had nothing to compare with leaves what an earlier one found."""
    verdict = verdict_of(disc) and verdict_on_rings(disc) if dating.verdict == "untested" else None
    if verdict is None:
        verdict = as_verdict(dating, disc.last_year)
        kept = [doubt.sentence for doubt in doubts_of(disc) if doubt.kind not in SLIPS and not doubt.quiet]
        disc = replace(disc, warnings=kept, last_year=verdict.year)
    keys = source_of(disc).keys
    earlier = record_in(keys).get("changes")
    record = {
        "changes": [*(earlier if isinstance(earlier, list) else ()), *changes],
        "checksum": _checksum(disc),
    }
    keys = keys | {"cstrd": keys.get("cstrd", {}) | {"dating": record}}
    return amended(disc, doubts=list(map(doubt_of, dating.slips)), keys=keys, verdict=verdict)


def is_untouched(path: Path) -> bool:
    """Whether dating wrote this ring file, and nobody has worked on it since."""
    try:
        disc = load(path)
    except InputError:
        return False
    return record_in(source_of(disc).keys).get("checksum") == _checksum(disc)


def _checksum(disc: Disc) -> str:
    return state_checksum(polygons_of(disc), disc.last_year, disc.mm_per_px, is_checked(disc))
