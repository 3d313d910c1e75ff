"""Bands at the ends of cores: of drawn ones, and narrow ones put together from any disc's wood."""

from dataclasses import dataclass

import cv2
import numpy as np
from bands import CROP, Band, Random, Unrolled, band, between
from cstrd._base.types import Floats, Pixels
from cstrd._geometry.crossing import extended
from cstrd._rings.cambium import COLUMNS, CORE_LINES, OFFSETS, core_band
from cstrd._rings.cores.strip import CoreStrip
from cstrd._synthetic.cores import draw_scan, random_plan

INSIDE = np.broadcast_to(OFFSETS < 0, (CORE_LINES, COLUMNS))
LAST = int(INSIDE[0].sum()) - 1
# The share of the bands in which the picture ends before the wood does.
RUNS_ON = 0.2


@dataclass(frozen=True)
class DrawnStrip:
    pixels: Pixels
    half_width: float
    ends: Floats
    """The columns at which the wood begins, at which it ends, and at which the bark does."""

    @classmethod
    def of(cls, seed: int) -> "DrawnStrip":
        rng = np.random.default_rng(seed)
        rings = round(between(rng, 8, 40))
        plan = random_plan(rng, rings=rings, length_mm=32, width_ratio=between(rng, 2, 8), breaks=0, bend=0)
        scan = draw_scan(seed, [plan], dpi=between(rng, 350, 700), mount=rng.random() < 0.7)
        (core,) = scan.cores
        line = extended(core.path[::-1], 3 * core.half_width)
        strip = CoreStrip.along(scan.pixels, line, core.half_width * rng.uniform(0.7, 1)).levelled()
        ends = strip.columns_on_path([core.path[-1], core.points[-1], core.path[0]])
        return cls(strip.pixels, strip.half_width, ends)


def drawn_band(rng: Random, strip: DrawnStrip) -> Band:
    pixels, (start, wood, bark) = strip.pixels, strip.ends
    if rng.random() < 0.35:
        pixels, wood, bark = pixels[:, ::-1], *[pixels.shape[1] - 1 - start] * 2
    cut = (
        -rng.uniform(0, 3) + (wood - bark) / strip.half_width
        if rng.random() < RUNS_ON
        else rng.uniform(-0.3, 3)
    )
    pixels = pixels[:, : round(bark + cut * strip.half_width)]
    columns, seen = core_band(pixels, strip.half_width * between(rng, 0.7, 1.5))
    gains = np.exp(rng.normal(0, 0.1) + rng.normal(0, 0.06, 3) * (np.ptp(seen, axis=2).mean() > 4))
    seen = (255 * (seen * gains / 255).clip(0, 1) ** between(rng, 0.7, 1.5)).astype(np.uint8)
    last, columns = pixels.shape[1] - 1, np.tile(columns, (CORE_LINES, 1))
    return Band(seen, INSIDE, columns - min(wood, last), (columns > wood + 1) & (columns < min(bark, last)))


def narrow_bands(rng: Random, disc: Unrolled) -> list[Band]:
    """A core is about as wide as 14 lines of a disc's band."""
    whole, bands = band(rng, disc, of_core=True), []
    for first in rng.integers(CROP - 24, size=3):
        lines = slice(first, first + rng.integers(10, 24))
        pixels, beyond, bark = (
            cv2.resize(plane[lines], (COLUMNS, CORE_LINES))
            for plane in (whole.pixels, whole.beyond, whole.bark * 1.0)
        )
        if rng.random() < RUNS_ON:
            # Further in, there is only wood.
            columns = np.interp(
                beyond[0] - max(beyond[:, LAST].max(), 0) - 0.01, beyond[0], np.arange(COLUMNS)
            )
            pixels, beyond, bark = (
                pixels[:, np.rint(columns).astype(int)],
                beyond - beyond[:, LAST, None],
                0 * bark,
            )
            if columns[COLUMNS // 5] < 1:
                continue
        pixels[:, LAST:] = pixels[:, LAST, None]
        if rng.random() < 0.12:
            # An X-ray.
            pixels = ((255 - pixels.mean(axis=2)) * between(rng, 0.2, 1)).astype(np.uint8)
        beyond -= beyond[:, LAST, None].clip(max=0)
        bands.append(
            Band(np.asarray(pixels, np.uint8), INSIDE, np.asarray(beyond, np.float64), (bark > 0.5) & INSIDE)
        )
    return bands
