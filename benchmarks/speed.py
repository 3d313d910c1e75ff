"""Time and memory, as ratios within one run. Linux only.

python benchmarks/speed.py [stages] [command] [growth] [chains] [rings]

The unit of time is the floor: what OpenCV needs, on one thread, to get Canny edges from the same image.
"""

import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Pixels
from cstrd._image import read_image
from cstrd._pipeline import detect
from cstrd._rings.stages import watching
from floor import floor_seconds
from parts import run_parts
from real_discs import DISCS, real_discs

RUNS = 9
LARGE_PINES = ("white/C", "white/F")
DECODE = "import sys, numpy, cv2, PIL.Image; numpy.asarray(PIL.Image.open(sys.argv[1]))"
# A child inherits its parent's peak memory in `getrusage`, so it reports its own.
REPORT_PEAK = (
    "import atexit, re; atexit.register(lambda: print("
    "re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]));"
)
DETECT = "import runpy; runpy.run_module('cstrd', run_name='__main__')"


def stage_seconds(pixels: Pixels, **options: Any) -> dict[str, float]:
    with watching(keep_results=False) as record:
        detect(pixels, **options)
    return record.seconds


def median_run(pixels: Pixels, **options: Any) -> tuple[float, dict[str, float]]:
    """Return its floors and its stages. A machine's speed drifts, so each run has a floor of its own."""
    runs = []
    for _ in range(RUNS):
        seconds = stage_seconds(pixels, **options)
        runs.append((sum(seconds.values()) / floor_seconds(pixels), seconds))
    return sorted(runs, key=lambda run: run[0])[RUNS // 2]


def stages() -> None:
    """From array to rings: milliseconds in each stage, and the total in floors"""
    for title, prefixes, method, pith_given in [
        ("paper, the four large pines", LARGE_PINES, "paper", True),
        ("paper, all pines", (*LARGE_PINES, "white/L"), "paper", True),
        ("paper, Douglas firs", ("white/douglas",), "paper", True),
        ("refined, the four large pines", LARGE_PINES, "refined", True),
        ("refined, Douglas firs", ("white/douglas",), "refined", True),
        ("refined, photo/ with no options", ("photo/",), "refined", False),
    ]:
        ratios, runs = zip(
            *(
                median_run(
                    read_image(real.path).pixels, method=method, pith=real.pith if pith_given else None
                )
                for real in real_discs(*prefixes)
            ),
            strict=True,
        )
        totals = [sum(run.values()) for run in runs]
        print(f"  {title}: median {np.median(ratios):.2f} floors, slowest {max(ratios):.2f}", end="; ")
        print(f"median {1000 * np.median(totals):.0f} ms")
        print("   ", *(f"{stage} {1000 * np.median([run[stage] for run in runs]):.1f}" for stage in runs[0]))


def process(code: str, *arguments: str | Path) -> tuple[float, float]:
    """Return the seconds and the peak megabytes of a Python process."""
    started = time.perf_counter()
    command = [sys.executable, "-c", REPORT_PEAK + code, *map(str, arguments)]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - started, int(output.split()[-1]) * 1024 / 1e6


def detect_command(image: Path) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as output:
        return process(DETECT, "detect", image, "-o", output)


def command() -> None:
    """cstrd detect white/F02c.jpg, against a process that imports NumPy, OpenCV and Pillow and decodes it"""
    # As pip does on installing.
    compileall.compile_dir(Path(cstrd.__file__).parent, quiet=1)
    image = DISCS / "white/F02c.jpg"
    runs = [(*detect_command(image), process(DECODE, image)[0]) for _ in range(RUNS)]
    seconds, megabytes, baseline = map(statistics.median, zip(*runs, strict=True))
    print(f"  {seconds:.2f} s, {seconds / baseline:.2f} times as long; {megabytes:.0f} MB at the peak")


def growth() -> None:
    """The same command on that image enlarged"""
    original = read_image(DISCS / "white/F02c.jpg").pixels[..., ::-1]
    megapixels = original.size / 3e6
    costs = []
    with tempfile.TemporaryDirectory() as scratch:
        for wanted in (megapixels, 10 * megapixels, 200):
            image, scale = Path(scratch, "disc.jpg"), (wanted / megapixels) ** 0.5
            cv2.imwrite(str(image), cv2.resize(original, None, fx=scale, fy=scale))
            costs.append(np.median([detect_command(image) for _ in range(3)], axis=0))
            (seconds, megabytes), (slower, larger) = costs[-1], costs[-1] / costs[0]
            print(f"  {wanted:.0f} Mpx: {seconds:.2f} s (x{slower:.1f}), {megabytes:.0f} MB (x{larger:.1f})")


def chains() -> None:
    """The connect stage on noise, as a smaller sigma makes more chains"""
    noise = np.random.default_rng(0).integers(0, 255, (1500, 1500), np.uint8)
    options: dict[str, Any] = {"pith": (750, 750), "mask": np.ones(noise.shape, bool), "method": "paper"}
    costs = []
    for sigma in (24, 12, 6, 1.5):
        options |= {"sigma": sigma, "th_low": 0.1, "th_high": 0.1, "rays": 1440}
        with watching() as record:
            detect(noise, **options)
        costs.append(np.array([len(record.results["chains"]), median_run(noise, **options)[1]["connected"]]))
        (count, seconds), (more, slower) = costs[-1], costs[-1] / costs[0]
        print(f"  sigma {sigma}: {count:.0f} chains (x{more:.1f}), {1000 * seconds:.0f} ms (x{slower:.1f})")


def rings() -> None:
    """Synthetic discs of one size with 15 and 150 rings"""
    few, many = (median_run(cstrd.synthetic_disc(rings=count, size=4000)[0])[0] for count in (15, 150))
    print(f"  ten times the rings take {many / few:.1f} times as long")


if __name__ == "__main__":
    run_parts(stages, command, growth, chains, rings)
