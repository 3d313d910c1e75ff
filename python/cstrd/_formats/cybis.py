"""Reading the files of Cybis's programs: CooRecorder's points (.pos) and CDendro's widths (.wid).

`#C DATED` gives the outer ring's year. A .wid file has one width a line, youngest first. A .pos file has
points in mm from the bark inward, and a ring's width is the length of the path between its boundaries.

- `x,y x,y` is one boundary at two places. The jump adds no width.
- `Dx,y #W#` is where latewood starts, and no boundary.
- `Dx,y #%gap` is a crack's edge. The stretch to the next point, which may be the other edge, is left out.
- `x,y #ZERO2` has two absent rings inward of this boundary. Other text after `#` is a label.

A point that is repeated, or where the path turns back, gets a note.
"""

import math
import re
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import Literal

import numpy as np

from .._base.types import Point
from .._measure.series import MAX_YEARS, Series
from .dos import Lines
from .reading import Found, Reading, decimal, whole

# No line has a year, so our own files say how many rings they hold. A lost line then shows.
RING_COUNT = "#C Rings written by cstrd:"
_NUMBER = r"[+-]?[0-9]{1,9}(?:\.[0-9]*)?"
_POINT = rf"({_NUMBER}) ?, ?({_NUMBER})"
_POINTS = re.compile(rf"(D?) ?{_POINT}(?:\s+D?{_POINT})?")


@dataclass(frozen=True)
class Mark:
    """A point that a person set, in mm from the photo's top left."""

    line: int
    kind: Literal["boundary", "latewood", "gap"]
    point: Point
    resume: Point
    """Where measuring goes on: the same point, unless the path jumps along the boundary."""
    absent: int = 0
    """How many rings of no width lie inward of this boundary."""
    label: str = ""


@dataclass(frozen=True)
class Coordinates:
    """What a .pos file says. The marks run from the bark inward, and lengths are in mm."""

    marks: list[Mark]
    last_year: int | None
    image: str | None
    dpi: float | None
    pith: Point | None
    distance_to_pith: float | None
    years_to_pith: int | None

    def widths(self) -> list[float]:
        """Return each ring's length along the path, less jumps and cracks, oldest first."""
        widths: list[float] = []
        width, in_crack = None, False
        for mark, after in zip_longest(self.marks, self.marks[1:]):
            if mark.kind == "boundary":
                widths += [*([] if width is None else [width]), *[0.0] * mark.absent]
                width = 0.0
            # A crack runs from a gap point to the next point, which may be a second gap point.
            in_crack = mark.kind == "gap" and not in_crack
            if after and width is not None and not in_crack:
                width += math.dist(mark.resume, after.point)
        return widths[::-1]


def fits(lines: Lines) -> bool:
    return any(line.startswith("#DENDRO") for _, line in lines[:1])


def loads(lines: Lines, reading: Reading) -> Found:
    """Either file holds one series, which is named after it."""
    name, suffix = reading.path.stem, reading.path.suffix.lower()
    has_points = suffix == ".pos" or (suffix != ".wid" and any("oordinate" in line for _, line in lines[:5]))
    with reading.one_series(name, 1):
        if has_points:
            coordinates = read_coordinates(lines, reading)
            widths, last_year = coordinates.widths(), coordinates.last_year
        else:
            widths, last_year = _listed_widths(lines, reading), _last_year(lines, reading)
        if widths:
            yield 1, Series(name, np.array(widths), last_year)


def read_coordinates(lines: Lines, reading: Reading) -> Coordinates:
    """Parse a .pos file, and note where its path is not one that a person would lay."""
    marks = [mark for number, line in _body(lines, reading) if (mark := _mark(number, line, reading))]
    if sum(mark.absent for mark in marks) > MAX_YEARS:
        raise reading.error(marks[-1].line, f"there are more than {MAX_YEARS} absent rings")
    header = "\n".join(line.strip() for _, line in lines if line.lstrip().startswith("#"))

    def stated(pattern: str) -> str:
        return found[1].strip() if (found := re.search(pattern, header, re.MULTILINE)) else ""

    pith = re.fullmatch(_POINT, stated(r"\bPithCoordinates=([^;\n]*)"))
    coordinates = Coordinates(
        marks,
        _last_year(lines, reading),
        stated(r"^#Imagefile (.*)") or None,
        decimal(stated(r"^#DPI (.*)")),
        (float(pith[1]), float(pith[2])) if pith else None,
        decimal(stated(r"\bDistanceToPith=([^;\n]*)")),
        whole(stated(r"\bYearsToPith=([^;\n]*)")),
    )
    written, count = whole(stated(f"^{RING_COUNT}(.*)")), len(coordinates.widths())
    if written not in (None, count):
        line = next(number for number, line in lines if RING_COUNT in line)
        reading.note(line, f"the file was written with {written} rings, but now has {count}")
    _check_path(coordinates, written == count, reading)
    return coordinates


