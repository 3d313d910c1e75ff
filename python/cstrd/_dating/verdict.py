"""Holding one series against a master: where it fits, and whether that is secure."""

import math

import numpy as np

from .._measure.series import Series
from .._sample.verdict import Word
from .._sample.wording import counted
from . import signals
from .pool import INDEX, Master, TreeSeries
from .positions import LEAST_TO_CHECK, LEAST_TO_DATE, Match, match_at, slide
from .result import Dating, Placement, described, unjudged
from .slips import MOST_SHIFT, Alignment, align, corrected, slip_cost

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
# In log odds. A slip in the last rings shifts all older years just as a wrong last year does, so only
# the rings after it can tell the two apart. They must do so by this much for the stated year to stand:
# its alignment, spared the cost of one slip, must be 20 times as likely as the best that ends beside it.
TELLING = 3.0


def judge(sample: TreeSeries, master: Master) -> Dating:
    series, index = sample.series, sample.signals[INDEX]
    if not master.depth.any():
        return unjudged(sample, "there is no dated series of another tree to compare it with")
    if np.isnan(index).all() and np.isfinite(series.widths).sum() >= LEAST_TO_CHECK:
        return unjudged(sample, "its widths do not vary, so they match nothing")
    ranked, positions = slide(index, master)
    given = None if series.last_year is None else match_at(index, master, series.last_year)
    checkable = given if given and given.overlap >= LEAST_TO_CHECK else None
    chosen = checkable and _checked(series, master, checkable)
    if ranked and (not chosen or ranked[0].score > chosen.match.score + LEAD):
        chosen = _found(series, master, ranked, positions) or chosen
    if chosen and checkable and (both := _two_placements(series, master, chosen, checkable)):
        return described(sample, master, *both, "ambiguous")
    if chosen:
        strong = _chance(chosen, 1) < FALSE_DATE
        return described(sample, master, chosen, _runner_up(ranked, chosen), "secure" if strong else "likely")
    if best := checkable or next(iter(ranked), None):
        plain = Placement(best, [])
        word: Word = "unconfirmed" if checkable else "untested" if given else "undated"
        return described(sample, master, plain, _runner_up(ranked, plain), word)
    if given:
        shared = f"{counted(given.overlap, 'year')} in common with the others"
        return unjudged(
            sample, f"the overlap is too short; it has {shared}, and a check needs {LEAST_TO_CHECK}"
        )
    return unjudged(
        sample,
        f"the overlap is too short; dating from nothing needs {LEAST_TO_DATE} years in common. "
        f"With the last year given, {LEAST_TO_CHECK} can be checked",
    )


def _checked(series: Series, master: Master, given: Match) -> Placement | None:
    """Return the placement at the stated year, if the widths bear it out."""
    aligned = align(series.widths, master, given.last_year, "at")
    for placement in (_placement(series, master, aligned), Placement(given, [])):
        if _chance(placement, 1) < FALSE_CHECK:
            return placement
    # The year is known and yet does not fit, which itself speaks for a slip.
    placement = _placement(series, master, align(series.widths, master, given.last_year, "at", eager=True))
    return placement if _chance(placement, 1) < FALSE_CHECK / 2 else None


def _found(series: Series, master: Master, ranked: list[Match], positions: float) -> Placement | None:
    """Return the best placement at any position, if that is secure."""
    plain = Placement(ranked[0], [])
    starts = ranked[: 1 if plain.match.score > BEYOND_DOUBT else POSITIONS_SEARCHED]
    alignments = (align(series.widths, master, start.last_year, "near") for start in starts)
    placement = _placement(series, master, max(alignments, key=lambda alignment: alignment.odds))
    if not placement.slips or placement.match.score <= plain.match.score:
        placement = plain
    # A stretch between slips that is secure by itself vouches for the whole.
    chance = min(
        _chance(placement, positions), _chance(plain, positions) if _near(plain.match, placement) else 1
    )
    rival = _runner_up(ranked, placement)
    return (
        placement
        if chance < FALSE_DATE and (not rival or placement.match.score > rival.score + LEAD)
        else None
    )


def _two_placements(
    series: Series, master: Master, chosen: Placement, given: Match
) -> tuple[Placement, Match] | None:
    """Return the placement at the stated year and the match at a year beside it, if both are possible."""
    widths, off = series.widths, chosen.match.last_year - given.last_year
    if abs(off) > MOST_SHIFT or (not off and not chosen.slips and chosen.match.score > BEYOND_DOUBT):
        return None
    at = align(widths, master, given.last_year, "at")
    eager = bool(off or chosen.slips) and not at.slips
    at = align(widths, master, given.last_year, "at", eager=True) if eager else at
    beside = align(widths, master, given.last_year, "beside", eager=eager)
    # The stated year is worth one slip, so this is what the widths alone say for it.
    support = at.odds + slip_cost(len(widths), eager=eager) - beside.odds
    if off:
        return (_placement(series, master, at), chosen.match) if at.slips and support > 0 else None
    return (chosen, _placement(series, master, beside).match) if support < TELLING else None


def _placement(series: Series, master: Master, aligned: Alignment) -> Placement:
    index = signals.index_of(corrected(series.widths, aligned.slips))
    return Placement(match_at(index, master, aligned.last_year), aligned.slips)


def _chance(placement: Placement, positions: float) -> float:
    """Each slip multiplies the alignments that chance can choose from. Neighbouring places are much alike."""
    match, slips = placement
    places = match.overlap * (0.5 if positions == 1 else 4)
    return float(0.5 * math.erfc(match.score / math.sqrt(2)) * positions * places ** len(slips))


def _near(other: Match, placement: Placement) -> bool:
    """Whether a position is that of one stretch between the slips."""
    steps = [0, *(1 if slip.kind == "extra" else -1 for slip in reversed(placement.slips))]
    return other.last_year - placement.match.last_year in np.cumsum(steps)


def _runner_up(ranked: list[Match], placement: Placement) -> Match | None:
    return next((other for other in ranked if not _near(other, placement)), None)
