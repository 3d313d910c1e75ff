"""How many rings each method finds, on the real discs and on hard synthetic ones.

python benchmarks/accuracy.py [agreement] [expert] [counts] [synthetic]
"""

from collections.abc import Sequence
from typing import get_args

import cstrd
import numpy as np
from cstrd import _core
from cstrd._base.parameters import DOUBTFUL, Method
from cstrd._base.types import Floats
from cstrd._evaluation.metrics import Score, matching_of, pooled
from cstrd._image import read_image
from cstrd._sample.sample import amended
from cstrd._synthetic.backgrounds import BACKGROUNDS
from known_discs import unseen
from parts import run_parts
from placement import Placement
from real_discs import DISCS, real_discs

METHODS: tuple[Method, ...] = get_args(Method)
TURNED = Placement("turned 37 and scaled by 0.8", degrees=37, scale=0.8)
# The defaults were chosen on lower seeds.
FIRST_FRESH_SEED = 2000
SYNTHETIC_DISCS = 50


def summary(scores: Sequence[Score]) -> str:
    total = pooled(scores)
    return (
        f"F {total.f:.3f} ({total.tp} right, {total.fp} false, {total.fn} missed), RMSE {total.rmse:.2f} px"
    )


def share_near(points: Floats, others: Floats, distance: float) -> float:
    """Return the share of edge points that have one of the others nearby. A pixel holds one at most."""
    in_pixel = np.full((1500, 1500, 2), np.inf)
    in_pixel[tuple(np.rint(others).astype(int).T)] = others
    x, y = np.rint(points).astype(int).T
    gaps = [np.hypot(*(in_pixel[x + dx, y + dy] - points).T) for dx in (-1, 0, 1) for dy in (-1, 0, 1)]
    return float(np.mean(np.min(gaps, axis=0) <= distance))


def edge_agreement() -> tuple[float, float]:
    """Return the share of the authors' edge points that we find, and the share of ours that are extra."""
    web = _core.SpiderWeb((0, 0), [1, 1, 1])
    image = read_image(DISCS / "reference/F02b_preprocessed.png").pixels
    web.detect_edges(np.ascontiguousarray(image if image.ndim == 2 else image[..., 0]), 3, 5, 20)
    ours = np.vstack(web.polylines())
    theirs = np.loadtxt(DISCS / "reference/F02b_edges.csv.gz", delimiter=",", skiprows=1)[:, 1:]
    return share_near(theirs, ours, 0.05), 1 - share_near(ours, theirs, 0.05)


def ring_agreement() -> tuple[list[Score], list[Score]]:
    """Score the paper's method on the pines against the authors' program, and against the expert."""
    against_program, against_expert = [], []
    for real in real_discs("white/C", "white/F", "white/L"):
        disc = cstrd.detect(real.path, pith=real.pith, method="paper", th_high=20)
        reference = cstrd.load(DISCS / "reference" / f"{real.path.stem}.json", pith=real.pith)
        against_program.append(cstrd.evaluate(disc, reference))
        if real.truth is not None:
            against_expert.append(cstrd.evaluate(disc, cstrd.load(real.truth, pith=real.pith)))
    return against_program, against_expert


def agreement() -> None:
    """The paper's method with th_high=20, on white/ with the pith given"""
    found, extra = edge_agreement()
    print(f"  the authors' edge points: {found:.2%} found within 0.05 px, {extra:.2%} extra")
    against_program, against_expert = ring_agreement()
    print(f"  against their rings on {len(against_program)} pines: {summary(against_program)}")
    print(f"  against the expert: {summary(against_expert)}")


def expert() -> None:
    """C11C and C14C from photo/, with no options"""
    for method in METHODS:
        pairs = [
            (unseen(real.name, real.path, method=method), cstrd.load(real.truth, pith=real.pith))
            for real in real_discs("photo/")
            if real.truth is not None
        ]
        for threshold in (0.6, 0.9):
            scores = [cstrd.evaluate(*pair, threshold=threshold) for pair in pairs]
            print(f"  {method}, threshold {threshold}: {summary(scores)}")
        report_confidence([(disc, cstrd.evaluate(disc, truth, threshold=0.9)) for disc, truth in pairs])


def counts() -> None:
    """Count errors on the F and L discs in white/, with the pith given"""
    for method in METHODS:
        for placement in (Placement("as they are"), TURNED):
            errors = []
            for real in real_discs("white/F", "white/L"):
                pixels = read_image(real.path).pixels
                pith = placement.point(real.pith, pixels)
                disc = unseen(real.name, placement.picture(pixels), pith=pith, method=method)
                errors.append(len(disc.rings) - (real.rings or 0))
            exact = f"{errors.count(0)} of {len(errors)} exact"
            print(f"  {method}, {placement.name}: mean {np.abs(errors).mean():.2f}, {exact}, {errors}")


def synthetic() -> None:
    """Hard synthetic discs of 5 to 150 rings, on every background, with no options"""
    results: dict[Method, list[tuple[cstrd.Disc, cstrd.Disc]]] = {method: [] for method in METHODS}
    for number, rings in enumerate(np.geomspace(5, 150, SYNTHETIC_DISCS).round().astype(int)):
        background = BACKGROUNDS[number % len(BACKGROUNDS)]
        image, truth = cstrd.synthetic_disc(
            FIRST_FRESH_SEED + number, rings=rings, difficulty=1, background=background
        )
        for method, pairs in results.items():
            disc = cstrd.detect(image, method=method)
            pairs.append((amended(disc, pixels=None), amended(truth, pixels=None)))
    for method, pairs in results.items():
        print(f"  {method}: {summary([cstrd.evaluate(*pair) for pair in pairs])}")
        for name, exact in (("counted exactly", True), ("miscounted", False)):
            warned = [bool(d.warnings) for d, truth in pairs if (len(d.rings) == len(truth.rings)) == exact]
            print(f"    {len(warned)} discs {name}, {sum(warned)} with a warning")
        report_confidence([(disc, cstrd.evaluate(disc, truth, threshold=0.9)) for disc, truth in pairs])


def report_confidence(results: Sequence[tuple[cstrd.Disc, Score]]) -> None:
    right: list[float] = []
    wrong: list[float] = []
    for disc, score in results:
        for index, ring in enumerate(disc.rings):
            (wrong if index in matching_of(score).false else right).append(ring.confidence)
    for name, values in (("right", right), ("false or misplaced", wrong)):
        if values:
            flagged = np.mean(np.array(values) < DOUBTFUL)
            print(
                f"    {len(values)} {name}: median confidence {np.median(values):.2f}, {flagged:.0%} flagged"
            )
    if right and wrong:
        print(
            f"    a right ring outranks a wrong one in {np.greater.outer(right, wrong).mean():.0%} of pairs"
        )


if __name__ == "__main__":
    run_parts(agreement, expert, counts, synthetic)
