"""The discs that the weights are fitted on, and what each teaches once it is detected."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cstrd
import numpy as np
from cstrd import _core
from cstrd._base.types import Floats
from cstrd._evaluation.metrics import radii_of
from cstrd._geometry.rays import points_on_rays, ray_angles
from cstrd._geometry.wood import holds_points
from cstrd._rings import risks
from cstrd._rings.stages import watching
from cstrd._sample.disc import stretches_of
from cstrd._sample.sample import doubts_of
from cstrd._sample.wording import Kind
from known_discs import (
    EXPERT_DISCS,
    KINDS,
    Known,
    bare_and_grey,
    regrown,
    species,
    synthetic,
    traced,
    tree_of,
)
from pieces import CROPS, GROUNDS, SHAPES, cut_from

ANGLES = ray_angles(360)
ASTRAY = 0.05
FIRS = tuple(f"white/douglas_{name}" for name in ("C07c", "D06c", "C10d"))
SMALL_PINES = tuple(f"white/L0{tree}{height}" for tree in "379" for height in "bcd")
# Their model-labelled rings are clear enough to be regrown.
CLEAR_DISCS = (
    "photo/F02c",
    "white/F02b",
    "white/L03d",
    "white/L07d",
    "white/L09c",
    "white/narrow",
    *FIRS[:2],
)
# Short arcs teach little each, so they come more often.
CUTS = (*list(SHAPES)[1:], *CROPS, *(("wedge 30", "wedge 60", "wedge, no tip", "slab", "slab beside") * 2))
FITTED_KINDS = Kind.FALSE_RING, Kind.MISSING_RING, Kind.LAST_RING, Kind.UNRELIABLE


@dataclass(frozen=True)
class Recipe:
    make: Callable[..., Known]
    arguments: tuple[Any, ...]
    turn: tuple[int, float] = (0, 1)
    cut: int | None = None
    """Chooses a piece."""
    rough: int | None = None

    @property
    def source(self) -> str:
        return self.arguments[0] if isinstance(self.arguments[0], str) else "drawn"

    @property
    def weight(self) -> int:
        """There are more drawn discs, but real wood is what counts, and most of all as it grew."""
        return 4 if self.make is traced else 2 if self.make is regrown and self.cut is None else 1

    def known(self) -> Known:
        known = self.make(*self.arguments)
        known = known if self.turn == (0, 1) else known.turned(*self.turn)
        known = known if self.rough is None else known.roughened(self.rough)
        if self.cut is None:
            return known
        return cut_from(known, CUTS[self.cut % len(CUTS)], 47 * self.cut, GROUNDS[self.cut // 3 % 4])[0]


def recipes() -> list[Recipe]:
    """The seeds differ from all that are reported on."""
    grown = [(source, kind, seed) for seed in range(5, 10) for kind in KINDS for source in EXPERT_DISCS]
    grown += [
        (source, kind, 100 + 5 * i + j)
        for i, source in enumerate(CLEAR_DISCS)
        for j, kind in enumerate(KINDS)
    ]
    plain = [one for one in grown if one[1] in ("plain", "suppressed", "drought")]
    return [
        *(Recipe(synthetic, (seed,), rough=seed if seed % 4 == 0 else None) for seed in range(1000, 1130)),
        *(Recipe(species, (seed,)) for seed in range(7200, 7380)),
        *(Recipe(bare_and_grey, (seed,)) for seed in range(1500, 1510)),
        *(
            Recipe(traced, (source,), turn)
            for source in SMALL_PINES
            for turn in ((0, 1), (37, 0.85), (200, 1.2), (290, 1.8))
        ),
        *(Recipe(traced, (source,), (110, 1.3), rough=i) for i, source in enumerate(SMALL_PINES)),
        *(Recipe(traced, (source,), (37, 0.6)) for source in (*CLEAR_DISCS[:2], "white/narrow", *FIRS)),
        *(
            Recipe(traced, (source,), (turn, 0.7 + turn / 500))
            for source in EXPERT_DISCS
            for turn in range(15, 360, 60)
        ),
        *(
            Recipe(regrown, one, rough=i if i % 3 == 0 and one[0] in CLEAR_DISCS else None)
            for i, one in enumerate(grown)
        ),
        *(Recipe(regrown, plain[7 * cut % len(plain)], cut=cut) for cut in range(140)),
        *(Recipe(species, (7200 + cut,), cut=cut) for cut in range(40)),
    ]


@dataclass(frozen=True)
class Lesson:
    tree: str
    weight: int
    curves: list[tuple[dict[str, float], bool]]
    """The cues of each curve that was weighed, and whether it is a boundary."""
    places: dict[str, list[tuple[risks.Signs, float]]]
    """For each risk, the signs at each place and whether it came true there."""
    otherwise_right: float
    """The chance that none of the doubts with a fixed weight comes true."""
    dated_right: bool
    kind: str = "disc"


def study(recipe: Recipe) -> Lesson | None:
    known = recipe.known()
    with watching(keep_results=("refined",)) as stages:
        disc = cstrd.detect(known.pixels)
    # With the pith astray, the curves are no rings of any kind, and would teach only noise.
    if not disc.rings or math.dist(disc.pith, known.pith) > ASTRAY * known.radii[-1].mean() * (
        1 if recipe.cut is None else 4
    ):
        return None
    refined, found = stages.results["refined"], radii_of(disc, known.pith)
    seen = np.array(
        [holds_points(stretches_of(disc), disc.pith, points_on_rays(one, known.pith)) for one in found]
    )
    apart = (np.abs(found[:, None] - known.radii) * (seen[:, None] + 1e-6)).sum(axis=2)
    years, last = apart.argmin(axis=1), len(known.radii) - 1
    steps = np.diff(years, prepend=-1)
    beyond = float(np.median((found[-1] - known.radii[-1])[seen[-1] | ~seen[-1].any()]))
    has_bark = np.isinf(stretches_of(disc)).any()
    ends_wrong = years[-1] != last or beyond > max(2, 0.015 * known.radii[-1].mean())
    # A first year is a thin line that is easily missed, and the expert draws the pith's edge instead.
    trusted = recipe.source == "drawn" or (recipe.make is traced and recipe.source in SMALL_PINES)
    innermost = known.radii[int(recipe.make is traced and recipe.source in EXPERT_DISCS)].mean()
    first = risks.FIRST_THAT_MATTERS - 1
    answers = {
        # Of two curves on one boundary, each is half to blame.
        "false_ring": (steps == 0) / 2 + (np.r_[steps[1:], 1] == 0) / 2,
        "missing_ring": steps > 1,
        "last_ring": [ends_wrong] * bool(has_bark),
        "unreliable": [math.nan],
        "age": [years[min(first, len(years) - 1)] != min(first, len(years) - 1) if trusted else math.nan],
    }
    places = {
        risk: list(zip(signs, map(float, answers[risk]), strict=False))[
            first * (risk in ("false_ring", "missing_ring")) :
        ]
        for risk, signs in risks.signs_of(refined, radii_of(disc, disc.pith)).items()
    }
    right = years - np.arange(len(years)) == last + 1 - len(years)
    in_view = known.dated_right(disc) if recipe.cut is None else bool(right[years >= first].all())
    curves = [one for one in examples(known, disc, refined) if trusted or one[2] > 0.8 * innermost]
    fixed = [doubt.weight for doubt in doubts_of(disc) if doubt.kind not in FITTED_KINDS]
    return Lesson(
        tree_of(recipe.source),
        recipe.weight,
        [one[:2] for one in curves],
        places,
        math.prod(1 - one for one in fixed),
        in_view,
    )


def examples(
    known: Known, disc: cstrd.Disc, refined: _core.Refined
) -> list[tuple[dict[str, float], bool, float]]:
    """Return the cues of each curve that was weighed, whether it was right to count it, and its radius."""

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

    stretches = stretches_of(disc)
    true, widths = known.radii, np.gradient(known.radii.mean(axis=1))
    rings, gaps = refined.accepted(), refined.gaps()
    bounds = [[0.0] * 360, *(ring.radii for ring in rings), refined.rings(360)[0][-1].tolist()]
    trials = [(ring, [bounds[i], bounds[i + 2]]) for i, ring in enumerate(rings)]
    trials += [(gap, bounds[i : i + 2]) for i, gap in enumerate(gaps)]
    trials += refined.changes()
    return [
        (curve.cues, is_boundary(curve.radii, *between), float(np.mean(curve.radii)))
        for curve, between in trials
    ]
