"""What a year's wood is made of, at any place in it. Nothing here knows the shape of the sample.

Each kind draws its tree's build from `rng`, and never more or less for other places: with the same
seed, a picture can be made piece by piece.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .noise import Field, Texture, as_field, bell, ramp, spread

# Half the width of a boundary's step, in pixels.
SOFT = 0.8


@dataclass(frozen=True)
class Place:
    """Points in the wood. The arrays have one shape, and lengths are in pixels."""

    years: int
    radius: float
    """The stem's mean radius."""
    year: NDArray[np.intp]
    phase: Field
    """From 0 where the year begins to 1 where it ends."""
    width: Field
    """The width of the year at this point."""
    along: Field
    """The position along the ring, the same all the way out a wood ray."""
    fan: Field
    """Pixels for each unit of `along`: less than 1 where the rays converge, and 1 if they are parallel."""
    arc: Field
    """The position along the ring in about pixels, the same across one year."""
    depth: Field
    """From 0 at the pith to 1 at the cambium."""
    x: Field
    y: Field
    clarity: Field
    """A factor for whatever marks the end of this year."""

    @cached_property
    def since(self) -> Field:
        return self.phase * self.width

    @cached_property
    def until(self) -> Field:
        return self.width - self.since

    @property
    def grain(self) -> float:
        """The size of the finest detail, which grows with the picture."""
        return max(1.0, self.radius / 450)

    def yearly(self, values: NDArray[np.floating]) -> Field:
        return as_field(as_field(values)[self.year])


@dataclass(frozen=True)
class Tissue:
    """`density` darkens the wood, as a logarithm. `pores` and `rays` are the share of a pixel they fill."""

    density: Field
    pores: Field
    rays: Field
    pore_density: float
    """Open pores are dark, and those full of sanding dust pale."""


def softwood(rng: np.random.Generator, at: Place, texture: Texture, difficulty: float) -> Tissue:
    """Earlywood that turns to dense latewood, at once as in larch or by degrees as in spruce."""
    share = spread(rng, 0.12, 0.5) * at.yearly(rng.uniform(0.7, 1.3, at.years))
    share = np.maximum(share * (0.6 + 0.4 * ramp(at.depth, 0, 0.5)), 1.5 / np.maximum(at.width, 3))
    onset, gradual = rng.uniform(0.25, 1), rng.uniform(0.05, 0.45)
    late = ramp(1 - at.phase, share * (1 + onset), share * (1 - onset))
    shape = gradual * ramp(at.phase, 0.1, 1) + (1 - gradual) * late
    density = _Marks(rng, at, texture, difficulty).closing(shape) + _false_bands(rng, at, texture, difficulty)
    cell = 14 * at.grain
    ducts = texture.dots(at.x / cell, at.y / cell, rng.uniform(0, 0.07) * ramp(at.phase, 0.4, 0.7), cell)
    rays = 0.3 * _rays(rng, at, texture, 6, 0.5)
    return Tissue(spread(rng, 0.2, 0.75) * density, ducts, rays, rng.uniform(-0.2, 0.3))


def diffuse_porous(rng: np.random.Generator, at: Place, texture: Texture, difficulty: float) -> Tissue:
    """Fine pores all through the year, which ends in a thin line and at most a weak step."""
    marks = _Marks(rng, at, texture, difficulty)
    line, pale = spread(rng, 0.12, 0.38), rng.random() < 0.3
    thickness = np.minimum(rng.uniform(1.1, 2.4) * at.grain, 0.3 * at.width + 0.5)
    step = rng.uniform(-0.04, 0.25) * rng.random()
    # Flattened fibres end the year darkly; pale parenchyma may open the next.
    density = line * (
        -marks.opening(bell(at.since / thickness)) if pale else marks.closing(bell(at.until / thickness))
    )
    density += step * marks.closing(ramp(at.phase, rng.uniform(0, 0.7), 1.05))
    density += 0.6 * line * _false_bands(rng, at, texture, difficulty)

    cell = spread(rng, 2.5, 10) * at.grain
    # Pores shrink through the year, in some woods hardly at all.
    size = rng.uniform(0.14, 0.32) * (1 - rng.uniform(0, 0.75) * at.phase**2) * ramp(at.until, 0, 2)
    size *= (0.6 + 0.4 * ramp(at.depth, 0, 0.4)) * (1 + 0.25 * texture.blobs(at.y / cell, at.x / cell))
    pores = texture.dots(at.x / cell, at.y / cell, size, cell)
    rays = rng.uniform(0.2, 0.7) * _rays(rng, at, texture, rng.uniform(4, 9), 0.6)
    rays += rng.random() ** 2 * _rays(rng, at, texture, rng.uniform(12, 40), rng.uniform(0.6, 1.2))
    return Tissue(density, pores, rays, line * spread(rng, 0.4, 1.3) * (-1 if rng.random() < 0.6 else 1))


