"""Resampling a picture that may be too long for OpenCV."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Singles

# OpenCV takes no side over 32,767 pixels.
_TILE = 8192


def resampled(planes: NDArray[Any], columns: Singles, rows: Singles) -> NDArray[Any]:
    """Read a long, low picture at these places, which run along it. Its border goes on beyond it."""
    tiles = []
    for first in range(0, columns.shape[1], _TILE):
        x, y = columns[:, first : first + _TILE], rows[:, first : first + _TILE]
        left = int(np.clip(x.min(), 0, planes.shape[1] - 1))
        part = np.ascontiguousarray(planes[:, left : max(int(x.max()) + 2, left + 1)])
        x, y = x - np.float32(left), np.ascontiguousarray(y)
        tiles.append(cv2.remap(part, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE))
    return np.hstack(tiles)
