"""Heidelberg files (.fh), as TSAP writes them."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from .._base.errors import InputError
from .._measure.series import Series
from .dos import Lines, at_line, dos_text
from .entries import Entry
from .reading import Reading

PER_LINE = 10
# A year's width comes first. Means add their number of samples, and how many of those rise and fall.
NUMBERS_A_YEAR = {"tree": 1, "single": 1, "double": 2, "halfchrono": 2, "quadro": 4, "quad": 4, "chrono": 4}
# What stands before "mm", and how many of that make a millimetre.
UNITS = {"": 1, "1/10": 10, "1/100": 100, "1/1000": 1000}


def dumps(entries: list[Entry]) -> bytes:
    """A series with unknown widths is written in parts."""
    lines = []
    for one in entries:
        for years, widths in one.runs():
            lines += [
                "HEADER:",
                f"KeyCode={one.code}",
                f"DateBegin={_without_year_0(years[0])}",
                f"DateEnd={_without_year_0(years[-1])}",
                *(
                    ["Dated=Undated"]
                    if one.series.last_year is None and len(years) == len(one.series.widths)
                    else []
                ),
                f"Length={len(years)}",
                "Unit=1/1000 mm",
                "DATA:Tree",
                *_value_lines(widths),
            ]
    return dos_text(lines)


def _without_year_0(year: int) -> int:
    return year if year > 0 else year - 1


def _value_lines(values: list[int]) -> list[str]:
    # Readers take zeros at the end of a full line for padding, and would lose an absent last ring.
    if values[-1] == 0:
        return [str(value) for value in values]
    padded = values + [0] * (-len(values) % PER_LINE)
    rows = (padded[start : start + PER_LINE] for start in range(0, len(padded), PER_LINE))
    return ["".join(f"{value:>6}" for value in row) for row in rows]


def starts_block(line: str) -> bool:
    return line.strip().upper() == "HEADER:"


def loads(lines: Lines, reading: Reading) -> Iterator[Series]:
    path = reading.path
    starts = [index for index, (_, line) in enumerate(lines) if starts_block(line)]
    if stray := [number for number, line in lines[: starts[0]] if line.upper().startswith("DATA:")]:
        raise at_line(path, stray[0], "these values have no HEADER:")
    for count, (start, stop) in enumerate(pairwise([*starts, len(lines)]), 1):
        with reading.one_series(f"series {count}"):
            yield from _block(lines[start:stop], path, f"{path.stem} {count}")


def _block(lines: Lines, path: Path, nameless: str) -> Iterator[Series]:
    def fault(cause: str) -> InputError:
        return at_line(path, lines[0][0], f"the series that starts here {cause}")

    def whole(key: str) -> int | None:
        if header.get(key) and not re.fullmatch(r"[+-]?[0-9]{1,9}", header[key]):
            raise fault(f"has {key}={header[key]:.20}, which is no whole number")
        return int(header[key]) if header.get(key) else None

    data = next((i for i, (_, line) in enumerate(lines) if line.strip().upper().startswith("DATA:")), None)
    if data is None:
        raise fault("has no DATA: line")
    pairs = (line.partition("=") for _, line in lines[1:data])
    header = {key.strip().lower(): value.strip() for key, _, value in pairs}
    kind, layout = header.get("datatype", "").lower(), lines[data][1].partition(":")[2].strip().lower()
    if "density" in kind:
        return
    unit = header.get("unit", "").lower().replace(" ", "").removesuffix("mm").removesuffix("th")
    unit = unit if header.get("unit") else "1/100"
    if layout not in NUMBERS_A_YEAR or unit not in UNITS:
        raise fault(f"has an unknown layout or unit: DATA:{layout:.20}, Unit={header.get('unit', ''):.20}")
    step = NUMBERS_A_YEAR[layout]
    rows = [_numbers(number, line, path) for number, line in lines[data + 1 :]]
    values = [value for row in rows for value in row][::step]
    begin, end = (year and year + (year < 0) for year in map(whole, ("datebegin", "dateend")))
    length = whole("length")
    if length is None and begin is not None and end is not None:
        length = end - begin + 1
    elif length is None:
        # Zeros fill up the last line, unless each has one value.
        length = len(np.trim_zeros(values, "b") if rows and len(rows[-1]) > step else values)
    if not 0 <= length <= len(values) or any(values[length:]) or sum(map(len, rows)) % step:
        raise fault(f"should have {length} values, but has {len(np.trim_zeros(values, 'b'))}")
    if header.get("dated", "").lower() in ("undated", "reldated") or not (
        whole("datebegin") or whole("dateend")
    ):
        end = None
    elif begin is not None and whole("datebegin"):
        if whole("dateend") and end != begin + length - 1:
            raise fault(f"has {length} values, which do not fit its DateBegin and DateEnd")
        end = begin + length - 1
    name = header.get("keycode") or nameless
    widths = np.array(values[:length]) / UNITS[unit]
    widths[widths < 0] = np.nan
    if length:
        yield Series(f"{name} ({kind})" if kind in ("earlywood", "latewood") else name, widths, end)


def _numbers(number: int, line: str, path: Path) -> list[float]:
    """A comment may follow a semicolon. Values of six digits touch."""
    text = line.partition(";")[0].rstrip()
    cells = text.split()
    if any(len(cell) > 6 for cell in cells) and len(text) % 6 == 0 and "." not in text:
        cells = [text[start : start + 6].strip() for start in range(0, len(text), 6)]
    if not all(re.fullmatch(r"-?[0-9]{1,6}(\.[0-9]+)?", cell) for cell in cells):
        raise at_line(path, number, f"expected numbers: {line!r:.90}")
    return [float(cell) for cell in cells]
