"""Discs of any species: finds each pixel's place in the stem, and has its tissue coloured there."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Pixels
from . import colours
from .bark import BarkPlace, bark, pith
from .growth import Stem
from .noise import ANGLES, Field, Texture, as_field, ramp, spread, turn_from, waves
from .tissue import TISSUES, Place
from .traits import History
from .wood import row_blocks

# Each pixel takes the rings of the nearest of this many rays.
RAYS = 4 * ANGLES
OVERLAYS = {
    "heartwood": colours.heartwood,
    "dark_sapwood": colours.dark_sapwood,
    "water_marks": colours.water_marks,
    "rough_sawn": colours.rough_sawn,
}


def paint_species(
    rng: np.random.Generator,
    stem: Stem,
    frame: tuple[int, int],
    difficulty: float,
    history: History,
    traits: frozenset[str],
) -> tuple[Pixels, Pixels]:
    """Return the RGB surface, and how much of each pixel the disc covers, from 0 to 255."""
    appearance = _Appearance(int(rng.integers(2**32)), Texture(rng), traits, difficulty)
    blur = spread(rng, 0.35, 0.6 + 0.4 * difficulty)
    bounds = _on_rays(np.vstack([_pith_edge(rng, stem), stem.radii]))
    outline, inner = as_field(_on_rays(np.vstack([stem.outline, stem.inner_bark])))
    clarity = np.ones_like(stem.radii)
    for year, factor in history.contrast.items():
        clarity[year] = factor
    rings = _Rings(bounds, as_field(clarity))

    surface = np.zeros((frame[1], frame[0], 3), np.uint8)
    cover = np.empty(surface.shape[:2], np.uint8)
    for rows, x, y in row_blocks(frame):
        x, y = x - np.float32(stem.pith[0]), y - np.float32(stem.pith[1])
        radius, angle = np.sqrt(x * x + y * y), np.arctan2(-y, -x) + np.float32(np.pi)
        ray = (angle * np.float32(RAYS / (2 * np.pi)) + 0.5).astype(np.intp) % RAYS
        within = outline[ray] - radius
        cover[rows] = (within + 0.5).clip(0, 1) * 255
        # The margin keeps the blur from drawing black into the disc.
        near = within > -8
        x, y, radius, angle, ray = x[near], y[near], radius[near], angle[near], ray[near]
        at = rings.place(x, y, radius, angle, ray)
        colour = appearance.wood(at)

        edge = as_field(bounds[0])[ray]
        here = np.flatnonzero(radius < edge + 1)
        inside = appearance.pith(radius[here] / edge[here], x[here], y[here])
        colour[:, here] = _meeting(colour[:, here], inside, ramp((radius - edge)[here], 1, -1))

        cambium = as_field(bounds[-1])[ray]
        out = radius - cambium
        here = np.flatnonzero(out > -1)
        outside = appearance.bark(
            BarkPlace(at.radius, at.grain, out[here], inner[ray[here]], at.along[here], x[here], y[here])
        )
        share = ramp(out[here], -0.8, 0.8) * ramp(outline[ray[here]] - cambium[here], 0, 1)
        colour[:, here] = _meeting(colour[:, here], outside, share)
        surface[rows][near] = (
            np.exp(appearance.overlaid(at, colour, "water_marks", "rough_sawn")).clip(0, 254).T
        )
    return np.asarray(cv2.GaussianBlur(surface, (0, 0), blur), np.uint8), cover


def _meeting(one: Field, other: Field, share: Field) -> Field:
    """Mix light and not its logarithm, which would move the edge toward the paler side."""
    return as_field(np.log(colours.blended(np.exp(one), np.exp(other), share)))


def _on_rays(radii: Floats) -> Floats:
    between = np.arange(RAYS) * (ANGLES / RAYS)
    return np.array([np.interp(between, np.arange(ANGLES + 1), np.append(row, row[0])) for row in radii])


def _pith_edge(rng: np.random.Generator, stem: Stem) -> Floats:
    """Return a round, oval, three-cornered or star-shaped edge that lies within the first ring."""
    size = stem.pith_radius or min(0.4 * stem.radii[0].min(), spread(rng, 0.005, 0.02) * stem.radius)
    corners = np.cos(int(rng.integers(2, 6)) * turn_from(rng.uniform(0, 2 * np.pi)))
    shape = np.exp(rng.uniform(0, 0.15) * corners + 0.03 * waves(rng, 1, 7)[0])
    return np.asarray(size * shape / shape.max(), np.float64)


class _Rings:
    """`bounds` are the pith's edge and then the rings, on RAYS rays."""

    def __init__(self, bounds: Floats, clarity: Field) -> None:
        self._years, self._clarity = len(bounds) - 1, clarity
        self._bounds, self._means = as_field(bounds.T).ravel(), as_field(bounds.mean(axis=1))
        # With the rays laid end to end, one search finds the year of every pixel.
        self._stride = 2 * bounds.max() + 20
        self._keys = (bounds + self._stride * np.arange(RAYS)).T.ravel()

    def place(self, x: Field, y: Field, radius: Field, angle: Field, ray: NDArray[np.intp]) -> Place:
        first, size = ray * (self._years + 1), float(self._means[-1])
        found = np.searchsorted(self._keys, radius + self._stride * ray, side="right")
        year = (found - first - 1).clip(0, self._years - 1)
        start = self._bounds[first + year]
        width = np.maximum(self._bounds[first + year + 1] - start, 1e-3)
        phase = ((radius - start) / width).clip(0, 1)
        depth = (self._means[year] + phase * np.diff(self._means)[year]) / size
        clarity = self._clarity[year, ray // (RAYS // ANGLES)]
        along, fan, arc = angle * size, radius / size, angle * (self._means[year] + self._means[year + 1]) / 2
        return Place(self._years, size, year, phase, width, along, fan, arc, depth, x, y, clarity)


@dataclass(frozen=True)
class _Appearance:
    """One tree's colours. Each part starts its own stream afresh, so all pieces of the picture agree."""

    seed: int
    texture: Texture
    traits: frozenset[str]
    difficulty: float

    def _stream(self, part: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, *part.encode()])

    @property
    def _section(self) -> bool:
        return "microscope" in self.traits

    @property
    def _base(self) -> Field:
        woods = colours.PALE_WOODS if "pale" in self.traits else colours.WOODS
        return colours.pick(self._stream("base"), colours.RED_STAINS if self._section else woods)

    def wood(self, at: Place) -> Field:
        kind = next(kind for kind in TISSUES if kind in self.traits)
        tissue = TISSUES[kind](self._stream("tissue"), at, self.texture, self.difficulty)
        rng, base = self._stream("colour"), self._base
        if self._section:
            colour = colours.stained(rng, at, self.texture, tissue, base)
        else:
            colour = colours.bare(rng, at, self.texture, tissue, base, self.difficulty)
        if "pale" in self.traits:
            kept = np.float32(rng.uniform(0.3, 0.45) if kind == "softwood" else rng.uniform(0.4, 0.65))
            colour = kept * colour + (1 - kept) * colours.flat(base, at.x)
        return self.overlaid(at, colour, "heartwood", "dark_sapwood")

    def overlaid(self, at: Place, colour: Field, *traits: str) -> Field:
        for trait in traits:
            if trait in self.traits:
                colour = OVERLAYS[trait](self._stream(trait), at, self.texture, colour)
        return colour

    def bark(self, at: BarkPlace) -> Field:
        return bark(self._stream("bark"), at, self.texture, self._base, self._section)

    def pith(self, reach: Field, x: Field, y: Field) -> Field:
        return pith(self._stream("pith"), reach, x, y, self.texture, self._base, self._section)
