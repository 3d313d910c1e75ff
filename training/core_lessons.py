"""The cores and lines that the weights for cores are fitted on, and what each teaches."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cstrd
import numpy as np
from cstrd._rings.cores.strip import MIDDLE, ROWS
from cstrd._rings.refinement import RAYS
from cstrd._rings.stages import watching
from disc_lessons import CLEAR_DISCS, SMALL_PINES
from known_cores import KnownCore, drawn_core, labelled_radii, line_across
from known_discs import EXPERT_DISCS, regrown, species, traced, tree_of
from lesson import Lesson, curves_along, otherwise_right, places_of
from real_cores import real_scans

# A scan is studied at these sizes, and every other one is roughened too.
SIZES = 1, 0.5, 0.7, 1.4, 0.35, 0.85
# If fewer of the true boundaries are in the strip, another core was found.
IN_STRIP = 0.5


@functools.cache
def real_cores() -> dict[str, KnownCore]:
    return {core.name: known for scan in real_scans() for core, known in scan.known().items()}


def real_core(name: str) -> KnownCore:
    return real_cores()[name]


def real_radius(name: str) -> KnownCore:
    return labelled_radii()[name]


def traced_line(source: str, degrees: int) -> KnownCore:
    return line_across(traced(source), degrees)


def regrown_line(source: str, kind: str, seed: int) -> KnownCore:
    return line_across(regrown(source, kind, seed), 67 * seed % 360)


def drawn_line(seed: int) -> KnownCore:
    return line_across(species(seed), 67 * seed % 360)


@dataclass(frozen=True)
class Recipe:
    make: Callable[..., KnownCore]
    arguments: tuple[Any, ...]
    size: float = 1
    rough: int | None = None

    @property
    def source(self) -> str:
        return self.arguments[0] if isinstance(self.arguments[0], str) else "drawn"

    @property
    def weight(self) -> int:
        return 1 if self.source == "drawn" or self.make is regrown_line else 2


def recipes() -> list[Recipe]:
    """The seeds differ from all that are reported on."""
    real = [(real_core, name) for name in real_cores()] + [(real_radius, name) for name in labelled_radii()]
    discs = dict.fromkeys((*EXPERT_DISCS, *CLEAR_DISCS, *SMALL_PINES))
    return [
        *(Recipe(drawn_core, (seed,), rough=seed if seed % 5 < 3 else None) for seed in range(2000, 2140)),
        *(Recipe(drawn_line, (seed,)) for seed in range(7200, 7240)),
        *(
            Recipe(make, (name,), size, rough=10 * i + j if j % 2 else None)
            for i, (make, name) in enumerate(real)
            for j, size in enumerate(SIZES)
        ),
        *(Recipe(traced_line, (source, degrees)) for source in discs for degrees in (20, 140, 260)),
        *(
            Recipe(regrown_line, (source, kind, seed))
            for source in EXPERT_DISCS
            for kind in ("suppressed", "drought", "old")
            for seed in range(5, 8)
        ),
    ]


def study(recipe: Recipe) -> Lesson | None:
    known = recipe.make(*recipe.arguments).resized(recipe.size)
    known = known if recipe.rough is None else known.roughened(recipe.rough)
    try:
        with watching(keep_results=("refined", "strip")) as stages:
            core = known.detect_alone()
    except cstrd.InputError:
        return None
    if core is None or len(core.points) < 3 or not known.grows_outward(core):
        return None
    refined, strip = stages.results["refined"], stages.results["strip"]
    places = [strip.place_of(point) for point in known.points]
    true, rows = np.array([one for one in places if 0 < one[0] < strip.length - 1]).reshape(-1, 2).T
    if len(true) < max(3, IN_STRIP * len(places)):
        return None
    radii = refined.rings(RAYS)[0][:, :ROWS]
    found = radii[:, MIDDLE]
    years = np.abs(found[:, None] - true).argmin(axis=1)
    labelled = found[2] > true[0] and found[-2] < true[-1]
    ends_wrong = years[-1] != len(true) - 1 or found[-1] > 1.3 * true[-1] - 0.3 * true[-2]
    end = radii[-1].tolist() if refined.cambium_clarity() else [float(strip.length)] * ROWS
    return Lesson(
        tree_of(recipe.source),
        recipe.weight,
        curves_along(refined, lambda curve: np.take(curve, rows.astype(int)), true, end),
        places_of(refined, radii, years, [bool(ends_wrong)] * bool(refined.cambium_clarity()), math.nan),
        otherwise_right(core),
        known.dated_right(core) if known.whole or labelled else None,
    )
