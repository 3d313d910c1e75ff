"""What dating found for one sample, in figures and in words."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .._sample.doubts import Doubt
from .._sample.verdict import SECURE_T, WITH_A_YEAR, Verdict, Word, figures
from .._sample.wording import Kind, counted
from . import signals
from .pool import BAILLIE_PILCHER, HOLLSTEIN, INDEX, Master, TreeSeries
from .positions import Match, match_at
from .slips import MOST_SHIFT, Slip, corrected

# About this share of the slips that are claimed are real.
SLIP_WEIGHT = 0.9
SETTLING = (
    "bark on the sample, with a known year of felling or coring, would settle it; "
    "so would a clear look at the last rings along another radius."
)


class Placement(NamedTuple):
    """One way to give each ring a year."""

    match: Match
    slips: list[Slip]


@dataclass(frozen=True)
class Dating:
    """What `crossdate` found for one sample. The figures are those of the best position, slips undone.

    Attributes:
        name: The sample's.
        last_year: The year of its last ring; None unless the widths bear it out.
        slips: Where a ring is probably missing or extra, the oldest first.
        sentences: The verdict and each slip, in plain words.
        best_year: The last ring's year at the best position, secure or not; None if there was none to try.
        overlap: The number of years compared.
        r: The correlation of the indices.
        t_baillie_pilcher, t_hollstein: Student's t on the logarithm of each width over its five-year mean,
            and over the width before.
        gleichlaeufigkeit: The share of year-to-year changes that go the same way, from 0 to 1.
        runner_up_year, runner_up_r: The next best position, if the sample is long enough to slide. Of an
            ambiguous sample, the other last year that it may have.
        verdict: "secure"; "likely", on weak evidence; "slipped"; "redated", against its stated year;
            "ambiguous", between two years; "unconfirmed"; "undated"; or "untested", for want of other trees.
        tree: The tree that it was taken to be from. Samples of one tree do not confirm each other.
    """

    name: str
    last_year: int | None = None
    slips: list[Slip] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)
    best_year: int | None = None
    overlap: int = 0
    r: float = math.nan
    t_baillie_pilcher: float = math.nan
    t_hollstein: float = math.nan
    gleichlaeufigkeit: float = math.nan
    runner_up_year: int | None = None
    runner_up_r: float = math.nan
    verdict: Word = "untested"
    tree: str = ""

    def __str__(self) -> str:
        return "\n".join(self.sentences)


def slip_sentences(dating: Dating) -> list[str]:
    """They follow the sentence on the verdict, one for each slip."""
    return dating.sentences[1 : 1 + len(dating.slips)]


def unjudged(sample: TreeSeries, reason: str) -> Dating:
    name = sample.series.name
    word: Word = "undated" if sample.series.last_year is None else "untested"
    return Dating(name, sentences=[f"{name}: {reason}."], verdict=word, tree=sample.tree)


def described(
    sample: TreeSeries, master: Master, placement: Placement, rival: Match | None, word: Word
) -> Dating:
    """Work out a placement's figures, and say what it means. "secure" also needs the laboratories' t."""
    series, slips, year = sample.series, placement.slips, placement.match.last_year
    own = (
        TreeSeries(replace(series, widths=corrected(series.widths, slips)), "") if slips else sample
    ).signals
    shared = master.between(year - own.shape[1] + 1, year)
    match = match_at(own[INDEX], master, year)
    t, t_hollstein = (
        signals.t_value(*signals.correlation(own[row], shared[row])) for row in (BAILLIE_PILCHER, HOLLSTEIN)
    )
    word = "likely" if word == "secure" and not t >= SECURE_T else word
    verdict, *advice = _words(word, series.last_year, placement, rival)
    sentences = [f"{verdict} ({figures(match.r, t, match.overlap)})."]
    for slip in slips:
        others = corrected(series.widths, [other for other in slips if other != slip])
        before = match_at(signals.index_of(others), master, year).r
        premise = f"if it ends in {year}, " if word == "ambiguous" else ""
        sentences.append(f"{premise}{_slip_words(slip)}, r rises from {before:.2f} to {match.r:.2f}.")
    if word in WITH_A_YEAR:
        word = "slipped" if slips else word if series.last_year in (None, year) else "redated"
    return Dating(
        series.name,
        year if word in WITH_A_YEAR else None,
        slips,
        [f"{series.name}: {sentence}" for sentence in sentences + advice],
        year,
        match.overlap,
        match.r,
        t,
        t_hollstein,
        signals.gleichlaeufigkeit(own[HOLLSTEIN], shared[HOLLSTEIN]),
        rival.last_year if rival else None,
        rival.r if rival else math.nan,
        word,
        sample.tree,
    )


def withheld(dating: Dating, word: Word, reason: str) -> Dating:
    """Keep the figures and the slips of a match that proves no year."""
    evidence = f" ({figures(dating.r, dating.t_baillie_pilcher, dating.overlap)})" if dating.overlap else ""
    sentences = [f"{dating.name}: {reason}{evidence}.", *slip_sentences(dating)]
    return replace(dating, last_year=None, verdict=word, sentences=sentences)


def as_verdict(dating: Dating, stated: int | None) -> Verdict:
    """Return what travels with the sample. A match that gives no year leaves the stated one."""
    year = stated if dating.last_year is None else dating.last_year
    evidence = dating.overlap, dating.r, dating.t_baillie_pilcher
    return Verdict(dating.verdict, year, tuple(dating.sentences), *evidence)


def _words(word: Word, stated: int | None, placement: Placement, rival: Match | None) -> list[str]:
    """Return the verdict, and any advice."""
    year, slips = placement.match.last_year, placement.slips
    if word == "ambiguous" and rival:
        cause = f" and a ring is {slips[-1].kind} near ring {slips[-1].ring}" if slips else ""
        return [
            f"the last year is open: it ends in {rival.last_year} (r = {rival.r:.2f}), or in {year}{cause}",
            SETTLING,
        ]
    if word not in WITH_A_YEAR:
        return [f"{year} is not confirmed" if year == stated else f"no secure date; the best is {year}"]
    ends = f"{'ends' if word == 'secure' else 'probably ends'} in {year}"
    if stated is None or stated == year:
        ends += f", with {counted(len(slips), 'slip')}" if slips else ""
        return [ends if word == "secure" else f"{ends}, but the match is weak"]
    if abs(stated - year) > MOST_SHIFT:
        return [f"{ends}, not in {stated}"]
    # However well the other year fits, the pattern of so few rings cannot rule this out.
    rings = "a ring is" if abs(stated - year) == 1 else f"{abs(stated - year)} rings are"
    cause = f"{rings} {'missing' if stated > year else 'extra'} at its end"
    return [
        f"probably ends in {year}, not in {stated}",
        f"it may still end in {stated}, if {cause}; {SETTLING}",
    ]


def _slip_words(slip: Slip) -> str:
    if slip.kind == "extra":
        return f"ring {slip.ring} is probably no year of its own; without it"
    return f"a ring is probably missing between rings {slip.ring - 1} and {slip.ring}; with it"


def doubt_of(slip: Slip) -> Doubt:
    if slip.kind == "extra":
        return Doubt(Kind.SLIP_EXTRA, (slip.ring,), weight=SLIP_WEIGHT)
    return Doubt(Kind.SLIP_MISSING, (slip.ring - 1, slip.ring), weight=SLIP_WEIGHT)
