"""How well series are cross-dated, and discs mended.

python benchmarks/dating.py [pieces] [ends] [trees] [cofecha] [speed] [mended]
"""

import dataclasses
import functools
import re
import time
import warnings
from collections import Counter
from collections.abc import Iterator

import cstrd
import numpy as np
from cstrd import Series
from cstrd._base.types import Floats
from cstrd._dating.pool import Master, Pool, TreeSeries
from cstrd._dating.verdict import judge
from cstrd._evaluation.metrics import radii_of, right_years
from cstrd._measure.series import span_of
from known_discs import EXPERT_DISCS, Known, on_all_cores, regrow
from parts import run_parts
from real_discs import SHARED

SERIES = SHARED / "series"
COLLECTIONS = ("co021", "ca646", "wa082", "nc004", "th001")
RINGS, PIECES, LEAST_TREES, NEAR = 80, 200, 3, 3


@functools.cache
def collection(name: str) -> tuple[list[TreeSeries], Pool]:
    """A name's last character is the core's, except in the teak, where only a letter is."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*has no width for")
        series = cstrd.read_series(SERIES / f"{name}.rwl")
    samples = [
        TreeSeries(one, re.sub(r"(?<=\d)[A-Z]$", "", one.name) if name == "th001" else one.name[:-1])
        for one in series
    ]
    return samples, Pool(samples)


def cut(name: str, rings: int, count: int, rng: np.random.Generator) -> Iterator[tuple[Floats, int, Master]]:
    """Yield the widths and the last year of pieces that enough other trees cover, and those trees' mean."""
    samples, pool = collection(name)
    long = [one for one in samples if len(one.series.widths) >= rings]
    while count:
        sample = long[rng.integers(len(long))]
        start = rng.integers(len(sample.series.widths) - rings + 1)
        widths, last = sample.series.widths[start : start + rings], span_of(sample.series)[start + rings - 1]
        master = pool.without({sample.tree})
        covered = master.depth[last - rings + 1 - master.start :][:rings]
        if covered.min() >= LEAST_TREES and not np.isnan(widths).any():
            count -= 1
            yield widths, last, master


def slipped(widths: Floats, at: int, share: float) -> dict[str, Floats]:
    """Return the widths with two rings merged, and with one split."""
    return {
        "missing": np.r_[widths[:at], widths[at : at + 2].sum(), widths[at + 2 :]],
        "extra": np.r_[widths[:at], widths[at] * np.array([share, 1 - share]), widths[at + 1 :]],
    }


def trial(name: str, count: int = PIECES, seed: int = 1) -> Counter[str]:
    """Count the pieces with each outcome. The settings were chosen on seed 0."""
    rng = np.random.default_rng(seed)
    elsewhere = [collection(other)[1].without(set()) for other in COLLECTIONS if other != name]
    tally: Counter[str] = Counter()
    for widths, last, master in cut(name, RINGS, count, rng):
        undated = TreeSeries(Series("piece", widths), "")
        found = judge(undated, master)
        at, share = int(rng.integers(10, RINGS - 10)), rng.uniform(0.3, 0.7)
        tally.update(
            {
                "pieces": 1,
                "dated right": found.last_year == last,
                "dated wrongly": found.last_year not in (None, last),
                "dated from elsewhere": judge(undated, elsewhere[tally["pieces"] % 4]).last_year is not None,
                "slip claimed": bool(judge(TreeSeries(Series("piece", widths, last), ""), master).slips),
                "slip claimed, undated": bool(found.slips),
            }
        )
        for kind, flawed in slipped(widths, at, share).items():
            for label, year in ((kind, last), (f"{kind}, undated", None)):
                slips = judge(TreeSeries(Series("piece", flawed, year), ""), master).slips
                tally[label] += [slip.kind for slip in slips] == [kind] and abs(
                    slips[0].ring - at - 1
                ) <= NEAR
    return tally


def trial_of_ends(name: str, rings: int, count: int = PIECES, seed: int = 3) -> Counter[str]:
    """Count how often a stated last year is confirmed or replaced. Settings were chosen on other seeds."""
    rng, tally = np.random.default_rng(seed), Counter[str](pieces=count)
    for widths, last, master in cut(name, rings, count, rng):
        kind, off = rng.choice(["missing", "extra"]), int(rng.choice([-1, 1]))
        end, share = rings - (kind == "missing"), rng.uniform(0.3, 0.7)
        for case, given, stated in (
            ("one year off", widths, last + off),
            ("right", widths, last),
            ("right, a slip anywhere", slipped(widths, rng.integers(end), share)[kind], last),
            ("right, a slip in the last 5", slipped(widths, rng.integers(end - 5, end), share)[kind], last),
        ):
            year = judge(TreeSeries(Series("piece", given, stated), ""), master).last_year
            tally[f"{case}: confirmed"] += year == stated
            tally[f"{case}: given a wrong year"] += year not in (None, stated, last)
    return tally


