"""What the training of the networks has in common."""

import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar, cast

import numpy as np
import torch
from known_discs import CACHE
from torch import Tensor, nn
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

USES = 4

Made = TypeVar("Made")


def layer(inputs: int, outputs: int, stride: int | tuple[int, int] = 1, reach: int = 1) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, 3, stride, (1, reach), (1, reach), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU())


class Level(NamedTuple):
    width: int
    stride: tuple[int, int]
    """By which the rows, and the columns, are fewer than on the level before."""
    depth: int = 1


# For a sheet or a band of some length, which gets an answer for every two rows.
LEVELS = Level(16, (2, 1)), Level(32, (2, 2)), Level(32, (1, 2), 2), Level(48, (2, 2), 2), Level(48, (2, 2))


class UNet(nn.Module):
    """Takes eight planes, and gives as many of log odds as it has `priors`."""

    def __init__(self, levels: Sequence[Level], reaches: Sequence[int], priors: Sequence[float]) -> None:
        super().__init__()
        widths, self.strides = [level.width for level in levels], [level.stride for level in levels[:0:-1]]
        self.down = nn.ModuleList(
            nn.Sequential(layer(before, width, stride), *(layer(width, width) for _ in range(depth - 1)))
            for before, (width, stride, depth) in zip([8, *widths], levels, strict=False)
        )
        # At the coarsest level each place sees far across the rings.
        self.context = nn.ModuleList(layer(widths[-1], widths[-1], reach=reach) for reach in reaches)
        self.narrow = nn.ModuleList(nn.Conv2d(wide, narrow, 1) for wide, narrow in pairwise(widths[::-1]))
        self.up = nn.ModuleList(layer(width, width) for width in widths[-2::-1])
        self.head = nn.Conv2d(widths[0], len(priors), (1, 3), padding=(0, 1))
        self.head.bias = nn.Parameter(torch.tensor(priors))
        self.to(memory_format=torch.channels_last)

    def forward(self, planes: Tensor) -> Tensor:
        levels = []
        for down in self.down:
            planes = down(planes)
            levels.append(planes)
        for context in self.context:
            planes = planes + context(planes)
        for narrow, up, level, stride in zip(self.narrow, self.up, levels[-2::-1], self.strides, strict=True):
            planes = up(level + nn.functional.interpolate(narrow(planes), scale_factor=stride))
        return torch.as_tensor(self.head(planes))

    def answer(self, batch: Tensor) -> tuple[Tensor, Tensor]:
        """Return the log odds for some examples, and their planes of truth, on the same rows."""
        # Half the bits are twice as fast, on a processor that has them.
        with torch.autocast("cpu"):
            log_odds = self(batch[:, :8].contiguous(memory_format=torch.channels_last))
        step = batch.shape[2] // log_odds.shape[2]
        return log_odds.float(), nn.functional.avg_pool2d(batch[:, 8:], (step, 1))


def kept(name: str, make: Callable[[], Made]) -> Made:
    path = CACHE / f"{name}.pickle".replace("/", "-")
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(make()))
    return cast(Made, pickle.loads(path.read_bytes()))


def batches(rng: np.random.Generator, make: Callable[[], list[Tensor]], size: int) -> Iterator[Tensor]:
    """Making an example costs more than learning from it, so each is used a few times, also mirrored."""
    made: list[Tensor] = []
    while True:
        while len(made) < 300 * size // USES:
            made += make()
        chosen = [made[index] for index in rng.integers(len(made), size=size)]
        yield torch.stack([one.flip(1) if rng.random() < 0.5 else one for one in chosen]).float()
        del made[: size // USES]


def train(network: nn.Module, loss: Callable[[], Tensor], steps: int, rate: float) -> None:
    network.train()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, total_steps=steps, pct_start=0.1)
    # Small batches leave the weights restless, so they are averaged over about the last tenth of the steps.
    average = AveragedModel(
        network, multi_avg_fn=get_ema_multi_avg_fn(max(1 - 100 / steps, 0.0)), use_buffers=True
    )
    total = 0.0
    for step in range(1, steps + 1):
        optimiser.zero_grad()
        latest = loss()
        latest.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2)
        optimiser.step()
        schedule.step()
        total += latest.item()
        if step % 10 == 0:
            average.update_parameters(network)
        if step % 500 == 0:
            print(f"  step {step}: loss {total / 500:.3f}", flush=True)
            total = 0
    network.load_state_dict(average.module.state_dict())
    network.eval()


def export(network: nn.Module, path: Path) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            network,
            (torch.zeros(1, 8, 32, 128),),
            str(path),
            dynamo=False,
            opset_version=11,
            input_names=["planes"],
            dynamic_axes={"planes": {2: "rows", 3: "columns"}},
        )
