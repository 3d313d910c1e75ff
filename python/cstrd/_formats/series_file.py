"""Reading a file of series, in whichever format it is."""

import itertools
from dataclasses import replace

import numpy as np

from .._base.checks import check_file_path
from .._base.errors import InputError
from .._base.types import PathLike
from .._measure.series import MAX_YEARS, Series, span_of
from . import cybis, heidelberg, width_tables, windendro
from .reading import Found, Reading, lines_of
from .table import ZIP_START, decoded, read_bytes
from .tucson import chronology, compact, widths

# Files with these suffixes hold series. Those with the general ones may hold anything else as well.
SUFFIXES = (".rwl", ".raw", ".tuc", ".dec", ".crn", ".rwm", ".fh", ".pos", ".wid")
GENERAL_SUFFIXES = (".csv", ".tsv", ".txt", ".xml", ".xlsx")


def read_series(path: PathLike, *, skip_faulty: bool = False) -> list[Series]:
    """Read the ring widths in a laboratory's file.

    It may be Tucson (.rwl, .crn, .rwm), Heidelberg (.fh), CooRecorder (.pos), CDendro (.wid), TRiDaS,
    WinDENDRO, or a table by year (CSV, NOAA's text, .xlsx). Whatever had to be repaired, guessed or passed
    over is reported once, as an `UnsureWarning` with the file and the line. A series without a name is
    called `<stem> 1` and so on.

    Args:
        path: The file.
        skip_faulty: Leave out a series that cannot be read, and name it in a warning.

    Returns:
        Each series in the file's order, in mm. A chronology's values are its indices, around 1.

    Raises:
        InputError: The file cannot be read, or could be misread. The message has the line and the cause.
    """
    reading = Reading(check_file_path(path), skip_faulty)
    series = series_in(read_bytes(reading.path), reading)
    reading.warn()
    return series


def series_in(raw: bytes, reading: Reading) -> list[Series]:
    found, has_parts = _reader(raw, reading)
    series = _with_distinct_names(_within_limits(found, reading), has_parts, reading)
    if not series and not reading.left_out:
        raise InputError(f"{reading.path} holds no ring widths in a form that cstrd reads")
    return series


def _reader(raw: bytes, reading: Reading) -> tuple[Found, bool]:
    """Choose by the content, since suffixes vary, and tell whether a series may come in several parts."""
    suffix = reading.path.suffix.lower()
    # The libraries for workbooks and XML take longer to load than most files take to read.
    if raw.startswith(ZIP_START):
        from .workbook import sheets_of

        return width_tables.loads_workbook(*sheets_of(raw, reading), reading), True
    text, _ = decoded(raw, reading.path)
    if text.lstrip().startswith("<") and (suffix == ".xml" or "tridas" in text):
        from . import tridas

        return tridas.loads(raw, text, reading), False
    lines = lines_of(text)
    if heidelberg.fits(lines):
        return heidelberg.loads(lines, reading), True
    if windendro.fits(lines):
        return windendro.loads(lines, reading), False
    if suffix in (".pos", ".wid") or cybis.fits(lines):
        return cybis.loads(lines, reading), False
    if compact.fits(lines):
        return compact.loads(lines, reading), True
    if suffix in (".csv", ".tsv") or width_tables.fits(lines):
        return width_tables.loads(text, reading), True
    if suffix == ".crn" or chronology.fits(lines):
        return chronology.loads(lines, reading), True
    return widths.loads(lines, reading), False


def _within_limits(found: Found, reading: Reading) -> list[tuple[int, Series]]:
    parts, size = [], 0
    for line, part in found:
        parts.append((line, part))
        reading.check_size(len(parts), size := size + len(part.widths))
    return parts


def _with_distinct_names(parts: list[tuple[int, Series]], has_parts: bool, reading: Reading) -> list[Series]:
    """Parts of one name are one series with gaps. One that overlaps the first is numbered, unless a copy."""
    named: dict[str, Series] = {}
    taken, size = {part.name for _, part in parts}, 0
    copies = {name: itertools.count(2) for name in taken}
    for index, (line, part) in enumerate(parts):
        first, name = named.get(part.name), part.name
        if first is None:
            named[name] = part
        elif has_parts and (joined := _joined(first, part)):
            # One part straight after another is how a gap is written.
            if parts[index - 1][1].name != name or joined.last_year != part.last_year:
                reading.note(line, f"{name} comes again for other years, and is read as one series")
            named[name], size = joined, size + len(joined.widths) - len(first.widths) - len(part.widths)
        elif first.last_year == part.last_year and np.array_equal(first.widths, part.widths, True):
            reading.note(line, f"a second copy of {name} is passed over")
        else:
            other = next(other for n in copies[name] if (other := f"{name} ({n})") not in taken)
            named[other] = replace(part, name=other)
            reading.note(line, f"another series named {name} is called {other}")
        reading.check_size(len(named), size := size + len(part.widths))
    return list(named.values())


def _joined(*parts: Series) -> Series | None:
    older, newer = sorted(parts, key=lambda part: span_of(part).start)
    gap = span_of(newer).start - span_of(older).stop
    if gap < 0 or older.last_year is None or newer.last_year is None:
        return None
    if span_of(newer).stop - span_of(older).start > MAX_YEARS:
        return None
    return replace(newer, widths=np.r_[older.widths, np.full(gap, np.nan), newer.widths])
