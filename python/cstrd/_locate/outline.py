"""The disc's outline, and what is done with such polygons."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Bools, Floats, Point
from .._geometry.rays import radii_at, ray_angles

# A disc that merely touches one side of the frame stays below this share of its outline.
CUT_OFF_SHARE = 0.04
_RAYS = 720
_WIDEST_CRACK_DEGREES = 25
# A dent that is shallower, as a share of the radius, is a furrow in the bark and not a crack.
_SHALLOWEST_CRACK = 0.04


@dataclass(frozen=True, eq=False)
class Outline:
    """The disc with its bark, as an (n, 2) polygon in the photo's pixels."""

    polygon: Floats
    cut_off: bool
    sure: bool = True

    @property
    def radius(self) -> float:
        """The radius of a circle of the same area."""
        return float(np.sqrt(cv2.contourArea(self.polygon.astype(np.float32)) / np.pi))


def contains(polygon: Floats, point: Point) -> bool:
    """Whether a point is inside a polygon or on it."""
    return cv2.pointPolygonTest(polygon.astype(np.float32), point, False) >= 0


def hull_centre(polygon: Floats) -> Point:
    """Return the middle of a polygon's convex hull."""
    moments = cv2.moments(cv2.convexHull(polygon.astype(np.float32)))
    if moments["m00"] == 0:
        return float(polygon[0, 0]), float(polygon[0, 1])
    return moments["m10"] / moments["m00"], moments["m01"] / moments["m00"]


def point_within(polygon: Floats) -> Point:
    """Return a polygon's middle or, for a crescent, its vertex nearest to that."""
    middle = hull_centre(polygon)
    x, y = polygon[np.hypot(*(polygon - middle).T).argmin()].tolist()
    return middle if contains(polygon, middle) else (x, y)


def main_contour(region: NDArray[Any], pith: Point | None) -> Floats | None:
    """Return the border of the patch around the pith, specks apart, or else of the largest patch."""
    contours, _ = cv2.findContours(region.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    areas = np.array([cv2.contourArea(contour) for contour in contours])
    if not areas.any():
        return None
    large = [contours[index] for index in np.argsort(-areas) if areas[index] > areas.max() / 20]
    # By the hull, since the pith may lie in a crack.
    held = [c for c in large if pith is not None and contains(np.asarray(cv2.convexHull(c)), pith)]
    return np.asarray((held or large)[0][:, 0], np.float64)


def around_circle(values: Floats, operation: int, degrees: float) -> Floats:
    """Apply one of OpenCV's morphological operations to one value per ray."""
    width = round(degrees / 360 * len(values)) | 1
    wrapped = np.concatenate([values[-width:], values, values[:width]])[None]
    result = cv2.morphologyEx(wrapped, operation, np.ones((1, width), np.uint8))
    return np.asarray(result[0, width:-width], np.float64)


def span_cracks(polygon: Floats) -> Floats:
    """Drop the vertices inside open cracks, across which the rings go on."""
    centre = hull_centre(polygon)
    radii = radii_at(polygon, centre, ray_angles(_RAYS))
    closed = around_circle(radii, cv2.MORPH_CLOSE, _WIDEST_CRACK_DEGREES)
    offsets = polygon - centre
    ray = np.rint(np.arctan2(offsets[:, 1], offsets[:, 0]) * _RAYS / (2 * np.pi)).astype(int) % _RAYS
    depth = closed[ray] - np.hypot(*offsets.T)
    # Number the dents, and drop the whole of each that is deep somewhere.
    in_dent = depth > 1
    dent = np.cumsum(~in_dent) % max(1, np.count_nonzero(~in_dent))
    kept = ~(in_dent & np.isin(dent, dent[depth > _SHALLOWEST_CRACK * closed[ray] + 1]))
    return polygon[kept] if np.count_nonzero(kept) >= 3 else polygon


def on_border(points: Floats, size: tuple[int, int], slack: float) -> Bools:
    """Whether each point is within `slack` of the outermost pixels of a picture of this width and height."""
    return np.asarray(((points <= slack) | (points >= np.subtract(size, 1 + slack))).any(axis=1))


def cut_out(polygon: Floats, size: tuple[int, int]) -> Outline:
    """Make the outline of a disc whose edge is known, in a picture of this width and height."""
    polygon = span_cracks(polygon)
    touching = on_border(polygon, size, 0.5)
    sides = np.hypot(*(np.roll(polygon, -1, axis=0) - polygon).T)
    return Outline(polygon, bool(sides[touching & np.roll(touching, -1)].sum() > CUT_OFF_SHARE * sides.sum()))


def fill(polygon: Floats, size: tuple[int, int]) -> Bools:
    """Return which pixels of a picture of this width and height a polygon covers."""
    mask = np.zeros(size[::-1], np.uint8)
    cv2.fillPoly(mask, [np.rint(polygon).astype(np.int32)], (1,))
    return mask.view(np.bool_)
