"""Where a series slips against a master: the likeliest alignment, by dynamic programming.

A slip shows twice. The years on its older side match only when shifted, and at the slip itself two merged
years make a ring too wide, and a split one makes two that are too narrow.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from .._base.types import Floats
from . import signals
from .pool import DETRENDED, Master

# The most slips in one series, and the most years by which they shift it.
MOST_SLIPS, MOST_SHIFT = 8, 5
# The correlations that are tried: from a poor hardwood's to that of discs of one stand.
AGREEMENTS = np.array([0.4, 0.6, 0.75, 0.88])
# In log odds, beyond the price of choosing its place.
SLIP_COST = 2.0
# Without a known last year, a false slip would change the date.
UNANCHORED_COST = 1.0
# This much is taken off the cost where a series does not match without a slip.
EAGERNESS = 3.0
# Degrees of freedom: single years stray far more often than a normal curve allows.
TAILS = 6
# What is left of log 2, for a doubled ring, after the floor and the trend.
DOUBLED = 0.52
# Slips are sought within a series, not on its oldest rings, where no years are left to show the shift.
LEAST_OLDER = 4

Ends = Literal["at", "beside", "near"]


@dataclass(frozen=True)
class Slip:
    """A place where a series has a ring too few or too many.

    Attributes:
        kind: "missing" if this ring probably holds two years; "extra" if it and the next are probably one.
        ring: From 1 at the oldest. It is good to about three rings.
    """

    kind: Literal["missing", "extra"]
    ring: int


def years_with(slips: list[Slip], rings: int, last_year: int) -> list[int]:
    """Return the year in which each ring ends."""
    steps = np.ones(rings + 1, int)
    for slip in slips:
        steps[slip.ring - (slip.kind == "missing")] += 1 if slip.kind == "missing" else -1
    years = np.cumsum(steps[:rings])
    return [int(year - years[-1]) + last_year for year in years]


def corrected(widths: Floats, slips: list[Slip]) -> Floats:
    """Return the widths with each slip undone; a ring that holds two years is halved."""
    values = widths.tolist()
    for slip in sorted(slips, key=lambda slip: -slip.ring):
        at = slip.ring - 1
        if slip.kind == "missing":
            values[at : at + 1] = [values[at] / 2] * 2
        else:
            values[at : at + 2] = [sum(values[at : at + 2])]
    return np.array(values)


class Alignment(NamedTuple):
    slips: list[Slip]
    last_year: int
    odds: float
    """Log odds against no match at all, with the slips paid for."""


def slip_cost(rings: int, *, eager: bool = False) -> float:
    return SLIP_COST + math.log(rings) - eager * EAGERNESS


def align(widths: Floats, master: Master, last_year: int, ends: Ends, *, eager: bool = False) -> Alignment:
    """Return the likeliest alignment that ends "at" `last_year`, just "beside" it, or either: "near"."""
    rings, shifts = len(widths), 2 * MOST_SHIFT + 1
    stay, missing, extra = _evidence(widths, master, last_year)
    cost = slip_cost(rings, eager=eager) + (UNANCHORED_COST if ends == "near" else 0)
    allowed = (ends == "near") | ((np.arange(shifts) == MOST_SHIFT) == (ends == "at"))
    # Rings count from the newest here. `best[a, s, i]` is the best score of the first i, ending in shift s.
    totals = np.concatenate([np.zeros((len(AGREEMENTS), shifts, 1)), stay.cumsum(axis=2)], axis=2)
    best = totals + np.where(allowed, 0, -np.inf)[:, None]
    winner, history = (float(best[..., -1].max()), 0, int(best[..., -1].argmax())), []
    for count in range(1, MOST_SLIPS + 1):
        entries = np.full((2, *best.shape), -np.inf)
        entries[0, :, 1:, 1:] = best[:, :-1, :-1] + missing[:, :-1] - cost
        entries[1, :, :-1, 2:] = best[:, 1:, :-2] + extra[:, 1:] - cost
        entries[..., max(rings - LEAST_OLDER + 1, 0) :] = -np.inf
        history.append(entries)
        best = totals + np.maximum.accumulate(entries.max(axis=0) - totals, axis=2)
        winner = max(winner, (float(best[..., -1].max()), count, int(best[..., -1].argmax())))
        # Two slips that cancel show nothing singly, so one round without a gain is not the end.
        if count >= winner[1] + 2:
            break

    score, count, end = winner
    (agreement, shift), reached, slips = divmod(end, shifts), rings, []
    for entries in reversed(history[:count]):
        gains = (entries[:, agreement, shift] - totals[agreement, shift])[:, : reached + 1]
        is_extra, reached = divmod(int(gains.argmax()), reached + 1)
        slips.append(Slip("extra" if is_extra else "missing", rings - reached + 1))
        shift, reached = (shift + 1, reached - 2) if is_extra else (shift - 1, reached - 1)
    return Alignment(slips, last_year + MOST_SHIFT - shift, score)


def _evidence(widths: Floats, master: Master, last_year: int) -> tuple[Floats, Floats, Floats]:
    """Return the log odds, by agreement, shift and ring, that a ring is one year, two, or part of one."""
    residuals = signals.detrended(widths)
    spread = np.sqrt(signals.smoothed(residuals**2, 2 * signals.SENSITIVITY) + 1e-6)[::-1]
    own, doubled = residuals[::-1] / spread, DOUBLED / np.log(2) / spread
    shared = master.between(last_year - len(widths) - MOST_SHIFT, last_year + MOST_SHIFT)[DETRENDED, ::-1]
    known = shared[~np.isnan(shared)]
    shared = shared / np.sqrt((known @ known + 1e-9) / max(len(known), 1))
    agreement = AGREEMENTS[:, None, None]
    expected = agreement * np.lib.stride_tricks.sliding_window_view(shared, len(widths))
    scatter = np.sqrt(1 - agreement**2)

    def density(off: Floats, scale: Floats | float) -> Floats:
        return np.asarray(-0.5 * (TAILS + 1) * np.log1p((off / scale) ** 2 / (TAILS - 2)) - np.log(scale))

    def together(first: Floats, second: Floats, scale: Floats) -> Floats:
        return np.asarray(scale * np.log(np.exp(first / scale) + np.exp(second / scale)))

    alone = density(own, 1.0)
    stay = density(own - expected[:, :-1], scatter) - alone
    missing = density(own - together(expected[:, :-1], expected[:, 1:], doubled), scatter) - alone
    # A false boundary may lie anywhere in its year, so the two parts differ by about as much as they lack.
    extra = density(together(own[:-1], own[1:], doubled[1:]) - expected[:, :-1, :-1], scatter)
    extra += density(np.diff(own), 1.2 * doubled[1:]) - alone[:-1] - alone[1:]
    return np.nan_to_num(stay), np.nan_to_num(missing), np.nan_to_num(extra)
