"""Increment cores: whether each is found, and what that costs."""

import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Floats, Pixels
from cstrd._image import read_image
from cstrd._locate.cores import Course, find_cores, looks_like_cores
from cstrd._synthetic.cores import CorePlan, draw_scan, random_scan
from parts import run_parts
from real_cores import poses, real_scans
from real_discs import real_discs

# Seeds below these were looked at while the finder was made.
UNSEEN = range(1000, 1060)
# The path is to stay in the middle half of the wood.
FARTHEST = 0.5


def stray(course: Course, points: Floats) -> float:
    """Return how far the farthest point lies from the path in half widths; infinity if beyond its ends."""
    along, aside = course.lane.from_picture(points).T
    slack = 0.1 * course.half_width
    covered = along.min() > -slack and along.max() < course.length + slack
    return float(np.abs(aside).max() / course.half_width) if covered else np.inf


def strays(courses: list[Course], truths: Iterable[Floats | None]) -> list[float]:
    """Return `stray` for each labelled core, from the course that suits it best."""
    return [
        min((stray(c, points) for c in courses), default=np.inf) for points in truths if points is not None
    ]


def locate() -> None:
    """Scans with the right number of cores, each path near all its boundaries. Strays are in half widths."""
    groups: dict[str, list[tuple[bool, list[float]]]] = {}

    def score(group: str, name: str, courses: list[Course], truths: list[Floats | None]) -> None:
        found = strays(courses, truths)
        right = len(courses) == len(truths) and max(found, default=0) < FARTHEST
        groups.setdefault(group, []).append((right, found))
        if not right:
            print(f"  wrong: {name}, {group}: {len(courses)} for {len(truths)}, strays {np.round(found, 2)}")

    for scan in real_scans():
        for one in [*poses(scan), scan.turned(7, 255), scan.turned(-33), scan.turned(61, 128)]:
            score(f"real, {one.pose}", one.name, find_cores(one.pixels), [c.points for c in one.cores])
    for seed in UNSEEN:
        drawn = random_scan(seed)
        truths: list[Floats | None] = [core.points for core in drawn.cores]
        score(f"drawn, {drawn.cores[0].plan.wood}", f"seed {seed}", find_cores(drawn.pixels), truths)
    for group, results in groups.items():
        all_strays = [one for _, found in results for one in found]
        print(
            f"{group:24} {sum(right for right, _ in results):3} of {len(results):3}   "
            f"stray: median {np.median(all_strays):.2f}, worst {max(all_strays):.2f}"
        )


def discs() -> None:
    """Real discs in which a core is found."""
    found = {disc.name: read_image(disc.path).pixels for disc in real_discs()}
    wrong = [name for name, pixels in found.items() if find_cores(pixels)]
    hinted = [name for name in wrong if looks_like_cores(found[name])]
    print(f"{len(wrong)} of {len(found)}: {wrong}; taken for a scan of cores: {hinted}")


def _seconds(work: Callable[[Any], object], image: Path | Pixels) -> float:
    return min(timeit.repeat(lambda: work(image), number=1, repeat=3))


def _long_core() -> Pixels:
    """Return 30 megapixels: a 30 cm core at 2400 dpi, cropped close to its mount."""
    scan = draw_scan(1, [CorePlan(rings=150, length_mm=285)], dpi=2400, zoom=6)
    middle, half = round(scan.cores[0].path[:, 1].mean()), round(15e6 / scan.pixels.shape[1])
    return scan.pixels[middle - half : middle + half]


def speed() -> None:
    """A 30 cm core at 2400 dpi, from file to widths, against decoding it and against a tenth of it."""
    pixels = _long_core()
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("jpg", "png", "tif"):
            path = Path(folder, f"core.{suffix}")
            cv2.imwrite(str(path), pixels)
            decoding, whole = _seconds(read_image, path), _seconds(_widths, path)
            print(f"{suffix}: {whole:.2f} s, {whole / decoding:.1f} times the decoding")
    tenth = np.ascontiguousarray(pixels[:, pixels.shape[1] // 2 :][:, : pixels.shape[1] // 10])
    print(f"ten times the length: {_seconds(_widths, pixels) / _seconds(_widths, tenth):.1f} times the time")


def _widths(image: Path | Pixels) -> list[Floats]:
    return [core.widths() for core in cstrd.detect_cores(image)]


_MEASURED = """
import sys
import cstrd
cores = cstrd.detect_cores(sys.argv[1])
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(f"{cores[0].image_size} px, {len(cores)} cores, {int(peak) * 1024 / 1e9:.2f} GB")
"""


def memory() -> None:
    """Peak memory of reading 300 megapixels, and measuring its ten cores. Linux only."""
    pixels = np.tile(_long_core(), (10, 1, 1))
    formats = {"plain.tif": [cv2.IMWRITE_TIFF_COMPRESSION, 1], "scan.jpg": [], "lzw.tif": [], "scan.png": []}
    with tempfile.TemporaryDirectory() as folder:
        for name, options in formats.items():
            path = Path(folder, name)
            cv2.imwrite(str(path), pixels, options)
            print(name, end=": ", flush=True)
            subprocess.run([sys.executable, "-c", _MEASURED, path], check=True)
            path.unlink()


if __name__ == "__main__":
    run_parts(locate, discs, speed, memory)