def show(tallies: list[Counter[str]]) -> None:
    for outcome in list(tallies[0])[1:]:
        shares = [100 * tally[outcome] / tally["pieces"] for tally in tallies]
        print(f"  {outcome:48}", *(f"{share:5.1f}" for share in (*shares, np.mean(shares))))


def pieces() -> None:
    """Percent of 80-ring pieces, against the other trees: each collection, and their mean"""
    show(on_all_cores(trial, COLLECTIONS))


def ends() -> None:
    """Percent of pieces with a stated last year, against the other trees: each collection, and their mean"""
    for rings in (RINGS, 30):
        print(f"{rings} rings")
        show(on_all_cores(functools.partial(trial_of_ends, rings=rings), COLLECTIONS))


def trees() -> None:
    """Whole collections, each series against the other trees"""
    for name in (*COLLECTIONS, "fagr_drop"):
        results = cstrd.crossdate(SERIES / f"{name}.rwl")
        alike = sum("too alike" in str(one) for one in results)
        print(f"  {name}: {len(results)} series, {len({one.tree for one in results})} trees", end="; ")
        print(f"{alike} too alike;", dict(Counter(one.verdict for one in results)))


def cofecha_correlations() -> tuple[list[float], list[float]]:
    """Return COFECHA's correlation of each beech with the others, and ours."""
    report = (SERIES / "FAGRCOF.OUT").read_text("latin-1").partition("PART 7:  DESCRIPTIVE")[2]
    theirs = dict(re.findall(r"^ +\d+ (\w+) +\d{4} \d{4}(?: +\d+){3} +(-?\.\d+)", report, re.MULTILINE))
    ours = {one.name: one.r for one in cstrd.crossdate(SERIES / "fagr_drop.rwl") if one.name in theirs}
    return [float(theirs[name]) for name in ours], list(ours.values())


def cofecha() -> None:
    """Each series' correlation with the others, in FAGRCOF.OUT and here"""
    theirs, ours = cofecha_correlations()
    print(f"  {len(ours)} series: means {np.mean(theirs):.3f} and {np.mean(ours):.3f}", end="; ")
    print(f"median difference {np.median(np.abs(np.subtract(theirs, ours))):.3f}")


def speed() -> None:
    """500 undated series of 300 years against a reference of 2000"""
    rng = np.random.default_rng(0)
    weather, ends = rng.normal(0, 0.3, 2000), rng.integers(300, 2001, 500)
    samples = [Series(f"s{end}", np.exp(weather[end - 300 : end] + rng.normal(0, 0.35, 300))) for end in ends]
    started = time.perf_counter()
    results = cstrd.crossdate(samples, Series("reference", np.exp(weather), 2000))
    seconds = time.perf_counter() - started
    right = sum(one.last_year == end for one, end in zip(results, ends, strict=True))
    print(f"  {seconds:.1f} s; {right} dated right")


def grown(number: int) -> tuple[Known, cstrd.Disc]:
    """Regrow a disc with the 40 years to 1980 of one of the oaks, no ring under 5 px, and detect it."""
    trees = {
        one.tree: one.series for one in collection("ca646")[0] if {1941, 1980} <= set(span_of(one.series))
    }
    series = list(trees.values())[number]
    widths = series.widths[1941 - span_of(series).start :][:40]
    known = regrow(
        EXPERT_DISCS[number % 2], np.repeat((5 + 500 * widths / widths.sum())[:, None], 360, axis=1)
    )
    return known, cstrd.detect(known.pixels, last_year=1980)


def mended() -> None:
    """Ten discs regrown with series of one site; one ring is deleted from each of the first three"""
    knowns, discs = zip(*on_all_cores(grown, range(10)), strict=True)
    given = [
        dataclasses.replace(
            disc, name=f"d{i}", rings=[ring for n, ring in enumerate(disc.rings) if n != 12 + 10 * i]
        )
        for i, disc in enumerate(discs)
    ]
    for known, disc, result in zip(knowns, given, cstrd.mend(given), strict=True):
        after = result.sample
        assert isinstance(after, cstrd.Disc)
        right = [bool(right_years(radii_of(one, known.pith), known.radii)[2:].all()) for one in (disc, after)]
        print(f"  {disc.name}: dated right before and after: {right}", *result.changes)


if __name__ == "__main__":
    run_parts(pieces, ends, trees, cofecha, speed, mended)
