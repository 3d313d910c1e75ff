"""`cstrd report`."""

from pathlib import Path
from typing import Any

from .._report import report as write_report
from .options import PATH, command, latewood, option
from .ring_files import load_discs, ring_files
from .terminal import complain, say


@command("report results --latewood -o site.html")
@option("--output -o", "FILE.html", PATH, "The file to write.", required=True)
@ring_files
@latewood
def report(output: Path, latewood: bool, **loading: Any) -> None:
    """Write an HTML report for checking and sharing."""
    notes = write_report(load_discs(**loading), output, latewood=latewood)
    say(f"Wrote {output}")
    for note in notes:
        complain(note, "note")
