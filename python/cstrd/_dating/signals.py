"""From widths to the year-to-year signal that trees share. Unknown widths stay NaN throughout.

Log widths lose their trend, which is a line fitted around each year. They are scaled by their local spread,
replaced by normal scores of their ranks, and freed of the year before.
"""

import functools
from statistics import NormalDist

import numpy as np

from .._base.types import Floats

# In years. Slower change is a tree's own: its age, and its neighbours' shade.
TREND = 4.5
# The same for how strongly it responds to the weather.
SENSITIVITY = 10
# The same for the rings against which one is too wide or too narrow.
NEIGHBOURS = 3
# A year is extreme from this many times the mean residual.
EXTREME = 2.5
# A short series shows its carry-over badly, so that is reckoned as if this many more years had none.
CAUTION = 10
# This share of the usual width is added before the logarithm, or an absent ring would outweigh all others.
FLOOR = 0.2


def _moments(values: Floats, years: float, powers: int) -> list[Floats]:
    """Sum the known values around each year, under a bell times each power of the distance."""
    reach = int(3 * years)
    distances, known = np.arange(-reach, reach + 1) / years, np.nan_to_num(values)
    bell = np.exp(-0.5 * distances**2)
    return [np.convolve(known, bell * distances**power)[reach:-reach] for power in range(powers)]


def smoothed(values: Floats, years: float) -> Floats:
    (sums,), (weights,) = _moments(values, years, 1), _moments(~np.isnan(values) * 1.0, years, 1)
    return np.asarray(sums / np.maximum(weights, 1e-12))


def trend_of(values: Floats, years: float) -> Floats:
    """Fit a line around each year. A mean lags at both ends, so all young trees would seem to match there."""
    total, tilt = _moments(values, years, 2)
    weight, offset, spread = _moments(~np.isnan(values) * 1.0, years, 3)
    spread += 1e-9
    return np.asarray((total * spread - tilt * offset) / np.maximum(weight * spread - offset**2, 1e-18))


def log_widths(widths: Floats) -> Floats:
    return np.asarray(np.log(widths + FLOOR * smoothed(widths, SENSITIVITY) + 1e-12))


def index_of(widths: Floats) -> Floats:
    """Return values like independent standard normal ones, so that a chance match has known odds."""
    known, index = ~np.isnan(widths), np.full(len(widths), np.nan)
    if known.sum() < 3:
        return index
    logs = log_widths(widths)
    residuals = logs - trend_of(logs, TREND)
    # An extreme year must not bend the trend, or its neighbours would all look wide.
    extreme = EXTREME * np.abs(residuals[known]).mean()
    residuals = (logs - trend_of(logs - residuals + residuals.clip(-extreme, extreme), TREND)).round(9)
    if not residuals[known].any():
        return index
    scores = _normal_scores(
        (residuals / np.sqrt(smoothed(residuals.clip(-extreme, extreme) ** 2, SENSITIVITY) + 1e-12))[known]
    )
    # A tree's reserves carry part of each year into the next.
    scores[1:] -= scores[:-1] * (scores[1:] @ scores[:-1]) / (scores @ scores + CAUTION)
    index[known] = scores / (scores.std() + 1e-12)
    return index


def _normal_scores(values: Floats) -> Floats:
    """Only ranks count, so one extreme year makes no match."""
    ordered = np.sort(values)
    shares = (ordered.searchsorted(values) + ordered.searchsorted(values, "right")) / (2 * len(values))
    return np.asarray(_quantiles()[(shares * len(_quantiles())).astype(int)])


@functools.cache
def _quantiles() -> Floats:
    return np.array([NormalDist().inv_cdf((i + 0.5) / 2001) for i in range(2001)])


def detrended(widths: Floats) -> Floats:
    """Return each log width less its neighbours'. Unlike the index, it shows a doubled ring."""
    logs = log_widths(widths)
    return logs - trend_of(logs, NEIGHBOURS)


def baillie_pilcher(widths: Floats) -> Floats:
    """The logarithm of each width against the mean of the five years around it."""
    means = np.convolve(np.pad(_positive(widths), 2, constant_values=np.nan), np.full(5, 0.2), "valid")
    return np.asarray(np.log(_positive(widths) / means))


def hollstein(widths: Floats) -> Floats:
    """The logarithm of each width against the one before."""
    return np.diff(np.log(_positive(widths)), prepend=np.nan)


def _positive(widths: Floats) -> Floats:
    """An absent ring counts as half the narrowest other."""
    return np.where(widths == 0, 0.5 * widths[widths > 0].min(initial=1.0), widths)


def correlation(first: Floats, second: Floats) -> tuple[float, int]:
    """Return Pearson's r, and the number of years that both have."""
    both = ~np.isnan(first + second)
    if both.sum() < 3:
        return np.nan, int(both.sum())
    a, b = (values[both] - values[both].mean() for values in (first, second))
    return float(a @ b / np.sqrt((a @ a) * (b @ b) + 1e-24)), int(both.sum())


def correlations(values: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """Return the same for many rows at once; r is 0 where there is none."""
    both = ~np.isnan(values + rows)
    counts = both.sum(axis=1)
    a, b = (np.where(both, part, 0) for part in (values, rows))
    a, b = ((part - part.sum(axis=1, keepdims=True) / counts.clip(1)[:, None]) * both for part in (a, b))
    return (a * b).sum(axis=1) / np.sqrt((a * a).sum(axis=1) * (b * b).sum(axis=1) + 1e-24), counts


def t_value(r: float, years: int) -> float:
    return float(r * np.sqrt(max(years - 2, 0) / max(1 - r * r, 1e-4)))


def gleichlaeufigkeit(first: Floats, second: Floats) -> float:
    """Return the share of year-to-year changes that go the same way. No change counts half against one."""
    apart = np.abs(np.sign(first) - np.sign(second))
    return float(1 - np.nanmean(apart) / 2) if np.isfinite(apart).any() else np.nan
