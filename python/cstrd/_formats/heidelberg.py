"""Heidelberg files (.fh), as TSAP writes them."""

from .._measure.series import Series
from .dos import dos_text

PER_LINE = 10


def dumps(series: list[Series]) -> bytes:
    lines = []
    for one in series:
        lines += [
            "HEADER:",
            f"KeyCode={one.code}",
            f"DateBegin={_without_year_0(one.years[0])}",
            f"DateEnd={_without_year_0(one.years[-1])}",
            f"Length={len(one.years)}",
            "Unit=1/1000 mm",
            "DATA:Tree",
            *_value_lines(one.micrometres),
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
