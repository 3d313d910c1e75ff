"""Reading a comb: where each tick is, and what unit the pattern of long and short ones means."""

import math
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from ..._base.types import Floats, Singles
from ..._geometry.rays import runs_of
from ..._sample.scale import MM_PER_INCH
from .combs import POOLED, Comb, Pyramid

_SAMPLES = 6
_STRAIGHT = 170
# A run of fewer ticks may be chance.
_FEWEST_TICKS = 12
# The spacing of a run stays within this share of the usual, also at a slant.
_EVEN = 0.12
# Thin ticks have about this share of their variation in their own period, and wood and noise have less.
_PURE = 0.42
# The longest tick is at most this many of the finest steps long: half an inch, in thirty-seconds.
_LONGEST = 20
# The least contrast of a tick, in log brightness.
_FAINTEST = 0.012
# Halves of a centimetre need this many pixels, at which the quarters of an inch would have shown.
_HALVES_RESOLVED = 6
# Tenths of an inch have the pattern of millimetres, so only the ticks' length against their spacing tells
# them apart. A metric ruler's ticks are at least so many mm long, by the mm between them. Tenths would pass
# only if their ticks were 5.6 mm long, or those of the half inches 7.9 mm.
_SHORTEST_MM = {1: 2.2, 5: 3.1}
# Below this many pixels a millimetre, half millimetres blur into a band that hides the ticks' feet. Then
# it is enough that those at 5 mm are this much longer than the rest.
_HALF_MM_BLURRED, _LONGER_MM = 5, 1.35


@dataclass(frozen=True, eq=False)
class Graduation:
    """One row of ticks, whose unit is known."""

    comb: Comb
    step_mm: float
    runs: list[Floats]
    """Where the ticks are, in steps along the comb, for each stretch in which none is left out."""

    @property
    def is_metric(self) -> bool:
        return self.step_mm in (0.5, 1, 5)

    @property
    def ticks(self) -> Floats:
        """(n, 2) points in the photo."""
        points = self.comb.point + self.comb.step * np.concatenate(self.runs)
        return np.column_stack([points.real, points.imag])

    def covers(self, other: Comb) -> bool:
        """Whether another comb lies among these ticks."""
        steps = abs(self.ticks @ (1, 1j) - other.point).min() / abs(self.comb.step)
        return bool(steps * self.step_mm < 12)


class Levels(NamedTuple):
    every: list[int]
    """One tick in so many is longer than the rest, and of those one in so many, and so on."""
    lengths: list[float]
    """How many steps long the ticks are that each of those outlasts."""
    reach: float
    """How many steps out only the longest are left."""
    last: bool
    """Whether those are all of one length, so that no level was missed."""


