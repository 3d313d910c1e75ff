"""Train the network that finds the boundaries on a sheet, and write it to python/cstrd/_rings.

python training/boundaries.py

It first learns from drawn wood and from real trees that are never scored. Then it goes on with all the real
trees, and for the benchmarks once without each of the `FOLDS`.
"""

import copy
import functools
from collections.abc import Iterator, Sequence

import cstrd
import cv2
import numpy as np
import torch
from bands import Random
from core_lessons import real_cores
from cstrd._evaluation.metrics import radii_of
from cstrd._rings.boundaries import NETWORK
from cstrd._sample.sample import source_of
from known_cores import drawn_core, labelled_radii
from known_discs import (
    EXPERT_DISCS,
    FOLDS,
    NETWORKS_WITHOUT,
    Known,
    draw_hard_years,
    draw_species,
    traced,
    tree_of,
)
from networks import LEVELS, UNet, batches, export, kept, train
from sheets import example
from torch import Tensor
from woods import Wood

UNSCORED = (*(f"white/douglas_{name}" for name in ("C07c", "C10d", "D06c")), "white/narrow", "hard/knots")
# These have as many rings as a third party counted, so their first ones are known too.
COUNTED = (
    *EXPERT_DISCS,
    *("photo/F02c", "white/F02b"),
    *(f"white/L{name}" for name in ("03b", "03c", "03d", "07a", "07b", "07c", "09b", "09c", "09d")),
)
PINES = (*COUNTED, "white/L03a", "white/L07d")
DISC_SEEDS, CORE_SEEDS = (*range(7000, 7200), *range(9000, 9300)), range(7000, 7140)
INVENTED_SEEDS = range(600)
STEPS, STEPS_ON_REAL_WOOD = 25000, 10000
# The share of the batches that are as narrow as a core.
NARROW = 0.3

Group = tuple[list[Wood], float]


def real_disc(source: str) -> Wood:
    known = traced(source)
    outline = source_of(cstrd.detect(known.pixels, pith=known.pith, method="paper")).outline
    return Wood.of_disc(known, np.asarray(outline), pith=source in COUNTED)


def drawn_disc(seed: int) -> Wood:
    pixels, disc = (draw_species if seed % 5 else draw_hard_years)(seed, 1000)
    known = Known(pixels, radii_of(disc, disc.pith), disc.pith)
    return Wood.of_disc(known, np.asarray(source_of(disc).outline), pith=True)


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


def main() -> None:
    drawn = [kept(f"wood-{seed}", functools.partial(drawn_disc, seed)) for seed in DISC_SEEDS]
    strips = [kept(f"wood-dcore{seed}", functools.partial(drawn_strip, seed)) for seed in CORE_SEEDS]
    cores, invented = list(filter(None, strips)), [Wood.invented(seed) for seed in INVENTED_SEEDS]
    unscored, pines = [real_disc(source) for source in UNSCORED], {name: real_disc(name) for name in PINES}
    lines = {name: Wood.of_core(known) for name, known in (real_cores() | labelled_radii()).items()}

    torch.manual_seed(0)
    start = UNet(LEVELS, (1, 2, 4), (-2.0, -5.0, 0.0))
    learn(start, [(unscored, 0.12), (drawn, 0.55), (cores, 0.35), (invented, 0.2)], STEPS, 5e-3)
    for trees, path in zip([(), *FOLDS], [NETWORK, *NETWORKS_WITHOUT], strict=True):
        groups = [(unscored, 0.12), (drawn, 0.35), (cores, 0.4), (invented, 0.2)]
        for real, share in ((pines, 0.5), (lines, 0.4)):
            groups.append(
                ([wood for name, wood in real.items() if wood and tree_of(name) not in trees], share)
            )
        export(learn(copy.deepcopy(start), groups, STEPS_ON_REAL_WOOD, 2.5e-3), path)


if __name__ == "__main__":
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    main()
