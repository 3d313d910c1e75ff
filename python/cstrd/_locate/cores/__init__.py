"""Finding increment cores in a scan.

A core is a long band of even width whose brightness changes along it, because rings cross it. What lies
beside it is calmer or has another colour: a mount's grain runs lengthwise. The picture's border is a side
like any other, so wood that fills the picture needs no rule of its own.

`bands` proposes such bands in the directions of the picture's long edges, `sides` fits each one's sides and
ends, and `wood` tells rings from rulers, lettering, step wedges and bare mounts.
"""

import cv2
import numpy as np

from ..._base.types import Pixels
from ..._geometry.box import Box
from ..._image.window import Window
from .bands import directions, find_bands
from .course import SLENDER, Course
from .sides import fit_course
from .wood import has_rings

__all__ = ["Course", "find_cores", "looks_like_cores"]

# The search works on a copy with at least this long side, at which a core on an A4 scan is 25 px wide,
# and this short side, for a scan that is cropped close.
LONG_SIDE, SHORT_SIDE = 1600, 160
# Shorter than this many widths, a band may as well be a disc, half of one, or a whole photo.
STUBBIEST = 2.05


def find_cores(pixels: Pixels) -> list[Course]:
    """Return the cores in a grey or RGB picture, top to bottom, or left to right if they stand upright."""
    height, width = pixels.shape[:2]
    factor = max(1, int(min(max(width, height) / LONG_SIDE, min(width, height) / SHORT_SIDE) + 0.3))
    whole = Box(0, 0, width, height)
    window = Window.shrink(np.ascontiguousarray(pixels), whole, max(width, height) / factor)
    small = (
        window.pixels
        if pixels.ndim == 3
        else np.asarray(cv2.cvtColor(window.pixels, cv2.COLOR_GRAY2RGB), np.uint8)
    )

    bands = [band for angle in directions(window.grey) for band in find_bands(small, angle)]
    tried: list[Course] = []
    found: list[Course] = []
    for _, band in sorted(bands, key=lambda scored: -scored[0]):
        if band.slenderness < SLENDER - 1 and band.length < 0.5 * max(small.shape):
            continue
        if any(_part_of(band, other) for other in found) or any(band.repeats(other) for other in tried):
            continue
        tried.append(band)
        course = fit_course(small, band)
        if course and _long_enough(course, max(small.shape)) and has_rings(small, course):
            found.append(course)
            tried.append(course)
    return _in_order([Course(window.to_photo(c.line), c.half_width * window.factor) for c in _apart(found)])


def looks_like_cores(pixels: Pixels) -> bool:
    """Whether the picture shows a core, and one too slender to be taken for a piece of a disc."""
    return any(course.slenderness >= SLENDER for course in find_cores(pixels))


def _long_enough(course: Course, side: int) -> bool:
    """A stubby band is a core only if it is what the picture was taken of."""
    return course.slenderness >= (STUBBIEST if course.length > 0.7 * side else SLENDER)


def _part_of(band: Course, course: Course) -> bool:
    return band.length < 0.4 * course.length and band.share_within(course) > 0.8


def _apart(courses: list[Course]) -> list[Course]:
    """Of bands that overlap, keep the largest that is not just the mount of another."""
    kept: list[Course] = []
    for course in sorted(courses, key=lambda course: -course.length * course.half_width**0.5):
        mount = any(
            0.1 < other.half_width / course.half_width < 0.65
            and other.length > 0.5 * course.length
            and other.share_within(course) > 0.8
            for other in courses
        )
        # Borers are 4 to 12 mm wide. A far thinner band is a seam, and a short, thin one a word.
        first = kept[0] if kept else course
        thin = course.half_width < (0.6 if course.length < 0.5 * first.length else 0.3) * first.half_width
        if not (mount or thin) and all(
            max(course.share_within(k, 1.2), k.share_within(course)) < 0.3 for k in kept
        ):
            kept.append(course)
    return kept


def _in_order(courses: list[Course]) -> list[Course]:
    spans = [course.line[-1] - course.line[0] for course in courses]
    lying = sum(abs(x) - abs(y) for x, y in spans) >= 0
    ordered = sorted(courses, key=lambda course: course.line[:, int(lying)].mean())
    return [course.from_top_left() for course in ordered]
