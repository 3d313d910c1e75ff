"""A core as CooRecorder's points, and a laboratory's points as a core."""

import math
import re
from dataclasses import replace
from itertools import pairwise, zip_longest
from pathlib import Path

import numpy as np

from .._base.checks import check_point
from .._base.errors import InputError, ParameterError
from .._base.files import is_file
from .._base.types import Floats, Point
from .._geometry.crossing import foot_on
from .._image import IMAGE_SUFFIXES, read_header
from .._measure.series import MAX_YEARS
from .._sample.core import Core, core_along, track_of
from .._sample.doubts import Doubt
from .._sample.sample import amended
from .._sample.scale import DPI_RANGE, MM_PER_INCH, check_year
from .._sample.track import Boundary, Gap, Pith, Track
from .._sample.wording import Kind
from .cybis import Coordinates, read_coordinates
from .photo import find_photo
from .reading import Reading, lines_of
from .table import decoded, read_bytes

NOMINAL_MM_PER_PX = 0.01
# The file does not say how thick the core is. The thinnest borers give 4 mm.
HALF_WIDTH_MM = 2.0
MAX_MARKS = 4000
# Lengths this close, in mm, need no jump to make them equal. Measuring stages read no finer.
CLOSE_MM = 0.001
_TAGS = re.compile(r"\bZERO ?[0-9]*|%gap|^W$")


def load(path: Path) -> Core:
    """Read a .pos file. It has the widths that `read_series` gives, and that reader's notes as warnings."""
    reading = Reading(path)
    stated = read_coordinates(lines_of(decoded(read_bytes(path), path)[0]), reading)
    has_dpi = stated.dpi is not None and DPI_RANGE[0] <= stated.dpi <= DPI_RANGE[1]
    scale = MM_PER_INCH / stated.dpi if stated.dpi and has_dpi else NOMINAL_MM_PER_PX
    try:
        track, last_year = _track(stated, scale), check_year(stated.last_year)
    except (InputError, ParameterError) as error:
        raise InputError(f"cannot use {path}: {error}") from None
    photo = _photo(stated.image, path) if has_dpi else None
    core = core_along(track, mm_per_px=scale, last_year=last_year, image_path=photo, name=path.stem)
    notes = [Doubt(Kind.NOTE, facts={"text": f"{note}."}) for note in reading.sentences()]
    trouble = _trouble(photo, track) if has_dpi else "the file states no DPI"
    lost = [Doubt(Kind.NO_SCAN, facts={"cause": trouble}, saved=False)] if trouble else []
    return amended(core, doubts=notes + lost, ring_file=path, labelme_readable=_suits_labelme(photo))


def _track(stated: Coordinates, scale: float) -> Track:
    def place(point: Point) -> Point:
        return check_point("each point", (point[0] / scale, point[1] / scale))

    if len(stated.marks) + sum(mark.absent for mark in stated.marks) > MAX_MARKS:
        raise InputError(f"it has more than {MAX_MARKS} points; cstrd.read_series reads its widths")
    if len({point for mark in stated.marks for point in (mark.point, mark.resume)}) < 2:
        raise InputError("it has fewer than two points")
    boundaries, gaps, latewood, in_crack = list[Boundary](), list[Gap](), list[Boundary](), False
    for mark, after in zip_longest(stated.marks, stated.marks[1:]):
        if mark.kind == "boundary":
            label = " #".join(filter(None, (_TAGS.sub("", tag).strip() for tag in mark.label.split("#"))))
            boundaries.append(Boundary(place(mark.point), by_hand=True, shape={"description": label}))
            boundaries += [Boundary(place(mark.point), by_hand=True) for _ in range(mark.absent)]
        elif mark.kind == "latewood":
            latewood.append(Boundary(place(mark.point), by_hand=True))
        if mark.resume != mark.point:
            gaps.append(Gap(place(mark.point), place(mark.resume), is_jump=True))
        in_crack = mark.kind == "gap" and not in_crack
        if in_crack and after:
            gaps.append(Gap(place(mark.resume), place(after.point)))
    path = np.array([place(point) for mark in stated.marks for point in (mark.point, mark.resume)])
    track = Track(path, HALF_WIDTH_MM / scale, tuple(boundaries[::-1]), tuple(gaps), tuple(latewood))
    if not np.allclose(track.widths * scale, stated.widths(), atol=CLOSE_MM):
        raise InputError(
            "its path comes back to a point that it has passed; cstrd.read_series reads its widths"
        )
    distance, years = stated.distance_to_pith, stated.years_to_pith
    if not boundaries or (stated.pith, distance, years) == (None, None, None):
        return track
    pith = Pith(
        boundaries[-1].point,
        distance / scale if distance is not None and 0 <= distance / scale <= 1e7 else None,
        years if years is not None and 0 <= years <= MAX_YEARS else None,
        stated.pith and place(stated.pith),
    )
    return replace(track, pith=pith)


