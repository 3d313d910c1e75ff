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

USES = 4
# The rate for the parameters that are no kernels, as a share of theirs, and the decay of all.
OTHER_RATE, DECAY = 0.25, 0.02

Made = TypeVar("Made")


def layer(
    inputs: int, outputs: int, stride: int | tuple[int, int] = 1, reach: int | None = None
) -> nn.Module:
    """With a `reach`, it looks along one row only, at cells that are so many columns apart."""
    size, padding = ((1, 3), (0, reach)) if reach else (3, 1)
    convolution = nn.Conv2d(inputs, outputs, size, stride, padding, (1, reach or 1), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs, momentum=0.01), nn.ReLU(inplace=True))


class Level(NamedTuple):
    width: int
    stride: tuple[int, int]
    """By which the rows, and the columns, are fewer than on the level before."""
    depth: int = 1


# For a sheet or a band of some length, which gets an answer for every two rows. The coarsest level keeps
# several rows of an example, or it would never learn from a row that has neighbours on both sides.
LEVELS = Level(16, (2, 1)), Level(32, (2, 2)), Level(32, (1, 2), 2), Level(48, (2, 2), 2), Level(64, (1, 2))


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
        log_odds = self(batch[:, :8].contiguous(memory_format=torch.channels_last))
        step = batch.shape[2] // log_odds.shape[2]
        return log_odds, nn.functional.avg_pool2d(batch[:, 8:], (step, 1))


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


def orthogonalised(kernel: Tensor) -> Tensor:
    """Bring every singular value near to 1, by Newton-Schulz iteration."""
    matrix = kernel.reshape(len(kernel), -1) / (kernel.norm() + 1e-9)
    for _ in range(4):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix.view(kernel.shape)


def train(network: UNet, loss: Callable[[], Tensor], steps: int, rate: float) -> None:
    """The kernels take orthogonalised steps (Muon), with which they learn several times as fast as by Adam.

    PyTorch's own Muon takes no kernels, and needs a processor with 16-bit floats.
    """
    network.train()
    momenta = {
        one: torch.zeros_like(one)
        for one in network.parameters()
        if one.ndim == 4 and one is not network.head.weight
    }
    others = torch.optim.AdamW(
        [one for one in network.parameters() if one not in momenta], weight_decay=DECAY
    )
    total = 0.0
    for step in range(1, steps + 1):
        pace = rate * min(step / 50, 1, (1 - step / steps) / 0.7)
        network.zero_grad()
        latest = loss()
        latest.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2)
        others.param_groups[0]["lr"] = OTHER_RATE * pace
        others.step()
        with torch.no_grad():
            for kernel, momentum in momenta.items():
                direction = orthogonalised(kernel.grad.lerp(momentum.lerp_(kernel.grad, 0.1), 0.9))
                kernel.mul_(1 - pace * DECAY).sub_(direction, alpha=pace)
        total += latest.item()
        if step % 500 == 0:
            print(f"  step {step}: loss {total / 500:.3f}", flush=True)
            total = 0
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
