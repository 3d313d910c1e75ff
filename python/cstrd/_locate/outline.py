"""The disc's outline, and what is done with such polygons."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Point
from .._geometry.polygons import contains, hull_centre
from .._geometry.rays import radii_at, ray_angles

# An outline within this share of the radius from the frame runs along it. A round disc does so for a
# thirtieth of the way round at each side that it touches, and may touch two.
_BESIDE = 0.005
_CUT_OFF_SHARE = 0.09
_RAYS = 720
_WIDEST_CRACK_DEGREES = 25
# A dent that is shallower, as a share of the radius, is a furrow in the bark and not a crack.
_SHALLOWEST_CRACK = 0.04


@dataclass(frozen=True, eq=False)
class Outline:
    """The disc with its bark, as an (n, 2) polygon in the photo's pixels."""

    polygon: Floats
    sure: bool = True
    leeway: float = 0.0
    """The share of the radius by which it may stop short of the last of the bark."""

    @property
    def radius(self) -> float:
        """The radius of a circle of the same area."""
        return float(np.sqrt(cv2.contourArea(self.polygon.astype(np.float32)) / np.pi))

    def is_cut_off(self, frame: Floats) -> bool:
        """Whether the disc runs along the frame of what was photographed, or meets its every side."""
        hull = cv2.convexHull(self.polygon.astype(np.float32))[:, 0].astype(np.float64)
        centre, angles = hull_centre(hull), ray_angles(360)
        beside = radii_at(hull, centre, angles) > (1 - _BESIDE) * radii_at(frame, centre, angles)
        gaps = np.abs([hull.min(axis=0) - frame.min(axis=0), hull.max(axis=0) - frame.max(axis=0)])
        return bool(beside.mean() > _CUT_OFF_SHARE or gaps.max() <= 1 + self.leeway * self.radius)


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
    inset = closed[ray] - np.hypot(*offsets.T)
    # Number the dents, and drop the whole of each that is deep somewhere.
    in_dent = inset > 1
    dent = np.cumsum(~in_dent) % max(1, np.count_nonzero(~in_dent))
    kept = ~(in_dent & np.isin(dent, dent[inset > _SHALLOWEST_CRACK * closed[ray] + 1]))
    return polygon[kept] if np.count_nonzero(kept) >= 3 else polygon
