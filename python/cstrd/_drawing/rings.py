"""The overlay: numbered rings and the pith on the photo, coloured by confidence."""

import math
from dataclasses import replace

import numpy as np

from .._base.parameters import DOUBTFUL
from .._base.types import Bools, Floats, Pixels, Point
from .._geometry.polygons import area
from .._geometry.rays import points_on_rays, radii_at, ray_angles, runs_of
from .._sample.disc import (
    Disc,
    Ring,
    is_piece,
    left_out_areas,
    place_of,
    polygons_of,
    stretches_of,
    wood_along,
)
from .._sample.sample import Rated, doubts_of, source_of
from .._sample.wording import Subject, as_chance, counted
from .canvas import BLACK, Canvas, Colour, Pen, closed

# A ring with at least this confidence is shown as sure.
SURE = 0.8
# Colours far from any wood's. The doubtful ring is also the widest, for those who cannot tell them apart.
PENS = {
    "sure": Pen((0, 70, 230)),
    "likely": Pen((0, 140, 110)),
    "check": Pen((235, 0, 140), 3),
    "not rated": Pen((70, 70, 80)),
}
MISSING = Pen((255, 40, 0), 3)
BARK = Pen((255, 220, 0), 1)
LEFT_OUT = Pen((255, 170, 0), 4)
RULER = Pen((0, 200, 255))
HATCHES = 240
BAR_MM = 100
# The radius of the circle around a place where a ring may be missing, in the picture's pixels.
MARK = 16
# Rings closer than this, in the picture's pixels, get thin lines.
CROWDED = 12
# Where a number may go, in degrees from the preferred direction, nearest first.
DETOURS = np.radians([0] + [side * turn for turn in range(2, 180, 2) for side in (1, -1)])


def overlay(disc: Disc, pixels: Pixels | None) -> Pixels:
    """Return an RGB picture of the rings on the photo, or on white, cropped to the disc and with a legend."""
    width = typical_width(polygons_of(disc))
    ruler = ruler_marks(disc)
    canvas = Canvas(pixels, shown_curves(disc) + ruler, width)
    canvas.lines(ruler, RULER)
    bark = bark_hatching(disc, canvas.scale)
    canvas.lines(bark, BARK)
    left_out = left_out_areas(disc)
    canvas.lines(left_out, LEFT_OUT)
    room = width * canvas.scale
    every = next((step for step in (1, 5, 10, 20) if step * room >= 0.8 * canvas.text_height), 50)

    ratings = [rating_of(ring) for ring in disc.rings]
    numbers = []
    for number, (ring, rating) in enumerate(zip(disc.rings, ratings, strict=True), 1):
        pen = PENS[rating]
        numbered = number % every == 0 or number in (1, len(disc.rings)) or rating == "check"
        if numbered:
            numbers.append((str(number), ring, pen.colour))
        # As on a map's contours, the numbered lines are the heavier ones.
        if room < CROWDED and (every == 1 or not numbered) and rating != "check":
            pen = replace(pen, width=1)
        seen, inferred = arcs_of(ring)
        canvas.lines(seen, pen)
        canvas.lines(inferred, replace(pen, dashed=True))
    gaps = doubtful_gaps(disc)
    for centre in gaps:
        canvas.lines([closed(points_on_rays(np.full(24, MARK / canvas.scale), centre))], MISSING)
    canvas.cross(disc.pith)
    if numbers:
        number_rings(canvas, numbers, disc.pith, number_angle(disc))

    canvas.legend(counted(len(disc.rings), "ring") if disc.rings else "No rings")
    if not math.isnan(disc.confidence):
        canvas.legend(f"confidence {as_chance(disc.confidence)}")
    for rating, pen in PENS.items():
        if rating in ratings:
            canvas.legend(rating, pen)
    if any(ring.interpolated.any() for ring in disc.rings):
        canvas.legend("interpolated", Pen(BLACK, dashed=True))
    if bark:
        canvas.legend("bark", replace(BARK, width=2))
    if left_out:
        canvas.legend("left out", LEFT_OUT)
    if gaps:
        canvas.legend("ring missing?", MISSING)
    if ruler:
        canvas.legend("ruler's ticks, and 10 cm", RULER)
    return canvas.pixels


