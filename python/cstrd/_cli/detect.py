"""`cstrd detect`: the rings of one image, or of whole folders."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.parameters import DEFAULT_OUTPUT, MAX_MEGAPIXELS, Method
from .._batch.run import plan_batch
from . import options as shared
from .options import DEFAULTS, Output
from .progress import reporting

_BY_METHOD = " By default the method chooses."


def _option(flags: str, metavar: str, explanation: str) -> Any:
    return typer.Option(*flags.split(), metavar=metavar, help=explanation)


def detect(
    context: typer.Context,
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH", help="Images, or folders of images.", readable=False)
    ],
    output: Output = Path(DEFAULT_OUTPUT),
    method: Annotated[
        Method,
        typer.Option(help="The paper's method alone, or refined by tracing every ring afresh."),
    ] = DEFAULTS.method,
    stages: Annotated[bool, typer.Option("--stages", help="Also save a picture of each stage.")] = False,
    overwrite: Annotated[
        bool,
        typer.Option("--overwrite", help="Do every image again, and replace even a JSON that was edited."),
    ] = False,
    max_megapixels: Annotated[
        float, typer.Option(metavar="N", help="Refuse larger images.")
    ] = MAX_MEGAPIXELS,
    pith: Annotated[
        tuple[float, float] | None,
        _option("--pith", "X Y", "The pith, in pixels from the top left. Found if not given."),
    ] = None,
    mask: Annotated[
        Path | None, _option("--mask", "FILE", "A picture that is white on the disc and black around it.")
    ] = None,
    mask_model: Annotated[
        Path | None, _option("--mask-model", "FILE", "A U2-Net model (ONNX) to find the disc with.")
    ] = None,
    mm_per_px: Annotated[
        float | None, _option("--mm-per-px", "S", "The scale, in millimetres per pixel.")
    ] = None,
    dpi: Annotated[
        str | None,
        _option("--dpi", "D", "The scale as a scan's resolution; 'file' trusts what the image states."),
    ] = None,
    ruler: shared.Ruler = False,
    last_year: Annotated[int | None, _option("--last-year", "Y", "The year of the outermost ring.")] = None,
    table: Annotated[
        Path | None,
        _option(
            "--table",
            "FILE",
            "A CSV with the column image and any of pith_x, pith_y, mm_per_px, dpi, last_year.",
        ),
    ] = None,
    workers: Annotated[
        int | None, _option("--workers", "N", "How many images to work on at once; one per core by default.")
    ] = None,
    scheduler: Annotated[
        str | None, _option("--scheduler", "ADDRESS", "Run on the Dask cluster of this scheduler.")
    ] = None,
    sigma: Annotated[float | None, _option("--sigma", "N", shared.SIGMA + _BY_METHOD)] = DEFAULTS.sigma,
    th_low: Annotated[float, _option("--th-low --th_low", "N", shared.TH_LOW)] = DEFAULTS.th_low,
    th_high: Annotated[float, _option("--th-high --th_high", "N", shared.TH_HIGH)] = DEFAULTS.th_high,
    alpha: Annotated[float, _option("--alpha", "N", shared.ALPHA)] = DEFAULTS.alpha,
    rays: Annotated[int, _option("--rays --nr", "N", shared.RAYS)] = DEFAULTS.rays,
    min_chain_length: Annotated[
        int, _option("--min-chain-length --min_chain_length", "N", shared.MIN_CHAIN_LENGTH)
    ] = DEFAULTS.min_chain_length,
    height: Annotated[int | None, _option("--height", "N", shared.HEIGHT + _BY_METHOD)] = DEFAULTS.height,
    width: Annotated[int | None, _option("--width", "N", shared.WIDTH + _BY_METHOD)] = DEFAULTS.width,
) -> None:
    """Find the rings in photos, or folders of photos.

    Each gets a Labelme JSON file, an overlay and a row in summary.csv. Run it again to carry on after an
    interruption. A JSON that was edited is kept.
    """
    # The flags are named as the arguments of `detect_batch`.
    options: dict[str, Any] = context.params | {"dpi": shared.number_or_word(dpi)}
    del options["scheduler"], options["ruler"]
    if ruler:
        options["mm_per_px"] = shared.scale_option(mm_per_px, ruler, dpi)
    batch = plan_batch(**options)
    with reporting(batch) as progress:
        if scheduler is None:
            outcomes = batch.run(progress=progress)
        else:
            from .._batch.cluster import run_on_cluster

            outcomes = run_on_cluster(batch, scheduler, progress)
    if any(outcome.error for outcome in outcomes):
        raise typer.Exit(1)