def ring_porous(rng: np.random.Generator, at: Place, texture: Texture, difficulty: float) -> Tissue:
    """A band of large vessels, then dense fibres with flames of small pores and fine bands."""
    marks = _Marks(rng, at, texture, difficulty)
    cell = spread(rng, 2.2, 6) * at.grain
    # The band hardly changes with the weather, so it fills most of a narrow year.
    band = np.minimum(cell * rng.uniform(1, 2.6), 0.6 * at.width) + 0.3
    early = marks.opening(ramp(at.since, band * rng.uniform(1.1, 2), 0.5 * band))
    tone = spread(rng, 0.28, 0.7) * (-0.7 if rng.random() < 0.45 else 1)
    # Dark latewood beside dark vessels would hide the boundary, which in real wood stays clear.
    density = rng.uniform(0, 0.04 if tone > 0 else 0.14) * marks.closing(ramp(at.phase, 0.2, 1))
    density += rng.uniform(0, 0.08) * marks.closing(bell(at.until / (1.5 * at.grain)))

    along = at.arc / cell
    size = rng.uniform(0.3, 0.45) * np.minimum(early, 1) * (0.75 + 0.25 * ramp(at.depth, 0, 0.3))
    vessels = texture.dots(along, at.since / (1.2 * cell) + at.yearly(7.0 * np.arange(at.years)), size, cell)
    # Between the large vessels lie pores too small to see.
    pores = vessels + (1 - vessels) * rng.uniform(0.25, 0.7) * np.minimum(early, 1.3)

    late = ramp(at.phase, 0.25, 0.7) * ramp(at.until, 0, 1.5)
    flames = texture.blobs(along / 1.3 + rng.uniform(-1, 1) * at.phase, 1.2 * at.phase + 5 * at.year)
    bands = texture.blobs(along / 5, at.since / (rng.uniform(1.2, 2.5) * at.grain) + 11 * at.year)
    density -= late * (rng.uniform(0, 0.16) * ramp(flames, 0, 1.2) + rng.uniform(0.01, 0.05) * bands)
    rays = 0.4 * _rays(rng, at, texture, 5, 0.5)
    rays += rng.uniform(0.2, 1.3) * _rays(rng, at, texture, spread(rng, 9, 40), spread(rng, 0.6, 1.8))
    return Tissue(as_field(density), pores, rays, tone)


TISSUES: dict[str, Callable[[np.random.Generator, Place, Texture, float], Tissue]] = {
    "softwood": softwood,
    "diffuse_porous": diffuse_porous,
    "ring_porous": ring_porous,
}


class _Marks:
    """Gives each boundary its own strength, and carries its step smoothly across a pixel."""

    def __init__(self, rng: np.random.Generator, at: Place, texture: Texture, difficulty: float) -> None:
        count = at.years + 1
        faint = np.where(rng.random(count) < 0.16 * difficulty, rng.uniform(0.35, 0.6, count), 1)
        strength = as_field(faint * rng.uniform(0.7, 1.2, count))
        reach = 0.3 * at.radius
        fading = texture.blobs(at.x / reach + 9 * at.depth, at.y / reach)
        local = at.clarity * np.exp((0.08 + 0.22 * difficulty) * fading)
        self._start, self._end = local * strength[at.year] * (at.year > 0), local * strength[at.year + 1]
        self._before = ramp(at.since, SOFT, -SOFT)
        self._after = ramp(at.until, SOFT, -SOFT) * (at.year < at.years - 1)

    def closing(self, shape: Field) -> Field:
        """For a shape that reaches 1 at the year's end."""
        return as_field(self._end * shape * (1 - self._after) + self._start * self._before)

    def opening(self, shape: Field) -> Field:
        """For a shape that is 1 at the year's start."""
        return as_field(self._start * shape * (1 - self._before) + self._end * self._after)


def _false_bands(rng: np.random.Generator, at: Place, texture: Texture, difficulty: float) -> Field:
    """A summer drought leaves a band that fades on both sides, and only part of the way round."""
    strength = (rng.random(at.years) < 0.4 * difficulty) * rng.uniform(0.2, 0.5, at.years)
    middle, half = rng.uniform(0.35, 0.7, at.years), rng.uniform(0.04, 0.1, at.years)
    reach = 0.6 * at.radius
    present = ramp(texture.blobs(at.x / reach + 5 * at.year, at.y / reach), -0.9, 0.5) * ramp(at.width, 9, 16)
    band = bell((at.phase - at.yearly(middle)) * at.width / (at.yearly(half) * at.width + 1))
    return at.yearly(strength) * present * band


def _rays(rng: np.random.Generator, at: Place, texture: Texture, spacing: float, half: float) -> Field:
    """Rays keep their width, and new ones start as the stem gains room for them."""
    count = 1024
    middle, start = as_field(rng.uniform(0.15, 0.85, count)), as_field(rng.uniform(-0.1, 0.75, count))
    position = at.along / (spacing * at.grain)
    whole = np.floor(position)
    ray = whole.astype(np.intp) & (count - 1)
    line = bell((position - whole - middle[ray]) * at.fan * (spacing / half))
    strength = (0.7 + 0.35 * texture.blobs(3 * whole, 7 * at.depth)).clip(0, 1.2)
    return as_field(line * strength * ramp(at.depth - start[ray], 0, 0.12))
