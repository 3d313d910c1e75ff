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
from cstrd._image import read_image
from cstrd._rings import risks
from cstrd._rings.stages import watching
from cstrd._sample.disc import stretches_of
from known_discs import (
    EXPERT_DISCS,
    KINDS,
    Known,
    bare_and_grey,
    cached,
    regrow,
    regrown,
    ruled,
    species,
    synthetic,
    tool,
    traced,
    tree_of,
)
from labels import labelled_discs
from lesson import Lesson, curves_along, otherwise_right, places_of, trials
from pieces import CROPS, GROUNDS, SHAPES, cut_from
from placement import Placement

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
        return 4 if self.make is traced else 2 if self.make in (regrown, starved) and self.cut is None else 1

    def known(self) -> Known:
        known = self.make(*self.arguments)
        known = known if self.turn == (0, 1) else known.turned(*self.turn)
        known = known if self.rough is None else known.roughened(self.rough)
        if self.cut is None:
            return known
        return cut_from(known, CUTS[self.cut % len(CUTS)], 47 * self.cut, GROUNDS[self.cut // 3 % 4])[0]


@dataclass(frozen=True)
class Radius:
    """A real disc of another species, on which the boundaries are labelled along one radius."""

    source: str
    turn: tuple[int, float]


@cached
def starved(source: str, seed: int) -> Known:
    """Return a real disc whose last year is 2 to 6 pixels wide, as on a tree felled in spring."""
    rng = np.random.default_rng(seed)
    widths = tool("regrow").history("plain", rng)[: rng.integers(10, 25)] * rng.uniform(0.6, 1)
    widths[-1] = 2 * 3 ** rng.random() * np.exp(0.3 * np.cos(ANGLES + seed))
    return regrow(source, widths)


def recipes() -> list[Recipe | Radius]:
    """The seeds differ from all that are reported on."""
    grown = [(source, kind, seed) for seed in range(5, 10) for kind in KINDS for source in EXPERT_DISCS]
    grown += [
        (source, kind, 100 + 5 * i + j)
        for i, source in enumerate(CLEAR_DISCS)
        for j, kind in enumerate(KINDS)
    ]
    real = (*EXPERT_DISCS, *CLEAR_DISCS)
    plain = [one for one in grown if one[1] in ("plain", "suppressed", "drought")]
    return [
        *(Recipe(synthetic, (seed,), rough=seed if seed % 4 == 0 else None) for seed in range(1000, 1130)),
        *(Recipe(species, (seed,)) for seed in range(7200, 7380)),
        *(Recipe(ruled, (seed,), cut=seed if seed >= 24 else None) for seed in range(39)),
        *(Recipe(bare_and_grey, (seed,)) for seed in range(1500, 1510)),
        *(
            Recipe(traced, (source,), turn)
            for source in (*SMALL_PINES, "white/L03a", "white/L07a", *CLEAR_DISCS[:2])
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
        *(Recipe(starved, (real[seed % len(real)], seed)) for seed in range(200, 240)),
        *(Recipe(regrown, plain[7 * cut % len(plain)], cut=cut) for cut in range(140)),
        *(Recipe(species, (7200 + cut,), cut=cut) for cut in range(40)),
        *(
            Radius(label.name, turn)
            for label in labelled_discs()
            if label.radius is not None
            for turn in ((0, 1), (37, 0.8), (110, 1.25), (200, 0.65), (290, 1.1))
        ),
    ]


def study_radius(recipe: Radius) -> Lesson | None:
    (label,) = (label for label in labelled_discs() if label.name == recipe.source)
    pixels, placement = read_image(label.path).pixels, Placement("", *recipe.turn)
    with watching(keep_results=("refined",)) as stages:
        disc = cstrd.detect(placement.picture(pixels))
    points = np.array([placement.point(point, pixels) for point in np.asarray(label.radius)]) - disc.pith
    angles, true = np.arctan2(*points.T[::-1]), np.hypot(*points.T)
    if not disc.rings or np.any(np.diff(true) <= 0):
        return None
    refined = stages.results["refined"]
    curves = curves_along(
        refined,
        lambda curve: np.interp(angles, ray_angles(len(curve)), curve, period=2 * np.pi),
        true,
        refined.rings(360)[0][-1].tolist(),
    )
    return Lesson(tree_of(recipe.source), 2, curves, {}, 1, None)


def study(recipe: Recipe | Radius) -> Lesson | None:
    if isinstance(recipe, Radius):
        return study_radius(recipe)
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
    beyond = float(np.median((found[-1] - known.radii[-1])[seen[-1] | ~seen[-1].any()]))
    has_bark = np.isinf(stretches_of(disc)).any()
    ends_wrong = years[-1] != last or beyond > max(2, 0.015 * known.radii[-1].mean())
    # A first year is a thin line that is easily missed, and the expert draws the pith's edge instead.
    trusted = recipe.source == "drawn" or (recipe.make is traced and recipe.source in SMALL_PINES)
    innermost = known.radii[int(recipe.make is traced and recipe.source in EXPERT_DISCS)].mean()
    first = risks.FIRST_THAT_MATTERS - 1
    wrong_age = years[min(first, len(years) - 1)] != min(first, len(years) - 1) if trusted else math.nan
    places = places_of(refined, radii_of(disc, disc.pith), years, [ends_wrong] * bool(has_bark), wrong_age)
    right = years - np.arange(len(years)) == last + 1 - len(years)
    in_view = known.dated_right(disc) if recipe.cut is None else bool(right[years >= first].all())
    curves = [one for one in examples(known, disc, refined) if trusted or one[2] > 0.8 * innermost]
    curves_met = [one[:2] for one in curves]
    return Lesson(tree_of(recipe.source), recipe.weight, curves_met, places, otherwise_right(disc), in_view)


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
        year, *taken = (
            (np.abs(true - one) @ rays).argmin()
            for one, rays in ((curve, apart), (inner, on_wood), (outer, on_wood))
        )
        # Where its neighbours slipped by a year, a spare curve has a boundary to itself for a short way.
        spare = year in taken and apart.sum() < 0.3 * on_wood.sum()
        return bool(
            (own & apart).sum() > max(0.33 * apart.sum(), least)
            and (nearest < true[-1])[apart].mean() > 0.6
            and not spare
        )

    stretches = stretches_of(disc)
    true, widths = known.radii, np.gradient(known.radii.mean(axis=1))
    return [
        (curve.cues, is_boundary(curve.radii, *between), float(np.mean(curve.radii)))
        for curve, between in trials(refined, refined.rings(360)[0][-1].tolist())
    ]
