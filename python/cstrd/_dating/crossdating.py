"""Dating many samples, against a reference or against each other."""

import math
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .._base.checks import brief, check_file_path
from .._base.errors import InputError, ParameterError
from .._base.types import PathLike
from .._formats.labelme import load
from .._formats.series_file import read_series
from .._measure.series import Series, as_series
from .._sample.core import Core, place_on_scan
from .._sample.disc import Disc
from .._sample.records import Records
from .._sample.sample import source_of
from .._sample.wording import counted
from .likeness import twins
from .pool import Master, Pool, TreeSeries
from .result import Dating, slip_sentences, withheld
from .slips import corrected
from .trees import pattern_of, trees_of
from .verdict import judge

Item = Disc | Core | Series
Given = Item | PathLike
# With fewer trees, nothing says whose slip it is.
MAJORITY = 4
# Each round may date samples by those that the round before dated.
ROUNDS = 6
TOO_ALIKE = "too alike to"


@dataclass(frozen=True)
class Reference:
    """What samples are held against."""

    pool: Pool
    is_given: bool = False
    """Whether the user named it. Otherwise it is made of the samples themselves."""
    stated: frozenset[str] | None = None
    """The trees that came with a year, if the other trees of the pool took theirs from these."""

    def master_for(self, sample: TreeSeries) -> Master:
        """A reference that is nothing but the sample's own tree was surely meant to be compared with."""
        return self.pool.without(set() if self._only_own_tree(sample) else {sample.tree})

    def judge(self, sample: TreeSeries) -> Dating:
        """A match confirms a stated year only if another tree has that year independently."""
        dating, year = judge(sample, self.master_for(sample)), sample.series.last_year
        found, others = dating.last_year, None if self.stated is None else len(self.stated - {sample.tree})
        if year is None or found is None:
            return dating
        if self._only_own_tree(sample):
            alone = "the reference is of the same tree, and there is no other tree to compare it with"
        elif others == 0:
            alone = "the other trees take their years from this one"
        elif others == 1 and found != year:
            alone = "only one other tree has a year of its own, so either may be wrong"
        else:
            return dating
        if found != year:
            dating = withheld(dating, "ambiguous", f"it matches at {found}, not at {year}, but {alone}")
            return replace(dating, runner_up_year=year, runner_up_r=math.nan)
        return withheld(
            dating, "slipped" if dating.slips else "untested", f"{year} cannot be checked: {alone}"
        )

    def _only_own_tree(self, sample: TreeSeries) -> bool:
        return self.is_given and self.pool.has_only(sample.tree)


def crossdate(
    samples: Given | Iterable[Given],
    reference: Given | Iterable[Given] | None = None,
    *,
    trees: str | re.Pattern[str] | None = None,
) -> list[Dating]:
    """Check or find each sample's last year by its pattern of wide and narrow years, and find its slips.

    Args:
        samples: Discs, cores, series, or the paths of ring files and series files. One with a last year is
            checked; one without is slid along the reference.
        reference: The same kinds, with years. By default, each sample is held against the other trees.
        trees: A regular expression that finds the tree in a name: its groups, or else the whole match.
            It is searched for in the reference's names too, and a name that it does not match follows the
            rules for names. By default it is the tree that was recorded, if any. Else `CAM031` and `CAM032`
            are one tree, as are `oakA` and `oakB`, or `X_EW` and `X_LW`.

    Returns:
        A `Dating` for each sample, in order.
    """
    pattern = pattern_of(trees)
    return date_all(*grouped(gathered(samples), reference_series(reference), pattern))[0]


def gathered(
    given: Given | Iterable[Given], read: Callable[[Path], Sequence[Item]] = read_series
) -> list[Item]:
    items: list[Item] = []
    for item in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if isinstance(item, Item):
            items.append(item)
        elif isinstance(item, str | os.PathLike):
            file = check_file_path(item)
            items += [load(file)] if file.name.lower().endswith(".json") else read(file)
        else:
            raise ParameterError(f"give discs, cores, series or their files, not {brief(item)}")
    return items


def reference_series(
    reference: Given | Iterable[Given] | None, read: Callable[[Path], Sequence[Item]] = read_series
) -> list[Item]:
    """Return what is dated in a reference, or nothing if there is none."""
    items = [] if reference is None else gathered(reference, read)
    dated = [item for item in items if item.last_year is not None and len(as_series(item).widths)]
    if reference is not None and not dated:
        raise InputError("the reference has no series with a last year")
    return dated


def trees_among(
    items: Sequence[Item], reference: Sequence[Item], pattern: re.Pattern[str] | None = None
) -> list[str]:
    """Return the tree of each item, and then of each series of the reference."""
    both = [*items, *reference]
    trees = trees_of([str(item.name) for item in both], list(map(_is_numbered_by_chance, both)), pattern)
    copies: Counter[tuple[str, bool]] = Counter()
    for number, item in enumerate(both):
        # Samples of one name, as those from arrays are, are still different trees.
        key = item.name, number < len(items)
        copies[key] += not isinstance(item, Series)
        trees[number] += f" ({copies[key]})" if copies[key] > 1 else ""
    return trees if pattern else _as_recorded(both, trees)


