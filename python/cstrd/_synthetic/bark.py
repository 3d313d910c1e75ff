"""What lies outside the cambium and inside the first year: inner bark, cork and pith."""

from dataclasses import dataclass

import numpy as np

from .colours import BLUE_STAINS, GREY, RED_STAINS, SLIDE, blended, brown, darkened, flat, pick
from .noise import Field, Texture, bell, ramp, spread

INNER_BARKS = [
    (186, 136, 84), (160, 104, 56), (226, 204, 164), (232, 216, 190), (160, 84, 56), (124, 58, 44),
    (196, 120, 84), (150, 150, 96), (166, 168, 140), (84, 56, 38), (58, 42, 34),
]  # fmt: skip
CORKS = [(98, 64, 44), (60, 46, 40), (128, 116, 106), (150, 98, 62), (110, 58, 46), (176, 150, 118)]


@dataclass(frozen=True)
class BarkPlace:
    """Points in the bark, in pixels. `along`, `x` and `y` are as in the wood."""

    radius: float
    grain: float
    out: Field
    """The distance beyond the cambium."""
    inner: Field
    """The thickness of the inner bark at this point."""
    along: Field
    x: Field
    y: Field


def bark(rng: np.random.Generator, at: BarkPlace, texture: Texture, wood: Field, section: bool) -> Field:
    """Return the colour of the bark, outside sapwood of the colour `wood`."""
    living = _inner_bark(rng, at, texture, wood, section)
    beyond = at.out - at.inner
    reach, layer = spread(rng, 0.04, 0.2) * at.radius, spread(rng, 2, 6) * at.grain
    plates = texture.blobs(at.x / reach + beyond / layer, at.y / reach)
    crumbs = texture.blobs(at.x / (2.5 * at.grain), at.y / (2.5 * at.grain))
    cork = darkened(
        flat(pick(rng, CORKS), beyond),
        (rng.uniform(0.06, 0.25) * plates + rng.uniform(0.03, 0.14) * crumbs, brown(rng)),
        (rng.uniform(0, 0.9) * ramp(plates, 0.8, 1.6) + rng.uniform(-0.2, 0.5) * bell(beyond / layer), GREY),
    )
    if section:
        # The knife tears the cork to shreds.
        cork = blended(cork, flat(SLIDE, beyond), rng.random() * ramp(plates + 0.5 * crumbs, 0.3, -0.5))
    soft = spread(rng, 0.8, 4)
    return blended(living, cork, np.maximum(ramp(beyond, -soft, soft), ramp(at.inner, 1, 0)))


def _inner_bark(
    rng: np.random.Generator, at: BarkPlace, texture: Texture, wood: Field, section: bool
) -> Field:
    colour, tint = pick(rng, BLUE_STAINS if section else INNER_BARKS), brown(rng)
    if not section and rng.random() < 0.3:
        colour = wood - spread(rng, 0.05, 0.2) * (-1 if rng.random() < 0.3 else 1) * brown(rng)
    through = (at.out / np.maximum(at.inner, 1)).clip(0, 1)

    reach = spread(rng, 0.06, 0.6) * at.radius
    layers = texture.blobs(at.x / reach + at.out / (spread(rng, 1.5, 5) * at.grain), at.y / reach)
    # Rays widen outward, to keep up with the girth.
    wedges = texture.blobs(at.along / (spread(rng, 3, 14) * at.grain), 0.6 * through)
    flares = ramp(wedges + 1.5 * through, 1.1, 1.8)
    stone = spread(rng, 1.5, 5) * at.grain
    stones = texture.blobs(at.y / stone, at.x / stone)
    patches = texture.blobs(at.x / (0.2 * at.radius), at.y / (0.2 * at.radius))
    density = max(0, rng.uniform(-0.05, 0.1)) * layers + spread(rng, 0.015, 0.09) * stones
    density += rng.uniform(-0.15, 0.3) * through + rng.uniform(0.01, 0.08) * patches

    # The cambium browns in the air, and parts from the wood here and there as the disc dries.
    line = (rng.random() < 0.55) * spread(rng, 0.12, 0.9) * (1 + 0.35 * patches).clip(0, None)
    line = line * bell(at.out / (spread(rng, 1.2, 4) * at.grain))
    parted = texture.blobs(at.x / (0.6 * at.radius) + 30, at.y / (0.6 * at.radius)) - rng.uniform(0.5, 4)
    gap = ramp(parted * 4 * at.grain - at.out, 0, 1.5) * ramp(parted, 0, 0.2)
    if section:
        red = colour - pick(rng, RED_STAINS)
        fibres = rng.uniform(0.2, 1) * flares + rng.random() * ramp(layers + stones, 0.8, 2)
        living = darkened(
            flat(colour, through), (1.5 * density + 0.08 * stones, tint), (fibres.clip(0, 1), red)
        )
        return blended(living, flat(SLIDE, through), np.maximum(gap, 0.6 * line.clip(0, 1)))
    density += (rng.random() < 0.45) * rng.uniform(-0.3, 0.2) * flares
    return darkened(flat(colour, through), (density + line, tint), (1.4 * gap, GREY))


def pith(
    rng: np.random.Generator, reach: Field, x: Field, y: Field, texture: Texture, wood: Field, section: bool
) -> Field:
    """Return the colour of the pith, where `reach` is 1 on its edge: spongy tissue in a denser sheath."""
    cell = spread(rng, 1.5, 4)
    cells = texture.blobs(x / cell, y / cell)
    sheath = ramp(reach + 0.12 * texture.blobs(y / (3 * cell), x / (3 * cell)), rng.uniform(0.4, 0.85), 1)
    if section:
        dye = SLIDE - pick(rng, BLUE_STAINS + RED_STAINS)
        return darkened(flat(SLIDE, reach), (rng.uniform(0.1, 0.6) * ramp(cells, -1, 1.5) + sheath, dye))
    tone = -rng.uniform(0.08, 0.25) if rng.random() < 0.25 else spread(rng, 0.25, 1.3)
    density = tone + spread(rng, 0.03, 0.14) * cells + rng.uniform(-0.1, 0.5) * sheath
    return darkened(flat(wood, reach), (density, brown(rng)))
