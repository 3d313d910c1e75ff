"""Train the networks that find the cambium, and write them to python/cstrd/_rings.

python training/cambium.py [for_discs] [for_cores]

They see drawn discs and cores, and the real ones in `REAL_DISCS`.
They never see the pines C11C, C14C and L09, any of the twelve discs whose edge is scored, or a real core.
"""

import functools
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar, cast

import cstrd
import cv2
import numpy as np
import torch
from bands import Band, Random, Unrolled, band
from core_bands import DrawnStrip, drawn_band, narrow_bands
from cstrd._base.types import Floats
from cstrd._evaluation.metrics import radii_of
from cstrd._rings.cambium import COLUMNS, CORE_LINES, CORE_NETWORK, LINES, NETWORK, OVERLAP, ROWS, features
from cstrd._sample.sample import source_of
from known_discs import CACHE, Known, draw_species, traced
from parts import run_parts
from torch import Tensor, nn

REAL_DISCS = (
    *(f"white/douglas_{name}" for name in ("A05b", "C07c", "C10d", "D06c")),
    *(f"white/L0{tree}{height}" for tree in "37" for height in "abcd"),
    *("photo/F02c", "white/F02b", "white/narrow", "photo/chainsaw"),
    *(f"hard/{name}" for name in ("knots", "dark_heart", "dense", "oak_285", "oak_286S2", "oak_292")),
)
DRAWN_SEEDS = range(7000, 7150)
PLAIN_SEEDS = range(60)
# The shares of real, drawn and plain wood.
SHARES = 0.47, 0.44, 0.09
CORE_SEEDS = range(7000, 7400)
USES = 4

Made = TypeVar("Made")


def layer(inputs: int, outputs: int, stride: int = 1, reach: int = 1) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, 3, stride, (1, reach), (1, reach), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU())


class UNet(nn.Module):
    """Gives two planes of log odds: that the cambium lies in a column, and that a place is wood, or bark."""

    def __init__(self) -> None:
        super().__init__()
        self.down = nn.ModuleList(
            [layer(8, 8), layer(8, 16, 2), nn.Sequential(layer(16, 24, 2), layer(24, 24)), layer(24, 32, 2)]
        )
        # At the coarsest level each place sees the whole depth of the band.
        self.context = nn.ModuleList([layer(32, 32, reach=reach) for reach in (1, 3, 7)])
        self.narrow = nn.ModuleList(
            [nn.Conv2d(wide, narrow, 1) for wide, narrow in ((32, 24), (24, 16), (16, 8))]
        )
        self.up = nn.ModuleList([layer(width, width) for width in (24, 16, 8)])
        self.head = nn.Conv2d(8, 2, (1, 5), padding=(0, 2))

    def forward(self, planes: Tensor) -> Tensor:
        levels = []
        for down in self.down:
            planes = down(planes)
            levels.append(planes)
        for context in self.context:
            planes = planes + context(planes)
        for narrow, up, level in zip(self.narrow, self.up, levels[-2::-1], strict=True):
            planes = up(level + nn.functional.interpolate(narrow(planes), scale_factor=2))
        return torch.as_tensor(self.head(planes))


def kept(name: str, make: Callable[[], Made]) -> Made:
    path = CACHE / f"{name}.pickle".replace("/", "-")
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(make()))
    return cast(Made, pickle.loads(path.read_bytes()))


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


def batches(rng: Random, make: Callable[[], list[Tensor]], steps: int, size: int) -> Iterator[Tensor]:
    """Making a band costs more than learning from it, so each is used a few times, also mirrored."""
    made: list[Tensor] = []
    for step in range(steps):
        while len(made) < 300 + step * size // USES:
            made += make()
        chosen = [made[-1 - int(len(made) * rng.random() ** 2)] for _ in range(size)]
        yield torch.stack([one.flip(1) if rng.random() < 0.5 else one for one in chosen]).float()


def train(rng: Random, make: Callable[[], list[Tensor]], steps: int, size: int) -> UNet:
    torch.manual_seed(0)
    network: UNet = UNet().to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=steps, pct_start=0.1)
    for step, batch in enumerate(batches(rng, make, steps, size)):
        planes, beyond = batch[:, :-2].contiguous(memory_format=torch.channels_last), batch[:, -2]
        place, marked = network(planes).unbind(1)
        loss = -((-beyond.square()).softmax(2) * place.log_softmax(2)).sum(2).mean()
        loss = loss + 4 * nn.functional.binary_cross_entropy_with_logits(marked, batch[:, -1])
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2)
        optimiser.step()
        schedule.step()
        if step % 500 == 0:
            print(f"  step {step}: loss {loss.item():.2f}", flush=True)
    network.eval()
    return network


def export(network: UNet, rows: int, path: Path) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            network, (torch.zeros(1, 8, rows, COLUMNS),), str(path), dynamo=False, opset_version=11
        )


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

    export(train(rng, make, 8000, 12), ROWS + 2 * OVERLAP, NETWORK)


def for_cores() -> None:
    """The network for the ends of cores, which also says where there is bark"""
    rng = np.random.default_rng(0)
    strips = [kept(f"strip-{seed}", functools.partial(DrawnStrip.of, seed)) for seed in CORE_SEEDS]

    def make() -> list[Tensor]:
        drawn = [drawn_band(rng, strips[index]) for index in rng.integers(len(strips), size=2)]
        return [example(one, lambda _, bark: bark) for one in (*drawn, *narrow_bands(rng, any_disc(rng)))]

    export(train(rng, make, 4000, 32), CORE_LINES // LINES, CORE_NETWORK)


if __name__ == "__main__":
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    run_parts(for_discs, for_cores)
