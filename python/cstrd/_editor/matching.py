"""Holding the disc that is being edited against a reference, or against the other discs."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._dating.crossdating import Item, Witnesses, trees_among
from .._dating.pool import SWINGS, Pool, Sample
from .._dating.result import Dating, as_verdict, doubt_of
from .._dating.signals import NEIGHBOURS, smoothed
from .._measure.series import as_series
from .._sample.doubts import Doubt
from .._sample.verdict import SECURE_T, Verdict
from .document import Document


class Comparison(NamedTuple):
    shown: dict[str, Any]
    """The curve to lie behind the disc's, and a line on their match."""
    slips: Sequence[Doubt] = ()
    objection: Verdict | None = None
    """The verdict, if the match speaks against the disc's years."""


class Matcher:
    def __init__(self, documents: list[Document], reference: Sequence[Item]) -> None:
        trees = trees_among([document.disc for document in documents], reference)
        self._trees = dict(zip(documents, trees, strict=False))
        pool = Pool(list(map(Sample, map(as_series, reference), trees[len(documents) :])))
        self._reference = Witnesses(pool, is_reference=True) if reference else None
        self._samples: dict[Document, tuple[str, Sample]] = {}

    def _sample(self, document: Document) -> Sample:
        if self._samples.get(document, ("",))[0] != document.version:
            self._samples[document] = (
                document.version,
                Sample(as_series(document.disc), self._trees[document]),
            )
        return self._samples[document][1]

    def match(self, document: Document) -> Comparison:
        others = [one for one in self._trees if one is not document and one.disc.last_year is not None]
        if self._reference is None and not others:
            return Comparison({})
        witnesses = self._reference or Witnesses(
            Pool(list(map(self._sample, others))), stated=frozenset(self._trees[one] for one in others)
        )
        sample = self._sample(document)
        dating, master, widths = witnesses.judge(sample), witnesses.master_for(sample), sample.series.widths
        if dating.best_year is None:
            cause = "Too few years" if master.depth.any() else "No other tree"
            return Comparison({"match": f"{cause} to cross-date"})
        # The others' wide and narrow years, on this disc's own trend and as strong as its own.
        shared = master.between(dating.best_year - len(widths) + 1, dating.best_year)[SWINGS]
        trend = smoothed(widths, NEIGHBOURS)
        curve = trend * np.exp(shared * np.std(widths / trend.clip(1e-9)))
        stated = sample.series.last_year
        shown = {
            "reference": [None if math.isnan(width) else round(width, 4) for width in curve.tolist()],
            "match": f"{_in_short(dating, stated)}: r {dating.r:.2f}, t {dating.t_baillie_pilcher:.1f}",
        }
        # Here the disc keeps its year until the user changes it.
        verdict = as_verdict(dating, stated).given(stated)
        objects = verdict and verdict.is_doubt and verdict.word != "unconfirmed"
        return Comparison(shown, list(map(doubt_of, dating.slips)), verdict if objects else None)


def _in_short(dating: Dating, stated: int | None) -> str:
    if dating.verdict == "ambiguous":
        return f"Ends in {dating.best_year} or {dating.runner_up_year}"
    if dating.last_year is None:
        return (
            "Same tree only"
            if dating.verdict == "untested" and stated == dating.best_year
            else "Not confirmed"
        )
    weak = dating.verdict == "likely" or not dating.t_baillie_pilcher >= SECURE_T
    words = f"{'Weak match' if weak else 'Matches'} to {dating.last_year}"
    return (
        words
        + (f", not {stated}" if stated not in (None, dating.last_year) else "")
        + (", with slips" if dating.slips else "")
    )
