"""The disc's outline, and what is done with such polygons."""

import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Bools, Floats, Pixels, Point
from .._geometry.polygons import area, contains, hull_centre, hull_of
from .._geometry.rays import radii_at, ray_angles
from .._geometry.wood import around_circle

# An outline within this share of the radius from the frame runs along it. A round disc does so for 12 degrees
# where it touches a side, and for 30 if the frame takes 3% of the radius, which is more than thin bark.
_BESIDE, _CUT_OFF_DEGREES = 0.005, 30
_RAYS = 720
# A smaller hole, as a share of the area, is a highlight, a label or a borer's.
_LEAST_HOLLOW = 0.01
_WIDEST_CRACK_DEGREES = 25
# A dent that is shallower, as a share of the radius, is a furrow in the bark and not a crack.
_SHALLOWEST_CRACK = 0.04


@dataclass(frozen=True, eq=False)
class Outline:
    """The disc with its bark, as an (n, 2) polygon in the photo's pixels."""

    polygon: Floats
    sure: bool = True
    step: float = 1.0
    """How many pixels it may be off."""
    is_piece: bool = False
    """Whether a saw, a gap, a hollow or the frame takes some of the wood away."""

    @property
    def radius(self) -> float:
        """The radius of a circle of the same area."""
        return float(np.sqrt(cv2.contourArea(self.polygon.astype(np.float32)) / np.pi))

    def is_cut_off(self, frame: Floats, degrees: float = _CUT_OFF_DEGREES) -> bool:
        """Whether the disc runs along the frame of what was photographed, for so much of a turn."""
        hull = hull_of(self.polygon)
        centre, angles = hull_centre(hull), ray_angles(360)
        beside = radii_at(hull, centre, angles) > (1 - _BESIDE) * radii_at(frame, centre, angles)
        return bool(around_circle(beside.astype(np.float64), cv2.MORPH_ERODE, degrees).any())

    def meets(self, frame: Floats) -> bool:
        """Whether the disc is cut off, or touches every side of the picture, as one that is cropped close."""
        gaps = np.abs([end(self.polygon, axis=0) - end(frame, axis=0) for end in (np.min, np.max)])
        return bool(gaps.max() <= 1 + 3 * self.step) or (self.is_piece and self.is_cut_off(frame))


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


def tidied(region: Bools) -> Pixels:
    """Close hairline cracks, and drop specks and threads."""
    disk = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (max(region.shape) // 120 | 1,) * 2)
    return np.asarray(
        cv2.morphologyEx(
            cv2.morphologyEx(region.view(np.uint8), cv2.MORPH_CLOSE, disk), cv2.MORPH_OPEN, disk
        ),
        np.uint8,
    )


def with_hollow(region: NDArray[Any], pith: Point | None) -> Floats | None:
    """Like `main_contour`, but a hollow is left out, by a slit of no width that leads to it."""
    outer = main_contour(region, pith)
    if outer is None:
        return None
    filled = cv2.fillPoly(np.zeros(region.shape, np.uint8), [outer.astype(np.int32)], (1,))
    holes = cv2.morphologyEx(
        ((filled > 0) & (region == 0)).view(np.uint8), cv2.MORPH_OPEN, np.ones((5, 5), np.uint8)
    )
    hole = main_contour(cv2.dilate(holes, np.ones((3, 3), np.uint8)), None)
    if hole is None or area(hole) < _LEAST_HOLLOW * area(outer):
        return outer
    # Rot starts at the pith.
    if math.dist(hull_centre(hole), hull_centre(outer)) > 1.5 * Outline(hole).radius:
        return outer
    return np.vstack([outer, outer[:1], hole[:1], hole[::-1]])


def outer_of(outline: Floats) -> Floats:
    """Leave out the hollow, whose slit starts where the outline comes back to its first point."""
    return outline[: 1 + np.append((outline[1:] == outline[0]).all(axis=1), True).argmax()]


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
