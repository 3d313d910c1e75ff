"""Whether another Python, with its own cstrd and libraries, finds the same rings as this one.

python benchmarks/same_rings.py COMMAND...

The command is the other interpreter, perhaps behind an emulator. Both read the same files: drawn discs and
cores, and a real photo with a ruler if ../shared is there. It fails if a count differs or a ring has moved.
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

# OpenCV 4 and 5 interpolate differently, so where a boundary is vague its points differ a little. It is
# the same if it lies, on average, within this share of the sample's usual ring width.
SAME_BOUNDARY, SAME_SCALE = 0.1, 0.001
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
        print(f"{name.strip()}: {len(points)} and {len(others)} boundaries", end="")
        if len(points) != len(others):
            same = False
            print()
            continue
        apart = np.linalg.norm(np.subtract(points, others), axis=-1).reshape(len(points), -1).mean(axis=1)
        width = np.median(np.linalg.norm(np.diff(points, axis=0), axis=-1))
        print(
            f", {apart.mean():.3f} px apart, the worst {apart.max():.3f} in rings of {width:.0f}; "
            f"confidence {confidence:.3f} and {other_confidence:.3f}"
        )
        same &= bool(apart.max() <= SAME_BOUNDARY * width and abs(scale / other_scale - 1) <= SAME_SCALE)
    return same


if __name__ == "__main__":
    sys.exit(__doc__ if len(sys.argv) < 2 else 0 if main(sys.argv[1:]) else "The rings differ.")
