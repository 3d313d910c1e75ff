"""The compact form (.rwm): a line that gives the count, first year and Fortran format, then the values.

`176=N 1277=I NAME -2(26F3.0)~` means 176 values from 1277, in 0.01 mm, 26 to a line, of 3 characters each.
"""

import math
import re
from itertools import pairwise

import numpy as np

from ..._measure.series import Series
from ..dos import Lines
from ..reading import Found, Reading

_COUNT_AND_YEAR = re.compile(r"\s*([0-9]{1,6})=N\s*(-?[0-9]{1,5})=I", re.IGNORECASE)
_FORMAT = re.compile(r"(-[0-9]|(?<= )[0-9]|) ?\(([1-9][0-9]?)[FI]([1-9])(?:\.([0-9]))?\) ?~$", re.IGNORECASE)


def fits(lines: Lines) -> bool:
    return any(_COUNT_AND_YEAR.match(line) for _, line in lines[:20])


def loads(lines: Lines, reading: Reading) -> Found:
    lines = [(number, line.rstrip()) for number, line in lines]
    starts = [i for i, (_, line) in enumerate(lines) if line.endswith("~") or _COUNT_AND_YEAR.match(line)]
    for number, _ in lines[: starts[0]]:
        reading.note(number, "this belongs to no series, and is passed over")
    for count, (start, stop) in enumerate(pairwise([*starts, len(lines)]), 1):
        number, line = lines[start]
        head, form = _COUNT_AND_YEAR.match(line), _FORMAT.search(line)
        name = line[head.end() : form.start() if form else None].strip() if head else line.strip()
        name = reading.named(name, number, count)
        with reading.one_series(name, number):
            if not head or not form or not form[1]:
                raise reading.error(
                    number, f"expected the like of 176=N 1277=I NAME -2(26F3.0)~: {line!r:.90}"
                )
            values = _values(lines[start + 1 : stop], int(form[2]), int(form[3]), reading)
            if len(values) != int(head[1]):
                raise reading.error(
                    number, f"{name} should have {int(head[1])} values, but has {len(values)}"
                )
            per_millimetre = 10.0 ** (int(form[4] or 0) - int(form[1]))
            if values:
                last_year = int(head[2]) + len(values) - 1
                yield number, Series(name, np.array(values) / per_millimetre, last_year)


def _values(lines: Lines, per_line: int, size: int, reading: Reading) -> list[float]:
    values: list[float] = []
    for number, line in lines:
        cells = [line[start : start + size] for start in range(0, len(line), size)]
        is_full = len(cells) == per_line or (number == lines[-1][0] and len(cells) < per_line)
        if len(line) % size or not is_full or not all(re.fullmatch(r" *(-?[0-9]+)?", cell) for cell in cells):
            raise reading.error(number, f"expected {per_line} numbers of {size} characters: {line!r:.90}")
        row = [math.nan if cell.isspace() or "-" in cell else int(cell) for cell in cells]
        if any(map(math.isnan, row)):
            reading.note(number, "a blank or negative value is read as an unknown width")
        values += row
    return values
