"""How well, and how quickly, a click corrects a disc.

python benchmarks/clicks.py [returned] [needed] [delay]
"""

import dataclasses
import re
import shutil
import subprocess
import sys
import tempfile
from itertools import product

import cstrd
import numpy as np
from cstrd._base.types import Floats, Point
from cstrd._evaluation.metrics import radii_of
from cstrd._formats.labelme import load_disc
from cstrd._geometry.rays import points_on_rays
from known_discs import EXPERT_DISCS, KINDS, Known, on_all_cores, regrown, traced
from parts import run_parts
from playwright.sync_api import sync_playwright
from real_discs import DISCS

MOST_CLICKS = 12


def without(disc: cstrd.Disc, index: int) -> cstrd.Disc:
    return dataclasses.replace(disc, rings=disc.rings[:index] + disc.rings[index + 1 :])


def point_on(known: Known, ring: int, ray: int, off: float = 0) -> Point:
    x, y = points_on_rays(known.radii[ring] + off, known.pith)[ray].tolist()
    return x, y


def returned_errors(name: str) -> Floats:
    """Take out each of the expert's rings, and click up to 2 px off where that is widest."""
    known, rng, errors = traced(name), np.random.default_rng(0), []
    disc = cstrd.detect(known.pixels)
    found = radii_of(disc, known.pith)
    for ring, true in enumerate(known.radii):
        index = int(np.abs(found - true).mean(axis=1).argmin())
        matched = np.abs(known.radii - found[index]).mean(axis=1).argmin() == ring
        widest = int(np.diff(known.radii, axis=0, prepend=0)[ring].argmax())
        click = point_on(known, ring, widest, rng.uniform(-2, 2))
        added = cstrd.add_ring(without(disc, index) if matched else disc, click)
        (new,) = (i for i, one in enumerate(added.rings) if one not in disc.rings)
        errors.append(np.sqrt(np.mean((radii_of(added, known.pith)[new] - true) ** 2)))
    return np.array(errors)


def returned() -> None:
    """The RMSE of an expert's ring that comes back from one click"""
    by_disc = [returned_errors(name) for name in EXPERT_DISCS]
    for label, rings in (("all", slice(None)), ("between two others", slice(1, -1))):
        errors = np.concatenate([one[rings] for one in by_disc])
        median, most = np.quantile(errors, [0.5, 0.9])
        print(f"  {label}, {len(errors)} rings: median {median:.2f} px, nine in ten {most:.2f} px")


def clicks_for(case: tuple[str, str, int]) -> int:
    """Work inward from the bark: delete a ring that repeats another, or add one that lacks."""
    known = regrown(*case)
    disc = cstrd.detect(known.pixels)
    for clicks in range(MOST_CLICKS):
        if known.dated_right(disc):
            return clicks
        found = radii_of(disc, known.pith)
        distances = np.abs(found[:, None] - known.radii).mean(axis=2)
        years, off = distances.argmin(axis=1), distances.min(axis=1)
        counts = np.bincount(years, minlength=len(known.radii))
        year = int(np.flatnonzero(counts != 1)[-1])
        if counts[year]:
            disc = without(disc, int(np.where(years == year, off, -1).argmax()))
        else:
            disc = cstrd.add_ring(
                disc, point_on(known, year, int(np.abs(found - known.radii[year]).min(axis=0).argmax()))
            )
    return MOST_CLICKS


def needed() -> None:
    """The clicks that make the 50 regrown discs dated right"""
    clicks = on_all_cores(clicks_for, list(product(EXPERT_DISCS, KINDS, range(5))))
    print(f"  {sum(clicks)} in all, at most {max(clicks)} on one; {clicks.count(MOST_CLICKS)} stayed wrong")


# From the request to the second frame after its answer was drawn.
TIMED_EDIT = """async ([action, details]) => {
    const started = performance.now();
    await edit(action, details);
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    return performance.now() - started;
}"""


def delay() -> None:
    """Milliseconds until an edit is saved and shown, in Chromium, on white/F02c.jpg (6 megapixels)"""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        command = [
            sys.executable,
            "-m",
            "cstrd",
            "edit",
            str(DISCS / "white/F02c.jpg"),
            "-o",
            folder,
            "--no-browser",
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                address = next(
                    found[0] for line in server.stdout or () if (found := re.search(r"http://\S+", line))
                )
                page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
                page.goto(address, wait_until="networkidle")
                times: dict[str, list[float]] = {"delete": [], "add": []}
                for number, ring in enumerate(load_disc(f"{folder}/F02c.json").rings[:15], 1):
                    for action, taken in times.items():
                        # Nobody clicks before the last edit is on the screen.
                        page.wait_for_timeout(300)
                        taken.append(
                            page.evaluate(
                                TIMED_EDIT, [action, {"ring": number, "point": ring.points[50].tolist()}]
                            )
                        )
            finally:
                server.terminate()
    for action, taken in times.items():
        print(f"  {action}: median {np.median(taken):.0f}, slowest {max(taken):.0f}")


if __name__ == "__main__":
    run_parts(returned, needed, delay)
