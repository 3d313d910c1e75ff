"""Train the network that finds the boundaries on a sheet, and write it to python/cstrd/_rings.

python training/boundaries.py

It first learns from drawn wood and from real trees that are never scored. Then it goes on with all the real
trees, and for the benchmarks once without each of the `FOLDS`.
"""

import functools
from collections.abc import Iterator, Mapping, Sequence

import cv2
import numpy as np
import torch
from bands import Random
from core_lessons import real_cores
from cstrd._evaluation.metrics import radii_of
from cstrd._geometry.rays import points_on_rays
from cstrd._rings.boundaries import NETWORK
from cstrd._sample.sample import source_of
from known_cores import drawn_core, labelled_radii
from known_discs import Known, draw_hard_years, draw_species, ruled, traced
from networks import LEVELS, UNet, batches, kept, train
from real_wood import COUNTED, EDGES_ONLY, OTHER_SPECIES, PINES, UNSCORED, IsAllowed, finish, outline_of
from sheets import example
from torch import Tensor
from woods import Wood

DISC_SEEDS, CORE_SEEDS = (*range(7000, 7200), *range(9000, 9300)), range(7000, 7140)
INVENTED_SEEDS, RULED_SEEDS = range(600), range(100, 160)
STEPS, STEPS_ON_REAL_WOOD = 14000, 4000
# The share of the batches that are as narrow as a core.
NARROW = 0.3

Group = tuple[list[Wood], float]


def real_disc(source: str) -> Wood:
    known = traced(source)
    return Wood.of_disc(known, outline_of(known), pith=source in COUNTED, traced=source not in EDGES_ONLY)


def drawn_disc(seed: int) -> Wood:
    pixels, disc = (draw_species if seed % 5 else draw_hard_years)(seed, 1000)
    known = Known(pixels, radii_of(disc, disc.pith), disc.pith)
    return Wood.of_disc(known, np.asarray(source_of(disc).outline), pith=True)


def ruled_disc(seed: int) -> Wood:
    known = ruled(seed)
    return Wood.of_disc(known, points_on_rays(known.radii[-1], known.pith), pith=True)


def drawn_strip(seed: int) -> Wood | None:
    return Wood.of_core(drawn_core(seed))


def examples(rng: Random, groups: Sequence[Group], rows: int, size: int) -> Iterator[Tensor]:
    """Each group is drawn from by its share, if its wood has rows enough."""
    groups = [(woods, share) for woods, share in groups if woods[0].rings.shape[1] + 1 >= rows]
    shares = np.array([share for _, share in groups])

    def make() -> list[Tensor]:
        woods, _ = groups[rng.choice(len(groups), p=shares / shares.sum())]
        return [torch.from_numpy(example(rng, woods[rng.integers(len(woods))], rows)).half()]

    return batches(rng, make, size)


def learn(network: UNet, groups: Sequence[Group], steps: int, rate: float) -> UNet:
    rng = np.random.default_rng(steps)
    wide, narrow = examples(rng, groups, 32, 8), examples(rng, groups, 16, 16)

    def loss() -> Tensor:
        log_odds, truth = network.answer(next(narrow if rng.random() < NARROW else wide))
        surprise = torch.nn.functional.binary_cross_entropy_with_logits(
            log_odds, truth[:, :3], reduction="none"
        )
        # Learning where the wood is only helps with the other two.
        return (surprise * truth[:, 3:]).mean((0, 2, 3)) @ torch.tensor([10, 20, 0.5])

    train(network, loss, steps, rate)
    return network


@functools.cache
def unscored_groups() -> tuple[Group, ...]:
    drawn = [kept(f"wood-{seed}", functools.partial(drawn_disc, seed)) for seed in DISC_SEEDS]
    strips = [kept(f"wood-dcore{seed}", functools.partial(drawn_strip, seed)) for seed in CORE_SEEDS]
    return (
        ([real_disc(source) for source in UNSCORED], 0.17),
        (drawn, 0.5),
        (list(filter(None, strips)), 0.4),
        ([Wood.invented(seed) for seed in INVENTED_SEEDS], 0.18),
        ([ruled_disc(seed) for seed in RULED_SEEDS], 0.03),
    )


def started() -> UNet:
    torch.manual_seed(0)
    return learn(UNet(LEVELS, (1, 2, 4), (-2.0, -5.0, 0.0)), unscored_groups(), STEPS, 0.02)


@functools.cache
def scored_groups() -> list[tuple[Mapping[str, Wood | None], float]]:
    discs = (PINES, 0.55), (OTHER_SPECIES, 0.15), (EDGES_ONLY, 0.1)
    lines = {name: Wood.of_core(known) for name, known in (real_cores() | labelled_radii()).items()}
    return [*(({name: real_disc(name) for name in names}, share) for names, share in discs), (lines, 0.4)]


def on_real_wood(network: UNet, is_allowed: IsAllowed) -> UNet:
    groups = list(unscored_groups())
    for real, share in scored_groups():
        if woods := [wood for name, wood in real.items() if wood and is_allowed(name)]:
            groups.append((woods, share))
    return learn(network, groups, STEPS_ON_REAL_WOOD, 0.01)


if __name__ == "__main__":
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    finish(started(), on_real_wood, NETWORK)
