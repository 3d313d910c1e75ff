"""Discs whose rings are known exactly: regrown from real wood, or synthetic. They are kept in out/discs."""

import functools
import importlib
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Floats, Pixels, Point
from cstrd._evaluation.metrics import radii_of, right_years
from cstrd._image import read_image
from cstrd._synthetic.backgrounds import BACKGROUNDS
from cstrd._synthetic.traits import Trait
from real_discs import SHARED, real_discs

CACHE = Path(__file__).parent / "out" / "discs"
KINDS = ("plain", "suppressed", "drought", "wedging", "old")
EXPERT_DISCS = ("photo/C11C", "photo/C14C")
# No accuracy is reported on these. Their rings are cstrd's own, so discs regrown from them are model-labelled.
FITTING_DISCS = (
    *("photo/F02c", "photo/bench", "white/L03d", "white/L07d", "white/L09c", "white/L09d"),
    *(f"white/douglas_{name}" for name in ("C07c", "C08d", "C10d", "D06c")),
)
HARD_YEARS: tuple[Trait, ...] = ("suppressed", "drought", "wedging", "patchy")
OTHER_TRAITS: tuple[Trait, ...] = ("whorl", "wet_sapwood", "shake", "porous")


@dataclass(frozen=True)
class Known:
    pixels: Pixels
    radii: Floats
    """(rings, 360) around `pith`."""
    pith: Point

    def dated_right(self, disc: cstrd.Disc) -> bool:
        return bool(right_years(radii_of(disc, self.pith), self.radii)[2:].all())

    def shrunk(self, scale: float) -> "Known":
        pixels = cv2.resize(self.pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        x, y = ((np.array(self.pith) + 0.5) * scale - 0.5).tolist()
        return Known(np.asarray(pixels, np.uint8), self.radii * scale, (x, y))


def _cached(make: Callable[..., Known]) -> Callable[..., Known]:
    @functools.wraps(make)
    def cached(*arguments: Any) -> Known:
        path = CACHE / ("-".join(map(str, (make.__name__, *arguments))).replace("/", "-") + ".npz")
        if not path.exists():
            CACHE.mkdir(parents=True, exist_ok=True)
            np.savez(path, **vars(make(*arguments)))
        with np.load(path) as stored:
            return Known(stored["pixels"], stored["radii"], tuple(stored["pith"].tolist()))

    return cached


def tool(name: str) -> Any:
    sys.path.append(str(SHARED / "tools"))
    sys.dont_write_bytecode = True
    return importlib.import_module(name)


def regrow(source: str, widths: Floats) -> Known:
    """Give a real disc these (rings, 360) widths."""
    (real,) = real_discs(source)
    pixels = read_image(real.path).pixels
    if real.truth:
        pith, traced = real.pith, tool("score").read_radii(real.truth, real.pith)
    else:
        disc = cstrd.detect(pixels)
        # The tool takes the first line for the pith's own edge.
        pith, traced = disc.pith, radii_of(disc, disc.pith)[[0, *range(len(disc.rings))]]
    return Known(*tool("regrow").regrow(pixels, traced, pith, widths))


@_cached
def regrown(source: str, kind: str, seed: int) -> Known:
    return regrow(source, tool("regrow").history(kind, np.random.default_rng(seed)))


@_cached
def synthetic(seed: int) -> Known:
    """Return a disc of any age and difficulty, which often has hard years and now and then another trait."""
    rng = np.random.default_rng(seed)
    traits = [trait for trait in HARD_YEARS if rng.random() < 0.25]
    traits += [trait for trait in OTHER_TRAITS if rng.random() < 0.06]
    rings = round(8 * 8 ** rng.random())
    background = BACKGROUNDS[seed % len(BACKGROUNDS)]
    pixels, truth = cstrd.synthetic_disc(
        seed, rings=rings, difficulty=rng.uniform(0.2, 1), background=background, traits=traits
    )
    return Known(pixels, radii_of(truth, truth.pith), truth.pith)
