"""Discs whose rings are known exactly: regrown from real wood, or synthetic. They are kept in out/discs."""

import functools
import importlib
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import cstrd
import cv2
import numpy as np
from cstrd import _core
from cstrd._base.types import Floats, Pixels, Point
from cstrd._evaluation.metrics import radii_of, right_years
from cstrd._image import read_image
from cstrd._synthetic.backgrounds import BACKGROUNDS
from cstrd._synthetic.traits import Trait
from placement import Placement
from real_discs import SHARED, real_discs

CACHE = Path(__file__).parent / "out" / "discs"
KINDS = ("plain", "suppressed", "drought", "wedging", "old")
EXPERT_DISCS = ("photo/C11C", "photo/C14C")
# No years are reported for these. Their rings are cstrd's own, so what is made from them is model-labelled.
SMALL_PINES = tuple(f"white/L0{tree}{height}" for tree in "379" for height in "cde")
FITTING_DISCS = (
    *("photo/F02c", "white/L03d", "white/L07d", "white/L09c", "white/L09d"),
    *(f"white/douglas_{name}" for name in ("C07c", "C08d", "C10d", "D06c", "A05b")),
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

    def turned(self, degrees: int, scale: float) -> "Known":
        placement = Placement("", degrees, scale)
        # Warping alone would alias.
        sharp = (
            self.pixels
            if scale > 0.7
            else np.asarray(cv2.GaussianBlur(self.pixels, (0, 0), 0.4 / scale), np.uint8)
        )
        radii = np.roll(self.radii, -degrees, axis=1) * scale
        return Known(placement.picture(sharp), radii, placement.point(self.pith, self.pixels))

    def roughened(self, seed: int) -> "Known":
        """Return the disc as if less well sanded and photographed: blurred, and speckled with torn fibres."""
        rng = np.random.default_rng(seed)
        fibre = rng.uniform(0.6, 1.8)
        noise = rng.standard_normal(self.pixels.shape[:2], np.float32)
        speckle = cv2.GaussianBlur(noise, (0, 0), fibre, sigmaY=fibre * rng.choice([1, 2, 5]))
        factor = np.exp(speckle * (0.03 * 6 ** rng.random() / speckle.std()))[..., None]
        pixels = np.atleast_3d(cv2.GaussianBlur(self.pixels, (0, 0), rng.uniform(0.3, 1.0)))
        rough = np.where(pixels.min(axis=2, keepdims=True) > 245, pixels, (pixels * factor).clip(0, 245))
        return Known(rough.astype(np.uint8).reshape(self.pixels.shape), self.radii, self.pith)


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


@_cached
def traced(source: str) -> Known:
    """Return a real disc with the expert's rings or, if it has none, cstrd's."""
    (real,) = real_discs(source)
    pixels = read_image(real.path).pixels
    disc = cstrd.load(real.truth, pith=real.pith) if real.truth else cstrd.detect(pixels)
    return Known(pixels, radii_of(disc, disc.pith), disc.pith)


def regrow(source: str, widths: Floats) -> Known:
    """Give a real disc these (rings, 360) widths."""
    known = traced(source)
    # The tool takes the first line for the pith's own edge, which only the expert draws.
    lines = known.radii if source in EXPERT_DISCS else known.radii[[0, *range(len(known.radii))]]
    return Known(*tool("regrow").regrow(known.pixels, lines, known.pith, widths))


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


def bare_and_grey(seed: int) -> Known:
    """Return a disc without bark on a table, in grey: only its rings say where it ends."""
    pixels, truth = cstrd.synthetic_disc(
        seed, rings=10 + seed % 12, difficulty=seed % 7 / 8, background="table", bark=False
    )
    return Known(
        np.asarray(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)), radii_of(truth, truth.pith), truth.pith
    )


Recipe = TypeVar("Recipe")
Result = TypeVar("Result")


def on_all_cores(work: Callable[[Recipe], Result], recipes: Sequence[Recipe]) -> list[Result]:
    with ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=_one_thread) as pool:
        return list(pool.map(work, recipes))


def _one_thread() -> None:
    _core.set_threads(1)
    cv2.setNumThreads(1)
