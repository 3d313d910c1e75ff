"""`cstrd demo`: a first result, on a disc and a core that need no download."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from .._base.files import write_atomically
from .._base.types import Pixels
from .._batch.names import OVERLAY, picture_path
from .._batch.run import plan_batch
from .._evaluation.metrics import evaluate
from .._formats.labelme import load, load_disc
from .._image import encode
from .._sample.core import Core
from .._synthetic import synthetic_disc
from .._synthetic.cores import CorePlan, draw_scan
from .options import command, output_folder
from .progress import reporting, shown
from .terminal import say

PHOTO, SCAN = "demo-disc.jpg", "demo-core.jpg"


@command("demo -o trial")
@output_folder()
def demo(output: Path) -> None:
    """Try cstrd on a built-in synthetic disc and core."""
    pixels, truth = synthetic_disc()
    disc = _detected(pixels, output / PHOTO)
    score = evaluate(load_disc(disc), truth)
    say(f"The disc has {len(truth.rings)} rings: {score.tp} found, {score.fn} missed, {score.fp} false.")

    scan = draw_scan(plans=[CorePlan(rings=30, length_mm=60, cracks=1)])
    core, (drawn,) = _detected(scan.pixels, output / SCAN, cores=True, dpi=scan.dpi), scan.cores
    found = load(core)
    points = found.points if isinstance(found, Core) else np.empty((0, 2))
    apart = np.linalg.norm(drawn.points[:, None] - points, axis=2)
    hits = np.count_nonzero((apart < drawn.widths.min() / 2).any(axis=1))
    tally = f"{hits} found, {len(drawn.points) - hits} missed, {len(points) - hits} false"
    say(f"The core has {len(drawn.points)} boundaries: {tally}.")
    overlays = " and ".join(shown(picture_path(result, OVERLAY)) for result in (disc, core))
    say(f"Look at {overlays}, then try your own: cstrd detect PHOTO, or cstrd detect SCAN --cores")


def _detected(pixels: Pixels, photo: Path, **options: Any) -> Path:
    """Save a picture, run a batch on it, and return its ring file."""
    write_atomically(photo, encode(pixels, ".jpg"))
    # Without its overlay an earlier demo is done again, while an edit to its JSON is still kept.
    picture_path(photo, OVERLAY).unlink(missing_ok=True)
    batch = plan_batch(photo, photo.parent, **options)
    with reporting(batch) as progress:
        outcome, *_ = batch.run(progress=progress)
    if outcome.result is None:
        raise click.exceptions.Exit(1)
    return outcome.result
