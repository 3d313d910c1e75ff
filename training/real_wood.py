"""The real discs that the networks learn from, and how a network is finished on them."""

import copy
from collections.abc import Callable
from pathlib import Path

import cstrd
import numpy as np
from cstrd._base.types import Floats
from cstrd._sample.sample import source_of
from known_discs import EXPERT_DISCS, FOLDS, Known, tree_of, without
from networks import UNet, export

UNSCORED = (*(f"white/douglas_{name}" for name in ("C07c", "C10d", "D06c")), "white/narrow", "hard/knots")
# These have as many rings as a third party counted, so their first ones are known too.
COUNTED = (
    *EXPERT_DISCS,
    *("photo/F02c", "white/F02b"),
    *(f"white/L{name}" for name in ("03b", "03c", "03d", "07a", "07b", "07c", "09b", "09c", "09d")),
)
PINES = (*COUNTED, "white/L03a", "white/L07d")
OTHER_SPECIES = "other/red_ground", "other/shrub", "photo/bench"
# These teach only what real bark is like, as their rings are too faint to be sure of.
EDGES_ONLY = (
    *(f"other/{name}" for name in ("gent_split", "pale_cookie", "twig_blue")),
    *(f"photo/{name}" for name in ("hardwood", "disk1", "stump")),
)

IsAllowed = Callable[[str], bool]


def outline_of(known: Known) -> Floats:
    return np.asarray(source_of(cstrd.detect(known.pixels, pith=known.pith, method="paper")).outline)


def finish(start: UNet, go_on: Callable[[UNet, IsAllowed], UNet], shipped: Path) -> None:
    """Go on from a network that has seen no scored tree: with them all, and without each of the `FOLDS`."""

    def without_trees(trees: tuple[str, ...]) -> UNet:
        return go_on(copy.deepcopy(start), lambda source: tree_of(source) not in trees)

    export(without_trees(()), shipped)
    for fold, trees in enumerate(FOLDS):
        export(without_trees(trees), without(shipped, fold))
