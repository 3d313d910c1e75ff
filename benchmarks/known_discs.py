"""Discs whose rings are known exactly: regrown from real wood, or synthetic. They are kept in out/discs."""

import contextlib
import functools
import importlib
import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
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
from cstrd._rings import boundaries, cambium
from cstrd._rings.risks import fitted
from cstrd._synthetic.backgrounds import BACKGROUNDS
from cstrd._synthetic.traits import Trait
from placement import Placement
from real_discs import SHARED, real_discs

CACHE = Path(__file__).parent / "out" / "discs"
# For each disc, in eighths of a pixel: the pith, then the steps from each radius of its rings to the next.
# They are cstrd's own rings, checked on overlays by a model. On some, only the last can be trusted.
MODEL_LABELS = Path(__file__).with_name("model_labels.npz")
# Each of these groups of trees is scored with networks and weights that `make fit` fits without it.
FOLDS = (
    (
        *("C11C", "L03", "F02", "P105", "harvard_oak_42"),
        *("red_ground", "hardwood", "shrub", "pale_cookie", "bench"),
    ),
    (
        *("C14C", "L07", "L09", "mtree", "AFO1046", "pnigra_tilt", "harvard_birch_50"),
        *("douglas_C08d", "gent_split", "gleditsia_split", "twig_blue", "disk1", "stump"),
    ),
)
LEFT_OUT = Path(__file__).with_name("left_out")
WEIGHTS_WITHOUT = LEFT_OUT / "weights.json"
KINDS = ("plain", "suppressed", "drought", "wedging", "old")
EXPERT_DISCS = ("photo/C11C", "photo/C14C")
HARD_YEARS: tuple[Trait, ...] = ("suppressed", "drought", "wedging", "patchy")
OTHER_TRAITS: tuple[Trait, ...] = ("whorl", "wet_sapwood", "shake", "porous")
WOODS: tuple[Trait, ...] = ("softwood", "diffuse_porous", "ring_porous")
FEATURES: dict[Trait, float] = {
    "inner_bark": 0.7,
    "heartwood": 0.4,
    "dark_sapwood": 0.08,
    "large_pith": 0.2,
    "fluted": 0.15,
    "pale": 0.12,
    "microscope": 0.12,
    "rough_sawn": 0.15,
    "water_marks": 0.1,
}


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
        return Known(roughened(self.pixels, seed), self.radii, self.pith)


def roughened(pixels: Pixels, seed: int, coarsest: float = 1.8) -> Pixels:
    """Return wood as if less well sanded and photographed: blurred, and speckled with torn fibres."""
    rng = np.random.default_rng(seed)
    fibre = rng.uniform(0.6, coarsest)
    noise = rng.standard_normal(pixels.shape[:2], np.float32)
    speckle = cv2.GaussianBlur(noise, (0, 0), fibre, sigmaY=fibre * rng.choice([1, 2, 5]))
    factor = np.exp(speckle * (0.03 * 6 ** rng.random() / speckle.std()))[..., None]
    blurred = np.atleast_3d(cv2.GaussianBlur(pixels, (0, 0), rng.uniform(0.3, 1.0)))
    rough = np.where(blurred.min(axis=2, keepdims=True) > 245, blurred, (blurred * factor).clip(0, 245))
    return np.asarray(rough, np.uint8).reshape(pixels.shape)


def cached(make: Callable[..., Known]) -> Callable[..., Known]:
    @functools.wraps(make)
    def kept(*arguments: Any) -> Known:
        path = CACHE / ("-".join(map(str, (make.__name__, *arguments))).replace("/", "-") + ".npz")
        if not path.exists():
            CACHE.mkdir(parents=True, exist_ok=True)
            np.savez(path, **vars(make(*arguments)))
        with np.load(path) as stored:
            return Known(stored["pixels"], stored["radii"], tuple(stored["pith"].tolist()))

    return kept


def tree_of(source: str) -> str:
    """The discs white/L03a to white/L03e are all of tree L03, and the cores P105_a to P105_d of P105."""
    name = Path(source).stem
    return re.sub(r"^([FL]\d\d|P105|AFO1046|mtree).*", r"\1", name)


def without(network: Path, fold: int) -> Path:
    """Return the path of a network's twin, which has not seen the trees of one of the `FOLDS`."""
    return LEFT_OUT / f"{network.stem}_{fold}.onnx"


@contextlib.contextmanager
def networks_without(source: str) -> Iterator[None]:
    """Within this, detection uses networks that have never seen this sample's tree."""
    shipped = boundaries.NETWORK, cambium.NETWORK
    for fold, trees in enumerate(FOLDS):
        if tree_of(source) in trees:
            boundaries.NETWORK, cambium.NETWORK = (without(network, fold) for network in shipped)
    try:
        yield
    finally:
        boundaries.NETWORK, cambium.NETWORK = shipped


@contextlib.contextmanager
def left_out(source: str) -> Iterator[None]:
    """The same, and with weights that have not seen it either."""
    shipped = dict(fitted())
    for trees, weights in json.loads(WEIGHTS_WITHOUT.read_bytes()).items():
        if tree_of(source) in trees.split():
            fitted().update(weights)
    try:
        with networks_without(source):
            yield
    finally:
        fitted().update(shipped)


