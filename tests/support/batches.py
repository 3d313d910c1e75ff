"""Small discs and shortcuts for the tests of the batch and the command line."""

import csv
import functools
import io
import json
import signal
import sys

import cstrd
from PIL import Image

COMMAND = [sys.executable, "-m", "cstrd"]
# No resizing, so that an image takes milliseconds.
QUICK = {"method": "paper", "height": 0, "width": 0, "sigma": 1.5}
QUICK_FLAGS = [word for name, value in QUICK.items() for word in (f"--{name}", str(value))]


@functools.cache
def small_disc(rings=5, size=(330, 280)):
    return cstrd.synthetic_disc(rings, rings=rings, size=size, difficulty=0, background="white", bark=True)


def put_disc(path, rings=5, mode="RGB"):
    """Save a disc whose number of rings tells it from the others."""
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(small_disc(rings)[0]).convert(mode).save(path, quality=95)
    return path


def put_discs(folder, count):
    return [put_disc(folder / f"d{number:02}.jpg", 4 + number % 3) for number in range(count)]


def heed_ctrl_c():
    """A test run that was started in the background would pass on its deafness to a child."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def summary(output):
    return list(csv.DictReader(io.StringIO((output / "summary.csv").read_text("utf-8-sig"))))


def contents(folder, pattern="*"):
    paths = sorted(path for path in folder.rglob(pattern) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def results(folder):
    """Every file but the summary, whose status column tells runs apart."""
    return {name: content for name, content in contents(folder).items() if name != "summary.csv"}


def delete_a_ring(path):
    """Edit a result as Labelme does: other keys are kept, and the layout changes."""
    document = json.loads(path.read_bytes())
    del document["shapes"][1]
    path.write_text(json.dumps(document, indent=2))
    return path.read_bytes()
