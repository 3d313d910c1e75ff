"""The colours of tissue, bare or stained, and of what soaks into it or lies on it.

Colours are logarithms of RGB, so pigments add. Like the tissues, all draw from `rng` alike at any place.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .noise import Field, Texture, as_field, bell, ramp, spread
from .tissue import Place, Tissue
from .wood import BLUE_STAIN

WOODS = [
    (232, 194, 136), (230, 212, 192), (226, 200, 150), (236, 180, 130), (206, 184, 128),
    (204, 170, 136), (186, 160, 134), (190, 132, 100), (168, 122, 70), (146, 106, 76),
]  # fmt: skip
PALE_WOODS = [(226, 216, 196), (180, 192, 184), (222, 196, 166), (214, 210, 204), (232, 220, 180)]
# Lignified walls take up safranin, and the living tissue astra blue.
RED_STAINS = [
    (186, 110, 190),
    (222, 196, 222),
    (230, 186, 200),
    (208, 84, 120),
    (226, 140, 166),
    (150, 110, 186),
]
BLUE_STAINS = [(70, 150, 190), (92, 128, 186), (96, 170, 176), (130, 120, 190)]
SLIDE = as_field(np.log([244, 240, 246]))
GREY = (1.0, 1.0, 1.0)


def pick(rng: np.random.Generator, colours: list[tuple[int, int, int]]) -> Field:
    """Return a colour between two of these, nearer the first."""
    first, second = np.log(colours)[rng.integers(len(colours), size=2)]
    return as_field(first + 0.4 * rng.random() * (second - first) + rng.normal(0, 0.015, 3))


def brown(rng: np.random.Generator) -> Field:
    """Return a darkening of about 1, from grey through yellow brown to red."""
    warmth, red = rng.uniform(0.05, 0.5), rng.uniform(-0.03, 0.18)
    return as_field(np.array([1 - warmth, 1 + red, 1 + warmth]))


def darkened(colour: Field, *pigments: tuple[NDArray[Any], ArrayLike]) -> Field:
    """Return the colour with so much of each tint taken from it."""
    amounts = np.array([amount for amount, _ in pigments], np.float32)
    return as_field(
        colour - np.einsum("k...,kc->c...", amounts, as_field(np.array([t for _, t in pigments])))
    )


def flat(colour: Field, like: NDArray[Any]) -> Field:
    """Shape one colour to go with a field. The channels come first."""
    return colour.reshape(3, *[1] * like.ndim)


def blended(under: Field, over: Field, share: Field) -> Field:
    return as_field(under + share * (over - under))


def bare(
    rng: np.random.Generator, at: Place, texture: Texture, tissue: Tissue, base: Field, difficulty: float
) -> Field:
    """Return the colour of sanded wood."""
    tint, reach = brown(rng), 0.35 * at.radius
    ray_density = spread(rng, 0.08, 0.3) * (-1 if rng.random() < 0.8 else 0.7)
    rays = np.minimum(tissue.rays, 1)
    density = (tissue.density + tissue.pore_density * tissue.pores) * (1 - 0.6 * rays) + ray_density * rays
    # Dust shows only on wood that is darker than it is.
    density += 0.5 * max(0, -tissue.pore_density)
    # Runs of darker and paler years, whose edges are no boundaries.
    zones = texture.blobs(at.x / reach / 3 + at.depth * rng.uniform(5, 25), at.y / reach / 3)
    fibres = texture.blobs(at.x / reach * 3 + at.depth * at.radius / (2 * at.grain), at.y / reach * 3)
    density += rng.uniform(0.005, 0.04) * zones + rng.uniform(0.002, 0.008 + 0.015 * difficulty) * fibres
    streaks = texture.blobs(at.along / (5 * at.grain), 6 * at.depth) * ramp(at.depth, 0, 0.4)
    patches = texture.blobs(at.y / reach + 40, at.x / reach)
    fungus = ramp(patches + 0.3 * streaks, 0.6, 2.2) * ramp(at.depth, 0.3, 0.7)
    return darkened(
        flat(base, density),
        (density + rng.uniform(0, 0.015) * streaks, tint),
        (rng.uniform(0.005, 0.035) * patches, brown(rng)),
        (difficulty * max(0, rng.uniform(-0.8, 0.8)) * fungus, BLUE_STAIN),
    )


def stained(rng: np.random.Generator, at: Place, texture: Texture, tissue: Tissue, base: Field) -> Field:
    """Return the colour of a thin section against the light: walls take the stain, and pores are clear."""
    dye, cell = SLIDE - base, rng.uniform(1.5, 3.5) * at.grain
    # Files of cells run outward, and each has a clear middle.
    files = texture.blobs(at.along / (1.5 * cell), at.depth * at.radius / (5 * cell))
    files *= ramp(at.fan, 0.05, 0.4)
    cells = texture.blobs(at.x / cell, at.y / cell)
    patches = texture.blobs(at.x / (0.4 * at.radius), at.y / (0.4 * at.radius))
    density = tissue.density
    walls = 1 + rng.uniform(0.08, 0.28) * cells + rng.uniform(0.04, 0.14) * files + 0.07 * patches
    walls = (walls + density * rng.uniform(0.7, 1.2) / max(float(dye.mean()), 0.3)).clip(0.05, None)
    solid = 1 - tissue.pores
    blue = rng.uniform(0.1, 0.8) * tissue.rays + rng.uniform(0, 0.8) * density.clip(0, None)
    return darkened(flat(SLIDE, walls), (walls * solid, dye), (blue * solid, SLIDE - pick(rng, BLUE_STAINS)))


def heartwood(rng: np.random.Generator, at: Place, texture: Texture, colour: Field) -> Field:
    """Darken the heart. Its edge crosses the rings, and streaks may mark where the edge once stood."""
    edge = rng.uniform(0.15, 0.92)
    reach = _across_rings(rng, at, texture, edge * min(1, 3 * (1.05 - edge)))
    soft = spread(rng, 0.002, 0.04)
    inside = ramp(reach, edge + soft, edge - soft)
    rim = max(0, rng.uniform(-0.25, 0.3)) * bell((reach - edge + soft) / (0.008 + soft))
    far = 0.5 * at.radius
    fronts = texture.blobs(reach * rng.uniform(20, 55) + at.x / far, at.y / far)
    streaks = max(0, rng.uniform(-0.35, 0.4)) * ramp(fronts, 0.2, 1.3) * inside
    return darkened(colour, (spread(rng, 0.12, 0.8) * inside, brown(rng)), (rim + streaks, brown(rng)))


def dark_sapwood(rng: np.random.Generator, at: Place, texture: Texture, colour: Field) -> Field:
    """Darken the outer years, as water or weather does. A dry, pale zone may lie just inside them."""
    edge, soft = rng.uniform(0.55, 0.92), spread(rng, 0.005, 0.05)
    reach = _across_rings(rng, at, texture, 0.35)
    dry = max(0, rng.uniform(-0.15, 0.2)) * bell((reach - edge + 0.04) / 0.035)
    tint = blended(brown(rng), as_field(np.array(BLUE_STAIN)), as_field(np.array(rng.random())))
    return darkened(colour, (spread(rng, 0.18, 0.8) * ramp(reach, edge - soft, edge + soft) - dry, tint))


def _across_rings(rng: np.random.Generator, at: Place, texture: Texture, size: float) -> Field:
    """Return a depth whose contours wander in lobes and tongues, by more for a greater `size`."""
    x, y, shift = at.x / at.radius, at.y / at.radius, rng.uniform(0, Texture.CELLS)
    lobes = spread(rng, 0.02, 0.13) * texture.blobs(2.2 * x + shift, 2.2 * y)
    bays = spread(rng, 0.008, 0.05) * texture.blobs(9 * y, 9 * x + shift)
    tongues = spread(rng, 0.002, 0.02) * texture.blobs(40 * at.along / at.radius, 8 * at.depth + shift)
    return as_field(at.depth + size * (lobes + bays + tongues))


def water_marks(rng: np.random.Generator, at: Place, texture: Texture, colour: Field) -> Field:
    """Stain the face with dried puddles, each with a dark tide line."""
    x, y, scale = at.x / at.radius, at.y / at.radius, rng.uniform(1.5, 4)
    level = texture.blobs(scale * x + 20, scale * y * rng.uniform(0.5, 1) + 60) - rng.uniform(0.5, 1.2)
    level += 0.1 * texture.blobs(14 * y, 14 * x) + 0.035 * texture.blobs(50 * x, 50 * y)
    stain = rng.uniform(0.02, 0.15) * ramp(level, -0.03, 0.03) + rng.uniform(0.08, 0.25) * bell(level / 0.08)
    return darkened(colour, (stain, brown(rng)))


def rough_sawn(rng: np.random.Generator, at: Place, texture: Texture, colour: Field) -> Field:
    """Score the face with a chainsaw's strokes, and fleck it with torn fibres."""
    turn, stroke, fleck = rng.uniform(0, np.pi), spread(rng, 2, 9) * at.grain, spread(rng, 1.3, 3) * at.grain
    cos, sin = float(np.cos(turn)), float(np.sin(turn))
    along = at.x * cos + at.y * sin
    across = at.y * cos - at.x * sin + rng.uniform(-0.15, 0.15) * along**2 / at.radius
    worn = ramp(texture.blobs(across / (0.25 * at.radius), along / at.radius), -1.8, 1.2)
    strokes = texture.blobs(across / stroke, along / (14 * stroke))
    strokes += 0.6 * texture.blobs(along / (0.8 * at.radius), across / (4 * stroke))
    torn = texture.blobs(across / fleck, along / (1.6 * fleck))
    return darkened(
        colour,
        (worn * (spread(rng, 0.025, 0.09) * strokes + spread(rng, 0.02, 0.08) * torn), GREY),
        (-rng.uniform(0, 0.3) * worn * ramp(-torn, 1.2, 2.2), brown(rng)),
    )
