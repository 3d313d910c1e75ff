"""`cstrd measure`."""

from pathlib import Path
from typing import Any

from .._base.checks import check_number
from .._base.errors import ParameterError
from .._base.files import write_atomically
from .._base.parameters import MAX_RAYS, check_angles
from .._formats.exporting import encode
from .._measure.table import evenly_spaced
from .options import PATH, command, flag, latewood, option
from .ring_files import load_discs, ring_files
from .terminal import complain, say


@command("measure results --radii 4 -o site.rwl")
@option(
    "--output -o",
    "FILE",
    PATH,
    "A .csv, .rwl (Tucson), .fh (Heidelberg) or .pos (CooRecorder) file, or a .png or .tif "
    "label image. By default the table is printed as CSV.",
)
@ring_files
@option(
    "--angle",
    "DEG",
    float,
    "Measure along this radius: 0 is right, 90 is up. May be repeated.",
    multiple=True,
)
@option("--radii", "N", int, "Measure along N evenly spaced radii.")
@flag("--by-year", "Lay the CSV out for dplR: a row a year, a column a series.")
@latewood
def measure(
    output: Path | None,
    angle: tuple[float, ...],
    radii: int | None,
    by_year: bool,
    latewood: bool,
    **loading: Any,
) -> None:
    """Write ring widths and areas in laboratory formats.

    It takes Labelme ring files, ours or other people's, or folders of them.
    """
    if angle and radii:
        raise ParameterError("give --angle or --radii, not both")
    angles = check_angles(
        angle
        if radii is None
        else evenly_spaced(int(check_number("--radii", radii, 1, MAX_RAYS, whole=True)))
    )
    discs = load_discs(**loading)
    files, notes = encode(discs, output or Path("table.csv"), angles, by_year=by_year, latewood=latewood)
    for file, content in files.items():
        if output is None:
            print(content.decode("utf-8-sig").replace("\r\n", "\n"), end="")
        else:
            write_atomically(file, content)
            say(f"Wrote {file}")
    for note in notes:
        complain(note, "note")
