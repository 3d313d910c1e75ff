"""Time and memory, as ratios within one run. Linux only.

python benchmarks/speed.py [stages] [command] [growth] [chains]

The unit of time is the floor: what OpenCV needs, on one thread, to get Canny edges from the same image.
"""

import runpy
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from cstrd._base.types import Pixels
from cstrd._image import read_image
from cstrd._pipeline import detect
from cstrd._rings.stages import watching
from parts import run_parts
from real_discs import DISCS, SHARED, real_discs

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
    records = []
    for _ in range(RUNS):
        with watching(keep_results=False) as record:
            detect(pixels, **options)
        records.append(record)
    records.sort(key=lambda record: sum(record.seconds.values()))
    return records[RUNS // 2].seconds


def stages() -> None:
    """From array to rings: milliseconds in each stage, and the total in floors"""
    floor_seconds = runpy.run_path(str(SHARED / "tools" / "floor.py"))["floor_seconds"]
    for title, prefixes, method, pith_given in [
        ("paper, the four large pines", LARGE_PINES, "paper", True),
        ("paper, all pines", (*LARGE_PINES, "white/L"), "paper", True),
        ("paper, Douglas firs", ("white/douglas",), "paper", True),
        ("refined, the four large pines", LARGE_PINES, "refined", True),
        ("refined, Douglas firs", ("white/douglas",), "refined", True),
        ("refined, photo/ with no options", ("photo/",), "refined", False),
    ]:
        runs, floors = [], []
        for real in real_discs(*prefixes):
            pixels = read_image(real.path).pixels
            runs.append(stage_seconds(pixels, method=method, pith=real.pith if pith_given else None))
            floors.append(floor_seconds(pixels if pixels.ndim == 3 else np.dstack([pixels] * 3)))
        totals = [sum(run.values()) for run in runs]
        ratios = np.divide(totals, floors)
        print(f"  {title}: median {np.median(ratios):.2f} floors, slowest {ratios.max():.2f}", end="; ")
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
        costs.append(np.array([len(record.results["chains"]), stage_seconds(noise, **options)["connected"]]))
        (count, seconds), (more, slower) = costs[-1], costs[-1] / costs[0]
        print(f"  sigma {sigma}: {count:.0f} chains (x{more:.1f}), {1000 * seconds:.0f} ms (x{slower:.1f})")


if __name__ == "__main__":
    run_parts(stages, command, growth, chains)
