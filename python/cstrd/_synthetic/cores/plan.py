"""What a drawn core is to be like, and where that puts its rings.

A core has its own frame, in pixels: `u` runs from its inner end to its bark end, and `v` across from its
middle line. The boundaries are parallel curves about the pith, so a ring's width is the same everywhere.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats

Wood = Literal["softwood", "ring_porous", "diffuse_porous", "xray"]
Pith = Literal["far", "missed", "hit", "passed"]


@dataclass(frozen=True)
class CorePlan:
    wood: Wood = "softwood"
    rings: int = 40
    """How many whole rings the middle line crosses between the pith and the bark."""
    length_mm: float = 80.0
    """The sum of their widths."""
    width_mm: float = 5.0
    width_ratio: float = 5.0
    """The widest ring over the narrowest."""
    false_rings: float = 0.0
    """The share of the years that have a band of latewood before their end."""
    pith: Pith = "missed"
    """The core ends "far" from it, among the arcs round a "missed" one, just beyond one that it "hit",
    or has "passed" it by several rings, which repeat in reverse."""
    slant: float = 0.0
    """Degrees from square of the innermost boundary, if the pith is "far". The outer ones slant less."""
    breaks: int = 0
    cracks: int = 0
    bark: bool = True
    bark_left: bool = True
    """Before the scan is turned."""
    bend: float = 0.0
    """Degrees through which the core curves from end to end."""
    difficulty: float = 0.3


class Layout:
    """The rings and gaps of one core."""

    def __init__(self, rng: np.random.Generator, plan: CorePlan, px_per_mm: float) -> None:
        self.half = plan.width_mm * px_per_mm / 2
        widths = _widths(rng, plan.rings, plan.width_ratio) * plan.length_mm * px_per_mm
        self._wobble = rng.uniform(0.004, 0.012, 3) * self.half, rng.uniform(0, 2 * np.pi, 3)
        usual, side = float(widths[:5].mean()), rng.choice([-1, 1])
        if plan.pith == "far":
            first = rng.uniform(1, 3) * widths.sum()
            aside = first * np.sin(np.radians(plan.slant))
            before = np.sqrt(first**2 - aside**2) - 0.6 * widths[0] - self.half * abs(aside) / first
        else:
            aside = side * self.half * (rng.uniform(0, 0.2) if plan.pith == "hit" else rng.uniform(1.1, 3))
            first = (
                abs(aside) + (0.5 * self.half if plan.pith == "hit" else 0) + rng.uniform(0.4, 0.9) * usual
            )
            last = first + widths[: max(3, plan.rings // 5)].sum() if plan.pith == "passed" else first
            before = -np.sqrt(last**2 - aside**2) * rng.uniform(0.5, 0.9)
        self.pith = -float(before), float(aside)
        self.pith_radius = 0.3 * self.half
        self.radii: Floats = first + np.append(0, np.cumsum(widths))
        """Of the boundaries that the middle line crosses. The last is the cambium."""
        hidden = max(1, round(first / usual))
        self.bounds: Floats = np.append(np.linspace(0, first, hidden, endpoint=False), self.radii)
        """The same, after those of the years that it misses."""
        self.bark = plan.bark * rng.uniform(1.5, 5) * px_per_mm
        reach = float(np.sqrt((self.radii[-1] + self.bark) ** 2 - aside**2)) + self.pith[0]

        count = plan.breaks + plan.cracks
        sizes = np.append(rng.uniform(0.5, 3, plan.breaks), rng.uniform(0.08, 0.2, plan.cracks)) * px_per_mm
        self.gap_sizes: Floats = rng.permutation(sizes)
        self._gap_places = reach * (
            0.1 + 0.8 * (np.arange(count) + rng.uniform(0.25, 0.75, count)) / max(count, 1)
        )
        self._gap_edges = np.cumsum(rng.normal(0, 0.06 * self.half, (count, 13)), axis=1)
        self._gap_edges -= self._gap_edges[:, 6:7]
        self.length = reach + float(sizes.sum())

    @property
    def gap_starts(self) -> Floats:
        """On the middle line."""
        return np.asarray(self._gap_places + np.cumsum(self.gap_sizes) - self.gap_sizes)

    def _cuts(self, v: NDArray[Any]) -> list[Floats]:
        knots = np.linspace(-self.half, self.half, 13)
        return [
            at + np.interp(v, knots, edge) for at, edge in zip(self._gap_places, self._gap_edges, strict=True)
        ]

    def closed(self, u: NDArray[Any], v: NDArray[Any]) -> tuple[Floats, Floats]:
        """Return `u` as it was before the core broke, and how much of each pixel is wood and not gap."""
        solid = np.ones(u.shape)
        for cut, size in zip(self._cuts(v), self.gap_sizes, strict=True):
            solid *= 1 - np.clip(np.minimum(u - cut, cut + size - u) + 0.5, 0, min(1, size))
            u = u - np.clip(u - cut, 0, size)
        return u, solid

    def opened(self, u: Floats, v: Floats) -> Floats:
        """The inverse of `closed`."""
        return np.asarray(
            u + sum(size * (u > cut) for cut, size in zip(self._cuts(v), self.gap_sizes, strict=True))
        )

    def polar(self, u: NDArray[Any], v: NDArray[Any]) -> tuple[Floats, Floats]:
        """Return the radius, by which the years are told, and the angle about the pith."""
        x, y = u - self.pith[0], v - self.pith[1]
        angle = np.arctan2(y, x)
        return np.hypot(x, y) + self._waviness(angle), angle

    def _waviness(self, angle: Floats) -> Floats:
        lobes = np.round(np.array([0.3, 0.7, 1.3]) * self.radii[0] / self.half)
        return np.asarray(
            sum(size * np.sin(n * angle + at) for n, size, at in zip(lobes, *self._wobble, strict=True))
        )

    def boundary(self, radius: float, v: Floats, way: int = 1) -> Floats:
        """Return the u, v at which a boundary crosses these rows: before the pith, or beyond it (-1)."""
        y = v - self.pith[1]
        v, y = (one[np.abs(y) < radius - 0.04 * self.half] for one in (v, y))
        true = np.full(len(v), radius)
        for _ in range(6):
            x = way * np.sqrt(np.maximum(true**2 - y**2, 0))
            true = radius - self._waviness(np.arctan2(y, x))
        return np.column_stack([self.opened(x + self.pith[0], v), v])


def _widths(rng: np.random.Generator, rings: int, ratio: float) -> Floats:
    """Return shares that fall with age, with runs of good and bad years, and the weather of each."""
    slow = np.interp(
        np.arange(rings), np.linspace(0, rings, rings // 8 + 2), rng.normal(0, 0.3, rings // 8 + 2)
    )
    logs = -rng.uniform(0.5, 1.5) * np.linspace(0, 1, rings) + slow + rng.normal(0, 0.18, rings)
    widths = np.exp((logs - logs.max()) * np.log(ratio) / max(np.ptp(logs), 1e-9))
    return np.asarray(widths / widths.sum())
