"""What a disc has only on request: hard years, and the build and look of other species."""

from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from .._base.errors import ParameterError
from .._base.types import Floats
from .noise import ANGLES, ramp, spread, turn_from, waves

Hardship = Literal[
    "suppressed", "drought", "wedging", "patchy", "whorl", "wet_sapwood", "shake", "rot", "porous"
]
Kind = Literal["softwood", "diffuse_porous", "ring_porous"]
Feature = Literal[
    "inner_bark", "heartwood", "dark_sapwood", "large_pith", "pale", "microscope", "rough_sawn",
    "water_marks", "fluted",
]  # fmt: skip
Trait = Literal[Hardship, Kind, Feature]
TRAITS = get_args(Trait)
KINDS = frozenset(get_args(Kind))
FEATURES = frozenset(get_args(Feature))


def with_kind(traits: frozenset[str]) -> frozenset[str]:
    """Name the kind of wood, unless the disc is the plain conifer, which has no kind or feature."""
    kinds = traits & KINDS
    if len(kinds) > 1:
        raise ParameterError(f"traits can name only one kind of wood, not {' and '.join(sorted(kinds))}")
    if not kinds and not traits & FEATURES:
        return traits
    kinds = kinds or frozenset({"ring_porous" if "porous" in traits else "softwood"})
    return traits | kinds | ({"dark_sapwood"} if "wet_sapwood" in traits else set())


@dataclass(frozen=True)
class Build:
    """The stem's form apart from its years. Sizes are shares of the whole disc's radius."""

    pith: float = 0.0
    flutes: Floats = field(default_factory=lambda: np.zeros(ANGLES))
    """The logarithm of a factor for the last year's growth on each ray. Earlier years have less of it."""
    inner_bark: Floats = field(default_factory=lambda: np.zeros(ANGLES))
    cork: Floats = field(default_factory=lambda: np.ones(ANGLES))
    """A factor for the outer bark on each ray."""


def make_build(rng: np.random.Generator, traits: frozenset[str], bark: bool | None) -> Build:
    pith = spread(rng, 0.03, 0.14) * ("large_pith" in traits)
    lobes = waves(rng, 1, rng.uniform(2, 7), lowest=3)[0].astype(np.float64)
    flutes = rng.uniform(0.06, 0.2) * lobes.clip(-2, 2) * ("fluted" in traits)
    if "inner_bark" not in traits or bark is False:
        return Build(pith, flutes)
    thick = rng.random() < (0.4 if "microscope" in traits else 0.07)
    mean = rng.uniform(0.13, 0.24) if thick else spread(rng, 0.01, 0.13)
    uneven = spread(rng, 0.04, 0.25) * waves(rng, 1, 3)[0] + spread(rng, 0.02, 0.13) * waves(rng, 1, 22)[0]
    # Now and then the saw has torn off a piece, down to the wood.
    kept = ramp(waves(rng, 1, 4)[0] + (1.1 if rng.random() < 0.15 else 9), 0, 0.12).astype(np.float64)
    inner = mean * np.exp(uneven.clip(-0.6, 0.4) * (0.4 if thick else 1))
    return Build(pith, flutes, inner * kept, spread(rng, 0.15, 1.6) * kept)


@dataclass
class History:
    """What the traits do to single years, by the index of the ring."""

    narrow: dict[int, float] = field(default_factory=dict)
    """The mean width in pixels."""
    growth: dict[int, Floats] = field(default_factory=dict)
    """A factor for the width on each ray."""
    contrast: dict[int, Floats] = field(default_factory=dict)
    """A factor for the latewood on each ray."""

    def widths(self, ordinary: Floats) -> Floats:
        widths = ordinary.copy()
        for ring, mean in self.narrow.items():
            widths[ring] *= min(1, mean / widths[ring].mean())
        for ring, factor in self.growth.items():
            widths[ring] *= factor
        return widths


def make_history(rng: np.random.Generator, rings: int, traits: frozenset[str]) -> History:
    def two_years() -> list[int]:
        """Hard years come once the tree has neighbours to compete with."""
        return [int(ring) for ring in rng.permutation(np.arange(max(rings // 3, 1), rings - 1, 2))[:2]]

    def sector(least: float, most: float) -> Floats:
        """Return 1 within a sector of between these shares of a turn, falling to 0 beside it."""
        half = np.pi * rng.uniform(least, most)
        return ramp(np.abs(turn_from(rng.uniform(0, 2 * np.pi))), half + 0.3, half - 0.3).astype(np.float64)

    history = History()
    if "suppressed" in traits:
        last = range(max(rings - int(rng.integers(3, 9)), rings // 2, 1), rings)
        history.narrow |= {ring: rng.uniform(3.5, 6) for ring in last}
    if "drought" in traits:
        history.narrow |= {ring: rng.uniform(3, 5) for ring in two_years()}
    if "wedging" in traits:
        history.growth = {ring: sector(0.25, 0.7) for ring in two_years()}
    if "patchy" in traits:
        history.contrast = {ring: 0.08 + 0.92 * sector(0.17, 0.4) for ring in two_years()}
    return history
