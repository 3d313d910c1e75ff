"""What dating leaves on a sample: the year, the verdict, slips as doubts, and a list of what was mended."""

from dataclasses import replace
from pathlib import Path

from .._base.errors import InputError
from .._formats.labelme import load
from .._formats.verdict_key import record_in, state_checksum
from .._sample.sample import (
    AnySample,
    Sample,
    amended,
    curves_of,
    doubts_of,
    is_checked,
    source_of,
    verdict_of,
    verdict_on_rings,
)
from .._sample.wording import Kind
from .result import Dating, as_verdict, doubt_of

SLIPS = (Kind.SLIP_MISSING, Kind.SLIP_EXTRA)


def dated(sample: AnySample, dating: Dating, changes: list[str]) -> AnySample:
    """A run that had nothing to compare with leaves what an earlier one found."""
    verdict = verdict_of(sample) and verdict_on_rings(sample) if dating.verdict == "untested" else None
    if verdict is None:
        verdict = as_verdict(dating, sample.last_year)
        kept = [doubt.sentence for doubt in doubts_of(sample) if doubt.kind not in SLIPS and not doubt.quiet]
        sample = replace(sample, warnings=kept, last_year=verdict.year)
    keys = source_of(sample).keys
    earlier = record_in(keys).get("changes")
    record = {
        "changes": [*(earlier if isinstance(earlier, list) else ()), *changes],
        "checksum": _checksum(sample),
    }
    keys = keys | {"cstrd": keys.get("cstrd", {}) | {"dating": record}}
    return amended(sample, doubts=list(map(doubt_of, dating.slips)), keys=keys, verdict=verdict)


def is_untouched(path: Path) -> bool:
    """Whether dating wrote this ring file, and nobody has worked on it since."""
    try:
        sample = load(path)
    except InputError:
        return False
    return record_in(source_of(sample).keys).get("checksum") == _checksum(sample)


def _checksum(sample: Sample) -> str:
    return state_checksum(curves_of(sample), sample.last_year, sample.mm_per_px, is_checked(sample))