def read_comb(pyramid: Pyramid, comb: Comb, runs: list[Floats]) -> Graduation | None:
    longest = max(runs, key=len)
    across = np.arange(0, _LONGEST, max(0.1, 0.7 / abs(comb.step)))
    # Either the dark lines or the light ones are the ticks, and they may grow to either side.
    for gap, side in product((0.5, -0.5), (1, -1)):

        def levels_of(run: Floats, gap: float = gap, side: int = side) -> Levels:
            # Over a longer stretch, a lens bends the ruler by more than its ticks differ.
            parts = np.array_split(run + 0.25 - gap / 2, len(run) // _STRAIGHT + 1)
            found = (_levels(pyramid, comb, part, side * across, gap) for part in parts)
            return max(found, key=lambda one: (len(one.every), one.last))

        levels = levels_of(longest)
        step_mm = _step_mm(levels, abs(comb.step))
        # One level of longer ticks is little proof.
        ticks = longest + 0.25 - gap / 2
        if step_mm == 5 and (
            _has_finer_ticks(pyramid, comb, ticks, -side * across, gap / 2)
            or _is_a_texture(pyramid, comb, ticks)
        ):
            return None
        if step_mm:
            alike = [
                run + 0.25 - gap / 2
                for run in runs
                if run is longest or levels_of(run).every[:1] == levels.every[:1]
            ]
            return Graduation(comb, step_mm, alike)
    return None


def runs_of_ticks(pyramid: Pyramid, comb: Comb) -> list[Floats]:
    """Return where the dark lines are, in steps along the comb, for each stretch in which they are even."""
    first, last = pyramid.span(comb)
    along = first + np.arange((last - first) * _SAMPLES + 1) / _SAMPLES
    profile = pyramid.sample(comb, along, np.array([-1, 0, 1]) * max(0.1, 1.2 / abs(comb.step))).mean(
        axis=0, dtype=np.float64
    )

    if len(along) <= _SAMPLES * _FEWEST_TICKS:
        return []
    lines = _pooled(profile, 0.6) - _pooled(profile, 0.12)
    runs = _runs(along, lines, along)
    # At a slant the spacing changes along the ruler. Allowing for that lets a run grow.
    for _ in range(2 if runs else 0):
        longest = max(runs, key=len)
        expected = np.polyval(
            np.polyfit(longest, np.arange(len(longest)), 1 + (len(longest) > 2 * _FEWEST_TICKS)), along
        )
        runs = max(
            runs,
            _runs(along, lines, np.asarray(expected, np.float64)),
            key=lambda runs: max(map(len, runs), default=0),
        )
    return runs


def _pooled(values: Floats, steps: float) -> Floats:
    return np.asarray(cv2.GaussianBlur(values[None], (int(6 * steps * _SAMPLES) | 1, 1), steps * _SAMPLES)[0])


def _runs(along: Floats, lines: Floats, expected: Floats) -> list[Floats]:
    """Count the lines by how their phase departs from the `expected` count."""
    parts = (lines * np.cos(2 * np.pi * expected), lines * -np.sin(2 * np.pi * expected), lines**2)
    real, imaginary, power = (_pooled(part, POOLED / 3)[::_SAMPLES] for part in parts)
    ahead = np.unwrap(np.arctan2(imaginary, real)) / (2 * np.pi)
    counts, places, haste = expected[::_SAMPLES] + ahead, along[::_SAMPLES], np.gradient(ahead)
    sound = np.hypot(real, imaginary) > _PURE * np.sqrt(power) + _FAINTEST / 10
    sound &= (
        (abs(haste) < _EVEN) & (abs(np.gradient(haste)) < _EVEN / 5) & (abs(np.gradient(counts) - 1) < 0.3)
    )
    # The ends of a run are disturbed by whatever ends it.
    spans = [slice(start + 2, stop - 2) for start, stop in runs_of(sound) if stop - start > _FEWEST_TICKS + 4]
    return [
        np.interp(np.arange(np.ceil(counts[span][0]), counts[span][-1]), counts[span], places[span])
        for span in spans
    ]


def _contrasts(pyramid: Pyramid, comb: Comb, ticks: Floats, across: Floats, gap: float) -> Singles:
    """Return (across, ticks): how much darker each tick is than both gaps; lighter if `gap` < 0."""
    before, at, after = (pyramid.sample(comb, ticks + offset, across) for offset in (-gap, 0, gap))
    return np.asarray(
        np.minimum(*(cv2.blur((side - at) * math.copysign(1, gap), (1, 3)) for side in (before, after))),
        np.float32,
    )


def _levels(pyramid: Pyramid, comb: Comb, ticks: Floats, outward: Floats, gap: float) -> Levels:
    """Follow the ticks outward, as first the short ones end and then the longer ones."""
    contrast, across = _contrasts(pyramid, comb, ticks, outward, gap), abs(outward)
    levels: list[int] = []
    ends = []
    row = 0
    while True:
        # Numbers beside two ticks can look like one more level.
        repeats = 2 if len(levels) == 1 else 3
        options = [
            (_outlasting(contrast[row:], every, row, len(levels)), every)
            for every in (2, 5, 10)
            if contrast.shape[1] >= repeats * every
        ]
        found = min(((end, every) for end, every in options if end), default=None)
        if found is None:
            break
        (rows, first), every = found
        contrast, ticks, row = contrast[:, first::every], ticks[first::every], row + rows
        levels.append(every)
        ends.append(across[row])
    usual = np.median(_contrasts(pyramid, comb, ticks, -outward, gap), axis=1)
    # The last row that shows and the first that does not both lie in the blur beyond a tick's ends.
    foot = across[1] * (np.logical_and.accumulate(usual > 0.4 * usual[0]).sum() - 2)
    lengths = np.sort(np.logical_and.accumulate(contrast[row:] > 0.4 * contrast[row].mean()).sum(axis=0))
    spread = lengths[-1 - len(lengths) // 4] - lengths[len(lengths) // 4]
    return Levels(
        levels,
        [foot + end for end in ends],
        across[row],
        len(lengths) >= 3 and spread * across[1] < 0.15 * across[row] + 0.2,
    )


def _outlasting(contrast: Singles, every: int, start: int, level: int) -> tuple[int, int] | None:
    """Return the row at which all but one in `every` ticks have ended, and which is the one that goes on."""
    count = contrast.shape[1] // every
    ranked = np.sort(contrast[:, : count * every].reshape(len(contrast), count, every), axis=1)
    weak, usual, strong = (ranked[:, index] for index in (count // 4, count // 2, count - 1 - count // 4))
    if usual[0].min() < max(_FAINTEST, 0.35 * usual[0].max()):
        return None
    shows = np.logical_and.accumulate(weak > (0.35 if level else 0.22) * usual[0])
    for first in np.flatnonzero(shows.sum(axis=0) == shows.sum(axis=0).max()):
        others = np.delete(strong, first, axis=1).max(axis=1)
        alone = np.flatnonzero(shows[:, first] & (others < 0.45 * weak[:, first]))
        # Beyond a tick that has ended there is nothing, whereas numbers put ink beyond all alike.
        ink = np.delete(np.maximum(strong, -weak), first, axis=1).max(axis=1)
        if len(alone) and (
            level < 3 or ink[alone[0] :][: 1 + start // 5].max() < 0.45 * weak[alone[0], first]
        ):
            return int(alone[0]), int(first)
    return None


def _step_mm(levels: Levels, pixels: float) -> float | None:
    """Return the finest step. The ticks' length against their spacing must fit it too."""
    every, lengths, reach, last = levels
    for step, pattern in ((1, [5, 2]), (1, [10]), (0.5, [2, 5, 2]), (0.5, [2, 5]), (0.5, [2, 10])):
        if every[: len(pattern)] == pattern and reach > (1 if step == 1 else 3):
            shortest = _SHORTEST_MM[round(step * math.prod(pattern[:-1]))]
            hidden = pattern == [5, 2] and pixels < _HALF_MM_BLURRED and lengths[1] - lengths[0] > _LONGER_MM
            return step if hidden or step * lengths[len(pattern) - 1] >= shortest else None
    if 2 <= len(every) <= 5 and set(every) == {2} and last and 0.05 < reach / 2 ** len(every) < 0.6:
        return MM_PER_INCH / (1 << len(every))
    if (
        every[:2] in ([2], [2, 5], [2, 10])
        and (last or len(every) > 1)
        and reach < 2
        and pixels >= _HALVES_RESOLVED
    ):
        return 5.0
    return None


def _is_a_texture(pyramid: Pyramid, comb: Comb, ticks: Floats) -> bool:
    """Whether the same period runs along many lines beside this one, as in a weave."""
    across = np.linspace(-6, 6, 121)
    a, b, c, d = (pyramid.sample(comb, ticks + phase / 4, across).mean(axis=1) for phase in range(4))
    strength = np.hypot(a - c, b - d)
    return bool(np.mean(strength > 0.4 * strength[len(across) // 2]) > 0.3)


def _has_finer_ticks(pyramid: Pyramid, comb: Comb, ticks: Floats, across: Floats, gap: float) -> bool:
    """Whether there is one more tick half-way, nearer to the edge, as on an inch and not on a centimetre."""
    rows = across[np.abs(across) < 1]
    own, between = (
        (np.median(_contrasts(pyramid, comb, ticks + offset, rows, gap), axis=1)) for offset in (0, 0.5)
    )
    return bool((between > 0.7 * np.maximum(own, own[0] / 2)).any())
