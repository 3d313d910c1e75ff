"""Dating many samples, against a reference or against each other."""

import os
from collections.abc import Iterable
from dataclasses import replace

from .._base.checks import brief
from .._base.errors import InputError, ParameterError
from .._base.types import PathLike
from .._formats.labelme import load
from .._formats.series_file import read_series
from .._measure.series import Series, as_series
from .._sample.disc import Disc
from .._sample.wording import counted
from .pool import Master, Pool, Sample
from .slips import corrected
from .verdict import Dating, judge

Given = Disc | Series | PathLike
# With fewer trees, nothing says whose slip it is.
MAJORITY = 4
# Each round may date samples by those that the round before dated.
ROUNDS = 6


def crossdate(
    samples: Given | Iterable[Given], reference: Given | Iterable[Given] | None = None
) -> list[Dating]:
    """Check or find each sample's last year by its pattern of wide and narrow years, and find its slips.

    Args:
        samples: Discs, series, or the paths of ring files and series files. One with a last year is checked;
            one without is slid along the reference.
        reference: The same kinds, with years. By default, each sample is held against the other trees.

    Returns:
        For each sample, in order: `last_year` (None unless the match is secure), `slips` (each with a `kind`,
        "missing" or "extra", and a `ring`), `sentences`, `best_year`, `overlap`, `r`, `t_baillie_pilcher`,
        `t_hollstein`, `gleichlaeufigkeit`, `runner_up_year` and `runner_up_r`.
    """
    return [dating for dating, _ in date_all(samples_of(gathered(samples)), reference_pool(reference))]


def gathered(given: Given | Iterable[Given]) -> list[Disc | Series]:
    items: list[Disc | Series] = []
    for item in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if isinstance(item, Disc | Series):
            items.append(item)
        elif isinstance(item, str | os.PathLike):
            items += [load(item)] if os.fsdecode(item).lower().endswith(".json") else read_series(item)
        else:
            raise ParameterError(f"give discs, series or their files, not {brief(item)}")
    return items


def samples_of(items: list[Disc | Series]) -> list[Sample]:
    """Discs of one name, as those from arrays are, are still different trees."""
    samples, seen = [], set()
    for number, item in enumerate(items):
        series = as_series(item)
        tree = f"{series.name}\0{number}" if series.name in seen else series.name
        samples.append(Sample(series, tree) if isinstance(item, Disc) else Sample.named_by_radius(series))
        seen.add(series.name)
    return samples


def reference_pool(reference: Given | Iterable[Given] | None) -> Pool | None:
    pool = None if reference is None else Pool(samples_of(gathered(reference)))
    if pool is not None and not len(pool):
        raise InputError("the reference has no series with a last year")
    return pool


def master_for(sample: Sample, pool: Pool, *, is_reference: bool) -> Master:
    """A reference that is nothing but the sample's own tree was surely meant to be used."""
    own = pool.own_trees(sample)
    return pool.without(set() if is_reference and len(own) == len(pool) else own)


def date_all(samples: list[Sample], reference: Pool | None) -> list[tuple[Dating, Master]]:
    """Return each sample's result, and what it was held against."""

    def result(sample: Sample, pool: Pool) -> tuple[Dating, Master]:
        master = master_for(sample, pool, is_reference=reference is not None)
        dating = judge(sample, master)
        last = dating.best_year or 0
        return dating, master.around(range(last - len(sample.series.widths), last))

    def against(pool: Pool) -> list[tuple[Dating, Master]]:
        return [result(sample, pool) for sample in samples]

    if reference is not None:
        return against(reference)
    if len(samples) > 1 and not len(Pool(samples)):
        return _floating(samples)
    known, results = samples, against(Pool(samples))
    for _ in range(ROUNDS):
        trust_slips = len(Pool(known)) >= MAJORITY
        better = [
            _as_dated(one, dating, trust_slips) for one, (dating, _) in zip(samples, results, strict=True)
        ]
        if list(map(_span, better)) == list(map(_span, known)):
            break
        known, results = better, against(Pool(better))
    return results


def _floating(samples: list[Sample]) -> list[tuple[Dating, Master]]:
    """With no year at all, the samples can still be placed against the longest of them."""
    longest = max(samples, key=lambda sample: len(sample.series.widths))
    anchor = replace(longest, series=replace(longest.series, last_year=0))
    if not len(anchor.series.widths):
        return date_all(samples, Pool([]))
    results = []
    for dating, master in date_all([anchor if sample is longest else sample for sample in samples], None):
        years, name = dating.last_year, longest.series.name
        if years is None:
            verdict = (
                "matches no other securely" if dating.overlap else "the overlap is too short to place it"
            )
        else:
            lag = f"{counted(abs(years), 'year')} {'after' if years > 0 else 'before'}" if years else "with"
            verdict = f"ends {lag} {name} (r = {dating.r:.2f} over {dating.overlap} years)"
        sentence = f"{dating.name}: {verdict}. Calendar years need a reference, or one sample's last year."
        floating = replace(dating, sentences=[sentence, *dating.sentences[1:]])
        results.append((replace(floating, last_year=None, best_year=None, runner_up_year=None), master))
    return results


def _span(sample: Sample) -> tuple[int | None, int]:
    return sample.series.last_year, len(sample.series.widths)


def _as_dated(sample: Sample, dating: Dating, trust_slips: bool) -> Sample:
    stated = sample.series.last_year
    unchanged = dating.last_year is None or (dating.last_year == stated and not dating.slips)
    if unchanged or not (trust_slips or stated is None):
        return sample
    widths = corrected(sample.series.widths, dating.slips)
    return replace(sample, series=Series(sample.series.name, widths, dating.last_year))
