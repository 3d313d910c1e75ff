"""Plane geometry of closed polygons, each an (n, 2) array of x, y."""

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Point

SUBPIXEL_BITS = 4


def cross(a: Floats, b: Floats) -> Floats:
    """Return the cross products of vectors of shape (..., 2)."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def area(polygon: Floats) -> float:
    shifted = polygon - polygon[0]
    return abs(float(cross(shifted, np.roll(shifted, -1, axis=0)).sum())) / 2


def perimeter(polygon: Floats) -> float:
    return float(np.hypot(*(np.roll(polygon, -1, axis=0) - polygon).T).sum())


def centroid(polygon: Floats) -> Point:
    """Return the centre of the enclosed area, or of the vertices if there is no area."""
    start = polygon - polygon[0]
    end = np.roll(start, -1, axis=0)
    weights = cross(start, end)
    total = weights.sum()
    x, y = polygon[0] + weights @ (start + end) / (3 * total) if abs(total) > 1e-12 else polygon.mean(axis=0)
    return float(x), float(y)


def sweeps(polygon: Floats, centre: Point) -> Floats:
    """Return the signed share of a turn that each side covers, seen from `centre`; the closing side last."""
    turns = np.arctan2(polygon[:, 1] - centre[1], polygon[:, 0] - centre[0]) / (2 * np.pi)
    return (np.roll(turns, -1) - turns + 0.5) % 1 - 0.5


def surrounds(polygon: Floats, point: Point) -> bool:
    return abs(float(sweeps(polygon, point).sum())) > 0.5


def fixed_point(points: Floats) -> NDArray[np.int32]:
    """Return points as OpenCV draws them with `shift=SUBPIXEL_BITS`."""
    return np.asarray((points.clip(-1e6, 1e6) * 2**SUBPIXEL_BITS).round(), np.int32)


def contains(polygon: Floats, point: Point) -> bool:
    """Whether a point is inside a polygon or on it."""
    return cv2.pointPolygonTest(polygon.astype(np.float32), point, False) >= 0


def distance_outside(polygon: Floats, point: Point) -> float:
    """Return how far a point is from a polygon's edge; negative inside it."""
    return -cv2.pointPolygonTest(polygon.astype(np.float32), point, True)


def hull_of(polygon: Floats) -> Floats:
    return np.asarray(cv2.convexHull(polygon.astype(np.float32))[:, 0], np.float64)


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
