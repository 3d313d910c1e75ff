"""Holding one series against a master: where it fits, whether that is secure, and how to say so."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .._base.types import Floats
from .._measure.series import Series
from .._sample.doubts import Doubt
from .._sample.wording import Kind, counted
from . import signals
from .pool import BAILLIE_PILCHER, HOLLSTEIN, INDEX, Master, Sample
from .slips import Slip, align, corrected

# Fewer years than these cannot check a known year, or find an unknown one.
LEAST_TO_CHECK, LEAST_TO_DATE = 10, 40
# A date is secure if chance would match as well, at any of the positions tried, less often than this.
# Real series are not quite independent from year to year, which makes it about three times as often.
FALSE_DATE = 0.003
# The same for a known year, which has much else to speak for it.
FALSE_CHECK = 0.025
# In standard scores. A runner-up that is closer leaves the date open.
LEAD = 0.25
# A slip spoils the match at the right position, so this many of the best are searched for one.
POSITIONS_SEARCHED = 5
# No other position overtakes a match with this standard score.
BEYOND_DOUBT = 5.5
# About this share of the slips that are claimed are real.
SLIP_WEIGHT = 0.9


class Match(NamedTuple):
    """How well a series fits with its last ring in some year."""

    last_year: int
    overlap: int
    r: float

    @property
    def score(self) -> float:
        """Fisher's: standard normal if there is no true match."""
        return float(_score(np.nan_to_num(self.r), self.overlap))


Alignment = tuple[Match, list[Slip]]