def _as_recorded(items: Sequence[Item], guessed: list[str]) -> list[str]:
    """A recorded tree comes before any guess. It may be a sample's name, as a line has its disc's."""
    records = [Records() if isinstance(item, Series) else source_of(item).records for item in items]
    by_name = {
        item.name.casefold(): tree
        for item, one, tree in zip(items, records, guessed, strict=True)
        if not one.tree
    }
    # Trees are numbered anew at each site, but a sample without a site may be from any.
    anywhere = {one.tree.casefold() for one in records if not one.site} | by_name.keys()
    stated = [
        one.tree if not one.tree or one.tree.casefold() in anywhere else f"{one.site} {one.tree}"
        for one in records
    ]
    spelling = {tree.casefold(): tree for tree in reversed(stated)} | by_name
    return [spelling[tree.casefold()] if tree else guess for tree, guess in zip(stated, guessed, strict=True)]


def _is_numbered_by_chance(item: Item) -> bool:
    """A camera numbers discs, and cstrd the cores of a scan. A core alone bears its laboratory's name."""
    return isinstance(item, Disc) or (isinstance(item, Core) and place_on_scan(item) is not None)


def grouped(
    items: Sequence[Item], reference: Sequence[Item] = (), pattern: re.Pattern[str] | None = None
) -> tuple[list[TreeSeries], list[TreeSeries]]:
    """Return the samples and the reference, each with its tree."""
    samples = list(
        map(TreeSeries, map(as_series, [*items, *reference]), trees_among(items, reference, pattern))
    )
    return samples[: len(items)], samples[len(items) :]


def grouping(samples: list[TreeSeries], reference: list[TreeSeries]) -> dict[str, list[str]]:
    """Return the names under each tree that has a sample."""
    names: dict[str, list[str]] = {}
    for sample in samples:
        names.setdefault(sample.tree, []).append(sample.series.name)
    for series in reference:
        names.get(series.tree, []).append(f"{series.series.name} in the reference")
    return names


def date_all(samples: list[TreeSeries], reference: list[TreeSeries]) -> tuple[list[Dating], Reference]:
    """Return each sample's result, and what they were held against."""
    floating = not reference and len(samples) > 1 and not len(Pool(samples))
    longest = max(samples, key=lambda sample: len(sample.series.widths)) if floating else None
    if reference:
        against = Reference(Pool(reference), is_given=True)
        datings = list(map(against.judge, samples))
    elif longest:
        # With no year at all, the samples can still be placed against the longest of them.
        anchor = replace(longest, series=replace(longest.series, last_year=0))
        datings, against = _among([anchor if one is longest else one for one in samples], None)
    else:
        stated = frozenset(one.tree for one in samples if one.series.last_year is not None)
        datings, against = _among(samples, stated)
    notes = _on_twins(samples, datings, reference)
    datings = [_relative(dating, longest.series.name) for dating in datings] if longest else datings
    return [
        replace(one, sentences=one.sentences + notes.get(n, [])) for n, one in enumerate(datings)
    ], against


def _among(samples: list[TreeSeries], stated: frozenset[str] | None) -> tuple[list[Dating], Reference]:
    known = samples
    for _ in range(ROUNDS + 1):
        against = Reference(Pool(known), stated=stated)
        datings = list(map(against.judge, samples))
        trust_slips = len(against.pool) >= MAJORITY
        better = [
            _as_dated(one, dating) if trust_slips or one.series.last_year is None else one
            for one, dating in zip(samples, datings, strict=True)
        ]
        if list(map(_span, better)) == list(map(_span, known)):
            break
        known = better
    return datings, against


def _relative(dating: Dating, anchor: str) -> Dating:
    """Turn a result whose years count from the anchor's last into one without years."""
    years = dating.last_year
    if years is None:
        verdict = "matches no other securely" if dating.overlap else "the overlap is too short to place it"
    else:
        lag = f"{counted(abs(years), 'year')} {'after' if years > 0 else 'before'}" if years else "with"
        verdict = f"ends {lag} {anchor} (r = {dating.r:.2f} over {dating.overlap} years)"
    sentence = f"{dating.name}: {verdict}. Calendar years need a reference, or one sample's last year."
    slips = [] if years is None else dating.slips
    return replace(
        dating,
        sentences=[sentence, *(slip_sentences(dating) if slips else [])],
        slips=slips,
        verdict="slipped" if slips else "undated",
        last_year=None,
        best_year=None,
        runner_up_year=None,
    )


def _on_twins(
    samples: list[TreeSeries], datings: list[Dating], reference: list[TreeSeries]
) -> dict[int, list[str]]:
    placed = {
        number: one
        for number, one in enumerate(map(_as_dated, samples, datings))
        if one.series.last_year is not None
    }
    numbers, everyone = list(placed), [*placed.values(), *reference]
    return {
        numbers[own]: [
            f"{everyone[own].series.name}: {TOO_ALIKE} {everyone[other].series.name} to be from "
            f"another tree (r = {r:.2f} over {overlap} years). If it is a copy or the same tree, "
            "their match confirms nothing; leave one out, or group them with --trees (trees= in Python)."
        ]
        for own, (other, r, overlap) in twins(everyone, len(placed)).items()
    }


def _span(sample: TreeSeries) -> tuple[int | None, int]:
    return sample.series.last_year, len(sample.series.widths)


def _as_dated(sample: TreeSeries, dating: Dating) -> TreeSeries:
    """Both placements of an ambiguous sample give all but its last rings the same years, so either serves."""
    stated = sample.series.last_year
    year = stated if dating.verdict == "ambiguous" and dating.best_year == stated else dating.last_year
    if year is None or (year == stated and not dating.slips):
        return sample
    widths = corrected(sample.series.widths, dating.slips)
    return replace(sample, series=Series(sample.series.name, widths, year))
