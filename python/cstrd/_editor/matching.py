"""Holding the disc that is being edited against a reference, or against the other discs."""

import math
from typing import Any

import numpy as np

from .._dating.crossdating import master_for
from .._dating.pool import SWINGS, Pool, Sample
from .._dating.signals import NEIGHBOURS, smoothed
from .._dating.verdict import doubt_of, judge
from .._measure.series import as_series
from .._sample.doubts import Doubt
from .document import Document


class Matcher:
    def __init__(self, documents: list[Document], reference: Pool | None) -> None:
        self._documents, self._reference = documents, reference
        self._samples: dict[Document, tuple[str, Sample]] = {}

    def _sample(self, document: Document) -> Sample:
        if self._samples.get(document, ("",))[0] != document.version:
            self._samples[document] = document.version, Sample(as_series(document.disc), str(document.path))
        return self._samples[document][1]

    def match(self, document: Document) -> tuple[dict[str, Any], list[Doubt]]:
        """Return the curve to lie behind the disc's with a line on their match, and the slips."""
        others = [one for one in self._documents if one is not document and one.disc.last_year is not None]
        if self._reference is None and not others:
            return {}, []
        sample = self._sample(document)
        if self._reference is None:
            master = Pool(list(map(self._sample, others))).without(set())
        else:
            master = master_for(Sample(sample.series, sample.series.name), self._reference, is_reference=True)
        dating, widths = judge(sample, master), sample.series.widths
        if dating.best_year is None:
            return {"match": "Too few years to cross-date"}, []
        # The others' wide and narrow years, on this disc's own trend and as strong as its own.
        shared = master.between(dating.best_year - len(widths) + 1, dating.best_year)[SWINGS]
        trend = smoothed(widths, NEIGHBOURS)
        curve = trend * np.exp(shared * np.std(widths / trend.clip(1e-9)))
        verdict = "No secure match" if dating.last_year is None else f"Matches to {dating.last_year}"
        verdict += ", with slips" if dating.slips else ""
        return {
            "reference": [None if math.isnan(width) else round(width, 4) for width in curve.tolist()],
            "match": f"{verdict}: r {dating.r:.2f}, t {dating.t_baillie_pilcher:.1f}",
        }, list(map(doubt_of, dating.slips))
