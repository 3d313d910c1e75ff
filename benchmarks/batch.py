"""Throughput and memory of a batch: two workers against one, each on one thread. Linux only.

python benchmarks/batch.py [--images 200] [--size 1500]
"""

import argparse
import os
import statistics
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import cstrd
from PIL import Image

DISTINCT_DISCS = 8


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: list[float]
    """Of this process and its workers together, after each image."""


def make_photos(folder: Path, count: int, size: int) -> None:
    """Fill the folder with links to a few synthetic discs. Each link is an image of its own to the batch."""
    for number in range(count):
        photo = folder / f"{number:04}.jpg"
        if number < DISTINCT_DISCS:
            Image.fromarray(cstrd.synthetic_disc(number, size=size)[0]).save(photo, quality=92)
        else:
            photo.hardlink_to(folder / f"{number % DISTINCT_DISCS:04}.jpg")


def resident_megabytes(process: Path) -> float:
    """Add up a process under /proc and its children."""
    pages = int((process / "statm").read_text().split()[1])
    children = " ".join(path.read_text() for path in process.glob("task/*/children")).split()
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6 + sum(
        resident_megabytes(Path("/proc", pid)) for pid in children
    )


def run_batch(photos: Path, output: Path, workers: int) -> Run:
    megabytes: list[float] = []
    started = time.perf_counter()
    outcomes = cstrd.detect_batch(
        photos,
        output,
        workers=workers,
        progress=lambda *_: megabytes.append(resident_megabytes(Path("/proc/self"))),
    )
    seconds = time.perf_counter() - started
    for outcome in outcomes:
        if outcome.error:
            raise SystemExit(f"{outcome.image.name}: {outcome.error}")
    return Run(seconds, megabytes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", type=int, default=200)
    parser.add_argument("--size", type=int, default=1500, help="side of each image, in pixels")
    arguments = parser.parse_args()
    count = arguments.images
    if count < 4 * DISTINCT_DISCS:
        parser.error(
            f"each quarter of the batch must hold every disc, so give at least {4 * DISTINCT_DISCS} images"
        )
    os.environ["RAYON_NUM_THREADS"] = "1"

    with tempfile.TemporaryDirectory() as scratch:
        photos = Path(scratch, "photos")
        photos.mkdir()
        make_photos(photos, count, arguments.size)
        runs = {workers: run_batch(photos, Path(scratch, str(workers)), workers) for workers in (1, 2)}
        rerun = run_batch(photos, Path(scratch, "2"), 2)

    print(f"{count} images of {arguments.size} x {arguments.size} pixels, default options")
    print("workers  seconds  images/s  median MB in each quarter of the batch, all processes")
    for workers, run in runs.items():
        quarters = [statistics.median(run.megabytes[k * count // 4 : (k + 1) * count // 4]) for k in range(4)]
        print(
            f"{workers:7}  {run.seconds:7.1f}  {count / run.seconds:8.2f} ",
            *(f"{mb:5.0f}" for mb in quarters),
        )
    print(f"two workers against one: {runs[1].seconds / runs[2].seconds:.2f} times the throughput")
    print(f"a rerun with nothing to do: {rerun.seconds / runs[2].seconds:.1%} of the time")


if __name__ == "__main__":
    main()
