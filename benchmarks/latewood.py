"""The latewood share: on drawn discs, where it is known, and between a real disc and a changed copy of it.

python benchmarks/latewood.py [drawn] [copies]
"""

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Floats, Pixels
from cstrd._sample.sample import amended
from known_discs import EXPERT_DISCS, traced
from parts import run_parts

SIDE = 700
FAULTS = ("clean", "light", "heartwood", "stain", "band")


def drawn_disc(seed: int, fault: str) -> tuple[Pixels, Floats]:
    """Return a disc of rings 12 to 40 pixels wide, and each one's latewood share."""
    rng = np.random.default_rng(seed)
    bounds = np.cumsum([0, 30, *rng.uniform(12, 40, 25)])
    bounds = bounds[bounds < 0.45 * SIDE]
    shares = rng.uniform(0.2, 0.55, len(bounds))
    y, x = np.indices((SIDE, SIDE)) - SIDE / 2
    radius = np.hypot(x, y) / (1 + 0.08 * np.cos(np.arctan2(y, x)))
    ring, season = np.divmod(np.interp(radius, bounds, range(len(bounds))), 1)
    late = (0.5 + (season - 1 + shares[ring.astype(int)]) / 0.2).clip(0, 1)
    if fault == "band":
        late += 0.7 * np.exp(-(((season - 0.2) / 0.05) ** 2))
    shade = {
        "light": 0.75 + x / SIDE / 2,
        "heartwood": 0.65 + 0.35 * ((radius - 120) / 70).clip(0, 1),
        "stain": 1 - 0.45 * np.exp(-((x - 130) ** 2 + y**2) / 90**2),
    }.get(fault, 1)
    grey = np.where(radius < bounds[-1], (215 - 100 * late) * shade + rng.normal(0, 4, x.shape), 255)
    return cv2.GaussianBlur(grey, (0, 0), 0.7).clip(0, 255).astype(np.uint8), shares[: len(bounds) - 1]


def shares_of(pixels: Pixels) -> Floats:
    table = cstrd.measure(cstrd.detect(pixels), latewood=True)
    return np.asarray(table["latewood_px"] / table["width_px"])


def drawn() -> None:
    """The largest error of a ring's share on five drawn discs, with the true rings"""
    for fault in FAULTS:
        errors = [np.abs(true_shares(seed, fault) - drawn_disc(seed, fault)[1]).max() for seed in range(5)]
        print(f"  {fault}: {max(errors):.3f}")


def true_shares(seed: int, fault: str) -> Floats:
    """Measure a faulty disc with the rings of its clean twin, since a bold band could pass for a ring."""
    disc = cstrd.detect(drawn_disc(seed, "clean")[0])
    table = cstrd.measure(amended(disc, pixels=drawn_disc(seed, fault)[0]), latewood=True)
    return np.asarray(table["latewood_px"] / table["width_px"])


def copies() -> None:
    """C11C and C14C against a copy that is turned 37 degrees and darkened to 60%, from the third ring"""
    for name in EXPERT_DISCS:
        known = traced(name)
        plain, copy = shares_of(known.pixels), shares_of((known.turned(37, 1).pixels * 0.6).astype(np.uint8))
        errors = np.abs(plain[-21:] - copy[-21:])
        usual, most, blank = np.nanmedian(errors), np.nanmax(errors), np.isnan(errors).sum()
        print(f"  {name}: median {usual:.3f}, at most {most:.3f}; {blank} blank")


if __name__ == "__main__":
    run_parts(drawn, copies)
