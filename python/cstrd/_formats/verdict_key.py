"""What a ring file holds under `cstrd.dating`. Boundaries come here only as points and checksums.

It has the `verdict`, the last `year` that it is about, `secure` (whether the widths gave that year),
`overlap`, `r`, `t` and `sentences`. These hold while `rings` is the first 16 hex digits of the SHA-256 of the
rings' checksums, joined. Without a `verdict`, it is read from the sentences.

It also has the `changes` that mending made, and a `checksum` by which `cstrd date` knows that nobody has
edited the file since.
"""

import contextlib
import hashlib
import itertools
import math
import re
from collections.abc import Sequence
from typing import Any

from .._base.checks import check_number
from .._base.errors import ParameterError
from .._base.types import Floats
from .._sample.scale import check_year
from .._sample.verdict import MEANINGS, SECURE_T, WITH_A_YEAR, Verdict, Word

Record = dict[str, Any]
_SENTENCE = re.compile(
    r": (?:ends in (?P<found>-?\d+)(?P<moved>, not in)?|(?P<doubted>-?\d+) is not confirmed)[^:]*"
    r"t = (?P<t>\S+) over \d+ years\)\.$"
)


def record_in(keys: dict[str, Any]) -> Record:
    record = keys.get("cstrd", {}).get("dating")
    return record if isinstance(record, dict) else {}


def write(verdict: Verdict | None, checksums: Sequence[str], earlier: Record) -> Record:
    """A verdict that no longer holds is left out, and only the list of what was mended stays."""
    if verdict is None:
        return {"changes": earlier["changes"]} if earlier.get("changes") else {}
    return earlier | {
        "verdict": verdict.word,
        "year": verdict.year,
        "secure": verdict.word in WITH_A_YEAR and verdict.year is not None,
        "overlap": verdict.overlap,
        "r": None if math.isnan(verdict.r) else round(verdict.r, 3),
        "t": None if math.isnan(verdict.t) else round(verdict.t, 3),
        "sentences": list(verdict.sentences),
        "rings": _digest(checksums),
    }


def read(
    record: Record,
    checksums: Sequence[str],
    boundaries: Sequence[Floats],
    last_year: int | None,
    mm_per_px: float | None,
) -> Verdict | None:
    """Return the verdict, unless the boundaries have changed since. A damaged record vouches for nothing."""
    with contextlib.suppress(LookupError, TypeError, ValueError, ParameterError):
        if "verdict" not in record:
            record = record | _from_sentences(record, last_year)
            # Its checksum also covers what may change without touching the verdict.
            states = itertools.product({last_year, record["year"]}, {mm_per_px, None}, (False, True))
            if all(state_checksum(boundaries, *state) != record["checksum"] for state in states):
                return None
        elif record["rings"] != _digest(checksums):
            return None
        year, sentences = check_year(record["year"]), record["sentences"]
        r, t = (
            math.nan if record[key] is None else check_number(key, record[key], -1e9, 1e9) for key in "rt"
        )
        overlap = int(check_number("overlap", record["overlap"], 0, 1e9, whole=True))
        if record["verdict"] in MEANINGS and isinstance(sentences, list):
            return Verdict(record["verdict"], year, tuple(map(str, sentences)), overlap, r, t)
    return None


def state_checksum(
    boundaries: Sequence[Floats], last_year: int | None, mm_per_px: float | None, checked: bool
) -> str:
    """Cover all that a person can change, so that `cstrd date` replaces nobody's work."""
    points = b"".join((one * 1000).round().astype("<i8").tobytes() for one in boundaries)
    return hashlib.sha256(points + repr((last_year, mm_per_px, checked)).encode()).hexdigest()[:16]


def _digest(checksums: Sequence[str]) -> str:
    return hashlib.sha256("".join(checksums).encode()).hexdigest()[:16]


def _from_sentences(record: Record, last_year: int | None) -> Record:
    """A record without a `verdict` has it only in words: a sentence on the year, then one on each slip."""
    said = _SENTENCE.search(record["sentences"][0])
    if not said:
        word: Word = "undated" if last_year is None else "untested"
        return {"verdict": word, "year": last_year, "t": None}
    t = float(said["t"])
    if not record["secure"]:
        word = "unconfirmed"
    elif len(record["sentences"]) > 1:
        word = "slipped"
    else:
        word = "redated" if said["moved"] else "secure" if t >= SECURE_T else "likely"
    return {"verdict": word, "year": int(said["found"] or said["doubted"]), "t": None if math.isnan(t) else t}
