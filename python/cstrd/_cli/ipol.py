"""`cstrd ipol`: the flags, defaults and output of the program that the method's authors published."""

import time
from pathlib import Path
from typing import Any

from .._base.errors import OutputError, ParameterError
from .._base.files import absolute, write_each
from .._base.parameters import DEFAULT_OUTPUT, PAPER_SIGMA
from .._base.paths import same_file
from .._batch.options import check_options
from .._batch.record import Record, file_digest, read_saved, sealed
from .._drawing import overlay, stage_pictures
from .._formats.photo import copies, relative_name
from .._image import encode
from .._pipeline import detect
from .._rings.stages import watching
from .._sample.sample import photo_of
from .._sample.wording import counted
from . import options as shared
from .options import DEFAULTS, PATH, command, flag, option
from .terminal import say, warn

RESULT = "labelme.json"
# Their program differs here from their paper.
TH_HIGH = 20.0


@command("ipol --input disc.png --cx 1204 --cy 1264 --output_dir out")
@option("--input image", "FILE", PATH, "The image.", required=True)
@option("--cx", "X", float, "The pith's column.", required=True)
@option("--cy", "Y", float, "The pith's row.", required=True)
@option("--output_dir output", "DIR", PATH, "Folder to write to.", default=DEFAULT_OUTPUT)
@option("--root", "DIR", str, "Accepted and ignored.", expose_value=False)
@option("--save_imgs", "0|1", str, "Save output.png and a picture of each stage.", default="0")
@option("--debug", "0|1", str, "The same as --save_imgs.", default="0")
@option("--sigma", "N", float, shared.SIGMA, default=PAPER_SIGMA)
@option("--th_low", "N", float, shared.TH_LOW, default=DEFAULTS.th_low)
@option("--th_high", "N", float, shared.TH_HIGH, default=TH_HIGH)
@option("--hsize --height height", "N", int, shared.HEIGHT, default=0)
@option("--wsize --width width", "N", int, shared.WIDTH, default=0)
@option("--alpha", "N", float, shared.ALPHA, default=DEFAULTS.alpha)
@option("--nr rays", "N", int, shared.RAYS, default=DEFAULTS.rays)
@option(
    "--min_chain_length --min_chain_lenght",
    "N",
    int,
    shared.MIN_CHAIN_LENGTH,
    default=DEFAULTS.min_chain_length,
)
@flag("--overwrite", f"Replace a {RESULT} that was edited.")
def ipol(
    image: Path,
    cx: float,
    cy: float,
    output: Path,
    save_imgs: str,
    debug: str,
    overwrite: bool,
    **options: Any,
) -> None:
    """Stand in for the program of the method's authors.

    It has their flags and defaults, and writes their labelme.json.
    """
    options |= {"method": "paper", "pith": (cx, cy)}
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
        raise saved.unreadable or OutputError(
            f"{output / RESULT} was edited or not made by cstrd; --overwrite replaces it"
        )
    if any(same_file(path, absolute(image)) for path in files):
        raise OutputError(f"a picture would replace {image}; choose another --output_dir")
    write_each(files.items())
    say(f"{image}: {counted(len(disc.rings), 'ring')} -> {output / RESULT}")
    for warning in disc.warnings:
        warn(disc.name, warning)
