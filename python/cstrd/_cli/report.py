"""`cstrd report`."""

from pathlib import Path
from typing import Annotated

import typer

from .._report import report as write_report
from .options import Latewood, Ruler
from .ring_files import Dpi, LastYear, MmPerPx, Pith, RingFiles, ScaleBar, load_discs
from .terminal import complain, say


def report(
    ring_files: RingFiles,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The file to write.")],
    pith: Pith = None,
    mm_per_px: MmPerPx = None,
    dpi: Dpi = None,
    scale_bar: ScaleBar = None,
    ruler: Ruler = False,
    last_year: LastYear = None,
    latewood: Latewood = False,
) -> None:
    """Write an HTML report for checking and sharing."""
    notes = write_report(
        load_discs(ring_files, pith, mm_per_px, dpi, scale_bar, ruler, last_year), output, latewood=latewood
    )
    say(f"Wrote {output}")
    for note in notes:
        complain(note, "note")
