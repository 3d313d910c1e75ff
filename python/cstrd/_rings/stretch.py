"""Replacing only the stretch of a ring that is wrong."""

import math

import numpy as np

from .._base.types import Bools, Floats, Point
from .._geometry.polygons import sweeps
from .._geometry.rays import points_on_rays, radii_at, ray_angles
from .._sample.disc import Ring

# The new course replaces the old only where it shows better, by this share of a usual boundary's rise.
TOLL = 0.2
# Where the courses are joined, a pixel between them costs as much as this many degrees of clear boundary.
JOINING = 1.0
# The degrees over which they are joined, and the fewest that change on each side of the click.
BLEND = 6
# Courses this many pixels apart are one. A ring that is right over this share is not wrong all round.
AGREE, PARTLY_RIGHT = 1.5, 0.2
# The degrees of the old ring, on each side, that tell how far from the boundary's middle it was drawn.
FLANK = 20


def share_to_replace(ray: int, apart: Floats, better: Floats) -> Floats:
    """Return, from 0 to 1 on each ray, how far the ring is to take its new course.

    The courses lie `apart` pixels, and the new one shows `better`. It is taken at `ray`, and to either side
    for as long as that pays, but never past a place where the two agree.
    """
    rays = len(apart)
    degrees, blend = 360 / rays, max(round(BLEND / 360 * rays), 1)
    gains = np.roll(better.clip(-1, 1) - TOLL, -ray) * degrees
    # Courses that merely cross do not agree.
    gaps = np.convolve(np.tile(np.roll(np.abs(apart), -ray), 3), np.ones(blend) / blend, "same")[rays:-rays]
    ends, profit = [], 0.0
    for way in (1, -1):
        steps = way * np.arange(rays // 2)
        rejoined = int(np.append(gaps[steps[blend:]] < AGREE, True).argmax())
        profits = (gains[steps].cumsum() - JOINING * gaps[steps])[blend:][: rejoined + blend]
        ends.append(blend + int(profits.argmax()))
        profit += float(profits.max())
    if gains.sum() > profit and (gaps < AGREE).mean() < PARTLY_RIGHT:
        return np.ones(rays)
    offsets = (np.arange(rays) - ray + rays // 2) % rays - rays // 2
    within = (np.minimum(ends[0] - offsets, ends[1] + offsets) / (2 * blend) + 0.5).clip(0, 1)
    return np.asarray(within * within * (3 - 2 * within))


def in_line_with(before: Floats, radii: Floats, shares: Floats, pin: tuple[int, float]) -> Floats:
    """Shift the new stretch as the old ring lies on its boundary nearby, and half-way to the click."""
    rays, (ray, radius) = len(radii), pin
    degrees = ((np.arange(rays) - ray + rays // 2) % rays - rays // 2) * 360 / rays
    ends, apart = (degrees[shares > 0].min(), degrees[shares > 0].max()), (before - radii).clip(-AGREE, AGREE)
    flanks = (apart[(shares == 0) & (np.abs(degrees - end) < FLANK)] for end in ends)
    radii = radii + np.interp(degrees, ends, [flank.sum() / max(len(flank), 1) for flank in flanks])
    return np.asarray(radii + 0.5 * (radius - radii[ray]) * np.exp(-((degrees / (2 * BLEND)) ** 2)))


def spliced(old: Ring, pith: Point, radii: Floats, unseen: Bools, shares: Floats) -> tuple[Floats, Bools]:
    """Return the points of a ring that goes part of the way to new radii, and which of them are inferred.

    Where the share is 0 it keeps its own points, whether or not they lie on the rays.
    """
    rays = len(radii)
    before = radii_at(old.points, pith, ray_angles(rays))
    points = points_on_rays(before + shares * (radii - before), pith)
    turns = sweeps(old.points, pith)
    if turns.min() < 0 < turns.max():
        # A polygon that doubles back has no order by angle.
        return points, unseen & (shares > 0)
    places = (np.arctan2(*(old.points - pith).T[::-1]) / math.tau * rays + 0.5) % rays
    changed = shares > 0
    kept = ~changed[places.astype(int) % rays]
    order = np.argsort(np.r_[places[kept], np.flatnonzero(changed) + 0.5])
    return np.vstack([old.points[kept], points[changed]])[order], np.r_[
        old.interpolated[kept], unseen[changed]
    ][order]
