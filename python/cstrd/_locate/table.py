"""A piece on a wooden table, whose straight grain would pass for the rings around a distant pith."""

import cv2
import numpy as np

from .._base.types import Bools, Floats, Pixels
from .._geometry.polygons import area, hull_of
from .._image.window import Window
from .fit import CELL, Cells
from .grain import grain_and_roughness
from .outline import outer_of, tidied, with_hollow

# The outline is off by this many of the window's pixels.
RAGGED = 3
# The table's grain keeps its direction to within this many degrees, on this share of the frame.
_STRAIGHT, _ALONG_FRAME = 12, 0.8
# Fainter grain, as coherence, misleads nobody.
_GRAINED = 0.2
# The log of its contrast varies by at least this much.
_ALIKE = 0.3
# A piece fills less than the first share of the circle around it, or than the second of its hull.
_ROUND, _CONVEX = 0.72, 0.87


def piece_on_table(window: Window, cells: Cells) -> Floats | None:
    """Return the outline of a piece that interrupts the grain, if that runs straight all along the frame."""
    table = _table(window, cells)
    outline = None if table is None else with_hollow(tidied(_covered(window, table)), None)
    if outline is None:
        return None
    hull = hull_of(outline)
    if area(outer_of(outline)) < _CONVEX * area(hull):
        return window.to_photo(outline)
    # Wood of the table's colour leaves nicks in a sawn side, which would then pass for bark.
    is_round = area(hull) > _ROUND * np.pi * cv2.minEnclosingCircle(hull.astype(np.float32))[1] ** 2
    return None if is_round else window.to_photo(hull)


def _table(window: Window, cells: Cells) -> Bools | None:
    """Return the cells whose grain has the direction and the contrast of that along the frame."""
    grain = cv2.blur(np.dstack([cells.grain.real, cells.grain.imag]), (3, 3)) @ (1, 1j)
    frame = np.ones(grain.shape, np.bool_)
    frame[1:-1, 1:-1] = False
    usual = grain[frame].mean()
    straight = np.abs(np.angle(grain * usual.conjugate(), deg=True)) < 2 * _STRAIGHT
    straight &= np.abs(grain) > abs(usual) / 2
    if abs(usual) < _GRAINED or straight[frame].mean() < _ALONG_FRAME:
        return None
    contrast = cv2.blur(np.log(grain_and_roughness(window.grey, CELL, 0)[1]), (3, 3))
    low, middle, high = np.quantile(contrast[frame & straight], [0.1, 0.5, 0.9])
    other = ~straight | (np.abs(contrast - middle) > max(high - low, _ALIKE))
    # The closing spans the sector in which the rings run along the table.
    side = max(grain.shape) // 7 | 1
    padded = np.pad(cv2.morphologyEx(other.view(np.uint8), cv2.MORPH_OPEN, _square(3)), side)
    disk = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side))
    table = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, disk)[side:-side, side:-side] == 0
    return table if table.any() else None


def _covered(window: Window, table: Bools) -> Bools:
    """Return the pixels that are no table. An edge disturbs the cells beside it, so there colour decides."""
    height, width = (CELL * side for side in table.shape)
    near, sure = (
        cv2.erode((~table).view(np.uint8), _square(side)).repeat(CELL, 0).repeat(CELL, 1) > 0
        for side in (1, 7)
    )
    colours = np.atleast_3d(cv2.blur(window.pixels[:height, :width], (3, 3))).astype(np.float32)
    red = colours[..., :1] + 8
    looks = np.concatenate([np.log(red), colours[..., 1:] / red], axis=2)
    ground = looks[CELL // 2 :: CELL, CELL // 2 :: CELL][table]
    unlike = (np.abs(looks - ground.mean(axis=0)) > 3 * ground.std(axis=0) + 0.01).any(axis=2)
    return np.asarray(sure | near & unlike)


def _square(side: int) -> Pixels:
    return np.ones((side, side), np.uint8)
