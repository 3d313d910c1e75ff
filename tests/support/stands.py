"""Trees that share their weather."""

import cstrd
import numpy as np
from cstrd._sample.sample import amended
from made_discs import circles, drawn_circles
from PIL import Image

# The last entry is that of the year 2000.
WEATHER = np.random.default_rng(0).normal(0, 0.3, 400)


def tree(seed, rings=80, last_year=2000, noise=0.2):
    years = WEATHER[: 400 - (2000 - last_year)][-rings:]
    ageing = 1 + np.exp(-np.arange(rings) / 20)
    return ageing * np.exp(years + np.random.default_rng(seed + 1).normal(0, noise, rings))


def reference():
    return [cstrd.Series(f"ref{seed}", tree(seed, 400), 2000) for seed in range(100, 106)]


def merged(widths, ring):
    return np.r_[widths[: ring - 1], widths[ring - 1 : ring + 1].sum(), widths[ring + 1 :]]


def split(widths, ring):
    return np.r_[widths[: ring - 1], widths[ring - 1] * np.array([0.6, 0.4]), widths[ring:]]


def sure_disc(name, widths, last_year=2000):
    """A disc with these widths, of which the photo left no doubt."""
    disc = circles(np.cumsum(widths * 80 / widths.sum()), name=name, last_year=last_year, mm_per_px=1.0)
    return amended(disc, confidence=0.98, rated=tuple(disc.rings))


def drawn_disc(folder, name, widths):
    """Save a photo of circles with these widths, and return what is detected in it."""
    bounds = np.cumsum(widths * 280 / widths.sum())
    Image.fromarray(drawn_circles(bounds.tolist())).save(folder / f"{name}.png")
    return cstrd.detect(folder / f"{name}.png", pith=(300, 300), last_year=2000)
