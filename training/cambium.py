"""Train the networks that find the cambium, and write them to python/cstrd/_rings.

python training/cambium.py [for_discs] [for_cores]

They see drawn discs and cores, and the real ones in `REAL_DISCS`.
They never see the pines C11C, C14C and L09, any of the twelve discs whose edge is scored, or a real core.
"""

import functools
from collections.abc import Callable, Iterator, Sequence

import cstrd
import cv2
import numpy as np
import torch
from bands import Band, Random, Unrolled, band
from core_bands import DrawnStrip, drawn_band, narrow_bands
from cstrd._base.types import Floats
from cstrd._evaluation.metrics import radii_of
from cstrd._rings.cambium import COLUMNS, CORE_NETWORK, LINES, NETWORK, features
from cstrd._sample.sample import source_of
from known_discs import Known, draw_species, traced
from networks import LEVELS, Level, UNet, batches, export, kept, train
from parts import run_parts
from torch import Tensor, nn

REAL_DISCS = (
    *(f"white/douglas_{name}" for name in ("A05b", "C07c", "C10d", "D06c")),
    *(f"white/L0{tree}{height}" for tree in "37" for height in "abcd"),
    *("photo/F02c", "white/F02b", "white/narrow", "photo/chainsaw"),
    *(f"hard/{name}" for name in ("knots", "dark_heart", "dense", "oak_285", "oak_286S2", "oak_292")),
)
DRAWN_SEEDS = range(7000, 7200)
PLAIN_SEEDS = range(60)
# The shares of real, drawn and plain wood.
SHARES = 0.47, 0.44, 0.09
CORE_SEEDS = range(7000, 7400)

# A core's band has few rows.
CORE_LEVELS = Level(8, (1, 1)), Level(16, (2, 2)), Level(24, (2, 2), 2), Level(32, (2, 2))


def unrolled(source: str | int) -> Unrolled:
    if isinstance(source, str):
        known = traced(source)
        disc = cstrd.detect(known.pixels, pith=known.pith, method="paper")
    else:
        pixels, disc = draw_species(source, 800)
        known = Known(pixels, radii_of(disc, disc.pith), disc.pith)
    return Unrolled.of(known, np.asarray(source_of(disc).outline))


def example(band: Band, marked: Callable[[Floats, Floats], Floats]) -> Tensor:
    """Return a band's features, how many columns each place lies beyond the cambium, and what is `marked`."""
    beyond, bark = (plane.reshape(-1, LINES, COLUMNS).mean(axis=1) for plane in (band.beyond, band.bark))
    beyond = beyond / np.gradient(beyond, axis=1)
    return torch.from_numpy(
        np.concatenate([features(band.pixels, band.inside), [beyond, marked(beyond, bark)]])
    ).half()


def trained(network: UNet, examples: Iterator[Tensor], steps: int) -> UNet:
    """Its planes say that the cambium lies in a column, and that a place is marked."""

    def loss() -> Tensor:
        (place, marked), (beyond, truth) = (planes.unbind(1) for planes in network.answer(next(examples)))
        surprise = -((-beyond.square()).softmax(2) * place.log_softmax(2)).sum(2).mean()
        return surprise + 4 * nn.functional.binary_cross_entropy_with_logits(marked, truth)

    train(network, loss, steps, 6e-3)
    return network


@functools.cache
def discs(sources: Sequence[str | int]) -> list[Unrolled]:
    return [kept(f"unrolled-{source}", functools.partial(unrolled, source)) for source in sources]


@functools.cache
def plain_discs() -> list[Unrolled]:
    return [Unrolled.plain(seed) for seed in PLAIN_SEEDS]


def any_disc(rng: Random) -> Unrolled:
    kind = rng.choice(3, p=SHARES)
    group = plain_discs() if kind == 2 else discs(DRAWN_SEEDS if kind else REAL_DISCS)
    return group[rng.integers(len(group))]


def for_discs() -> None:
    """The network for discs. Learning where the wood is helps it to find the wood's end"""
    rng = np.random.default_rng(0)

    def make() -> list[Tensor]:
        return [example(band(rng, any_disc(rng)), lambda beyond, _: (0.5 - beyond).clip(0, 1))]

    torch.manual_seed(0)
    export(trained(UNet(LEVELS, (1, 2, 4), (0.0, 0.0)), batches(rng, make, 12), 12000), NETWORK)


def for_cores() -> None:
    """The network for the ends of cores, which also says where there is bark"""
    rng = np.random.default_rng(0)
    strips = [kept(f"strip-{seed}", functools.partial(DrawnStrip.of, seed)) for seed in CORE_SEEDS]

    def make() -> list[Tensor]:
        drawn = [drawn_band(rng, strips[index]) for index in rng.integers(len(strips), size=2)]
        return [example(one, lambda _, bark: bark) for one in (*drawn, *narrow_bands(rng, any_disc(rng)))]

    torch.manual_seed(0)
    export(trained(UNet(CORE_LEVELS, (1, 3, 7), (0.0, 0.0)), batches(rng, make, 32), 4000), CORE_NETWORK)


if __name__ == "__main__":
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    run_parts(for_discs, for_cores)
