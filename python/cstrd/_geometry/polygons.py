"""Plane geometry of closed polygons, each an (n, 2) array of x, y."""

from collections.abc import Sequence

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


def coverage(polygons: Sequence[Floats], size: tuple[int, int]) -> NDArray[np.uint16]:
    """Count the polygons around the centre of each pixel of a (width, height) image.

    Drawing libraries also paint the pixels that an edge touches, which adds half a pixel to every radius.
    """
    width, height = size
    steps = np.zeros((height, width), dtype=np.uint16)
    for start in polygons:
        end = np.roll(start, -1, axis=0)
        rows = np.sort(np.ceil([start[:, 1], end[:, 1]]).clip(0, height).astype(np.intp), axis=0)
        counts = rows[1] - rows[0]
        side = np.repeat(np.arange(len(start)), counts)
        row = np.arange(len(side)) + np.repeat(rows[1] - np.cumsum(counts), counts)
        a, run = start[side], (end - start)[side]
        column = np.ceil(a[:, 0] + (row - a[:, 1]) / run[:, 1] * run[:, 0]).clip(0, width).astype(np.intp)
        # Along a row the crossings enter and leave by turns; adding -1 wraps round, as does the sum.
        order = np.lexsort((column, row))
        row, column = row[order], column[order]
        step = np.resize(np.array([1, -1]).astype(np.uint16), len(row))
        inside = column < width
        np.add.at(steps, (row[inside], column[inside]), step[inside])
    return np.cumsum(steps, axis=1, dtype=np.uint16, out=steps)
