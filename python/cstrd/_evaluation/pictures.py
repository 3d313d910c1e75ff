"""Pictures of a score: detected against true rings, and the radial error."""

import math

import cv2
import numpy as np

from .._base.types import Floats, Pixels
from .._drawing.canvas import Canvas, Pen, closed
from .._drawing.rings import number_rings, typical_width
from .._geometry.rays import points_on_rays
from .._sample.disc import Ring
from .metrics import Matching

TRUE = Pen((60, 200, 90), 3)
FOUND = Pen((0, 70, 230), 1)
MISSED = Pen((235, 0, 140), 3, dashed=True)
FALSE = Pen((235, 40, 0), 3)
SHADES = 32


def evaluation_pictures(matching: Matching, pixels: Pixels | None) -> dict[str, Pixels]:
    """Return the RGB pictures "comparison" and "error", drawn on the photo if there is one."""
    true, found = (points_on_rays(radii, matching.pith) for radii in (matching.truth, matching.detected))
    comparison, error = (Canvas(pixels, [*true, *found], typical_width(list(true))) for _ in range(2))
    comparison.fade(0.45)
    _draw_comparison(comparison, matching, true, found)
    error.fade(0.75)
    _draw_error(error, matching, true, found)
    return {"comparison": comparison.pixels, "error": error.pixels}


def _draw_comparison(canvas: Canvas, matching: Matching, true: Floats, found: Floats) -> None:
    for text, rings, pen in (
        ("true", true[list(matching.pairs)], TRUE),
        (f"found: {len(matching.pairs)}", found[list(matching.pairs.values())], FOUND),
        (f"missed: {len(matching.missed)}", true[matching.missed], MISSED),
        (f"false: {len(matching.false)}", found[matching.false], FALSE),
    ):
        canvas.lines([closed(ring) for ring in rings], pen)
        canvas.legend(text, pen)
    canvas.cross(matching.pith)
    numbers = [
        (str(index + 1), Ring(rings[index], 1, np.zeros(len(rings[index]), np.bool_)), pen.colour)
        for rings, indices, pen in ((true, matching.missed, MISSED), (found, matching.false, FALSE))
        for index in indices
    ]
    number_rings(canvas, numbers, matching.pith, -np.pi / 2)


def _draw_error(canvas: Canvas, matching: Matching, true: Floats, found: Floats) -> None:
    errors = np.abs(matching.errors)
    # A few wild rays must not push all the others into one colour.
    top = max(1, math.ceil(np.percentile(errors, 99))) if errors.size else 1
    shades = (errors / top * SHADES).clip(0, SHADES - 1).astype(int)
    levels = np.linspace(20, 245, SHADES).astype(np.uint8)
    colours = np.asarray(cv2.applyColorMap(levels[None], cv2.COLORMAP_TURBO)[0, :, ::-1], np.uint8)

    rings = found[list(matching.pairs.values())]
    steps = np.stack([rings, np.roll(rings, -1, axis=1)], axis=2)
    for shade, colour in enumerate(colours.tolist()):
        canvas.lines(list(steps[shades == shade]), Pen(tuple(colour), 4))
    missed = Pen((110, 110, 110), 1, dashed=True)
    canvas.lines([closed(ring) for ring in true[matching.missed]], missed)
    canvas.cross(matching.pith)
    canvas.legend("Radial error: 0")
    canvas.legend(f"{top} px or more", colours)
    if matching.missed:
        canvas.legend("missed", missed)
