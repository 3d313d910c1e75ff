"""`cstrd ipol`: the flags, defaults and output of the program that the method's authors published."""

import time
from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.errors import OutputError, ParameterError
from .._base.files import absolute, write_atomically
from .._base.parameters import DEFAULT_OUTPUT, PAPER_SIGMA
from .._base.paths import same_file
from .._batch.options import check_options
from .._batch.record import Record, file_digest, read_saved, sealed
from .._disc.disc import photo_of
from .._disc.wording import counted
from .._drawing import overlay, stage_pictures
from .._formats.photo import copies, relative_name
from .._image import encode
from .._pipeline import detect
from .._rings.stages import watching
from . import options as shared
from .options import DEFAULTS
from .terminal import complain, say

RESULT = "labelme.json"
# Their program differs here from their paper.
TH_HIGH = 20.0


def ipol(
    image: Annotated[Path, typer.Option("--input", metavar="FILE", help="The image.", readable=False)],
    cx: Annotated[float, typer.Option("--cx", metavar="X", help="The pith's column.")],
    cy: Annotated[float, typer.Option("--cy", metavar="Y", help="The pith's row.")],
    output: Annotated[Path, typer.Option("--output_dir", metavar="DIR", help="Folder to write to.")] = Path(
        DEFAULT_OUTPUT
    ),
    root: Annotated[str | None, typer.Option("--root", metavar="DIR", help="Accepted and ignored.")] = None,
    save_imgs: Annotated[
        str, typer.Option("--save_imgs", metavar="0|1", help="Save output.png and a picture of each stage.")
    ] = "0",
    debug: Annotated[str, typer.Option("--debug", metavar="0|1", help="The same as --save_imgs.")] = "0",
    sigma: Annotated[float, typer.Option("--sigma", help=shared.SIGMA)] = PAPER_SIGMA,
    th_low: Annotated[float, typer.Option("--th_low", help=shared.TH_LOW)] = DEFAULTS.th_low,
    th_high: Annotated[float, typer.Option("--th_high", help=shared.TH_HIGH)] = TH_HIGH,
    height: Annotated[int, typer.Option("--hsize", "--height", help=shared.HEIGHT)] = 0,
    width: Annotated[int, typer.Option("--wsize", "--width", help=shared.WIDTH)] = 0,
    alpha: Annotated[float, typer.Option("--alpha", help=shared.ALPHA)] = DEFAULTS.alpha,
    rays: Annotated[int, typer.Option("--nr", help=shared.RAYS)] = DEFAULTS.rays,
    min_chain_length: Annotated[
        int, typer.Option("--min_chain_length", "--min_chain_lenght", help=shared.MIN_CHAIN_LENGTH)
    ] = DEFAULTS.min_chain_length,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help=f"Replace a {RESULT} that was edited.")
    ] = False,
) -> None:
    """Stand in for the program of the method's authors.

    It has their flags and defaults, and writes their labelme.json.
    """
    options = dict(method="paper", pith=(cx, cy), sigma=sigma, th_low=th_low, th_high=th_high, alpha=alpha)
    options |= dict(rays=rays, min_chain_length=min_chain_length, height=height, width=width)
    with_pictures = any([_is_on("--save_imgs", save_imgs), _is_on("--debug", debug)])
    _run(image, output, options, with_pictures, overwrite)


def _is_on(flag: str, value: str) -> bool:
    if value.lower() not in ("0", "1", "false", "true"):
        raise ParameterError(f"{flag} takes 0 or 1, not {value!r:.40}")
    return value.lower() in ("1", "true")


def _run(image: Path, output: Path, given: dict[str, Any], with_pictures: bool, overwrite: bool) -> None:
    options = check_options(given)
    result = absolute(output / RESULT)
    pictures = {}
    started = time.perf_counter()
    with watching(keep_results=with_pictures) as stages:
        disc = detect(image, **options.arguments)
    theirs = {"exec_time(s)": time.perf_counter() - started, "center": disc.pith[::-1]}
    if with_pictures:
        pictures = stage_pictures(disc, stages) | {"output": overlay(disc, photo_of(disc))}
    record = Record(relative_name(image, result), file_digest(image), options.recorded, {})
    files = {result: sealed(disc, result, record, theirs), **copies(disc, result)}
    files |= {result.with_name(f"{name}.png"): encode(pixels, ".png") for name, pixels in pictures.items()}

    saved = read_saved(result)
    if saved and not saved.untouched and not overwrite:
        raise OutputError(f"{output / RESULT} was edited or not made by cstrd; --overwrite replaces it")
    if any(same_file(path, absolute(image)) for path in files):
        raise OutputError(f"a picture would replace {image}; choose another --output_dir")
    for path, content in files.items():
        write_atomically(path, content)
    say(f"{image}: {counted(len(disc.rings), 'ring')} -> {output / RESULT}")
    for warning in disc.warnings:
        complain(f"{image}: {warning}", "warning")
