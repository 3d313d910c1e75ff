"""A picture of each stage of the method, as in the paper's overview figure."""

from dataclasses import replace

import numpy as np

from .. import _core
from .._base.types import Floats, Pixels
from .._geometry.rays import points_on_rays
from .._rings.stages import Stages
from .._sample.disc import Disc, polygons_of
from .._sample.sample import photo_of, source_of
from .canvas import BLACK, Canvas, Pen, closed
from .rings import MISSING, overlay
from .unrolled import Unrolled

CLOSED = Pen((0, 70, 230))
REJECTED = Pen((40, 40, 40), dashed=True)
CAMBIUM = Pen((0, 170, 60))
# In log odds. Below this, a gap's likeliest curve mostly runs along a ring, and is nothing to show.
NEAR_MISS = -2
# Neighbouring curves get different colours, which shows where one ends and the next begins.
OPEN = [
    (220, 30, 30),
    (0, 150, 60),
    (240, 130, 0),
    (160, 40, 200),
    (0, 160, 170),
    (140, 90, 20),
    (240, 60, 160),
]


def stage_pictures(disc: Disc, stages: Stages) -> dict[str, Pixels]:
    """Return RGB pictures under names that sort in the order of the stages."""
    pixels, preprocessed = photo_of(disc), stages.results["preprocessed"][0]
    photo = Canvas(pixels, [])
    photo.cross(disc.pith)
    photo.legend("Input, with the pith")

    cut_out = Canvas(pixels, [])
    if (outline := source_of(disc).outline) is not None:
        cut_out.blank_outside(outline)
    cut_out.legend("Background removed")

    grey = Canvas(preprocessed, [])
    grey.legend(f"Preprocessed, at {preprocessed.shape[1]}x{preprocessed.shape[0]} pixels")
    return {
        "1-input": photo.pixels,
        "2-background": cut_out.pixels,
        "3-preprocessed": grey.pixels,
        "4-edges": _curves(stages, "edges", "Edges", chains=False),
        "5-filtered": _curves(stages, "filtered", "Edges that face the pith", chains=False),
        "6-chains": _curves(stages, "chains", "Chains", chains=True),
        "7-connected": _curves(stages, "connected", "Connected chains", chains=True),
        "8-postprocessed": _curves(stages, "completed", "Postprocessed chains", chains=True),
        **(_refinement(disc, stages.results["refined"]) if "refined" in stages.results else {}),
        "9-rings": overlay(disc, pixels),
    }


def _refinement(disc: Disc, refined: _core.Refined) -> dict[str, Pixels]:
    """Show each curve that the refinement weighed, on the photo and on the straightened sheet."""
    accepted, gaps = refined.accepted(), refined.gaps()
    unlikely = [curve for curve, _ in refined.changes() if curve.log_odds <= 0]
    groups = {
        ("rejected", REJECTED): [curve.radii for curve in unlikely if curve.log_odds <= NEAR_MISS],
        ("nearly accepted", MISSING): [
            curve.radii for curve in unlikely + gaps if curve.log_odds > NEAR_MISS
        ],
        ("accepted", CLOSED): [curve.radii for curve in accepted],
        ("cambium", CAMBIUM): refined.rings(1)[0][len(accepted) :].tolist(),
    }
    pixels, sheet = photo_of(disc), Unrolled(disc)
    on_photo, on_sheet = Canvas(pixels, polygons_of(disc)), Canvas(sheet.picture(pixels), [])
    for (name, pen), curves in groups.items():
        on_photo.lines(
            [closed(points_on_rays(np.array(radii), disc.pith)) for radii in curves], replace(pen, width=1)
        )
        on_sheet.lines([sheet.line(np.array(radii)) for radii in curves], replace(pen, width=1))
        for canvas in (on_photo, on_sheet):
            canvas.legend(f"{name}: {len(curves)}", pen)
    return {"9-refined-curves": on_photo.pixels, "9-refined-sheet": on_sheet.pixels}


def _curves(stages: Stages, stage: str, title: str, *, chains: bool) -> Pixels:
    (preprocessed, pith, border), curves = stages.results["preprocessed"], stages.results[stage]
    canvas = Canvas(preprocessed, [])
    canvas.fade(0.65)
    canvas.lines([closed(border)], Pen(BLACK, 1))
    canvas.legend(f"{title}: {len(curves)}")
    if chains:
        rings = [curve for curve in curves if _is_closed(curve)]
        curves = [curve for curve in curves if not _is_closed(curve)]
        canvas.lines(rings, CLOSED)
        canvas.legend(f"closed: {len(rings)}", CLOSED)
    for first, colour in enumerate(OPEN):
        canvas.lines(curves[first :: len(OPEN)], Pen(colour, 2 if chains else 1))
    canvas.cross(pith)
    return canvas.pixels


def _is_closed(curve: Floats) -> bool:
    return len(curve) > 2 and np.array_equal(curve[0], curve[-1])
