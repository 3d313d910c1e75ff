"""Writing measurements in the format that a file's suffix names."""

import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from .._base.checks import check_file_path
from .._base.errors import ParameterError
from .._base.files import write_each
from .._base.parameters import check_angles
from .._base.types import Angles, PathLike
from .._geometry.raster import labels_between, labels_of
from .._measure.series import Series, known_runs
from .._measure.table import degrees_name, prepare, require_scale, table_of
from .._sample.core import Core, track_of
from .._sample.disc import Disc, is_piece, polygons_of
from .._sample.sample import canvas_size
from . import coorecorder, heidelberg
from .entries import CODE_LENGTH, Entry, entries_of, has_rings
from .photo import refuse_to_replace
from .spreadsheet import by_year_bytes, column_titles, full_name, table_bytes
from .tucson import writing as tucson

Sources = Sequence[Disc | Core | Series]
# The files to write, and what the user should know about them.
Export = tuple[dict[Path, bytes], list[str]]


class Wanted(NamedTuple):
    angles: list[float]
    latewood: bool


def export(
    discs: Disc | Core | Series | Iterable[Disc | Core | Series],
    path: PathLike,
    *,
    angles: Angles = (),
    mm_per_px: float | str | None = None,
    dpi: float | str | None = None,
    last_year: int | None = None,
    latewood: bool = False,
) -> list[str]:
    """Write the measurements of discs or cores, in the format that the suffix of `path` names.

    `.csv` is the table of `measure`. `.rwl` (Tucson), `.fh` (Heidelberg) and `.pos` (CooRecorder) hold
    series of widths and need a scale: each core's widths, and each disc's mean width or one series per angle.
    A `.pos` file holds one series, so several angles give `<stem>_90deg.pos` and so on. `.png` and `.tif`
    are 16-bit label images, in which a pixel's value is its ring's number, and 0 outside the rings or
    off the wood. Such an image has the photo's size, and looks black in an ordinary viewer. A core's ring is
    all that lies between its two boundaries, with any crack.

    Args:
        discs: What `detect`, `detect_cores` or `load` gave; only one for a label image, and one disc for
            `.pos`. Series may stand among them in `.rwl`, `.fh` and `.csv`, which then has a row a year and
            a column a series. Several cores or series go to `.pos` as `<stem>_<name>.pos`.
        path: The file to write or replace.
        angles, mm_per_px, dpi, last_year: As for `measure`.
        latewood: As for `measure`. Each series then comes as three: whole rings, earlywood and latewood.
            A core's `.pos` file gains a point where each ring's latewood begins.

    Returns:
        Plain sentences on what the format made necessary, such as shortened series names.
    """
    given = list(discs) if isinstance(discs, Iterable) and not isinstance(discs, str) else [discs]
    measured = [one for one in given if not isinstance(one, Series)]
    if given and not measured and (mm_per_px, dpi) != (None, None):
        raise ParameterError("a series is in millimetres already, and takes no scale")
    ready, doubts = prepare(measured, mm_per_px, dpi, last_year) if measured or not given else ([], [])
    prepared = [
        replace(one, last_year=one.last_year if last_year is None else last_year)
        if isinstance(one, Series)
        else ready.pop(0)
        for one in given
    ]
    files, notes = encode(prepared, check_file_path(path), check_angles(angles), latewood=latewood)
    write_each(files.items())
    return doubts + notes


def encode(
    discs: Sources, path: Path, angles: list[float], *, by_year: bool = False, latewood: bool = False
) -> Export:
    """Return what `export` writes for prepared discs."""
    if path.suffix.lower() not in _ENCODERS:
        raise ParameterError(f"cannot tell a format from {path.name}; end it in {', '.join(_ENCODERS)}")
    if by_year and path.suffix.lower() != ".csv":
        raise ParameterError(f"--by-year lays out a .csv table, not a {path.suffix} file")
    are_points = path.suffix.lower() == ".pos" and all(isinstance(one, Core) for one in discs)
    if latewood and path.suffix.lower() not in (".csv", ".rwl", ".fh") and not are_points:
        raise ParameterError(f"a {path.suffix} file holds no latewood; use .csv, .rwl or .fh")
    by_year |= path.suffix.lower() == ".csv" and len(_samples(discs)) < len(discs)
    files, notes = (_by_year if by_year else _ENCODERS[path.suffix.lower()])(
        discs, path, Wanted(list(dict.fromkeys(angles)), latewood)
    )
    return files, [f"{disc.name} has no rings." for disc in discs if not has_rings(disc)] + notes


def _table(discs: Sources, path: Path, wanted: Wanted) -> Export:
    return {path: table_bytes(table_of(_samples(discs), *wanted))}, []


def _by_year(discs: Sources, path: Path, wanted: Wanted) -> Export:
    require_scale(_samples(discs), "a table by year")
    series = entries_of(discs, *wanted)
    names = [full_name(one) for one in series]
    titles = column_titles(names)
    notes = [
        f"{name} is the column {title}, so that dplR can read it."
        for name, title in zip(names, titles, strict=True)
        if name != title
    ]
    return {path: by_year_bytes(series, titles)}, notes + _undated(discs)


