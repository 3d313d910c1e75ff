"""The rings along increment cores and along drawn lines, with no options.

python benchmarks/core_rings.py [real] [drawn] [widths] [lines]
"""

import math
from itertools import product
from typing import get_args

import cstrd
import numpy as np
from cstrd._base.types import Floats
from cstrd._synthetic.cores import CorePlan, draw_scan
from cstrd._synthetic.cores.plan import Wood
from known_cores import KnownCore, drawn_core, labelled_radii, line_across
from known_discs import EXPERT_DISCS, left_out, on_all_cores, traced
from parts import run_parts
from real_cores import poses, real_scans
from years import Verdict, sureness, tally

# Nothing was fitted or chosen on these seeds.
FRESH_SEEDS = range(3200, 3280)
WIDTH_SEEDS = range(3300, 3324)


def f_score(hits: list[Floats]) -> float:
    right, found, true = np.sum(hits, axis=0)
    return float(2 * right / (found + true))


def real() -> None:
    """The labelled real cores, also mirrored and upright, each by weights that have not seen its tree"""
    hits: dict[str, list[Floats]] = {}
    outward, sure = [], []
    for scan in real_scans():
        for posed in poses(scan):
            for label, known in posed.known().items():
                with left_out(label.name):
                    core = known.detect()
                hits.setdefault(label.wood, []).append(own := known.hits(core))
                outward.append(known.grows_outward(core))
                sure += [known.dated_right(core)] * (core.confidence >= 0.9)
                pith = ""
                if label.pith is not None:
                    true = math.dist(label.pith, core.points[0])
                    pith = f", pith at {core.distance_to_pith or math.nan:.0f} px for {true:.0f}"
                print(f"    {label.name}, {posed.pose}: {own}, confidence {core.confidence:.2f}{pith}")
    print("  F: " + ", ".join(f"{wood} {f_score(group):.3f}" for wood, group in hits.items()))
    print(f"  the bark end is right on {sum(outward)} of {len(outward)}")
    print(f"  {sum(sure)} of the {len(sure)} sure ones are dated right")


def judge_drawn(seed: int) -> tuple[Floats, bool, Verdict]:
    known = drawn_core(seed)
    try:
        core = known.detect()
    except cstrd.InputError:
        return np.array([0, 0, len(known.points)]), False, (False, 0, 1)
    verdict = known.dated_right(core), core.confidence, len(core.warnings)
    return known.hits(core), known.grows_outward(core), verdict


def drawn() -> None:
    """Drawn cores with breaks, false rings, and widths that change up to twentyfold"""
    results = dict(zip(FRESH_SEEDS, on_all_cores(judge_drawn, FRESH_SEEDS), strict=True))
    for number, wood in enumerate(get_args(Wood)):
        hits, outward, verdicts = map(
            list, zip(*(results[s] for s in results if s % 4 == number), strict=True)
        )
        print(f"  {wood}: F {f_score(hits):.3f}, bark end {sum(outward)}, dated right {tally(verdicts)}")
    print(f"  {sureness([verdict for *_, verdict in results.values()])}")


def width_errors(seed: int) -> Floats:
    """Return each ring's error in units of 2% or a pixel, whichever is more; infinity if it was not found."""
    slant, breaks = 45 * (seed % 4) / 3, seed % 3
    plan = CorePlan(rings=25, length_mm=55, pith="far", slant=slant, breaks=breaks, cracks=breaks % 2)
    scan = draw_scan(seed, [plan], angle=seed % 7)
    known = KnownCore(scan.pixels, scan.cores[0].points)
    core, true = known.detect(), scan.cores[0].widths
    found, stations = known.stations(core)
    nearest = np.abs(found[:, None] - stations).argmin(axis=0)
    errors = np.abs(np.append(core.widths(), np.inf)[nearest[:-1]] - true) / np.maximum(0.02 * true, 1)
    return np.where(np.diff(nearest) == 1, errors, np.inf)


def widths() -> None:
    """Drawn softwood cores, slanted up to 45 degrees and broken up to twice"""
    errors = np.concatenate(on_all_cores(width_errors, WIDTH_SEEDS))
    print(f"  {(errors <= 1).mean():.1%} of {len(errors)} widths are within 2% or 1 px", end="; ")
    print(f"{np.isinf(errors).mean():.1%} were not found")


def lines() -> None:
    """Along a given line across a disc"""
    across = [
        (source, line_across(traced(source), d)) for source, d in product(EXPERT_DISCS, range(5, 360, 45))
    ]
    for title, cases in (("the expert's pines", across), ("labelled radii", list(labelled_radii().items()))):
        hits = []
        for source, known in cases:
            with left_out(source):
                hits.append(known.hits(cstrd.detect_cores(known.pixels, path=known.path)[0]))
        print(f"  {title}: F {f_score(hits):.3f}")


if __name__ == "__main__":
    run_parts(real, drawn, widths, lines)
