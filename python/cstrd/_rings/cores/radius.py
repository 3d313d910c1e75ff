"""A line across a disc, with the disc's rings for its boundaries.

They were traced all the way round, and may have been corrected since.
"""

import math
from dataclasses import replace

import numpy as np

from ..._geometry.crossing import crossing_of
from ..._geometry.lane import Lane
from ..._geometry.rays import radii_at
from ..._sample.core import Core, as_course, core_along
from ..._sample.disc import Disc, Ring, wood_along
from ..._sample.doubts import Doubt
from ..._sample.sample import amended, doubts_of, photo_confidence, source_of, years_of
from ..._sample.track import Boundary, Pith, Track
from . import NEAR_START
from .paths import Stroke

# Near the pith a boundary is kept over no more radians to each side, or it would curl round.
WIDEST_ARC = 0.7
COURSE_POINTS = 19


def core_across(disc: Disc, stroke: Stroke, half_width: float) -> Core | None:
    """Return None if the stroke, which starts at the bark, crosses no whole ring."""
    lane = Lane(stroke.points, 0)
    found = {number: _crossing(disc, ring, lane, half_width) for number, ring in enumerate(disc.rings, 1)}
    crossed = {number: boundary for number, boundary in found.items() if boundary}
    first, last = min(crossed, default=0), max(crossed, default=0)
    # A ring that is skipped would shift every older year.
    if len(crossed) < 2 or len(crossed) != last - first + 1:
        return None
    years = first if source_of(disc).pith_on_wood else None
    pith = Pith(crossed[first].point, None, years, disc.pith)
    core = core_along(
        Track(stroke.points, half_width, tuple(crossed.values()), tuple(stroke.gaps), pith=pith),
        last_year=None if disc.last_year is None else years_of(disc)[last - 1],
    )
    doubts = [
        _on_line(doubt, crossed)
        for doubt in doubts_of(disc)
        if doubt.rings and {*doubt.rings} <= crossed.keys()
    ]
    return amended(core, doubts=doubts, confidence=photo_confidence(disc))


def _crossing(disc: Disc, ring: Ring, lane: Lane, half_width: float) -> Boundary | None:
    point = crossing_of(np.vstack([ring.points, ring.points[:1]]), lane)
    if point is None or not -NEAR_START * half_width <= lane.nearest(point) <= lane.length:
        return None
    right, down = point - disc.pith
    angle, reach = math.atan2(down, right), min(half_width / max(math.hypot(right, down), 1), WIDEST_ARC)
    if not wood_along(ring, disc.pith, np.array([angle]))[0]:
        return None
    angles = angle + np.linspace(-reach, reach, COURSE_POINTS)
    radii = radii_at(ring.points, disc.pith, angles)[:, None]
    course = as_course(disc.pith + radii * np.column_stack([np.cos(angles), np.sin(angles)]))
    return Boundary((float(point[0]), float(point[1])), course, ring.confidence, math.isnan(ring.confidence))


def _on_line(doubt: Doubt, crossed: dict[int, Boundary]) -> Doubt:
    """The oldest boundary is 0, and the place to look is on the line."""
    x, y = np.mean([crossed[number].point for number in doubt.rings], axis=0).round(1).tolist()
    facts = {name: value for name, value in doubt.facts.items() if name != "side"} | {"x": x, "y": y}
    return replace(doubt, rings=tuple(number - min(crossed) for number in doubt.rings), facts=facts)
