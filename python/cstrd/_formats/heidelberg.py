"""Heidelberg files (.fh), as TSAP writes them.

Each series is written as a block with `KeyCode`, `DateBegin`, `DateEnd`, `Length`, `Unit=1/1000 mm` and, if
so, `Dated=Undated`. It has ten values to a line, or one if its last width is 0. The format has no year 0, so
our year 0 is its -1.

Records become `Location`, `TreeNo`, `SpeciesName` (`Species` for a code of four capitals), `Comment`,
`SapWoodRings`, `Bark` and `WaldKante`: under bark `WKL` if the last ring is complete, `WKE` if not, and else
`WKX`. Accents are dropped, and other letters outside ASCII become `?`.

A file is known by a line `HEADER:`, and read in 0.01 mm unless `Unit` says otherwise. Of a mean only the
values are read, but with `DataType=EarlyLateWood` each pair is added up. Densities are passed over, and
`(earlywood)` or `(latewood)` is added to those series' names.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .._base.errors import InputError
from .._measure.series import Series, span_of
from .dos import Lines, dos_text, without_accents
from .entries import Entry
from .reading import Found, Reading, per_millimetre
from .table import column_key

PER_LINE = 10
# A year's width comes first. Means add their number of samples, and how many of those rise and fall.
NUMBERS_A_YEAR = {"tree": 1, "single": 1, "double": 2, "halfchrono": 2, "quadro": 4, "quad": 4, "chrono": 4}
# Under the bark, the last ring ends in latewood, in earlywood, or in either.
WANEY_EDGES = {True: "WKL", False: "WKE", None: "WKX"}
_DECISIVE_KEYS = ("keycode", "datebegin", "dateend", "dated", "length", "unit", "datatype")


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
                *_record_lines(one, years),
                "DATA:Tree",
                *_value_lines(widths),
            ]
    return dos_text(lines)


def _record_lines(entry: Entry, years: range) -> list[str]:
    """Bark and waney edge belong to the part of a series that has its last ring."""
    records, unreached = entry.records, span_of(entry.series).stop - years.stop
    sapwood = records.sapwood_rings
    keys: dict[str, object] = {
        "Location": records.site,
        "TreeNo": records.tree,
        "Species" if entry.species_code else "SpeciesName": records.species,
        "SapWoodRings": "" if sapwood is None else min(max(sapwood - unreached, 0), len(years)),
        "Comment": records.note,
    }
    if not unreached and records.has_bark is not None:
        keys["Bark"] = "B" if records.has_bark else "-"
        keys["WaldKante"] = WANEY_EDGES[records.last_ring_complete] if records.has_bark else "---"
    return [without_accents(f"{key}={value}") for key, value in keys.items() if value != ""]


def _without_year_0(year: int) -> int:
    return year if year > 0 else year - 1


def _value_lines(values: list[int]) -> list[str]:
    # Readers take zeros at the end of a full line for padding, and would lose an absent last ring.
    if values[-1] == 0:
        return [str(value) for value in values]
    padded = values + [0] * (-len(values) % PER_LINE)
    rows = (padded[start : start + PER_LINE] for start in range(0, len(padded), PER_LINE))
    return ["".join(f"{value:>6}" for value in row) for row in rows]


def _starts_block(line: str) -> bool:
    return line.strip().upper() == "HEADER:"


def fits(lines: Lines) -> bool:
    return any(_starts_block(line) for _, line in lines)


def loads(lines: Lines, reading: Reading) -> Found:
    lines = [(number, line.rstrip()) for number, line in lines]
    starts = [index for index, (_, line) in enumerate(lines) if _starts_block(line)]
    for number, line in lines[: starts[0]]:
        if line.lstrip().upper().startswith("DATA:"):
            raise reading.error(number, "these values have no HEADER:")
        reading.note(number, "what stands before the first HEADER: is passed over")
    other_unit = any(
        key == "unit" and _per_millimetre(value) != 100 for _, key, value in _keys(lines) if value
    )
    for count, (start, stop) in enumerate(pairwise([*starts, len(lines)]), 1):
        block, first = lines[start:stop], lines[start][0]
        codes = [value for _, key, value in _keys(block) if key == "keycode" and value]
        name = reading.named(codes[-1] if codes else "", first, count)
        with reading.one_series(name, first):
            if other_unit and not any(key == "unit" and value for _, key, value in _keys(block)):
                reading.note(first, "a series with no Unit is read in 1/100 mm, though others here are not")
            yield from ((first, series) for series in _block(block, name, reading))


def _keys(lines: Lines) -> Iterator[tuple[int, str, str]]:
    for number, line in lines:
        key, _, value = line.partition("=")
        yield number, key.strip().lower(), value.strip()


def _per_millimetre(unit: str) -> float | None:
    return per_millimetre(unit) or per_millimetre(f"{unit} mm")


def _header(lines: Lines, reading: Reading) -> dict[str, str]:
    header: dict[str, str] = {}
    for number, key, value in _keys(lines):
        if key in _DECISIVE_KEYS and value and header.get(key, value).lower() != value.lower():
            raise reading.error(number, f"{key} is both {header[key]:.20} and {value:.20}")
        if value:
            header[key] = value
        elif re.fullmatch(r"[-0-9\s]+", key):
            raise reading.error(number, "these values stand before DATA:")
    return header


def _block(lines: Lines, name: str, reading: Reading) -> Iterator[Series]:
    def fault(cause: str) -> InputError:
        return reading.error(lines[0][0], f"the series that starts here {cause}")

    def whole(key: str) -> int | None:
        if header.get(key) and not re.fullmatch(r"[+-]?[0-9]{1,9}", header[key]):
            raise fault(f"has {key}={header[key]:.20}, which is no whole number")
        return int(header[key]) if header.get(key) else None

    data = next((i for i, (_, line) in enumerate(lines) if line.strip().upper().startswith("DATA:")), None)
    if data is None:
        raise fault("has no DATA: line")
    header = _header(lines[1:data], reading)
    kind, layout = column_key(header.get("datatype", "")), lines[data][1].partition(":")[2].strip().lower()
    if "density" in kind:
        reading.note(lines[0][0], "a series of densities is passed over")
        return
    unit = _per_millimetre(header.get("unit", "1/100"))
    step = NUMBERS_A_YEAR.get(layout, 0)
    if not step or not unit or (kind == "earlylatewood" and step > 2):
        raise fault(f"has an unknown layout or unit: DATA:{layout:.20}, Unit={header.get('unit', ''):.20}")
    rows = [_numbers(number, line, reading) for number, line in lines[data + 1 :]]
    numbers = [value for row in rows for value in row]
    values = numbers[::step]
    if kind == "earlylatewood":
        step, pairs = 2, zip(numbers[::2], numbers[1::2], strict=False)
        values = [min(pair) if min(pair) < 0 else sum(pair) for pair in pairs]
    begin, end = (year and year + (year < 0) for year in map(whole, ("datebegin", "dateend")))
    length = whole("length")
    if length is None and begin is not None and end is not None:
        length = end - begin + 1
    elif length is None:
        # Zeros fill up the last line, unless each has one value.
        length = len(np.trim_zeros(values, "b") if rows and len(rows[-1]) > step else values)
    if not 0 <= length <= len(values) or any(values[length:]) or len(numbers) % step:
        raise fault(f"should have {length} values, but has {len(np.trim_zeros(values, 'b'))}")
    # The zeros that fill up the last line would make up for the values that a short line has lost.
    if length and not values[length - 1] and rows[1:]:
        full = max(map(len, rows))
        for (number, _), row in zip(lines[data + 1 : -1], rows, strict=False):
            if 0 < len(row) < full:
                raise reading.error(number, f"expected {full} numbers, as on the other lines")
    if header.get("dated", "").lower() in ("undated", "reldated") or not (
        whole("datebegin") or whole("dateend")
    ):
        end = None
    elif begin is not None and whole("datebegin"):
        if whole("dateend") and end != begin + length - 1:
            raise fault(f"has {length} values, which do not fit its DateBegin and DateEnd")
        end = begin + length - 1
    widths = np.array(values[:length]) / unit
    widths[widths < 0] = np.nan
    if length:
        yield Series(f"{name} ({kind})" if kind in ("earlywood", "latewood") else name, widths, end)


def _numbers(number: int, line: str, reading: Reading) -> list[float]:
    """A comment may follow a semicolon. Values of six digits touch."""
    text = line.partition(";")[0].rstrip()
    cells = text.split()
    if any(len(cell) > 6 for cell in cells) and len(text) % 6 == 0 and "." not in text:
        cells = [text[start : start + 6].strip() for start in range(0, len(text), 6)]
    if not all(re.fullmatch(r"-?[0-9]{1,6}(\.[0-9]+)?", cell) for cell in cells):
        raise reading.error(number, f"expected numbers: {line!r:.90}")
    if "-" in text:
        reading.note(number, "a negative value is read as an unknown width")
    return [float(cell) for cell in cells]
