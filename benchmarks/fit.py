"""Fit the weights by which curves are judged and risks are rated, and write python/cstrd/_rings/weights.json.

python benchmarks/fit.py [curve_weights] [risk_weights]

It uses synthetic discs, real ones for which no years are reported, and the two of the expert under other
seeds and turns than those reported. Which curves are met depends on the
weights, so it detects with the present ones, fits the curves, detects again, and fits the risks.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cstrd
import numpy as np
from cstrd import _core
from cstrd._base.parameters import SURE_DISC
from cstrd._base.types import Floats
from cstrd._evaluation.metrics import radii_of
from cstrd._geometry.rays import points_on_rays, ray_angles
from cstrd._geometry.wood import holds_points
from cstrd._rings import risks
from cstrd._rings.stages import watching
from cstrd._sample.disc import stretches_of
from cstrd._sample.sample import doubts_of
from known_discs import (
    EXPERT_DISCS,
    FITTING_DISCS,
    KINDS,
    SMALL_PINES,
    Known,
    bare_and_grey,
    on_all_cores,
    regrown,
    synthetic,
    traced,
)
from parts import run_parts
from pieces import CROPS, GROUNDS, SHAPES, cut_from

WEIGHTS = Path(risks.__file__).with_name("weights.json")
ANGLES = ray_angles(360)
HIDDEN = 12
DECAY = 1e-4
# Whether each cue of cues.rs, in its order, may only speak for a boundary, only against one, or either way.
# Without this the fit learns the quirks of these discs, and does much worse on others.
SIGNS = np.array([0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 1, 0, -1, -1, -1, -1, 0, 0, 0, 0])
# A false ring is easier to delete than a missing one is to find.
LENIENCY = 0.3
# At least this share of the sound discs is to be sure, or users check them all.
SURE_SHARE = 0.83


def piece(number: int) -> Known:
    """Cut a piece from a regrown disc that is not reported on."""
    sources = (*EXPERT_DISCS, *EXPERT_DISCS, *FITTING_DISCS[:5])
    source, shape = sources[number % len(sources)], [*SHAPES, *CROPS][1:][number % 14]
    seed = 5 + number % 5 if source in EXPERT_DISCS else 100 + 5 * FITTING_DISCS.index(source)
    return cut_from(regrown(source, "plain", seed), shape, 47 * number, GROUNDS[number % 4])[0]


def narrow_piece(number: int) -> Known:
    """The same for the shapes with short arcs, of which each teaches little."""
    shapes = ("wedge 30", "wedge 60", "wedge, no tip", "slab", "slab beside", "quarter", "cropped, no pith")
    source = EXPERT_DISCS[number % 2] if number % 3 else FITTING_DISCS[number // 3 % 5]
    seed = 5 + number // 6 % 5 if source in EXPERT_DISCS else 100 + 5 * FITTING_DISCS.index(source)
    return cut_from(regrown(source, "plain", seed), shapes[number % 7], 47 * number, GROUNDS[number % 4])[0]


RECIPES: list[tuple[Any, ...]] = [
    *((synthetic, (seed,), (0, 1)) for seed in range(1000, 1120)),
    *(
        (traced, (source,), turn)
        for source in SMALL_PINES
        for turn in ((0, 1), (37, 0.85), (110, 1.4), (200, 1), (290, 2))
    ),
    *((bare_and_grey, (seed,), (0, 1)) for seed in range(1500, 1524)),
    *((traced, (source,), (37, 0.5)) for source in FITTING_DISCS),
    *((traced, (source,), (0, 0.7)) for source in FITTING_DISCS),
    *(
        (
            regrown,
            (source, kind, 100 + 100 * again + 5 * i + j),
            (0, 0.6 if again and (i + j) % 3 == 0 else 1),
        )
        for i, source in enumerate(FITTING_DISCS)
        for j, kind in enumerate(KINDS)
        for again in range(1 if kind == "old" else 2)
        # Its last year shows on one side only, and would be regrown as many such years.
        if "C10d" not in source
    ),
    *(
        (traced, (source,), (degrees, 0.7 + degrees / 500))
        for source in EXPERT_DISCS
        for degrees in range(15, 360, 45)
    ),
    *(
        (regrown, (source, kind, seed), (0, 1))
        for source in EXPERT_DISCS
        for kind in KINDS
        for seed in range(5, 10)
    ),
    *((piece, (number,), (0, 1)) for number in range(130)),
    *((narrow_piece, (number,), (0, 1)) for number in range(130, 430)),
]


@dataclass(frozen=True)
class Lesson:
    """What one disc teaches. Each table has a row a curve, with the answer last."""

    curves: list[list[float]]
    rings: Floats
    gaps: Floats
    dated_right: bool
    # Not the discs regrown from model-labelled rings, nor the bare ones: with those in the fit, too few
    # sound real discs come out sure. Nor those with a doubt of fixed weight, which explains their errors.
    rates_risks: bool


def study(number: int) -> Lesson | None:
    make, arguments, turn = RECIPES[number]
    known: Known = make(*arguments)
    is_piece = make in (piece, narrow_piece)
    known = known if turn == (0, 1) else known.turned(*turn)
    known = (
        known.roughened(number)
        if number % 5 in (0, 2) and arguments[0] not in EXPERT_DISCS and not is_piece
        else known
    )
    with watching() as stages:
        disc = cstrd.detect(known.pixels)
    refined, found = stages.results["refined"], radii_of(disc, known.pith)
    if (
        not len(found)
        or np.quantile(np.abs(found[-1] - known.radii[-1]), 0.05 if is_piece else 0.5)
        > 0.06 * known.radii[-1].mean()
    ):
        return None
    if len(found) < len(refined.gaps()):
        return None  # Some rings were dropped as bark.
    years = np.abs(found[:, None] - known.radii).mean(axis=2).argmin(axis=1)
    steps = np.diff(years, prepend=-1)
    rings, gaps = (risks.signs_of_risk(refined, accepted=kept) for kept in (True, False))
    # Of two curves on one boundary, each is half to blame.
    doubled = ((steps[:-1] == 0) / 2 + (steps[1:] == 0) / 2)[: len(rings)]
    first = risks.FIRST_THAT_MATTERS
    rings, gaps = np.c_[rings[: len(doubled)], doubled][first - 1 :], np.c_[gaps, steps > 1][first - 1 :]
    odd = is_piece or make is bare_and_grey or (make is regrown and arguments[0] not in EXPERT_DISCS)
    odd |= any(doubt.weight and not doubt.rings for doubt in doubts_of(disc)) or bool(risks.joins(refined))
    return Lesson(examples(known, disc, refined), rings, gaps, known.dated_right(disc), not odd)


def examples(known: Known, disc: cstrd.Disc, refined: _core.Refined) -> list[list[float]]:
    """Return the cues of each curve that was weighed, and last whether it was right to count it."""

    def on_rays(radii: list[float]) -> Floats:
        points = points_on_rays(np.array(radii[:: len(radii) // 360]) + 1e-3, disc.pith) - known.pith
        return np.interp(ANGLES, np.arctan2(*points.T[::-1]), np.hypot(*points.T), period=2 * np.pi)

    def is_boundary(*curves: list[float]) -> bool:
        """Whether a curve, where it stands apart from its neighbours, runs along a boundary of its own."""
        curve, inner, outer = map(on_rays, curves)
        nearest = true[np.abs(true - curve).argmin(axis=0), np.arange(360)]
        off = np.abs(curve - nearest)
        own = off < np.minimum(np.abs(inner - nearest), np.abs(outer - nearest)) - 0.5
        own &= off < np.maximum(1.5, 0.3 * np.interp(curve.mean(), true.mean(axis=1), widths))
        on_wood = holds_points(stretches, disc.pith, points_on_rays(curve, known.pith))
        apart = (np.minimum(curve - inner, outer - curve) > 1.5) & on_wood
        least = min(25, 0.4 * on_wood.sum())
        return bool(
            (own & apart).sum() > max(0.33 * apart.sum(), least)
            and (nearest < true[-1])[on_wood].mean() > 0.6
        )

    if not disc.rings:
        return []
    stretches = stretches_of(disc)
    true, widths = known.radii, np.gradient(known.radii.mean(axis=1))
    rings, gaps = refined.accepted(), refined.gaps()
    bounds = [[0.0] * 360, *(ring.radii for ring in rings), refined.rings(360)[0][-1].tolist()]
    trials = [(ring, [bounds[i], bounds[i + 2]]) for i, ring in enumerate(rings)]
    trials += [(gap, bounds[i : i + 2]) for i, gap in enumerate(gaps)]
    trials += refined.changes()
    return [[*curve.cues, is_boundary(curve.radii, *between)] for curve, between in trials]


def fit_network(table: Floats) -> dict[str, Any]:
    """Fit the log odds as a sum of a few soft thresholds on the cues, by Adam."""
    cues, right = table[:, :-1], table[:, -1]
    centre, spread = cues.mean(axis=0), cues.std(axis=0)
    inputs = np.c_[(cues - centre) / spread, np.ones(len(cues))]
    rng = np.random.default_rng(0)
    weights = [rng.normal(0, 0.2, (inputs.shape[1], HIDDEN)), np.ones(HIDDEN), np.zeros(1)]
    means, squares = [0 * w for w in weights], [0 * w for w in weights]
    steps = 6000
    for step in range(steps):
        batch = rng.integers(len(inputs), size=512)
        sums = inputs[batch] @ weights[0]
        slope = (1 + sums**2) ** -0.5
        error = (1 / (1 + np.exp(-(sums * slope) @ weights[1] - weights[2])) - right[batch]) / len(batch)
        gradients = [
            inputs[batch].T @ (np.outer(error, weights[1]) * slope**3) + DECAY * weights[0],
            error @ (sums * slope) + 0.1 * DECAY * weights[1],
            error.sum(keepdims=True),
        ]
        for weight, gradient, mean, square in zip(weights, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            weight -= 0.02 * (1 - step / steps) * mean / np.sqrt(square + 1e-12)
        weights[0][:-1][weights[0][:-1] * SIGNS[:, None] < 0] = 0
        weights[1][weights[1] < 0] = 0
    plain = weights[0][:-1] / spread[:, None]
    rows = np.vstack([plain, weights[0][-1] - centre @ plain, weights[1]]).T
    return {"rows": rows.round(4).tolist(), "offset": round(float(weights[2][0]) + LENIENCY, 4)}


def fit_logistic(table: Floats) -> Floats:
    signs, answers = table[:, :-1], table[:, -1]
    weights = np.zeros(signs.shape[1])
    for _ in range(30):
        chances = 1 / (1 + np.exp(-signs @ weights))
        curvature = signs.T * (chances * (1 - chances)) @ signs + 0.3 * np.eye(len(weights))
        weights += np.linalg.solve(curvature, signs.T @ (answers - chances) - 0.3 * weights)
    return weights


def fit_risks(lessons: list[Lesson]) -> dict[str, Any]:
    """Fit each place's risk. Mistakes come in clusters, so then fit a slope and a shift on whole discs."""
    lessons = [lesson for lesson in lessons if lesson.rates_risks]
    by_ring = fit_logistic(np.vstack([lesson.rings for lesson in lessons]))
    by_gap = fit_logistic(np.vstack([lesson.gaps for lesson in lessons]))
    log_odds = [np.r_[one.rings[:, :-1] @ by_ring, one.gaps[:, :-1] @ by_gap] for one in lessons]
    right = np.array([lesson.dated_right for lesson in lessons])

    def surprise(setting: tuple[float, float]) -> float:
        chances = np.exp([-np.logaddexp(0, setting[0] * odds + setting[1]).sum() for odds in log_odds])
        if (chances[right] >= SURE_DISC).mean() < SURE_SHARE:
            return np.inf
        return float(-np.log(np.where(right, chances, 1 - chances) + 1e-3).sum())

    slope, shift = min(((a, b) for a in np.arange(0.7, 2, 0.1) for b in np.arange(-2, 2, 0.2)), key=surprise)
    scaled = (slope * weights + shift * np.eye(len(weights))[-1] for weights in (by_ring, by_gap))
    return {
        name: weights.round(4).tolist()
        for name, weights in zip(("false_ring", "missing_ring"), scaled, strict=True)
    }


def studied() -> list[Lesson]:
    lessons = [lesson for lesson in on_all_cores(study, range(len(RECIPES))) if lesson]
    print(f"  {sum(one.dated_right for one in lessons)} of {len(lessons)} dated right", flush=True)
    return lessons


def store(weights: dict[str, Any]) -> None:
    WEIGHTS.write_text(json.dumps(json.loads(WEIGHTS.read_bytes()) | weights).replace("], ", "],\n") + "\n")


def curve_weights() -> None:
    """The network that tells a boundary from any other curve"""
    store(fit_network(np.array([row for lesson in studied() for row in lesson.curves])))


def risk_weights() -> None:
    """The chances of a false ring and of a missing one"""
    store(fit_risks(studied()))


if __name__ == "__main__":
    run_parts(curve_weights, risk_weights)
