"""`cstrd measure`."""

from pathlib import Path
from typing import Annotated

import typer

from .._base.errors import ParameterError
from .._base.files import write_atomically
from .._base.parameters import MAX_RAYS, check_angles
from .._formats.exporting import encode
from .._measure.table import evenly_spaced
from .options import Latewood, Ruler
from .ring_files import Dpi, LastYear, MmPerPx, Pith, RingFiles, ScaleBar, load_discs
from .terminal import complain, say


def measure(
    ring_files: RingFiles,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .csv, .rwl (Tucson), .fh (Heidelberg) or .pos (CooRecorder) file, or a .png or .tif "
            "label image. By default the table is printed as CSV.",
        ),
    ] = None,
    pith: Pith = None,
    mm_per_px: MmPerPx = None,
    dpi: Dpi = None,
    scale_bar: ScaleBar = None,
    ruler: Ruler = False,
    last_year: LastYear = None,
    latewood: Latewood = False,
    angle: Annotated[
        list[float] | None,
        typer.Option(metavar="DEG", help="Measure along this radius: 0 is right, 90 is up. May be repeated."),
    ] = None,
    radii: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=MAX_RAYS,
            help="Measure along N evenly spaced radii; 360 gives every degree.",
        ),
    ] = None,
    by_year: Annotated[
        bool, typer.Option("--by-year", help="Lay the CSV out for dplR: a row a year, a column a series.")
    ] = False,
) -> None:
    """Write ring widths and areas in laboratory formats."""
    if angle and radii:
        raise ParameterError("give --angle or --radii, not both")
    angles = check_angles(evenly_spaced(radii) if radii else angle or ())
    discs = load_discs(ring_files, pith, mm_per_px, dpi, scale_bar, ruler, last_year)
    files, notes = encode(discs, output or Path("table.csv"), angles, by_year=by_year, latewood=latewood)
    for file, content in files.items():
        if output is None:
            print(content.decode("utf-8-sig").replace("\r\n", "\n"), end="")
        else:
            write_atomically(file, content)
            say(f"Wrote {file}")
    for note in notes:
        complain(note, "note")