def bark_hatching(disc: Disc, scale: float) -> list[Floats]:
    """Return strokes from the last ring to the outline, across what was taken for bark."""
    outline = source_of(disc).outline
    if outline is None or not disc.rings or disc.parameters.get("method") != "refined":
        return []
    angles, last = ray_angles(HATCHES), disc.rings[-1]
    inner, outer = (radii_at(polygon, disc.pith, angles) for polygon in (last.points, outline))
    has_bark = np.isinf(stretches_of(disc)[np.arange(HATCHES) * len(stretches_of(disc)) // HATCHES, 1])
    strokes = points_on_rays(np.array([inner, outer]), disc.pith).transpose(1, 0, 2)
    return list(strokes[has_bark & wood_along(last, disc.pith, angles) & ((outer - inner) * scale > 3)])


def ruler_marks(disc: Disc) -> list[Floats]:
    """Return strokes on the ticks that gave the scale, and a bar of 10 cm along them."""
    ticks = source_of(disc).ticks
    if ticks is None or not disc.mm_per_px:
        return []
    along = (ticks[-1] - ticks[0]) / math.dist(ticks[0], ticks[-1]) / disc.mm_per_px
    aside = along[::-1] * (1, -1) * np.sign((disc.pith - ticks[0]) @ (along[::-1] * (1, -1)))
    # A picture has no room for more.
    shown = ticks[:: 5 if len(ticks) > 100 else 1]
    start = shown[np.hypot(*(shown - disc.pith + along * BAR_MM / 2).T).argmin()]
    bar = start + np.array([(0, 0), (0, 6), (BAR_MM, 6), (BAR_MM, 0)]) @ np.array([along, aside])
    return [*(np.array([tick - aside, tick + aside]) for tick in shown), bar]


def shown_curves(disc: Disc) -> list[Floats]:
    """Return the curves that a picture of the disc must hold."""
    outline = source_of(disc).outline
    curves = [ring.points[ring.on_wood] for ring in disc.rings if np.any(ring.on_wood)]
    return curves + ([] if outline is None else [outline])


def number_angle(disc: Disc) -> float:
    """Return the direction, in radians, in which the numbers stand: upright, or along a piece."""
    if not is_piece(disc):
        heights = disc.rings[-1].points[:, 1] - disc.pith[1]
        return np.pi / 2 if heights.max() > -heights.min() else -np.pi / 2
    counts = sum(wood_along(ring, disc.pith, ray_angles(360)) * 1.0 for ring in disc.rings)
    return math.radians(np.argmax(sum(np.roll(counts, turn) * (21 - abs(turn)) for turn in range(-20, 21))))


def doubtful_gaps(disc: Disc) -> list[Point]:
    """Return a point in each place where a ring may be missing."""
    gaps = (doubt for doubt in doubts_of(disc) if doubt.kind.subject is Subject.GAP and doubt.saved)
    return [point for doubt in gaps if (point := place_of(doubt, disc))]


def typical_width(polygons: list[Floats]) -> float:
    """Return the median distance between neighbouring rings, in pixels; infinite if there are none."""
    radii = np.sqrt(sorted(area(polygon) / np.pi for polygon in polygons))
    # np.median would import numpy.ma, which takes half as long as the whole overlay.
    return float(np.sort(np.diff(radii, prepend=0))[len(radii) // 2]) if polygons else math.inf


def number_rings(canvas: Canvas, numbers: list[tuple[str, Ring, Colour]], pith: Point, angle: float) -> None:
    """Tag each (text, ring, colour), in a column from the pith where there is room, else beside it."""
    angles = DETOURS + angle
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    # Centres and half sizes of what is already there, beginning with the pith's cross.
    centres, halves = canvas.place(np.array([pith])), np.array([[8.0, 8.0]])
    for text, ring, colour in numbers:
        half = np.array(canvas.tag_size(text)) / 2 + 1
        radii = radii_at(ring.points, pith, angles) * wood_along(ring, pith, angles)
        spots = canvas.place(pith + radii[:, None] * directions)
        visible = (radii > 0) & ((spots >= half) & (spots <= (canvas.width, canvas.height) - half)).all(
            axis=1
        )
        for spot in spots[visible]:
            if (np.abs(centres - spot) >= halves + half).any(axis=1).all():
                canvas.tag(text, spot, colour)
                centres, halves = np.vstack([centres, spot]), np.vstack([halves, half])
                break


def rating_of(ring: Rated) -> str:
    """Return the key in PENS that fits the ring's confidence."""
    if math.isnan(ring.confidence):
        return "not rated"
    return "check" if ring.confidence < DOUBTFUL else "likely" if ring.confidence < SURE else "sure"


def arcs_of(ring: Ring) -> tuple[list[Floats], list[Floats]]:
    """Split a ring into the arcs that were seen and those that were interpolated, on the wood alone."""
    points = closed(ring.points)
    inferred = ring.interpolated | np.roll(ring.interpolated, -1)
    on_wood = ring.on_wood & np.roll(ring.on_wood, -1)

    def arcs(sides: Bools) -> list[Floats]:
        return [points[start : stop + 1] for start, stop in runs_of(sides)]

    return arcs(on_wood & ~inferred), arcs(on_wood & inferred)
