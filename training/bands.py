"""Bands along the outline with a known cambium, put together from the wood of one disc and any bark.

Few real discs have a known edge, and bark varies more than wood does. So each band has the wood of a real or
a drawn disc, and either keeps that disc's bark or gets layers of random colour, texture and thickness.
Colours are logarithms, and lengths are shares of the wood's radius.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from cstrd._base.types import Bools, Floats, Pixels, Singles
from cstrd._geometry.rays import radii_at, ray_angles
from cstrd._rings.cambium import COLUMNS, LINES, RADIUS, ROWS, band_radii
from known_discs import Known

Random = np.random.Generator
# A band for training spans a quarter of the way round.
CROP = ROWS * LINES // 4
REACH = 1.6
WHITE = 0.72


@dataclass(frozen=True)
class Unrolled:
    """A disc on rays, scaled on each so that the wood ends at `RADIUS` pixels."""

    pixels: Pixels
    rings: Floats
    outline: Floats

    @classmethod
    def of(cls, known: Known, outline: Floats) -> "Unrolled":
        angles = ray_angles(ROWS * LINES)
        rings = np.array([np.interp(angles, ray_angles(360), ring, period=math.tau) for ring in known.radii])
        pixels = known.pixels if known.pixels.ndim == 3 else np.dstack([known.pixels] * 3)
        sharp = cv2.GaussianBlur(pixels, (0, 0), max(0.4 * rings[-1].mean() / RADIUS, 0.1))
        radii = rings[-1][:, None] * np.arange(REACH * RADIUS) / RADIUS
        x, y = (
            (centre + radii * way(angles)[:, None]).astype(np.float32)
            for centre, way in zip(known.pith, (np.cos, np.sin), strict=True)
        )
        unrolled = cv2.remap(sharp, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        beyond = (radii_at(outline, known.pith, angles) / rings[-1]).clip(1, REACH)
        return cls(np.asarray(unrolled, np.uint8), rings / rings[-1], beyond)

    @classmethod
    def plain(cls, seed: int) -> "Unrolled":
        """A peeled disc with no texture at all, so that only its rings tell that the last year is wood."""
        rng = np.random.default_rng(seed)
        widths = np.exp(rng.normal(0, between(rng, 0.02, 0.4), round(between(rng, 6, 40))))
        widths[-1] *= rng.choice([1, 1, rng.uniform(0.15, 0.6)])
        rings = np.cumsum(widths) / widths.sum()
        year = np.interp(np.arange(REACH * RADIUS) / RADIUS, [0, *rings], range(len(rings) + 1))[:, None]
        colour = np.exp(tint(rng, 0, 0.1) * rng.integers(2)) * rng.uniform(170, 215)
        wood = colour * (1 - rng.uniform(0.2, 0.6) * (year % 1) ** rng.uniform(2, 6))
        ray = np.where(year < len(rings), wood, 255).clip(0, 255).astype(np.uint8)
        lines = ROWS * LINES
        return cls(np.tile(ray, (lines, 1, 1)), np.tile(rings[:, None], lines), np.ones(lines))

    def read(self, lines: Floats, depths: Floats) -> Singles:
        rows = np.repeat(lines.astype(np.float32)[:, None], COLUMNS, axis=1)
        columns = (depths * RADIUS).astype(np.float32)
        values = cv2.remap(self.pixels, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
        return np.log((values + np.float32(8)) / 128)


def between(rng: Random, least: float, most: float) -> float:
    return float(least * (most / least) ** rng.random())


def noise(rng: Random, along: float, across: float = COLUMNS) -> Singles:
    """Return (lines, columns) noise whose blobs are about so many lines long and columns wide."""
    coarse = rng.standard_normal((int(CROP / along) + 2, int(COLUMNS / across) + 2), np.float32)
    return np.asarray(cv2.resize(coarse, (COLUMNS, CROP), interpolation=cv2.INTER_CUBIC), np.float32)


def wave(rng: Random, lines: float) -> Floats:
    coarse = rng.standard_normal((int(CROP / lines) + 2, 1))
    return np.asarray(cv2.resize(coarse, (1, CROP), interpolation=cv2.INTER_CUBIC)[:, 0], np.float64)


def tint(rng: Random, lighter: float, hue: float) -> Singles:
    """Return a change of colour. What darkens wood mostly browns it too."""
    brown = -0.3 * lighter * rng.uniform(-0.3, 1.3) + hue * rng.normal()
    return np.array(lighter + brown * np.array([1, 0, -1]) + 0.5 * hue * rng.normal(size=3), np.float32)


def laid(under: Singles, over: Singles, cover: Floats | Singles) -> Singles:
    return np.asarray(under + (over - under) * cover.clip(0, 1).astype(np.float32)[..., None])


def texture(rng: Random, strength: float) -> Singles:
    fine = noise(rng, between(rng, 1, 8), between(rng, 1, 6))
    coarse = noise(rng, between(rng, 3, 40), between(rng, 2, 30))
    return np.asarray((strength * (fine + rng.random() * coarse))[..., None] * tint(rng, 1, 0.25))


def weathered(rng: Random, wood: Singles, depth: Floats) -> Singles:
    """Give the wood another colour and contrast, heartwood or wet sapwood, and stains."""
    level = wood[:, : COLUMNS // 2].mean(axis=(0, 1))
    wood = (wood - level) * np.float32(between(rng, 0.35, 1.4)) + level
    wood += tint(rng, rng.uniform(-0.5, 0.15), 0.25 if rng.random() < 0.2 else 0.06)
    if rng.random() < 0.35:
        edge = rng.uniform(0.6, 0.93) + between(rng, 0.002, 0.025) * wave(rng, between(rng, 15, 120))
        inside = (edge[:, None] - depth) / between(rng, 0.004, 0.05)
        wet = rng.random() < 0.25
        wood = laid(wood, wood + tint(rng, -between(rng, 0.12, 0.9), 0.05), -inside if wet else inside)
    if rng.random() < 0.4:
        # The last few rings are often paler or dirtier than the rest, but they are still rings.
        rim = (depth - 1 + between(rng, 0.015, 0.09) * (1 + 0.4 * wave(rng, 70))[:, None]) / between(
            rng, 0.003, 0.03
        )
        wood = laid(wood, wood + tint(rng, rng.normal(-0.05, 0.22), between(rng, 0.03, 0.14)), rim)
    if rng.random() < 0.3:
        # Fungi and weather come from outside, along the rays, and blur the last rings.
        reach = between(rng, 0.04, 0.25) * (1 + 0.4 * wave(rng, 40)).clip(0.2)
        soiled = (depth - 1) / reach[:, None] + 1
        blurred = np.asarray(cv2.blur(wood, (15, 1)), np.float32)
        streaks = between(rng, 0.01, 0.15) * noise(rng, between(rng, 1, 5), between(rng, 8, 60))
        blurred += streaks[..., None] + tint(rng, rng.uniform(-0.35, 0.05), 0.04)
        wood = laid(wood, blurred, rng.uniform(0.3, 0.85) * soiled.clip(0, 1))
    if rng.random() < 0.35:
        stain = noise(rng, between(rng, 2, 60), between(rng, 25, 128)) - rng.uniform(0, 1.2)
        wood = laid(wood, wood + tint(rng, -between(rng, 0.1, 0.6), 0.12), stain)
    return wood


def bark_layers(rng: Random) -> tuple[Floats, Floats]:
    """Return the thickness of the inner and of the outer bark on each line."""
    inner = between(rng, 0.12, 0.42) if rng.random() < 0.16 else between(rng, 0.008, 0.1)
    uneven = between(rng, 0.02, 0.25) * wave(rng, 90) + between(rng, 0.01, 0.15) * wave(rng, 12)
    ragged = between(rng, 0.05, 0.7) * (wave(rng, between(rng, 5, 25)) + 0.3 * wave(rng, 3))
    kept = (8 * (wave(rng, 70) + (rng.uniform(-0.5, 1.2) if rng.random() < 0.25 else 9))).clip(0, 1)
    kept *= rng.random() < 0.82
    return (
        kept * (rng.random() < 0.75) * inner * np.exp(uneven * min(1, 0.1 / inner)),
        kept * (rng.random() < 0.8) * between(rng, 0.005, 0.1) * (1 + ragged).clip(0),
    )


def inner_bark(rng: Random, level: Singles, beyond: Floats, thickness: Floats, edge: float) -> Singles:
    """Return living bark beside wood of this `level`, with the cambium often as a line or a gap."""
    subtle = rng.random() < 0.3
    lighter = between(rng, 0.04, 0.25) * rng.choice([-1, 1]) if subtle else rng.uniform(-1.1, 0.1)
    colour = level + tint(rng, lighter, between(rng, 0.02, 0.1) if subtle else between(rng, 0.04, 0.6))
    # Thick bark is never as plain as thick sapwood can be.
    bark = colour + texture(rng, between(rng, 0.06 if thickness.mean() > 0.12 else 0.008, 0.18))
    through = (beyond / thickness[:, None].clip(0.003)).clip(0, 1).astype(np.float32)
    bark += through[..., None] * tint(rng, rng.normal(0, 0.12), 0.05)
    if rng.random() < 0.35:
        flaring_rays = noise(rng, between(rng, 1.5, 8)) + 1.5 * through - 1
        bark = laid(bark, bark + tint(rng, rng.normal(0, 0.3), 0.15), 2 * flaring_rays)
    if rng.random() < (0.75 if subtle else 0.35):
        shows = (rng.uniform(0.3, 1.5) + 0.5 * wave(rng, between(rng, 10, 80))).clip(0, 1) * (
            thickness > 0.004
        )
        line = np.exp(-((beyond / max(between(rng, 0.002, 0.007), edge)) ** 2)) * shows[:, None]
        bark = laid(
            bark, level + tint(rng, between(rng, 0.15, 1.5) * (-1, -1, -1, 0.4)[rng.integers(4)], 0.05), line
        )
    return bark


def outer_bark(rng: Random, level: Singles) -> Singles:
    lighter = rng.uniform(-1.8, -0.4) if rng.random() < 0.7 else rng.uniform(-0.4, 0.1)
    cork = level.mean(axis=0) + tint(rng, lighter, 0.15) + texture(rng, between(rng, 0.04, 0.3))
    furrows = noise(rng, between(rng, 2, 8), between(rng, 1.5, 8)) - rng.uniform(0.6, 2)
    return laid(cork, cork - np.float32(rng.uniform(0.4, 1.3)), 2 * furrows)


def ground(rng: Random, level: Singles) -> tuple[Singles, bool]:
    """Return what the disc lies on, and whether that is flat."""
    if rng.random() < 0.45:
        flat = (255, 255, rng.uniform(0, 30), rng.uniform(60, 250), rng.uniform(0, 255, 3))[rng.integers(5)]
        return np.log((np.full((CROP, COLUMNS, 3), flat, np.float32) + 8) / 128), True

    def surface() -> Singles:
        like_wood = level.mean(axis=0) + tint(rng, rng.normal(-0.2, 0.3), 0.08)
        colour = like_wood if rng.random() < 0.3 else tint(rng, rng.uniform(-1.8, 0.7), 0.2)
        return np.asarray(colour + texture(rng, between(rng, 0.01, 0.35)))

    patches = noise(rng, between(rng, 8, 200), between(rng, 8, 128)) - rng.uniform(0, 1.5)
    return laid(surface(), surface(), 8 * patches), False


def stained(rng: Random, logs: Singles, is_bast: Floats) -> Singles:
    """Return a thin section, in which one dye has taken to the lignin, and another to the living bark."""
    density = (WHITE - logs.mean(axis=2)).clip(0) * between(rng, 0.5, 1.3)
    density *= np.exp(between(rng, 0.1, 0.6) * noise(rng, between(rng, 1, 3), between(rng, 1, 3))).clip(max=2)
    density += between(rng, 0.02, 0.4) * is_bast.clip(0, 1)
    # Safranin absorbs green, and astra blue absorbs red. Fibres in the bark are lignified too.
    red, blue = (
        np.exp(rng.normal(dye, 0.3)).astype(np.float32) for dye in ((-0.6, 0.3, -0.3), (0.5, -0.2, -0.8))
    )
    fibres = between(rng, 0.1, 0.6) * noise(rng, between(rng, 2, 30), between(rng, 1, 6))
    dyes = laid(np.broadcast_to(red, logs.shape), blue, is_bast.clip(0, 1) * (rng.uniform(0.6, 1.2) + fibres))
    return np.asarray(WHITE - density[..., None] * dyes, np.float32)


def photographed(rng: Random, logs: Singles) -> Pixels:
    light = noise(rng, between(rng, 30, 256), between(rng, 60, 128))
    levels = np.exp(logs + (between(rng, 0.01, 0.12) * light)[..., None]) * 128 - 8
    sharpness = between(rng, 0.3, 1.3)
    levels = cv2.GaussianBlur(levels.clip(0, 255), (0, 0), sharpness, sigmaY=0.5 * sharpness)
    if rng.random() < 0.5:
        levels += between(rng, 0.5, 6) * noise(rng, 1, 1)[..., None]
    if rng.random() < 0.08:
        levels[:] = levels.mean(axis=2, keepdims=True)
    if rng.random() < 0.1:
        levels = levels * between(rng, 0.25, 1) + rng.uniform(0, 90)
    return np.asarray((255 - levels if rng.random() < 0.07 else levels).clip(0, 255), np.uint8)


@dataclass(frozen=True)
class Band:
    pixels: Pixels
    inside: Bools
    """What lies inside the outline."""
    beyond: Floats
    """How far each place is beyond the cambium."""
    bark: Bools


def band(rng: Random, disc: Unrolled, *, of_core: bool = False) -> Band:
    lines = (rng.integers(ROWS * LINES) + rng.choice([-1, 1]) * np.arange(CROP)) % (ROWS * LINES)
    cambium = 1 + between(rng, 0.002, 0.025) * wave(rng, 60) + between(rng, 0.0005, 0.006) * wave(rng, 14)
    is_section = rng.random() < 0.1 and not of_core
    keeps_bark = rng.random() < 0.38 and not (of_core or is_section)
    inner, outer = bark_layers(rng)
    if is_section:
        inner = between(rng, 0.04, 0.42) * np.exp(between(rng, 0.02, 0.15) * wave(rng, 50))
    stretch = between(rng, 0.7, 1.4)
    if of_core:
        # Many cores have lost their bark, and at the inner end the years run the other way.
        kept, stretch = rng.choice([0, 1, 2]), between(rng, 0.4, 2.5)
        inner, outer, stretch = (
            kept * inner.clip(0, 0.07),
            kept * outer,
            stretch * rng.choice([1, 1 if kept else -1]),
        )
    thickness = (disc.outline[lines] - 1) * stretch if keeps_bark else inner + outer
    backdrop, flat = ground(rng, tint(rng, 0.2, 0.1)[None] + np.array([0.15, 0, -0.25], np.float32))
    if is_section:
        backdrop, flat = np.full_like(backdrop, WHITE - 0.1 * rng.random()), True
    # On a cluttered ground the outline errs on the wide side.
    slack = 0 if flat and rng.random() < 0.8 else between(rng, 0.003, 0.08) * (wave(rng, 50) + 0.6).clip(-0.1)
    outline = cambium + thickness + slack + rng.uniform(-0.001, 0.003)
    if of_core:
        outline = cambium + np.minimum(thickness.mean() + rng.uniform(-0.04, 0.1), 0.3)
    # Mirrored, so that the ends of the crop are smoothed as the middle is.
    radii = band_radii(np.r_[outline, outline[::-1]], outline.mean() * between(rng, 0.8, 1.25))[:CROP]
    beyond, edge = radii - cambium[:, None], between(rng, 0.002, 0.005)

    # The tree may have been felled in any later year, and at any time of that year.
    first = int(np.searchsorted(disc.rings.mean(axis=1), 0.7))
    year = len(disc.rings) - 1 if keeps_bark or rng.random() < 0.3 else rng.integers(first, len(disc.rings))
    part = 1 if keeps_bark or rng.random() < 0.6 else rng.uniform(0.4, 1)
    end = part * disc.rings[year, lines] + (1 - part) * disc.rings[max(year - 1, 0), lines]
    depths = end[:, None] + beyond / stretch if stretch > 0 else 0.1 + beyond / stretch
    if keeps_bark:
        logs = (
            weathered(rng, disc.read(lines, depths), 1 + beyond)
            if rng.random() < 0.6
            else disc.read(lines, depths)
        )
        if rng.random() < 0.4:
            logs = laid(logs, backdrop, (beyond - thickness[:, None]) / edge + 0.5)
    else:
        logs = weathered(rng, disc.read(lines, np.minimum(depths, end[:, None] - 0.003)), 1 + beyond)
        near = ((beyond < 0) & (beyond > -0.08)).astype(np.float32)[..., None]
        level = (logs * near).sum(axis=1, keepdims=True) / (near.sum(axis=1, keepdims=True) + 1e-3)
        level = np.asarray(cv2.GaussianBlur(level, (1, 0), 0, sigmaY=15), np.float32)
        logs = laid(logs, inner_bark(rng, level, beyond, inner, edge), beyond / edge + 0.5)
        logs = laid(logs, outer_bark(rng, level), (beyond - inner[:, None]) / edge + 0.5)
        logs = laid(logs, backdrop, (beyond - thickness[:, None]) / edge + 0.5)
    if is_section:
        logs = stained(rng, logs, np.minimum(beyond, inner[:, None] - beyond) / (2 * edge) + 0.5)
    if rng.random() < 0.2:
        crack = np.abs(np.arange(CROP)[:, None] - rng.uniform(0, CROP) - noise(rng, CROP, 20))
        logs = laid(logs, backdrop, between(rng, 0.5, 8) * (1 + 2 * beyond) - crack)
    return Band(
        photographed(rng, logs),
        radii < outline[:, None],
        beyond,
        (beyond > 0) & (beyond < thickness[:, None]),
    )