def _body(lines: Lines, reading: Reading) -> Lines:
    """Return the lines of measurements, and refuse any unit but millimetres."""
    body = []
    for number, line in ((number, line.strip()) for number, line in lines):
        is_scale = line.upper().startswith("SCALE")
        if (is_scale and decimal(line[5:]) != 1) or re.match(r"#All coordinates in (?!mm|milli)", line):
            raise reading.error(number, f"only millimetres at SCALE 1 are read, not {line!r:.60}")
        if not is_scale and not line.startswith("#"):
            body.append((number, line))
    return body


def _last_year(lines: Lines, reading: Reading) -> int | None:
    year = None
    for number, line in lines:
        if dated := re.match(r"\s*#C\s+DATED(?![A-Z])[\s=:]*([^\s;]+)", line, re.IGNORECASE):
            if (stated := whole(dated[1])) is None:
                reading.note(number, f"DATED {dated[1]:.20} gives no year, and is passed over")
            elif year not in (None, stated):
                raise reading.error(number, f"the file is dated both {year} and {stated}")
            else:
                year = stated
    return year


def _mark(number: int, line: str, reading: Reading) -> Mark | None:
    text, _, label = line.partition("#")
    if not (points := _POINTS.fullmatch(text.strip())):
        raise reading.error(number, f"expected one or two points as x,y: {line!r:.90}")
    point = float(points[2]), float(points[3])
    resume = (float(points[4]), float(points[5])) if points[4] else point
    tags = [tag.strip() for tag in label.split("#")]
    if not points[1]:
        absent = re.search(r"#\s*ZERO ?([0-9]{1,6})\b", line)
        if {"W", "%gap", "ZERO"} & set(tags):
            reading.note(number, f"#{label:.20} is read as a mere label on a boundary")
        return Mark(number, "boundary", point, resume, int(absent[1]) if absent else 0, label)
    if any(re.match("ZERO ?[0-9]", tag) for tag in tags):
        raise reading.error(number, "absent rings are marked on a point that is no boundary")
    if any(tag.startswith("%gap") for tag in tags):
        return Mark(number, "gap", point, resume, label=label)
    if "W" in tags:
        return Mark(number, "latewood", point, resume, label=label)
    reading.note(number, "a point that marks no boundary, latewood or gap is passed over")
    return None


def _check_path(coordinates: Coordinates, is_counted: bool, reading: Reading) -> None:
    """Only the path can show that a line was doubled or moved."""
    boundaries = [mark for mark in coordinates.marks if mark.kind == "boundary"]
    heading = 0j
    for mark, after in pairwise(boundaries):
        step = complex(*after.point) - complex(*mark.resume)
        if after.point in (mark.point, mark.resume) and not is_counted:
            reading.note(after.line, "a point that repeats the one before is counted as a boundary")
        elif (step * heading.conjugate()).real < 0:
            reading.note(after.line, "the path turns back here; check the order of the points")
        heading = step or heading
    if coordinates.pith and len(boundaries) > 1:
        first, last = (math.dist(coordinates.pith, boundaries[end].point) for end in (0, -1))
        if first < last:
            cause = "the first point is nearer the pith than the last, yet is read as the bark's end"
            reading.note(boundaries[0].line, cause)


def _listed_widths(lines: Lines, reading: Reading) -> list[float]:
    """A .wid file has the youngest ring first."""
    widths = []
    for number, line in _body(lines, reading):
        if (width := decimal(line.partition("#")[0])) is None:
            raise reading.error(number, f"expected one width: {line!r:.90}")
        if width < 0:
            reading.note(number, "a negative value is read as an unknown width")
        widths.append(math.nan if width < 0 else width)
    return widths[::-1]