def _undated(discs: Sources) -> list[str]:
    undated = (disc.name for disc in discs if has_rings(disc) and disc.last_year is None)
    return [f"{name} has no last year, so its rings are numbered from year 1." for name in undated]


def _tucson(discs: Sources, path: Path, wanted: Wanted) -> Export:
    series, notes = _named_series(discs, path, wanted, tucson.code_length(discs))
    return {path: tucson.dumps(series)}, notes + tucson.notes(series)


def _heidelberg(discs: Sources, path: Path, wanted: Wanted) -> Export:
    series, notes = _named_series(discs, path, wanted, CODE_LENGTH)
    return {path: heidelberg.dumps(series)}, notes


def _coorecorder(discs: Sources, path: Path, wanted: Wanted) -> Export:
    require_scale(_samples(discs), "a .pos file")
    if not any(isinstance(one, Disc) for one in discs):
        return _each_as_points(entries_of(discs, wanted.angles), path, wanted.latewood)
    disc, angles = _require_one(discs, path), wanted.angles
    series = entries_of(discs, *wanted)
    paths = [
        path.with_stem(f"{path.stem}_{degrees_name(one.angle or 0)}") if len(angles) > 1 else path
        for one in series
    ]
    files = {file: coorecorder.dumps(one, file) for one, file in zip(series, paths, strict=True)}
    notes = _outermost_runs(series) + _unnamed_photos([disc], path)
    if not angles:
        notes.append("The points show mean widths, not places on the photo; give an angle for a real radius.")
    elif len(angles) > 1:
        notes.append(f"A .pos file holds one radius, so each angle has its own: {paths[0].name} and so on.")
    return files, notes


def _each_as_points(series: list[Entry], path: Path, latewood: bool) -> Export:
    paths = [path.with_stem(f"{path.stem}_{one.code}") if len(series) > 1 else path for one in series]
    cores = _samples([one.source for one in series])
    notes = ["The points show widths along a line, not places on a photo."] * (len(cores) < len(series))
    notes += _outermost_runs(series) + _unnamed_photos(cores, path)
    if len(series) > 1:
        notes.append(f"A .pos file holds one series, so each has its own: {paths[0].name} and so on.")
    pairs = zip(series, paths, strict=True)
    return {file: coorecorder.dumps(one, file, latewood) for one, file in pairs}, notes


def _unnamed_photos(samples: list[Disc | Core], path: Path) -> list[str]:
    photos = (one.image_path for one in samples if coorecorder.photo_name(one, path) is None)
    return [
        f"The file does not name the photo, since its readers would misread {photo}."
        for photo in dict.fromkeys(filter(None, photos))
    ]


def _outermost_runs(series: list[Entry]) -> list[str]:
    broken = dict.fromkeys(one.source.name for one in series if len(known_runs(one.series)) > 1)
    return [
        f"{name} has a gap, which a .pos file cannot hold; the rings before it are left out."
        for name in broken
    ]


def _label_image(discs: Sources, path: Path, wanted: Wanted) -> Export:
    disc = _require_one(discs, path)
    if wanted.angles:
        raise ParameterError("a label image has no angles")
    refuse_to_replace(disc, path)
    if isinstance(disc, Core):
        labels = labels_between(track_of(disc).courses, canvas_size(disc))
    else:
        labels = labels_of(polygons_of(disc), canvas_size(disc))
        if is_piece(disc):
            labels *= disc.mask
    content = io.BytesIO()
    if path.suffix.lower() == ".png":
        Image.fromarray(labels).save(content, "PNG")
    else:
        Image.fromarray(labels).save(content, "TIFF", compression="tiff_adobe_deflate")
    return {path: content.getvalue()}, []


def _named_series(discs: Sources, path: Path, wanted: Wanted, length: int) -> tuple[list[Entry], list[str]]:
    require_scale(_samples(discs), f"a {path.suffix} file")
    series = entries_of(discs, *wanted, length)
    notes = []
    for disc, group in groupby(series, key=lambda one: one.source):
        own = list(group)
        codes = [
            one.code
            + ("" if one.angle is None else f" ({one.angle:g} degrees)")
            + (one.part and f" ({one.part})")
            for one in own
        ]
        if codes != [disc.name]:
            shown = codes if len(codes) <= 8 else [*codes[:2], "...", codes[-1]]
            notes.append(f"{disc.name} is series {', '.join(shown)}.")
    return series, notes + _undated(discs)


def _require_one(discs: Sources, path: Path) -> Disc | Core:
    if len(discs) > 1:
        raise ParameterError(
            f"a {path.suffix} file holds one disc or core; write one for each, or use .csv, .rwl or .fh"
        )
    if isinstance(discs[0], Series):
        raise ParameterError(f"a {path.suffix} file needs a disc; write a series as .csv, .rwl, .fh or .pos")
    return discs[0]


def _samples(sources: Sources) -> list[Disc | Core]:
    return [one for one in sources if not isinstance(one, Series)]


_ENCODERS: dict[str, Callable[[Sources, Path, Wanted], Export]] = {
    ".csv": _table,
    ".rwl": _tucson,
    ".fh": _heidelberg,
    ".pos": _coorecorder,
    ".png": _label_image,
    ".tif": _label_image,
    ".tiff": _label_image,
}