def _photo(name: str | None, path: Path) -> Path | None:
    """Without a name, CooRecorder's habit finds it: the .pos file is named after the picture."""
    if name:
        return find_photo(name, path)
    suffixes = (case for suffix in sorted(IMAGE_SUFFIXES) for case in (suffix, suffix.upper()))
    return next(filter(is_file, map(path.with_suffix, suffixes)), None)


def _suits_labelme(photo: Path | None) -> bool:
    """Only decoding could tell for a PNG, whose 16-bit form Labelme refuses, or for a phone's format."""
    return photo is None or photo.suffix.lower() not in (".png", ".heic", ".heif")


def _trouble(photo: Path | None, track: Track) -> str | None:
    if photo is None:
        return "the file names none"
    if not is_file(photo):
        return f"{photo.name} is not where the file says, nor beside it"
    try:
        sides = read_header(photo)[0]
    except InputError as error:
        return str(error)
    # A quarter turn may swap the sides.
    fits = (np.sort(track.path.max(axis=0)) <= sorted(sides)).all()
    return None if fits else f"the points reach beyond {photo.name}, so it was cropped or resized since"


def point_lines(core: Core, latewood: Floats) -> list[str]:
    """Return the lines of points, from the bark inward. `latewood` has each ring's share of it, or NaN.

    CooRecorder measures from point to point. So where boundaries slant, each ring is crossed square, and
    the path jumps along the boundary to where the next one starts.
    """
    track, scale = track_of(core), core.mm_per_px or 1.0

    def text(*points: Floats) -> str:
        return "  ".join(dict.fromkeys("{:.4f},{:.4f}".format(*point * scale) for point in points))

    lines: list[str] = []
    arrival, absent = list[Floats](), 0
    outer = track.boundaries[-1]
    for index in reversed(range(len(track.widths))):
        if not track.widths[index]:
            absent += 1
            continue
        strokes = _strokes(track, index, latewood[index], CLOSE_MM / scale)
        lines.append(text(*arrival, strokes[0][0]) + _label(outer, absent))
        for number, stroke in enumerate(strokes):
            # A crack that reaches the boundary needs no second point.
            if number and (number + 1 < len(strokes) or text(stroke[0]) != text(stroke[-1])):
                lines.append(f"D{text(stroke[0])} #%gap")
            lines += [f"D{text(point)} #W#" for point in stroke[1:-1]]
            if number + 1 < len(strokes):
                lines.append(f"D{text(stroke[-1])} #%gap")
        arrival, absent, outer = [strokes[-1][-1]], 0, track.boundaries[index]
    return [*lines, text(*arrival or [np.array(outer.point)]) + _label(outer, absent)]


def _label(boundary: Boundary, absent: int) -> str:
    """A note is kept unless a reader could take it for more than a label."""
    note = str(boundary.shape.get("description") or "")
    is_plain = re.fullmatch(r"[\w .#-]{1,60}", note, re.ASCII) and not re.search(
        r"ZERO|(^|#) *W *(#|$)", note
    )
    return f" #{note}" * bool(is_plain) + f" #ZERO{absent}" * bool(absent)


def _strokes(track: Track, index: int, latewood: float, close: float) -> list[Floats]:
    """Return the points of each stretch of a ring's wood: its ends, with any start of latewood between."""
    wood, width = track.wood[index], track.widths[index]
    stations = [list(stretch) for stretch in wood]
    if not math.isnan(latewood):
        (station,) = track.across(wood, np.array([latewood]))
        stations[min(int(np.searchsorted(wood[:, 1], station)), len(wood) - 1)].insert(1, station)
    on_path = [track.lane.middle(stretch) for stretch in stations]
    if abs(sum(math.dist(*pair) for points in on_path for pair in pairwise(points)) - width) <= close:
        return on_path
    inner, outer = track.courses[index : index + 2]
    strokes = []
    for number, (stretch, points) in enumerate(zip(stations, on_path, strict=True)):
        # An end at a boundary slides along it. On an arc, a crack's edge may give way by a pixel or two.
        is_first, is_last = number == 0, number + 1 == len(stations)
        fixed = 0.5 if is_first == is_last else float(is_last)
        pivot = points[-1] + fixed * (points[0] - points[-1])
        start = foot_on(outer, pivot) if is_first else points[0]
        end = foot_on(inner, pivot) if is_last else points[-1]
        heading = (end - start) / math.dist(start, end) if math.dist(start, end) else np.array([1.0, 0])
        reach = np.subtract(stretch, stretch[0]) * width / np.diff(wood).sum()
        strokes.append(start + fixed * (end - start) + (reach - fixed * reach[-1])[:, None] * heading)
    return strokes
