"""Holding the sample that is being edited against a reference, or against the other samples."""

import base64
import binascii
import math
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError, ParameterError
from .._dating.crossdating import Item, Reference, reference_series, trees_among
from .._dating.pool import DETRENDED, INDEX, Master, Pool, TreeSeries
from .._dating.positions import LEAST_TO_CHECK, best_positions, match_at, t_at
from .._dating.result import Dating, as_verdict, doubt_of
from .._dating.signals import NEIGHBOURS, smoothed
from .._measure.series import as_series
from .._sample.doubts import Doubt
from .._sample.verdict import SECURE_T, Verdict
from .document import Document

OTHER_TREES, GIVEN = "others", "given"


class Comparison(NamedTuple):
    shown: dict[str, Any]
    """The curve to lie behind the sample's, and a line on their match."""
    slips: Sequence[Doubt] = ()
    objection: Verdict | None = None
    """The verdict, if the match speaks against the sample's years."""


class _SeriesFile(NamedTuple):
    name: str
    items: Sequence[Item]


class Matcher:
    """The choice of reference is `OTHER_TREES`, the key of a file's series, or an open sample's number."""

    def __init__(self, documents: list[Document], reference: Sequence[Item]) -> None:
        self._documents = documents
        self._files = {GIVEN: _SeriesFile("The reference that was given", reference)} if reference else {}
        self._choice: str | int = GIVEN if reference else OTHER_TREES
        self._samples: dict[Document, tuple[str, TreeSeries]] = {}
        self._pool: tuple[object, Reference] | None = None

    def choose(self, body: dict[str, Any]) -> list[str]:
        """Take a `choice`, or a file's `name` and its content as `base64`. Return the reader's notes."""
        choice, notes = body.get("choice"), list[str]()
        if "base64" in body:
            name = str(body.get("name"))[-100:]
            items, notes = _read_upload(name, body["base64"])
            choice = f"file {name}"
            self._files[choice], self._pool = _SeriesFile(name, items), None
        elif not any(type(choice) is type(key) and choice == key for key in self._choices()):
            raise ParameterError("there is no such reference")
        self._choice = choice  # type: ignore[assignment]
        return notes

    def _choices(self) -> dict[str | int, str]:
        dated = {
            n: one.sample.name for n, one in enumerate(self._documents) if one.sample.last_year is not None
        }
        files = {key: reference.name for key, reference in self._files.items()}
        return dict([(OTHER_TREES, "The other trees that have a year"), *files.items(), *dated.items()])

    def _choice_for(self, document: Document) -> str | int:
        """A sample is no reference for itself."""
        is_itself = isinstance(self._choice, int) and self._documents[self._choice] is document
        return OTHER_TREES if is_itself or self._choice not in self._choices() else self._choice

    def _sample(self, document: Document, tree: str) -> TreeSeries:
        version, sample = self._samples.get(document, ("", None))
        if sample is None or (version, sample.tree) != (document.version, tree):
            sample = TreeSeries(as_series(document.sample), tree)
            self._samples[document] = document.version, sample
        return sample

    def _with_reference(self, document: Document) -> tuple[TreeSeries, Reference]:
        choice = self._choice_for(document)
        items = self._files[choice].items if choice in self._files and isinstance(choice, str) else ()
        names = trees_among([one.sample for one in self._documents], items)
        trees, of_items = dict(zip(self._documents, names, strict=False)), names[len(self._documents) :]
        if isinstance(choice, int):
            other = self._documents[choice]
            against = Reference(Pool([self._sample(other, trees[other])]), is_given=True)
        elif items:
            if self._pool is None or self._pool[0] != (choice, of_items):
                pool = Pool(list(map(TreeSeries, map(as_series, items), of_items)))
                self._pool = (choice, of_items), Reference(pool, is_given=True)
            against = self._pool[1]
        else:
            others = [
                one for one in self._documents if one is not document and one.sample.last_year is not None
            ]
            pool = Pool([self._sample(one, trees[one]) for one in others])
            against = Reference(pool, stated=frozenset(trees[one] for one in others))
        return self._sample(document, trees[document]), against

    def match(self, document: Document) -> Comparison:
        if not self._files and not any(
            one.sample.last_year is not None for one in self._documents if one is not document
        ):
            return Comparison({})
        sample, against = self._with_reference(document)
        if not len(sample.series.widths):
            return Comparison({})
        dating, master = against.judge(sample), against.master_for(sample)
        if dating.best_year is None:
            cause = "Too few years" if master.depth.any() else "No other tree"
            return Comparison({"match": f"{cause} to cross-date"})
        stated = sample.series.last_year
        shown = {
            "reference": _curve(sample, master, dating.best_year),
            "match": f"{_in_short(dating, stated)}: r {dating.r:.2f}, t {dating.t_baillie_pilcher:.1f}",
        }
        # Here the sample keeps its year until the user changes it.
        verdict = as_verdict(dating, stated).given(stated)
        objects = verdict and verdict.is_doubt and verdict.word != "unconfirmed"
        return Comparison(shown, list(map(doubt_of, dating.slips)), verdict if objects else None)

    def slid(self, document: Document, year: int | None) -> dict[str, Any]:
        """Describe the match with the last ring in a year: by default its own, or else the best."""
        sample, against = self._with_reference(document)
        master = against.master_for(sample)
        has_both = master.depth.any() and len(sample.series.widths)
        best = [match.last_year for match, _ in best_positions(sample, master)] if has_both else []
        year = next((one for one in (year, sample.series.last_year, *best) if one is not None), None)
        choices = self._choices().items()
        return {
            "choices": [
                (key, name)
                for key, name in choices
                if isinstance(key, str) or self._documents[key] is not document
            ],
            "choice": self._choice_for(document),
            "positions": [_figures(sample, master, one) for one in best],
            "at": None if year is None or not has_both else _figures(sample, master, year),
            "reference": [] if year is None or not has_both else _curve(sample, master, year),
        }

    def verdict_on(self, document: Document, year: int | None) -> Verdict | None:
        """Judge a year that was found by sliding. It was one of many tried, so it must win among them all."""
        sample, against = self._with_reference(document)
        if year is None or not len(sample.series.widths):
            raise ParameterError("there is no year to accept")
        master = against.master_for(sample)
        if year != sample.series.last_year:
            sample = replace(sample, series=replace(sample.series, last_year=None))
        dating = against.judge(sample)
        if dating.last_year == year or (dating.last_year is None and sample.series.last_year == year):
            return as_verdict(dating, year)
        match = match_at(sample.signals[INDEX], master, year)
        if match.overlap < LEAST_TO_CHECK:
            return Verdict("untested", year)
        return Verdict("unconfirmed", year, (), match.overlap, match.r, t_at(sample, master, year))


