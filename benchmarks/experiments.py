"""Repeat the paper's three experiments on an annotated folder, and write a table and a plot of each.

    python benchmarks/experiments.py FOLDER [sigma] [pith] [threshold] [-o DIR] [--method paper|refined]

FOLDER is UruDendro in any of its layouts, or any folder that `cstrd evaluate --dataset` accepts.
"""

import argparse
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from cstrd._base.errors import Error
from cstrd._base.files import write_atomically
from cstrd._base.parameters import THRESHOLD, Method
from cstrd._base.types import Floats
from cstrd._evaluation.datasets import Annotated, read_dataset
from cstrd._evaluation.metrics import RATES, Tally, evaluate, mean
from cstrd._evaluation.scoring import image_of
from cstrd._formats.spreadsheet import csv_bytes
from cstrd._geometry.rays import points_on_rays, radii_at, ray_angles
from cstrd._image import Photo, read_image
from cstrd._pipeline import detect
from cstrd._sample.disc import Disc
from matplotlib.figure import Figure

SIZES = (640, 1000, 1500, 0)
SIGMAS = (1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0)
PITH_DIRECTIONS = 6
# In rings from the pith: 1 is on the first ring, and 1.5 halfway from there to the second.
PITH_ERRORS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0)
THRESHOLDS = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0)
LABELS = {"f": "Mean F-score", "rmse": "Mean RMSE (px)", "seconds": "Mean time (s)"}


@dataclass(frozen=True)
class Trial:
    """One run on one disc: a point at `x` on the plot's curve named `curve`."""

    curve: str
    x: float
    score: Tally
    seconds: float


@dataclass(frozen=True)
class Experiment:
    trials: Callable[[Photo, Disc, Method], Iterator[Trial]]
    x_label: str
    panels: tuple[str, ...]


def sigma_trials(photo: Photo, truth: Disc, method: Method) -> Iterator[Trial]:
    for size in SIZES:
        for sigma in SIGMAS:
            start = time.perf_counter()
            disc = detect(photo, pith=truth.pith, method=method, sigma=sigma, height=size, width=size)
            seconds = time.perf_counter() - start
            yield Trial(f"{size}x{size}" if size else "original size", sigma, tally(disc, truth), seconds)


def pith_trials(photo: Photo, truth: Disc, method: Method) -> Iterator[Trial]:
    places = [(0.0, truth.pith)]
    for error, row in zip(PITH_ERRORS, displaced_piths(truth), strict=False):
        places += [(error, (x, y)) for x, y in row]
    for error, pith in places:
        start = time.perf_counter()
        disc = detect(photo, pith=pith, method=method)
        seconds = time.perf_counter() - start
        yield Trial(method, error, tally(disc, truth), seconds)


def displaced_piths(truth: Disc) -> Floats:
    """Return x, y for each of PITH_ERRORS in each direction; none if the disc has under three rings."""
    if len(truth.rings) < 3:
        return np.empty((0, PITH_DIRECTIONS, 2))
    first, second = (
        radii_at(ring.points, truth.pith, ray_angles(PITH_DIRECTIONS)) for ring in truth.rings[:2]
    )
    errors = np.array(PITH_ERRORS)[:, None]
    return points_on_rays(
        np.where(errors <= 1, errors * first, first + (errors - 1) * (second - first)), truth.pith
    )


def threshold_trials(photo: Photo, truth: Disc, method: Method) -> Iterator[Trial]:
    start = time.perf_counter()
    disc = detect(photo, pith=truth.pith, method=method)
    seconds = time.perf_counter() - start
    for threshold in THRESHOLDS:
        yield Trial(method, threshold, tally(disc, truth, threshold), seconds)


EXPERIMENTS = {
    "sigma": Experiment(sigma_trials, "Sigma (px)", ("f", "seconds")),
    "pith": Experiment(pith_trials, "Error of the pith (1: on ring 1, 2: on ring 2)", ("f", "rmse")),
    "threshold": Experiment(threshold_trials, "Threshold of the metric", ("f", "rmse")),
}


def tally(disc: Disc, truth: Disc, threshold: float = THRESHOLD) -> Tally:
    """Keep only the counts: thousands of whole scores, each with its rings, would fill the memory."""
    score = evaluate(disc, truth, threshold=threshold)
    return Tally(score.tp, score.fp, score.fn, score.rmse)


def run(experiment: Experiment, samples: list[Annotated], method: Method) -> list[dict[str, str | float]]:
    """Return a row of means for each point of each curve."""
    points = defaultdict(list)
    for number, sample in enumerate(samples, 1):
        print(f"  {number}/{len(samples)} {sample.name}", file=sys.stderr)
        truth = sample.truth()
        for trial in experiment.trials(read_image(image_of(sample, truth)), truth, method):
            points[trial.curve, trial.x].append(trial)
    return [
        {
            "curve": curve,
            "x": x,
            "runs": len(trials),
            **{name: round(mean([trial.score for trial in trials], name), 4) for name in RATES},
            "seconds": round(float(np.mean([trial.seconds for trial in trials])), 4),
        }
        for (curve, x), trials in points.items()
    ]


def plot(experiment: Experiment, rows: list[dict[str, str | float]], title: str, path: Path) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    figure.suptitle(title, parse_math=False)
    for place, column in enumerate(experiment.panels, 1):
        axes = figure.add_subplot(1, len(experiment.panels), place)
        for curve in dict.fromkeys(row["curve"] for row in rows):
            x, y = np.array([(row["x"], row[column]) for row in rows if row["curve"] == curve]).T
            axes.plot(x, y, marker="o", label=curve)
        axes.set(xlabel=experiment.x_label, ylabel=LABELS[column])
        axes.set_ylim(0, 1.02 if column == "f" else 1.1 * axes.get_ylim()[1])
        axes.grid(alpha=0.3)
    figure.axes[0].legend(loc="lower left")
    figure.savefig(path, dpi=120)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("experiments", nargs="*", help="all three by default")
    parser.add_argument("-o", "--output", type=Path, default=Path("cstrd-out"), metavar="DIR")
    parser.add_argument("--method", choices=("paper", "refined"), default="paper")
    options = parser.parse_intermixed_args(arguments)
    if unknown := set(options.experiments) - set(EXPERIMENTS):
        parser.error(f"no experiment is named {min(unknown)}; choose from {', '.join(EXPERIMENTS)}")

    samples, warnings = read_dataset(options.folder)
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    for name in options.experiments or EXPERIMENTS:
        print(name, file=sys.stderr)
        rows = run(EXPERIMENTS[name], samples, options.method)
        table, picture = (options.output / f"experiment-{name}{suffix}" for suffix in (".csv", ".png"))
        header = [name if column == "x" else column for column in rows[0]]
        write_atomically(table, csv_bytes(header, [list(row.values()) for row in rows]))
        title = f"{options.folder.resolve().name}: {len(samples)} discs, method {options.method}"
        plot(EXPERIMENTS[name], rows, title, picture)
        print(f"Wrote {table} and {picture}")


if __name__ == "__main__":
    try:
        main()
    except Error as error:
        sys.exit(f"error: {error}")
