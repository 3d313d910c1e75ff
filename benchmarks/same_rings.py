"""Whether another Python, with its own cstrd and libraries, finds the same rings as this one.

python benchmarks/same_rings.py COMMAND...

The command is the other interpreter, perhaps behind an emulator. Both read the same files: drawn discs and
cores, and a real photo with a ruler if ../shared is there. It fails if a count differs or a point has moved.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import cstrd
import numpy as np
import tifffile
from cstrd._synthetic.cores import CorePlan, draw_scan
from PIL import Image
from real_discs import DISCS

# Far below what a person can place. Libraries round differently, so the last bits do differ.
MOST_PIXELS, MOST_CONFIDENCE, MOST_SCALE = 0.5, 0.02, 0.001
DETECT = """
import json, platform, sys
import cstrd, cv2, numpy
found = {}
for path, options in json.loads(sys.argv[1]):
    if options.pop("cores", False):
        samples = [(core, core.points) for core in cstrd.detect_cores(path, **options)]
    else:
        disc = cstrd.detect(path, **options)
        samples = [(disc, numpy.array([ring.points for ring in disc.rings]))]
    for one, points in samples:
        found[f"{one.name} {options.get('method', '')}"] = points.tolist(), one.confidence, one.mm_per_px or 1
print(platform.machine(), "Python", platform.python_version(), end=", ", file=sys.stderr)
print("NumPy", numpy.__version__, "OpenCV", cv2.__version__, file=sys.stderr)
print(json.dumps(found))
"""


def pictures(folder: Path) -> list[tuple[Path, dict[str, object]]]:
    Image.fromarray(cstrd.synthetic_disc()[0]).save(folder / "disc.png")
    tifffile.imwrite(folder / "hard.tif", cstrd.synthetic_disc(3, difficulty=0.8)[0], compression="lzw")
    scan = draw_scan(plans=[CorePlan(rings=30, length_mm=60, cracks=1), CorePlan(rings=20, length_mm=50)])
    Image.fromarray(scan.pixels).save(folder / "core.png")
    cases: list[tuple[Path, dict[str, object]]] = [
        (folder / "disc.png", {}),
        (folder / "disc.png", {"method": "paper"}),
        (folder / "hard.tif", {}),
        (folder / "core.png", {"cores": True}),
        (DISCS / "photo" / "C11C.jpg", {"mm_per_px": "ruler"}),
    ]
    return [case for case in cases if case[0].exists()]


def main(other: list[str]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        cases = json.dumps(pictures(Path(folder)), default=str)
        ours, theirs = (
            json.loads(subprocess.check_output([*python, "-c", DETECT, cases]))
            for python in ([sys.executable], other)
        )
    same: bool = ours.keys() == theirs.keys()
    for name, (points, confidence, scale) in ours.items():
        others, other_confidence, other_scale = theirs.get(name, ([], np.nan, np.nan))
        moved = np.abs(np.subtract(points, others)).max() if len(points) == len(others) else np.inf
        apart = moved, abs(confidence - other_confidence), abs(scale / other_scale - 1)
        print(
            f"{name.strip()}: {len(points)} and {len(others)} boundaries, "
            "at most {:.4f} px apart; confidence {:.3f} and scale {:.3%} apart".format(*apart)
        )
        same &= bool(np.less_equal(apart, (MOST_PIXELS, MOST_CONFIDENCE, MOST_SCALE)).all())
    return same


if __name__ == "__main__":
    sys.exit(__doc__ if len(sys.argv) < 2 else 0 if main(sys.argv[1:]) else "The rings differ.")
