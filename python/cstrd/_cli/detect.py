"""`cstrd detect`: the rings of one image, or of whole folders."""

from typing import Any, get_args

import click

from .._base.parameters import MAX_MEGAPIXELS, Method
from .._batch.run import plan_batch
from . import options as shared
from .options import DEFAULTS, PATH, command, flag, option
from .progress import reporting

_BY_METHOD = " By default the method chooses."


@command("detect photos --ruler --last-year 2024 -o results")
@shared.paths()
@shared.output_folder()
@shared.about_the_images
@option("--pith", "X Y", (float, float), "The pith, in pixels from the top left. Found if not given.")
@option("--mask", "FILE", PATH, "A picture that is white on the disc and black around it.")
@option("--mask-model", "FILE", PATH, "A U2-Net model (ONNX) to find the disc with.")
@flag("--overwrite", "Do every image again, and replace even a JSON that was edited.")
@flag("--stages", "Also save a picture of each stage.")
@option("--workers", "N", int, "How many images to work on at once; one per core by default.")
@option("--scheduler", "ADDRESS", str, "Run on the Dask cluster of this scheduler.")
@option("--max-megapixels", "N", float, "Refuse larger images.", default=MAX_MEGAPIXELS)
@option(
    "--method",
    "refined|paper",
    click.Choice(get_args(Method)),
    "The paper's method alone, or refined by tracing every ring afresh.",
    default=DEFAULTS.method,
)
@option("--sigma", "N", float, shared.SIGMA + _BY_METHOD, default=DEFAULTS.sigma)
@option("--th-low --th_low", "N", float, shared.TH_LOW, default=DEFAULTS.th_low)
@option("--th-high --th_high", "N", float, shared.TH_HIGH, default=DEFAULTS.th_high)
@option("--alpha", "N", float, shared.ALPHA, default=DEFAULTS.alpha)
@option("--rays --nr", "N", int, shared.RAYS, default=DEFAULTS.rays)
@option(
    "--min-chain-length --min_chain_length",
    "N",
    int,
    shared.MIN_CHAIN_LENGTH,
    default=DEFAULTS.min_chain_length,
)
@option("--height", "N", int, shared.HEIGHT + _BY_METHOD, default=DEFAULTS.height)
@option("--width", "N", int, shared.WIDTH + _BY_METHOD, default=DEFAULTS.width)
def detect(ruler: bool, dpi: str | None, scheduler: str | None, **options: Any) -> None:
    """Find the rings in photos, or folders of photos.

    Each disc or core gets a Labelme JSON file, an overlay and a row in summary.csv. Run it again to carry
    on after an interruption. A JSON that was edited is kept.
    """
    if ruler:
        options["mm_per_px"] = shared.scale_option(options["mm_per_px"], ruler, dpi)
    # The flags are named as the arguments of `detect_batch`.
    batch = plan_batch(dpi=shared.number_or_word(dpi), **options)
    with reporting(batch) as progress:
        if scheduler is None:
            outcomes = batch.run(progress=progress)
        else:
            from .._batch.cluster import run_on_cluster

            outcomes = run_on_cluster(batch, scheduler, progress)
    if any(outcome.error for outcome in outcomes):
        raise click.exceptions.Exit(1)
