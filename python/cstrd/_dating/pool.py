"""The mean of several trees, from which any of them can be left out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.types import Floats
from .._measure.series import Series, span_of
from . import signals

INDEX, DETRENDED, BAILLIE_PILCHER, HOLLSTEIN = range(4)


@dataclass(frozen=True, eq=False)
class TreeSeries:
    """A series, and the tree that it is taken to be from."""

    series: Series
    tree: str

    @cached_property
    def signals(self) -> Floats:
        widths = self.series.widths
        if not len(widths):
            return np.empty((4, 0))
        residuals = signals.detrended(widths)
        spread = np.sqrt(signals.smoothed(residuals**2, 2 * signals.SENSITIVITY) + 1e-12)
        classical = signals.baillie_pilcher(widths), signals.hollstein(widths)
        return np.array([signals.index_of(widths), (residuals / spread).clip(-3, 3), *classical])


@dataclass(frozen=True)
class Master:
    """The mean signals of the trees that cover each year, from `start` on. NaN where none does."""

    start: int
    signals: Floats
    depth: Floats

    def between(self, first: int, last: int) -> Floats:
        years = np.arange(first, last + 1) - self.start
        inside = (years >= 0) & (years < len(self.depth))
        return np.where(inside, self.signals[:, years * inside], np.nan)

    @cached_property
    def weighted(self) -> Floats:
        """The index, fainter where few trees stand behind it, and 0 where none does."""
        return np.asarray(np.nan_to_num(self.signals[INDEX]) * np.sqrt(self.depth / (self.depth + 1)))


class Pool:
    """Each tree counts once, however many radii it has."""

    def __init__(self, samples: Sequence[TreeSeries]) -> None:
        self._trees = defaultdict(list)
        dated = [one for one in samples if one.series.last_year is not None and len(one.series.widths)]
        for sample in dated:
            self._trees[sample.tree].append(sample)
        self._start = min((span_of(one.series).start for one in dated), default=0)
        self._years = max((span_of(one.series).stop for one in dated), default=1) - self._start
        self._total = np.zeros((2, 4, self._years))
        for tree in self._trees:
            self._add(self._total, tree, 1)

    def __len__(self) -> int:
        return len(self._trees)

    def _add(self, total: Floats, tree: str, sign: int) -> None:
        spans = [span_of(sample.series) for sample in self._trees[tree]]
        first, stop = min(span.start for span in spans), max(span.stop for span in spans)
        sums, counts = np.zeros((2, 4, stop - first))
        for sample, span in zip(self._trees[tree], spans, strict=True):
            years = slice(span.start - first, span.stop - first)
            sums[:, years] += np.nan_to_num(sample.signals)
            counts[:, years] += ~np.isnan(sample.signals)
        total[..., first - self._start : stop - self._start] += sign * np.array(
            [sums / counts.clip(1), counts > 0]
        )

    def has_only(self, tree: str) -> bool:
        return self._trees.keys() == {tree}

    def without(self, trees: set[str]) -> Master:
        if not trees & self._trees.keys():
            return self._whole
        total = self._total.copy()
        for tree in trees & self._trees.keys():
            self._add(total, tree, -1)
        return self._mean(total)

    @cached_property
    def _whole(self) -> Master:
        return self._mean(self._total)

    def _mean(self, total: Floats) -> Master:
        sums, counts = total
        return Master(
            self._start, np.where(counts > 0, (sums / counts.clip(1)).round(12), np.nan), counts[INDEX]
        )
