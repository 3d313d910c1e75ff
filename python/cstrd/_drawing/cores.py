"""The overlay of a core: its boundaries on the folded scan, with the years written above them."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .._base.types import Floats, Pixels
from .._geometry.rays import points_on_rays
from .._sample.core import Core, place_on, track_of, way_to_pith
from .._sample.sample import doubts_of, years_of
from .._sample.track import Track
from .._sample.wording import Kind, Subject, as_chance, counted
from .canvas import BLACK, RING_ROOM, WHITE, Canvas, Pen, closed
from .folded import BAND, ROW, Folded
from .rings import MARK, MISSING, PENS, rating_of

LEFT_OUT = Pen((255, 170, 0), 5)
LATEWOOD = Pen((123, 63, 196), 1)
# Rings narrower than this, in the picture's pixels, get thin lines.
CROWDED = 9
TICK = 44


def core_overlay(core: Core, pixels: Pixels | None) -> Pixels:
    """Return an RGB picture of the rings on the scan, or on grey, with a legend."""
    track = track_of(core)
    folded = Folded(track)
    # A ring as wide as the room that it needs keeps the sheet at its size.
    canvas = Canvas(folded.picture(pixels), [], RING_ROOM)
    ratings = list(map(rating_of, track.boundaries))
    room = np.pad(track.widths * folded.scale, 1, constant_values=np.inf)
    for number, course in enumerate(boundary_lines(track, folded)):
        pen = PENS[ratings[number]]
        is_thin = room[number : number + 2].min() < CROWDED and ratings[number] != "check"
        if ratings[number] == "not rated" and not is_thin:
            # Grey alone is lost in dark latewood, and on an X-ray.
            canvas.lines(course, Pen(WHITE, 4))
        canvas.lines(course, replace(pen, width=1) if is_thin else pen)
    cracks, jumps = (gap_lines(track, folded, is_jump) for is_jump in (False, True))
    canvas.lines(jumps, Pen(BLACK, 1))
    canvas.lines(cracks, LEFT_OUT)
    for spot in folded.on_sheet(folded.on_strip(np.reshape([one.point for one in track.latewood], (-1, 2)))):
        canvas.lines([spot + np.array([(0, -12), (0, 12)])], LATEWOOD)
    suspects = doubtful_places(core, folded)
    for x, y in suspects.tolist():
        canvas.lines([closed(points_on_rays(np.full(24, MARK), (x, y)))], MISSING)
    _write_years(canvas, core, folded)

    canvas.legend(counted(len(track.widths), "ring") if len(track.widths) else "No rings")
    if not math.isnan(core.confidence):
        canvas.legend(f"confidence {as_chance(core.confidence)}")
    marks = {"ring missing?": (len(suspects), MISSING), "left out": (len(cracks), LEFT_OUT)}
    marks["latewood"] = len(track.latewood), LATEWOOD
    for text, (count, pen) in (
        {name: (ratings.count(name), pen) for name, pen in PENS.items()} | marks
    ).items():
        if count:
            canvas.legend(text, pen)
    canvas.legend(f"oldest first; {way} to the pith" if (way := way_to_pith(core)) else "oldest first")
    return canvas.pixels


def boundary_lines(track: Track, folded: Folded) -> list[list[Floats]]:
    """Return each boundary's lines on the sheet. One that is only a point gets a short tick."""
    courses = [
        course if one.course is not None else one.point + (course - one.point) * _shortening(course, folded)
        for one, course in zip(track.boundaries, track.courses, strict=True)
    ]
    return list(map(folded.lines, folded.all_on_strip(courses)))


def _shortening(stroke: Floats, folded: Folded) -> float:
    return TICK / (math.dist(*stroke) * folded.scale)


def gap_lines(track: Track, folded: Folded, is_jump: bool) -> list[Floats]:
    """Return lines on the sheet along the jumps, or across the cracks."""
    gaps = [np.array([gap.start, gap.end]) for gap in track.gaps if gap.is_jump == is_jump]
    return [line for gap in folded.all_on_strip(gaps) for line in folded.lines(gap)]


def doubtful_places(core: Core, folded: Folded) -> Floats:
    """Return a point on the sheet in each place where a ring may be missing."""
    gaps = (one for one in doubts_of(core) if one.kind.subject is Subject.GAP and one.kind is not Kind.BREAK)
    places = [point for doubt in gaps if doubt.saved and (point := place_on(core, doubt))]
    return folded.on_sheet(folded.on_strip(np.reshape(places, (-1, 2))))


def ring_middles(track: Track, folded: Folded) -> Floats:
    """Return the position on the strip of the middle of each ring's wood."""
    stations = [track.across(wood, np.array([0.5]))[0] for wood in track.wood]
    return folded.on_strip(track.lane.middle(stations))


def _write_years(canvas: Canvas, core: Core, folded: Folded) -> None:
    """Decades get a plate and a dot on the wood, as with a pencil. Other years stand where they have room."""
    track, years = track_of(core), years_of(core)
    middles = ring_middles(track, folded)
    spans = [end - start for start, end in pairwise(folded.on_strip(core.points)[:, 0])]

    def rank(index: int) -> int:
        is_end = index in (0, len(years) - 1)
        return (
            0 if is_end else next(n for n, step in enumerate((100, 50, 10, 1), 1) if years[index] % step == 0)
        )

    taken: list[tuple[float, float]] = []
    for index in sorted(range(len(years)), key=rank):
        text, x, is_plate = str(years[index]), middles[index, 0], rank(index) < 4
        half = canvas.tag_size(text)[0] / 2
        spot, top, label = folded.on_sheet([middles[index], (x, -1), (x, -0.42 * BAND)])
        if years[index] % 10 == 0:
            canvas.dot(spot)
        is_free = all(abs(x - other) > half + room + 2 or x // ROW != other // ROW for other, room in taken)
        if is_free and (is_plate or spans[index] > 2 * half):
            taken.append((x, half))
            canvas.lines([np.array([top, label])] * is_plate, Pen(BLACK))
            canvas.tag(text, canvas.place(label), *((BLACK, WHITE) if is_plate else (WHITE, BLACK)))
