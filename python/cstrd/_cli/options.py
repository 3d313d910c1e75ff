"""What the commands are declared with, and the options that several of them take."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from .._base.errors import ParameterError
from .._base.parameters import DEFAULT_OUTPUT, Parameters

Function = TypeVar("Function", bound=Callable[..., Any])
DEFAULTS = Parameters()
# The library says what is wrong with a path.
PATH = click.Path(path_type=Path, readable=False)

SIGMA = "Blur before finding edges, in pixels of the resized image."
TH_LOW = "Weakest gradient that may continue an edge."
TH_HIGH = "Weakest gradient that may start an edge."
ALPHA = "Largest angle between an edge's gradient and its ray, in degrees."
RAYS = "Number of rays, and so of points on each ring."
MIN_CHAIN_LENGTH = "Fewest rays that a piece of ring must cross."
HEIGHT = "Height to resize to, in pixels; 0 for no resizing."
WIDTH = "Width to resize to, in pixels; 0 for no resizing."


def command(example: str) -> Callable[[Callable[..., None]], click.Command]:
    return click.command(epilog=f"\b\nExample: cstrd {example}")


def option(
    flags: str, metavar: str, kind: Any, explanation: str, **settings: Any
) -> Callable[[Function], Function]:
    """A word among the `flags` that has no dash names the function's argument."""
    return click.option(
        *flags.split(), metavar=metavar, type=kind, help=explanation, show_default=True, **settings
    )


def flag(flags: str, explanation: str) -> Callable[[Function], Function]:
    return click.option(*flags.split(), is_flag=True, help=explanation)


def paths(metavar: str = "PATH...") -> Callable[[Function], Function]:
    return click.argument("paths", metavar=metavar, type=PATH, nargs=-1, required=True)


def output_folder(explanation: str = "Folder to write to.") -> Callable[[Function], Function]:
    return option("--output -o", "DIR", PATH, explanation, default=DEFAULT_OUTPUT)


ruler = flag("--ruler", "Read the scale from a ruler in the photo.")
latewood = flag("--latewood", "Also measure earlywood and latewood.")
skip_faulty = flag("--skip-faulty", "Leave out a series that cannot be read, and name it.")
last_year = option("--last-year", "Y", int, "The year of the outermost ring.")
references = option(
    "--reference",
    "FILE",
    PATH,
    "Dated series to compare with; may be repeated. By default, the other samples.",
    multiple=True,
)


def about_the_images(function: Function) -> Function:
    """Declare what `detect` and `edit` may be told of the images that they detect."""
    from .._batch.options import BARK_ENDS

    declarations = [
        flag("--cores", "The images are scans of increment cores, one or several in each."),
        option(
            "--bark", "|".join(BARK_ENDS), click.Choice(BARK_ENDS), "The cores' bark end. Found if not given."
        ),
        ruler,
        option("--mm-per-px", "S", float, "The scale, in millimetres per pixel."),
        option("--dpi", "D", str, "The scale as a scan's resolution; 'file' trusts what the image states."),
        last_year,
        option(
            "--table",
            "FILE",
            PATH,
            "A CSV with the column image and any of pith_x, pith_y, mm_per_px, dpi, last_year, site, tree.",
        ),
    ]
    for declare in reversed(declarations):
        function = declare(function)
    return function


def scale_option(mm_per_px: float | None, ruler: bool, *others: object) -> float | str | None:
    """Return what the library takes as `mm_per_px`, unless the scale is given in several ways."""
    if ruler + sum(other is not None for other in (mm_per_px, *others)) > 1:
        raise ParameterError("give only one of --mm-per-px, --dpi, --ruler and --scale-bar")
    return "ruler" if ruler else mm_per_px


def number_or_word(text: str | None) -> float | str | None:
    """Read a flag such as --dpi, which takes either. The library says what is wrong with a word."""
    with contextlib.suppress(ValueError):
        return None if text is None else float(text)
    return text