@dataclass(frozen=True)
class Dating:
    """What `crossdate` found for one sample. The figures are those of the best position, slips undone.

    Attributes:
        name: The sample's.
        last_year: The year of its last ring; None unless the match is secure.
        slips: Where a ring is probably missing or extra, the oldest first.
        sentences: The verdict and each slip, in plain words.
        best_year: The last ring's year at the best position, secure or not; None if there was none to try.
        overlap: The number of years compared.
        r: The correlation of the indices.
        t_baillie_pilcher, t_hollstein: Student's t, after each author's transformation.
        gleichlaeufigkeit: The share of year-to-year changes that go the same way, from 0 to 1.
        runner_up_year, runner_up_r: The next best position, if the sample is long enough to slide.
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

    def __str__(self) -> str:
        return "\n".join(self.sentences)


def match_at(index: Floats, master: Master, last_year: int) -> Match:
    shared = master.between(last_year - len(index) + 1, last_year)[INDEX]
    r, overlap = signals.correlation(index, shared)
    return Match(last_year, overlap, r)


def judge(sample: Sample, master: Master) -> Dating:
    series, index = sample.series, sample.signals[INDEX]
    if not master.depth.any():
        return _nothing(series, "there is no dated series of another tree to compare it with")
    if np.isnan(index).all() and np.isfinite(series.widths).sum() >= LEAST_TO_CHECK:
        return _nothing(series, "its widths do not vary, so they match nothing")
    ranked, positions = _slide(index, master)
    given = None if series.last_year is None else match_at(index, master, series.last_year)
    checkable = given if given and given.overlap >= LEAST_TO_CHECK else None
    chosen = checkable and _checked(series, master, checkable)
    if ranked and (not chosen or ranked[0].score > chosen[0].score + LEAD):
        chosen = _found(series, master, ranked, positions) or chosen
    if chosen:
        return _dating(sample, master, *chosen, ranked, secure=True)
    if best := checkable or next(iter(ranked), None):
        return _dating(sample, master, best, [], ranked, secure=False)
    if given:
        shared = f"{counted(given.overlap, 'year')} in common with the others"
        return _nothing(
            series, f"the overlap is too short; it has {shared}, and a check needs {LEAST_TO_CHECK}"
        )
    return _nothing(
        series,
        f"the overlap is too short; dating from nothing needs {LEAST_TO_DATE} years in common. "
        f"With the last year given, {LEAST_TO_CHECK} can be checked",
    )


def _nothing(series: Series, reason: str) -> Dating:
    return Dating(series.name, sentences=[f"{series.name}: {reason}."])


def _checked(series: Series, master: Master, given: Match) -> Alignment | None:
    """Return the alignment at the stated year, if that is secure."""
    for match, slips in (_with_slips(series, master, [given], anchored=True), (given, list[Slip]())):
        if _chance(match, slips, 1) < FALSE_CHECK:
            return match, slips
    # The year is known and yet does not fit, which itself speaks for a slip.
    match, slips = _with_slips(series, master, [given], anchored=True, eager=True)
    return (match, slips) if _chance(match, slips, 1) < FALSE_CHECK / 2 else None


def _found(series: Series, master: Master, ranked: list[Match], positions: float) -> Alignment | None:
    """Return the best alignment at any position, if that is secure."""
    best = ranked[0]
    starts = ranked[: 1 if best.score > BEYOND_DOUBT else POSITIONS_SEARCHED]
    match, slips = _with_slips(series, master, starts, anchored=False)
    if not slips or match.score <= best.score:
        match, slips = best, []
    # A stretch between slips that is secure by itself vouches for the whole.
    chance = min(
        _chance(match, slips, positions), _chance(best, [], positions) if _near(best, match, slips) else 1
    )
    rival = _runner_up(ranked, match, slips)
    return (match, slips) if chance < FALSE_DATE and (not rival or match.score > rival.score + LEAD) else None


def _score(r: Floats | float, overlap: Floats | int) -> Floats:
    return np.asarray(np.arctanh(np.clip(r, -0.999, 0.999)) * np.sqrt(np.maximum(overlap - 3, 0)))


def _chance(match: Match, slips: list[Slip], positions: float) -> float:
    """Each slip multiplies the alignments that chance can choose from. Neighbouring places are much alike."""
    places = match.overlap * (0.5 if positions == 1 else 4)
    return float(0.5 * math.erfc(match.score / math.sqrt(2)) * positions * places ** len(slips))


def _slide(index: Floats, master: Master) -> tuple[list[Match], float]:
    """Return the best positions, the best first, and how many as well covered as the best were tried."""
    if np.isfinite(index).sum() < LEAST_TO_DATE:
        return [], 0
    size = len(master.depth) + len(index) - 1
    own, known, shared = np.nan_to_num(index)[::-1], np.isfinite(index)[::-1].astype(float), master.weighted

    def along(first: Floats, second: Floats) -> Floats:
        padded = 1 << size.bit_length()
        return np.fft.irfft(np.fft.rfft(first, padded) * np.fft.rfft(second, padded))[:size]

    covered = (master.depth > 0).astype(float)
    overlaps = along(covered, known).round()
    r = along(shared, own) / np.sqrt(np.multiply(along(shared**2, known), along(covered, own**2)).clip(1e-9))
    tried = np.flatnonzero(overlaps >= LEAST_TO_DATE)
    best = tried[np.argsort(-_score(r[tried], overlaps[tried]), kind="stable")[: 4 * POSITIONS_SEARCHED]]
    # A true match is seldom found where few trees cover few of the years, but a false one is.
    cover = along(master.depth / (master.depth + 2), known) ** 2
    positions = float(cover[tried].sum() / cover[best[0]]) if len(tried) else 0
    return [Match(master.start + int(i), int(overlaps[i]), float(r[i])) for i in best], positions


def _with_slips(
    series: Series, master: Master, starts: list[Match], *, anchored: bool, eager: bool = False
) -> Alignment:
    alignments = (
        align(series.widths, master, start.last_year, anchored=anchored, eager=eager) for start in starts
    )
    slips, last_year, _ = max(alignments, key=lambda alignment: alignment[2])
    return match_at(signals.index_of(corrected(series.widths, slips)), master, last_year), slips


def _near(other: Match, match: Match, slips: list[Slip]) -> bool:
    """Whether a position is that of one stretch between the slips."""
    steps = [0, *(1 if slip.kind == "extra" else -1 for slip in reversed(slips))]
    return other.last_year - match.last_year in np.cumsum(steps)


def _runner_up(ranked: list[Match], match: Match, slips: list[Slip]) -> Match | None:
    return next((other for other in ranked if not _near(other, match, slips)), None)


def _dating(
    sample: Sample, master: Master, match: Match, slips: list[Slip], ranked: list[Match], *, secure: bool
) -> Dating:
    series, name, year = sample.series, sample.series.name, match.last_year
    own = (
        Sample(replace(series, widths=corrected(series.widths, slips)), "").signals
        if slips
        else sample.signals
    )
    shared = master.between(year - own.shape[1] + 1, year)
    match = match_at(own[INDEX], master, year)
    t_values = [
        signals.t_value(*signals.correlation(own[row], shared[row])) for row in (BAILLIE_PILCHER, HOLLSTEIN)
    ]
    figures = f"r = {match.r:.2f}, t = {t_values[0]:.1f} over {match.overlap} years"
    if not secure:
        verdict = (
            f"{year} is not confirmed" if year == series.last_year else f"no secure date; the best is {year}"
        )
    elif series.last_year in (None, year):
        verdict = f"ends in {year}" + (f", with {counted(len(slips), 'slip')}" if slips else "")
    else:
        verdict = f"ends in {year}, not in {series.last_year}"
    sentences = [f"{name}: {verdict} ({figures})."]
    for slip in slips:
        others = corrected(series.widths, [other for other in slips if other != slip])
        before = match_at(signals.index_of(others), master, year).r
        sentences.append(f"{name}: {slip_words(slip)}, r rises from {before:.2f} to {match.r:.2f}.")
    rival = _runner_up(ranked, match, slips)
    return Dating(
        name,
        year if secure else None,
        slips,
        sentences,
        year,
        match.overlap,
        match.r,
        t_values[0],
        t_values[1],
        signals.gleichlaeufigkeit(own[HOLLSTEIN], shared[HOLLSTEIN]),
        rival.last_year if rival else None,
        rival.r if rival else math.nan,
    )


def slip_words(slip: Slip) -> str:
    if slip.kind == "extra":
        return f"ring {slip.ring} is probably no year of its own; without it"
    return f"a ring is probably missing between rings {slip.ring - 1} and {slip.ring}; with it"


def doubt_of(slip: Slip) -> Doubt:
    if slip.kind == "extra":
        return Doubt(Kind.SLIP_EXTRA, (slip.ring,), weight=SLIP_WEIGHT)
    return Doubt(Kind.SLIP_MISSING, (slip.ring - 1, slip.ring), weight=SLIP_WEIGHT)
