"""`cstrd demo`: a first result, on a disc that needs no download."""

from pathlib import Path

import click

from .._base.files import write_atomically
from .._batch.names import OVERLAY, picture_path
from .._batch.run import plan_batch
from .._evaluation.metrics import evaluate
from .._formats.labelme import load_disc
from .._image import encode
from .._synthetic import synthetic_disc
from .options import command, output_folder
from .progress import reporting, shown
from .terminal import say

PHOTO = "demo-disc.jpg"


@command("demo -o trial")
@output_folder()
def demo(output: Path) -> None:
    """Try cstrd on a built-in synthetic disc."""
    pixels, truth = synthetic_disc()
    write_atomically(output / PHOTO, encode(pixels, ".jpg"))
    # Without its overlay an earlier demo is done again, while an edit to its JSON is still kept.
    picture_path(output / PHOTO, OVERLAY).unlink(missing_ok=True)
    batch = plan_batch(output / PHOTO, output)
    with reporting(batch) as progress:
        (outcome,) = batch.run(progress=progress)
    if outcome.result is None:
        raise click.exceptions.Exit(1)
    score = evaluate(load_disc(outcome.result), truth)
    say(f"The disc has {len(truth.rings)} rings: {score.tp} found, {score.fn} missed, {score.fp} false.")
    say(f"Look at {shown(picture_path(outcome.result, OVERLAY))}, then try your own: cstrd detect PHOTO")