def unseen(source: str, image: Pixels | Path, **options: Any) -> cstrd.Disc:
    """Detect a disc with weights that have never seen its tree."""
    with left_out(source):
        return cstrd.detect(image, **options)


def tool(name: str) -> Any:
    sys.path.append(str(SHARED / "tools"))
    sys.dont_write_bytecode = True
    return importlib.import_module(name)


@cached
def traced(source: str) -> Known:
    """Return a real disc with the expert's rings or, if it has none, with model-labelled ones."""
    if source in EXPERT_DISCS:
        (real,) = real_discs(source)
        truth = cstrd.load(real.truth or "", pith=real.pith)
        return Known(read_image(real.path).pixels, radii_of(truth, real.pith), real.pith)
    with np.load(MODEL_LABELS) as labels:
        x, y, *steps = labels[source] / 8
    (path,) = (SHARED / "discs").glob(f"{source}.*")
    return Known(read_image(path).pixels, np.cumsum(steps).reshape(-1, 360), (float(x), float(y)))


def regrow(source: str, widths: Floats) -> Known:
    """Give a real disc these (rings, 360) widths."""
    known = traced(source)
    # The tool takes the first line for the pith's own edge, which only the expert draws.
    lines = known.radii if source in EXPERT_DISCS else known.radii[[0, *range(len(known.radii))]]
    return Known(*tool("regrow").regrow(known.pixels, lines, known.pith, widths))


@cached
def regrown(source: str, kind: str, seed: int) -> Known:
    return regrow(source, tool("regrow").history(kind, np.random.default_rng(seed)))


def draw_hard_years(seed: int, size: int | None = None) -> tuple[Pixels, cstrd.Disc]:
    """Draw a disc of any age and difficulty, which often has hard years and now and then another trait."""
    rng = np.random.default_rng(seed)
    traits = [trait for trait in HARD_YEARS if rng.random() < 0.25]
    traits += [trait for trait in OTHER_TRAITS if rng.random() < 0.06]
    rings = round(8 * 8 ** rng.random())
    background = BACKGROUNDS[seed % len(BACKGROUNDS)]
    return cstrd.synthetic_disc(
        seed, rings=rings, size=size, difficulty=rng.uniform(0.2, 1), background=background, traits=traits
    )


@cached
def synthetic(seed: int) -> Known:
    pixels, truth = draw_hard_years(seed)
    return Known(pixels, radii_of(truth, truth.pith), truth.pith)


def draw_species(seed: int, size: int | None = None) -> tuple[Pixels, cstrd.Disc]:
    """Draw a softwood, a diffuse-porous or a ring-porous disc, by turns, with some of what real ones have."""
    rng = np.random.default_rng(seed)
    traits = [WOODS[seed % 3], *(trait for trait, share in FEATURES.items() if rng.random() < share)]
    traits += [trait for trait in HARD_YEARS if rng.random() < 0.1]
    rings = round((4 if "microscope" in traits else 7) * 6 ** rng.random())
    background: Any = "white" if "microscope" in traits else BACKGROUNDS[seed % len(BACKGROUNDS)]
    return cstrd.synthetic_disc(
        seed, rings=rings, size=size, difficulty=rng.uniform(0, 0.8), background=background, traits=traits
    )


@cached
def species(seed: int) -> Known:
    pixels, truth = draw_species(seed)
    return Known(pixels, radii_of(truth, truth.pith), truth.pith)


@cached
def bare_and_grey(seed: int) -> Known:
    """Return a disc without bark on a table, in grey: only its rings say where it ends."""
    pixels, truth = cstrd.synthetic_disc(
        seed, rings=10 + seed % 12, difficulty=seed % 7 / 8, background="table", bark=False
    )
    return Known(
        np.asarray(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)), radii_of(truth, truth.pith), truth.pith
    )


@cached
def ruled(seed: int) -> Known:
    """Return circles with no texture at all, as people draw them to try a program."""
    rng = np.random.default_rng(seed)
    bounds = np.cumsum(rng.uniform(12, 40) * np.exp(rng.normal(0, 0.3 * (seed % 2), rng.integers(4, 14))))
    middle = round(bounds[-1]) + 20
    radius = np.hypot(*(np.indices((2 * middle, 2 * middle)) - middle))
    year = np.interp(radius, [0, *bounds], range(len(bounds) + 1))
    latewood = (
        (year % 1) ** 3
        if seed % 3
        else (np.interp(np.ceil(year), range(len(bounds) + 1), [0, *bounds]) - radius < 3)
    )
    grey = cv2.GaussianBlur(
        np.where(year < len(bounds), 210 - rng.uniform(50, 110) * latewood, 255), (0, 0), 0.7
    )
    return Known(
        np.dstack([grey.round().astype(np.uint8)] * 3), np.tile(bounds[:, None], 360), (middle, middle)
    )


Recipe = TypeVar("Recipe")
Result = TypeVar("Result")


def on_all_cores(work: Callable[[Recipe], Result], recipes: Sequence[Recipe]) -> list[Result]:
    with ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=_one_thread) as pool:
        return list(pool.map(work, recipes))


def _one_thread() -> None:
    _core.set_threads(1)
    cv2.setNumThreads(1)
