"""How well a series fits a master at one position, at all of them, and stretch by stretch."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from .._base.types import Floats
from . import signals
from .pool import BAILLIE_PILCHER, INDEX, Master, TreeSeries

# Fewer years than these cannot check a known year, or find an unknown one.
LEAST_TO_CHECK, LEAST_TO_DATE = 10, 40
POSITIONS_KEPT, POSITIONS_SHOWN = 20, 5
# As in COFECHA: stretches of 50 years that overlap by half, each tried up to ten years either way,
# and held to the correlation that chance reaches once in a hundred times.
STRETCH, FURTHEST_LAG, FALSE_STRETCH = 50, 10, 0.01


class Match(NamedTuple):
    """How well a series fits with its last ring in some year."""

    last_year: int
    overlap: int
    r: float

    @property
    def score(self) -> float:
        """Fisher's: standard normal if there is no true match."""
        return float(_score(np.nan_to_num(self.r), self.overlap))


class Stretch(NamedTuple):
    years: range
    r: float
    agrees: bool
    lag: int
    """The years to add where it fits clearly and better, or 0."""
    r_at_lag: float


def match_at(index: Floats, master: Master, last_year: int) -> Match:
    shared = master.between(last_year - len(index) + 1, last_year)[INDEX]
    r, overlap = signals.correlation(index, shared)
    return Match(last_year, overlap, r)


def _score(r: Floats | float, overlap: Floats | int) -> Floats:
    return np.asarray(np.arctanh(np.clip(r, -0.999, 0.999)) * np.sqrt(np.maximum(overlap - 3, 0)))


def slide(index: Floats, master: Master, least: int = LEAST_TO_DATE) -> tuple[list[Match], float]:
    """Return the best positions, the best first, and how many as well covered as the best were tried."""
    if np.isfinite(index).sum() < least:
        return [], 0
    size = len(master.depth) + len(index) - 1
    own, known, shared = np.nan_to_num(index)[::-1], np.isfinite(index)[::-1].astype(float), master.weighted

    def along(first: Floats, second: Floats) -> Floats:
        padded = 1 << size.bit_length()
        return np.fft.irfft(np.fft.rfft(first, padded) * np.fft.rfft(second, padded))[:size]

    covered = (master.depth > 0).astype(float)
    overlaps = along(covered, known).round()
    r = along(shared, own) / np.sqrt(np.multiply(along(shared**2, known), along(covered, own**2)).clip(1e-9))
    tried = np.flatnonzero(overlaps >= least)
    best = tried[np.argsort(-_score(r[tried], overlaps[tried]), kind="stable")[:POSITIONS_KEPT]]
    # A true match is seldom found where few trees cover few of the years, but a false one is.
    cover = along(master.depth / (master.depth + 2), known) ** 2
    positions = float(cover[tried].sum() / cover[best[0]]) if len(tried) else 0
    return [Match(master.start + int(i), int(overlaps[i]), float(r[i])) for i in best], positions


def best_positions(sample: TreeSeries, master: Master) -> list[tuple[Match, float]]:
    """Return the best positions of the rings as they are, and the stated one, each with its t.

    A short series must fit whole.
    """
    index = sample.signals[INDEX]
    least = min(
        LEAST_TO_DATE, max(int(np.isfinite(index).sum()), LEAST_TO_CHECK), int((master.depth > 0).sum())
    )
    ranked = slide(index, master, least)[0] if least >= LEAST_TO_CHECK else []
    matches = sorted((match_at(index, master, one.last_year) for one in ranked), key=lambda one: -one.score)
    shown, stated = matches[:POSITIONS_SHOWN], sample.series.last_year
    if shown and stated is not None and all(one.last_year != stated for one in shown):
        shown += [one for one in [match_at(index, master, stated)] if one.overlap >= LEAST_TO_CHECK]
    return [(match, t_at(sample, master, match.last_year)) for match in shown]


def t_at(sample: TreeSeries, master: Master, last_year: int) -> float:
    """After Baillie and Pilcher."""
    own = sample.signals[BAILLIE_PILCHER]
    shared = master.between(last_year - len(own) + 1, last_year)[BAILLIE_PILCHER]
    return signals.t_value(*signals.correlation(own, shared))


def stretches(index: Floats, master: Master, last_year: int) -> list[Stretch]:
    """They start at multiples of 25 years, but the first and the last are moved in to be whole."""
    first, step = last_year - len(index) + 1, STRETCH // 2
    common = np.flatnonzero(np.isfinite(index + master.between(first, last_year)[INDEX])).tolist()
    if not common:
        return []
    first, index = first + common[0], index[common[0] : common[-1] + 1]
    shared = master.between(first - FURTHEST_LAG, first + len(index) - 1 + FURTHEST_LAG)[INDEX]
    latest = max(len(index) - STRETCH, 0)
    found = []
    for start in sorted({0, latest, *range(-first % step, latest, step)}):
        own = index[start : start + STRETCH]
        lagged = np.lib.stride_tricks.sliding_window_view(shared, len(own))[start:][: 2 * FURTHEST_LAG + 1]
        r, overlaps = signals.correlations(own, lagged)
        if overlaps[FURTHEST_LAG] < LEAST_TO_CHECK:
            continue
        scores = _score(r, overlaps)
        clear, best = scores > NormalDist().inv_cdf(1 - FALSE_STRETCH), int(scores.argmax())
        best = best if clear[best] else FURTHEST_LAG
        years = range(first + start, first + start + len(own))
        found.append(
            Stretch(
                years, float(r[FURTHEST_LAG]), bool(clear[FURTHEST_LAG]), best - FURTHEST_LAG, float(r[best])
            )
        )
    return found
