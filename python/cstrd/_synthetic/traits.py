"""Wood that is hard to date, which a disc has only on request."""

from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from .._base.types import Floats
from .noise import ramp, turn_from

Trait = Literal[
    "suppressed", "drought", "wedging", "patchy", "whorl", "wet_sapwood", "shake", "rot", "porous"
]
TRAITS = get_args(Trait)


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
