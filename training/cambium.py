"""Train the networks that find the cambium, and write them to python/cstrd/_rings.

python training/cambium.py [for_discs] [for_cores]

That for discs learns as `boundaries.py` does. That for cores sees no scored tree, and no real core.
"""

import functools
from collections.abc import Callable, Iterator, Sequence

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
from real_wood import EDGES_ONLY, OTHER_SPECIES, PINES, UNSCORED, IsAllowed, finish, outline_of
from torch import Tensor, nn

# On some of these, only the edge is known.
UNSCORED_EDGES = (
    *UNSCORED,
    *("white/douglas_A05b", "photo/chainsaw"),
    *(f"hard/{name}" for name in ("dark_heart", "dense", "oak_285", "oak_286S2", "oak_292")),
)
DRAWN_SEEDS = range(7000, 7200)
PLAIN_SEEDS = range(60)
STEPS, STEPS_ON_REAL_WOOD, STEPS_FOR_CORES = 8000, 900, 7000
CORE_SEEDS = range(7000, 7400)

# A core's band has few rows.
CORE_LEVELS = Level(8, (1, 1)), Level(16, (2, 2)), Level(24, (2, 2), 2), Level(32, (2, 2))


def unrolled(source: str | int) -> Unrolled:
    if isinstance(source, str):
        return Unrolled.of(traced(source), outline_of(traced(source)))
    pixels, disc = draw_species(source, 800)
    return Unrolled.of(
        Known(pixels, radii_of(disc, disc.pith), disc.pith), np.asarray(source_of(disc).outline)
    )


def example(band: Band, marked: Callable[[Floats, Floats], Floats]) -> Tensor:
    """Return a band's features, how many columns each place lies beyond the cambium, and what is `marked`."""
    beyond, bark = (plane.reshape(-1, LINES, COLUMNS).mean(axis=1) for plane in (band.beyond, band.bark))
    beyond = beyond / np.gradient(beyond, axis=1)
    return torch.from_numpy(
        np.concatenate([features(band.pixels, band.inside), [beyond, marked(beyond, bark)]])
    ).half()


def trained(network: UNet, examples: Iterator[Tensor], steps: int, rate: float) -> UNet:
    """Its planes say that the cambium lies in a column, and that a place is marked."""

    def loss() -> Tensor:
        (place, marked), (beyond, truth) = (planes.unbind(1) for planes in network.answer(next(examples)))
        surprise = -((-beyond.square()).softmax(2) * place.log_softmax(2)).sum(2).mean()
        return surprise + 4 * nn.functional.binary_cross_entropy_with_logits(marked, truth)

    train(network, loss, steps, rate)
    return network


@functools.cache
def discs(sources: Sequence[str | int]) -> list[Unrolled]:
    return [kept(f"unrolled-{source}", functools.partial(unrolled, source)) for source in sources]


@functools.cache
def plain_discs() -> list[Unrolled]:
    return [Unrolled.plain(seed) for seed in PLAIN_SEEDS]


def any_disc(rng: Random, scored: Sequence[tuple[str, ...]] = ()) -> Unrolled:
    groups = [(discs(UNSCORED_EDGES), 0.4), (discs(DRAWN_SEEDS), 0.5), (plain_discs(), 0.1)]
    groups += [(discs(sources), 0.3) for sources in scored]
    shares = np.array([share for _, share in groups])
    group, _ = groups[rng.choice(len(groups), p=shares / shares.sum())]
    return group[rng.integers(len(group))]


def on_discs(network: UNet, scored: Sequence[tuple[str, ...]], steps: int, rate: float) -> UNet:
    """Learning where the wood is helps the network to find the wood's end."""
    rng = np.random.default_rng(steps)

    def make() -> list[Tensor]:
        return [example(band(rng, any_disc(rng, scored)), lambda beyond, _: (0.5 - beyond).clip(0, 1))]

    return trained(network, batches(rng, make, 12), steps, rate)


def for_discs() -> None:
    """The network for discs"""

    def on_real_wood(network: UNet, is_allowed: IsAllowed) -> UNet:
        scored = [tuple(filter(is_allowed, group)) for group in (PINES, OTHER_SPECIES + EDGES_ONLY)]
        return on_discs(network, scored, STEPS_ON_REAL_WOOD, 0.01)

    torch.manual_seed(0)
    finish(on_discs(UNet(LEVELS, (1, 2, 4), (0.0, 0.0)), (), STEPS, 0.02), on_real_wood, NETWORK)


def for_cores() -> None:
    """The network for the ends of cores, which also says where there is bark"""
    rng = np.random.default_rng(0)
    strips = [kept(f"strip-{seed}", functools.partial(DrawnStrip.of, seed)) for seed in CORE_SEEDS]

    def make() -> list[Tensor]:
        drawn = [drawn_band(rng, strips[index]) for index in rng.integers(len(strips), size=2)]
        return [example(one, lambda _, bark: bark) for one in (*drawn, *narrow_bands(rng, any_disc(rng)))]

    torch.manual_seed(0)
    export(
        trained(UNet(CORE_LEVELS, (1, 3, 7), (0.0, 0.0)), batches(rng, make, 32), STEPS_FOR_CORES, 0.02),
        CORE_NETWORK,
    )


if __name__ == "__main__":
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    run_parts(for_discs, for_cores)
