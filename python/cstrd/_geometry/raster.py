"""The one rasteriser: a pixel belongs to a polygon if its centre lies inside it or on its edge."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Bools, Floats
from .polygons import SUBPIXEL_BITS, area, fixed_point


def mask_of(polygons: Sequence[Floats], size: tuple[int, int]) -> Bools:
    """Return which pixels of a picture of this width and height lie in any of the polygons."""
    mask = np.zeros(size[::-1], np.bool_)
    for polygon in polygons:
        _paint(mask, polygon, True)
    return mask


def labels_of(
    polygons: Sequence[Floats], size: tuple[int, int], *, as_published: bool = False
) -> NDArray[np.uint16]:
    """Number each pixel by the smallest polygon that it lies in, from 1; 0 if there is none."""
    labels = np.zeros(size[::-1], np.uint16)
    for index in sorted(range(len(polygons)), key=lambda index: area(polygons[index]))[::-1]:
        (paint_as_published if as_published else _paint)(labels, polygons[index], index + 1)
    return labels


def _paint(canvas: NDArray[Any], polygon: Floats, value: int) -> None:
    height, width = canvas.shape
    runs = np.roll(polygon, -1, axis=0) - polygon
    heights = np.sort([polygon[:, 1], np.roll(polygon[:, 1], -1)], axis=0)
    # A side counts with its upper end only, so that crossings pair up. A row through a vertex is done again
    # with the lower ends, which adds the polygon's bottom edge.
    by_upper_ends, by_lower_ends = np.ceil(heights), np.floor(heights) + 1
    for ends in (by_upper_ends, by_lower_ends)[: 1 + (by_upper_ends != by_lower_ends).any()]:
        first, stop = ends.clip(0, height).astype(np.intp)
        side = np.repeat(np.arange(len(polygon)), stop - first)
        row = np.arange(len(side)) + (stop - np.cumsum(stop - first))[side]
        x = polygon[side, 0] + (row - polygon[side, 1]) * runs[side, 0] / runs[side, 1]
        order = np.lexsort((x, row))
        spans = np.array([np.ceil(x[order[::2]]), np.floor(x[order[1::2]]) + 1]).clip(0, width).astype(int)
        for y, left, right in zip(row[order[::2]].tolist(), *spans.tolist(), strict=True):
            canvas[y, left:right] = value


def paint_as_published(canvas: NDArray[Any], polygon: Floats, value: int) -> None:
    """Fill as OpenCV does, with every pixel that the edge touches, as some published methods do."""
    cv2.fillPoly(canvas, [fixed_point(polygon)], (value,), shift=SUBPIXEL_BITS)
