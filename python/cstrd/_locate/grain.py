"""Which way the wood's grain runs, cell by cell.

A direction is kept as the cosine and sine of twice the gradient's angle, so that the two flanks of a ring
agree. Its length, up to 1, says how much of the cell runs that way.
"""

import cv2
import numpy as np

from .. import _core
from .._base.types import Pixels, Singles


def grain(grey: Pixels, cell: int, blur: float = 0.0) -> Singles:
    """Return the (rows, columns, 2) directions of whole cells, pooled over a Gaussian of `blur` cells."""
    return grain_and_roughness(grey, cell, blur)[0]


def grain_and_roughness(grey: Pixels, cell: int, blur: float) -> tuple[Singles, Singles]:
    """Return `grain`, and each cell's mean gradient in grey levels per pixel, which is at least 0.5."""
    rows, columns = grey.shape[0] // cell, grey.shape[1] // cell
    if rows == 0 or columns == 0:
        return np.zeros((1, 1, 2), np.float32), np.ones((1, 1), np.float32)
    tensor = _core.structure_tensor(np.ascontiguousarray(grey), cell).reshape(rows, columns, 3)
    pooled = cv2.GaussianBlur(tensor, (0, 0), blur) if blur else tensor
    cos, sin, weight = (np.asarray(term, np.float32) for term in cv2.split(pooled))
    return np.asarray(cv2.merge([cos / weight, sin / weight]), np.float32), np.asarray(weight / cell**2)


def lines_of(grey: Pixels, width: int) -> Pixels:
    """Keep only what is finer than `width`. A blot or a lamp's glow has concentric contours, but no rings."""
    return np.asarray(cv2.addWeighted(grey, 1, cv2.blur(grey, (width, width)), -1, 128), np.uint8)


def grain_of_all_widths(grey: Pixels, cell: int) -> Singles:
    """Like `grain`, but averaged over three octaves, since rings come in any width. `cell` is 4 or 8."""
    octaves = [grain(grey, cell)]
    rows, columns = octaves[0].shape[:2]
    grey = grey[: rows * cell, : columns * cell]
    for side in (cell // 2, cell // 4):
        grey = np.asarray(cv2.resize(grey, (columns * side, rows * side), interpolation=cv2.INTER_AREA))
        octaves.append(grain(grey, side))
    return np.asarray(np.mean(octaves, axis=0))
