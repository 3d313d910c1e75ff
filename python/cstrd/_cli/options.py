"""Options that several commands take, and their help."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from .._base.errors import ParameterError
from .._base.parameters import Parameters

DEFAULTS = Parameters()

SIGMA = "Blur before finding edges, in pixels of the resized image."
TH_LOW = "Weakest gradient that may continue an edge."
TH_HIGH = "Weakest gradient that may start an edge."
ALPHA = "Largest angle between an edge's gradient and its ray, in degrees."
RAYS = "Number of rays, and so of points on each ring."
MIN_CHAIN_LENGTH = "Fewest rays that a piece of ring must cross."
HEIGHT = "Height to resize to, in pixels; 0 for no resizing."
WIDTH = "Width to resize to, in pixels; 0 for no resizing."

Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Folder to write to.")]


Ruler = Annotated[bool, typer.Option("--ruler", help="Read the scale from a ruler in the photo.")]
Latewood = Annotated[bool, typer.Option("--latewood", help="Also measure earlywood and latewood.")]


def scale_option(mm_per_px: float | None, ruler: bool, *others: object) -> float | str | None:
    """Return what the library takes as `mm_per_px`, unless the scale is given in several ways."""
    if ruler + sum(option is not None for option in (mm_per_px, *others)) > 1:
        raise ParameterError("give only one of --mm-per-px, --dpi, --ruler and --scale-bar")
    return "ruler" if ruler else mm_per_px


def number_or_word(text: str | None) -> float | str | None:
    """Read a flag such as --dpi, which takes either. The library says what is wrong with a word."""
    with contextlib.suppress(ValueError):
        return None if text is None else float(text)
    return text


References = Annotated[
    list[Path] | None,
    typer.Option(
        "--reference",
        metavar="FILE",
        help="Dated series to compare with; may be repeated. By default, the other samples.",
        readable=False,
    ),
]
