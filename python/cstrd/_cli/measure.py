"""`cstrd measure`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.checks import check_number
from .._base.errors import InputError, ParameterError
from .._base.files import is_folder, json_files, open_file, real, write_each
from .._base.parameters import MAX_RAYS, check_angles
from .._base.paths import same_file
from .._formats.exporting import encode
from .._formats.series_file import SUFFIXES, read_series
from .._image import IMAGE_SUFFIXES
from .._measure.series import Series
from .._measure.table import evenly_spaced
from .._sample.core import Core
from .._sample.disc import Disc
from .options import PATH, command, flag, latewood, option, skip_faulty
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
@skip_faulty
def measure(
    output: Path | None,
    angle: tuple[float, ...],
    radii: int | None,
    by_year: bool,
    latewood: bool,
    skip_faulty: bool,
    paths: tuple[Path, ...],
    **loading: Any,
) -> None:
    """Write ring widths and areas in laboratory formats.

    It takes Labelme ring files, ours or other people's, or folders of them. Given series files, such as
    .rwl, .fh, .pos or .xlsx, it converts them.
    """
    if angle and radii:
        raise ParameterError("give --angle or --radii, not both")
    angles = check_angles(
        angle
        if radii is None
        else evenly_spaced(int(check_number("--radii", radii, 1, MAX_RAYS, whole=True)))
    )
    named = list({real(file): file for path in paths for file in _opened(path)}.values())
    # Only as a core has a .pos file its latewood, and a place on the scan.
    needs_scan = latewood or (output is not None and output.suffix.lower() in IMAGE_SUFFIXES)
    laboratory_files = list(filter(_holds_series, named))
    series_files = [file for file in laboratory_files if not (needs_scan and file.suffix.lower() == ".pos")]
    rings = [file for file in named if file not in series_files]
    if not rings and any(value not in (None, False) for key, value in loading.items() if key != "last_year"):
        raise ParameterError("a series is in millimetres already, and takes no scale or pith")
    sources: list[Disc | Core | Series] = [*load_discs(rings, **loading)] if rings else []
    sources += [
        one if loading["last_year"] is None else replace(one, last_year=loading["last_year"])
        for file in series_files
        for one in read_series(file, skip_faulty=skip_faulty)
    ]
    if not sources:
        raise InputError("no series is left to write")
    files, notes = encode(sources, output or Path("table.csv"), angles, by_year=by_year, latewood=latewood)
    for file in files if output else ():
        if any(same_file(real(file), real(source)) for source in laboratory_files):
            raise ParameterError(f"{file} is an input, and inputs are never changed; give another file to -o")
    try:
        if output is None:
            print(files[Path("table.csv")].decode("utf-8-sig").replace("\r\n", "\n"), end="")
        else:
            write_each(files.items(), lambda file: say(f"Wrote {file}"))
    finally:
        for note in notes:
            complain(note, "note")


def _opened(path: Path) -> list[Path]:
    """A folder stands for its series files only if it has no ring files, beside which exports are kept."""
    if not is_folder(path) or json_files(path):
        return [path]
    return sorted(file for file in path.glob("[!.]*") if file.suffix.lower() in SUFFIXES) or [path]


def _holds_series(path: Path) -> bool:
    """Laboratories give their files any suffix, and a ring file may have another too."""
    if is_folder(path) or path.suffix.lower() in (".json", *IMAGE_SUFFIXES):
        return False
    with open_file(path) as file:
        return not file.read(64).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