def _figures(sample: TreeSeries, master: Master, year: int) -> dict[str, Any]:
    match = match_at(sample.signals[INDEX], master, year)
    values = {"r": match.r, "t": t_at(sample, master, year)}
    enough = match.overlap >= LEAST_TO_CHECK
    known = {name: value if enough and math.isfinite(value) else None for name, value in values.items()}
    return {"year": year, "overlap": match.overlap, **known}


def _curve(sample: TreeSeries, master: Master, last_year: int) -> list[float | None]:
    """Return the others' wide and narrow years, on this sample's own trend and as strong as its own."""
    widths = sample.series.widths
    shared, trend = (
        master.between(last_year - len(widths) + 1, last_year)[DETRENDED],
        smoothed(widths, NEIGHBOURS),
    )
    known = np.isfinite(widths)
    curve = trend * np.exp(shared * np.std((widths / trend.clip(1e-9))[known] if known.any() else 0))
    return [None if math.isnan(width) else round(width, 4) for width in curve.tolist()]


def _read_upload(name: str, content: object) -> tuple[list[Item], list[str]]:
    """The readers take a path, and go by its suffix and its stem."""
    plain = "".join(c if c.isalnum() or c in "-_." else "_" for c in name).lstrip(".") or "reference"
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        path = Path(folder, plain)
        try:
            path.write_bytes(base64.b64decode(str(content), validate=True))
            items = reference_series(path)
        except binascii.Error:
            raise ParameterError(f"{name} did not arrive whole") from None
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None
    return items, [str(note.message).replace(str(path), name) for note in notes]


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
