"""The arguments that `measure` and `report` share, and loading the ring files that they name."""

from pathlib import Path
from typing import Annotated

import typer

from .._base.errors import InputError, ParameterError
from .._base.files import is_folder, json_files, real
from .._disc.disc import Disc
from .._disc.scale import scale_between
from .._formats.labelme import load
from .._measure.table import prepare
from .options import number_or_word, scale_option
from .terminal import complain

RingFiles = Annotated[
    list[Path],
    typer.Argument(metavar="RINGS.json", help="Labelme ring files, ours or others', or folders of them."),
]
Pith = Annotated[
    tuple[float, float] | None,
    typer.Option(
        metavar="X Y", help="The pith, in pixels. By default the file's, or the first ring's centre."
    ),
]
MmPerPx = Annotated[float | None, typer.Option(metavar="S", help="The scale, in place of the file's.")]
Dpi = Annotated[
    str | None, typer.Option(metavar="D", help="The scale in dots per inch; 'file' trusts the photo's own.")
]
ScaleBar = Annotated[
    tuple[float, float, float, float, float] | None,
    typer.Option(metavar="X1 Y1 X2 Y2 MM", help="The scale from two points of the photo and their distance."),
]
LastYear = Annotated[int | None, typer.Option(metavar="Y", help="The year of the outermost ring.")]


def load_discs(
    paths: list[Path],
    pith: Pith,
    mm_per_px: MmPerPx,
    dpi: Dpi,
    scale_bar: ScaleBar,
    ruler: bool,
    last_year: LastYear,
) -> list[Disc]:
    """Return the discs with the options applied, and print their warnings."""
    scale = scale_option(mm_per_px, ruler, dpi, scale_bar)
    if scale_bar is not None:
        scale = scale_between(scale_bar[:2], scale_bar[2:4], scale_bar[4])
    # A file named twice would weigh twice in a chronology.
    files = list({real(file): file for path in paths for file in _ring_files(path)}.values())
    if pith is not None and len(files) > 1:
        raise ParameterError("--pith belongs to one disc; in Labelme, mark each with a point labelled 'pith'")
    discs, _ = prepare([load(file, pith=pith) for file in files], scale, number_or_word(dpi), last_year)
    for disc in discs:
        for warning in disc.warnings:
            complain(f"{disc.name}: {warning}", "warning")
    return discs


def _ring_files(path: Path) -> list[Path]:
    files = json_files(path) if is_folder(path) else [path]
    if not files:
        raise InputError(f"there is no .json file in {path}; run cstrd detect first")
    return files
