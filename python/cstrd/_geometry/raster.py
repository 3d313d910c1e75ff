"""The one rasteriser: a pixel belongs to a polygon if its centre lies inside it or on its edge."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from .. import _core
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


def labels_between(curves: Sequence[Floats], size: tuple[int, int]) -> NDArray[np.uint16]:
    """Number the pixels between each open curve and the next, from 1."""
    labels = np.zeros(size[::-1], np.uint16)
    for number, (first, second) in enumerate(pairwise(curves), 1):
        is_alike = (first[-1] - first[0]) @ (second[-1] - second[0]) > 0
        _paint(labels, np.vstack([first, second[::-1] if is_alike else second]), number)
    return labels


def _paint(canvas: NDArray[Any], polygon: Floats, value: int) -> None:
    _core.paint(canvas, np.ascontiguousarray(polygon, np.float64), value)


def paint_as_published(canvas: NDArray[Any], polygon: Floats, value: int) -> None:
    """Fill as OpenCV does, with every pixel that the edge touches, as some published methods do."""
    cv2.fillPoly(canvas, [fixed_point(polygon)], (value,), shift=SUBPIXEL_BITS)
