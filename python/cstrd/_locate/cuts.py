"""Telling a sawn, split or cropped edge from the bark's, by the shape of the outline."""

import cv2
import numpy as np

from .._base.types import Bools, Floats, Point
from .._geometry.polygons import cross, hull_centre, hull_of
from .._geometry.raster import paint_as_published
from .._geometry.rays import points_on_rays, ray_angles, stretches_at
from .._geometry.wood import RAYS, around_circle
from .outline import Outline, outer_of, span_cracks

# No stem is straight to within the first share of its radius for a length of the second. A saw's cut is.
_CLEAN_CUT, _ROUGH_CUT = (0.002, 0.45), (0.012, 0.85)
# A gap reaches this share of the radius into the wood, and unlike a crack is 3 of this many parts of it wide.
_DEEP, _GAP_SCALE = 0.2, 100
# The bark runs along the rings, to within about 50 degrees. A furrow that is steeper is narrower than this.
_STEEPEST, _FURROW_DEGREES = 1.2, 5
# The search for the last ring needs wood from this share of the way out.
_WOOD_FROM = 0.72
# Along the frame there is no grain to be seen for this many of the outline's steps.
_BLIND = 6
# No stem is more than this many times as wide on one side as on another.
_LOPSIDED = 3
# The rings of a wider wedge show the pith better than its sides do.
_WEDGE_DEGREES = (15, 70)


def as_piece(polygon: Floats, frame: Floats, step: float) -> Outline | None:
    """Return a polygon that is good to `step` pixels as a piece, if it has a cut, a gap or a hollow."""
    piece = Outline(polygon, step=step, is_piece=True)
    return piece if piece.is_cut_off(frame) or is_sawn(piece) else None


def is_sawn(outline: Outline) -> bool:
    """Whether an outline has a straight side, a gap or a hollow."""
    polygon, hull = outline.polygon, hull_of(outline.polygon)
    radius = float(np.hypot(*(hull - hull_centre(hull)).T).max())
    sides = _straight_sides(span_cracks(polygon), radius, outline.step, *_ROUGH_CUT)
    return len(sides) > 0 or _has_gap(polygon, hull, radius)


def _has_gap(outline: Floats, hull: Floats, radius: float) -> bool:
    convex, wood = np.zeros((2, 2 * _GAP_SCALE + 5, 2 * _GAP_SCALE + 5), np.uint8)
    for canvas, polygon in ((convex, hull), (wood, outline)):
        paint_as_published(canvas, (polygon - hull.min(axis=0)) * _GAP_SCALE / max(radius, 1) + 2, 1)
    gaps = cv2.erode(convex & ~wood, np.ones((3, 3), np.uint8))
    depths = cv2.distanceTransform(convex, cv2.DIST_L2, 3)
    return bool(depths.max(where=gaps > 0, initial=0) > _DEEP * _GAP_SCALE)


def _straight_sides(outline: Floats, radius: float, step: float, tolerance: float, length: float) -> Floats:
    """Return the (n, 2, 2) ends of the long straight sides."""
    corners = cv2.approxPolyDP(
        outer_of(outline).astype(np.float32), max(tolerance * radius, 1.1 * step), closed=True
    )
    sides = np.concatenate([corners, np.roll(corners, -1, axis=0)], axis=1).astype(np.float64)
    return np.asarray(sides[np.hypot(*(sides[:, 1] - sides[:, 0]).T) > length * radius])


def apex_of(piece: Outline) -> Point | None:
    """Return where the sawn sides of a narrow wedge meet."""
    length = float(np.ptp(piece.polygon, axis=0).max())
    sides = _straight_sides(piece.polygon, length, piece.step, _ROUGH_CUT[0], 0.6)
    runs = sides[:, 1] - sides[:, 0]
    order = np.argsort(-np.hypot(*runs.T))[:2]
    if len(order) < 2:
        return None
    (one, other), (first, second) = runs[order], sides[order, 0]
    if (
        not _WEDGE_DEGREES[0]
        < np.degrees(np.arctan2(abs(cross(one, other)), -one @ other))
        < _WEDGE_DEGREES[1]
    ):
        return None
    x, y = (first + one * cross(second - first, other) / cross(one, other)).round(1).tolist()
    return x, y


def bark_rays(outline: Floats, pith: Point, frame: Floats, step: float) -> Bools:
    """Return which of the `RAYS` rays leave a piece through its bark, or where its bark was."""
    near, far = stretches_at(outline, pith, ray_angles(RAYS)).T
    radius, ends = far.max(), points_on_rays(far, pith)
    cut = (near >= _WOOD_FROM * far) | (far < radius / _LOPSIDED)
    corners = frame.astype(np.float32)
    within = [cv2.pointPolygonTest(corners, end, True) for end in ends.tolist()]
    cut |= np.less(within, 2 + _BLIND * step)
    for tolerance, length in (_CLEAN_CUT, _ROUGH_CUT):
        for start, stop in _straight_sides(outline, radius, step, tolerance, length):
            along = ((ends - start) @ (stop - start) / np.sum((stop - start) ** 2)).clip(0, 1)
            cut |= (
                np.hypot(*(start + along[:, None] * (stop - start) - ends).T) < tolerance * radius + 2 * step
            )
    logs = np.log(far.clip(1))
    steep = np.abs(np.roll(logs, 2) - np.roll(logs, -2)) > _STEEPEST * ray_angles(RAYS)[4]
    cut |= around_circle(steep * 1.0, cv2.MORPH_OPEN, _FURROW_DEGREES) > 0
    return around_circle(~cut * 1.0, cv2.MORPH_OPEN, _FURROW_DEGREES) > 0
