"""The overlay: numbered rings and the pith on the photo, coloured by confidence."""

import itertools
import math
from dataclasses import replace

import numpy as np

from .._base.parameters import DOUBTFUL
from .._base.types import Floats, Pixels, Point
from .._disc.disc import Disc, Ring, doubts_of, place_of, polygons_of, source_of
from .._disc.wording import Subject, as_chance, counted
from .._geometry.polygons import area
from .._geometry.rays import points_on_rays, radii_at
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
# The radius of the circle around a place where a ring may be missing, in the picture's pixels.
MARK = 16
# Rings closer than this, in the picture's pixels, get thin lines.
CROWDED = 12
# Where a number may go, in degrees from the preferred direction, nearest first.
DETOURS = np.radians([0] + [side * turn for turn in range(2, 180, 2) for side in (1, -1)])


def overlay(disc: Disc, pixels: Pixels | None) -> Pixels:
    """Return an RGB picture of the rings on the photo, or on white, cropped to the disc and with a legend."""
    polygons, outline = polygons_of(disc), source_of(disc).outline
    width = typical_width(polygons)
    canvas = Canvas(pixels, polygons if outline is None else [*polygons, outline], width)
    room = width * canvas.scale
    every = next((step for step in (1, 5, 10, 20) if step * room >= 0.8 * canvas.text_height), 50)

    ratings = [rating_of(ring) for ring in disc.rings]
    numbers = []
    for number, (ring, rating) in enumerate(zip(disc.rings, ratings, strict=True), 1):
        pen = PENS[rating]
        numbered = number % every == 0 or number in (1, len(disc.rings)) or rating == "check"
        if numbered:
            numbers.append((str(number), ring.points, pen.colour))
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
    number_rings(canvas, numbers, disc.pith)

    canvas.legend(counted(len(disc.rings), "ring") if disc.rings else "No rings")
    if not math.isnan(disc.confidence):
        canvas.legend(f"confidence {as_chance(disc.confidence)}")
    for rating, pen in PENS.items():
        if rating in ratings:
            canvas.legend(rating, pen)
    if any(ring.interpolated.any() for ring in disc.rings):
        canvas.legend("interpolated", Pen(BLACK, dashed=True))
    if gaps:
        canvas.legend("ring missing?", MISSING)
    return canvas.pixels


def doubtful_gaps(disc: Disc) -> list[Point]:
    """Return a point in each place where a ring may be missing."""
    gaps = (doubt for doubt in doubts_of(disc) if doubt.kind.subject is Subject.GAP and doubt.saved)
    return [point for doubt in gaps if (point := place_of(doubt, disc))]


def typical_width(polygons: list[Floats]) -> float:
    """Return the median distance between neighbouring rings, in pixels; infinite if there are none."""
    radii = np.sqrt(sorted(area(polygon) / np.pi for polygon in polygons))
    # np.median would import numpy.ma, which takes half as long as the whole overlay.
    return float(np.sort(np.diff(radii, prepend=0))[len(radii) // 2]) if polygons else math.inf


def number_rings(canvas: Canvas, numbers: list[tuple[str, Floats, Colour]], pith: Point) -> None:
    """Tag each (text, polygon, colour), in a column from the pith where there is room, else beside it."""
    if not numbers:
        return
    heights = numbers[-1][1][:, 1] - pith[1]
    angles = DETOURS + (np.pi / 2 if heights.max() > -heights.min() else -np.pi / 2)
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    # Centres and half sizes of what is already there, beginning with the pith's cross.
    centres, halves = canvas.place(np.array([pith])), np.array([[8.0, 8.0]])
    for text, polygon, colour in numbers:
        half = np.array(canvas.tag_size(text)) / 2 + 1
        radii = radii_at(polygon, pith, angles)
        spots = canvas.place(pith + radii[:, None] * directions)
        visible = (radii > 0) & ((spots >= half) & (spots <= (canvas.width, canvas.height) - half)).all(
            axis=1
        )
        for spot in spots[visible]:
            if (np.abs(centres - spot) >= halves + half).any(axis=1).all():
                canvas.tag(text, spot, colour)
                centres, halves = np.vstack([centres, spot]), np.vstack([halves, half])
                break


def rating_of(ring: Ring) -> str:
    """Return the key in PENS that fits the ring's confidence."""
    if math.isnan(ring.confidence):
        return "not rated"
    return "check" if ring.confidence < DOUBTFUL else "likely" if ring.confidence < SURE else "sure"


def arcs_of(ring: Ring) -> tuple[list[Floats], list[Floats]]:
    """Split a ring into the arcs that were seen and those that were interpolated."""
    points = closed(ring.points)
    inferred = ring.interpolated | np.roll(ring.interpolated, -1)
    cuts = [0, *(np.flatnonzero(np.diff(inferred)) + 1), len(inferred)]
    arcs = [points[start : stop + 1] for start, stop in itertools.pairwise(cuts)]
    return (arcs[1::2], arcs[::2]) if inferred[0] else (arcs[::2], arcs[1::2])
