"""Wet sapwood is as dark as bark, so there the bark must be told from the last rings by its roughness."""

import cv2
import numpy as np

from .._base.types import Bools, Floats, Pixels, Point
from .._geometry.rays import points_on_rays

# The outer rings are dark if they have less than this share of the brightness of the wood further in.
DARK = 0.6
# Bark is this many times as rough as the rings just inside it, and is taken for this many rings at most.
ROUGH, MOST_BARK = 2.0, 3
# Fewer rings leave nothing to compare with.
LEAST_RINGS = 8


def bark_rings(grey: Pixels, radii: Floats, pith: Point, on_wood: Bools) -> int | None:
    """Return how many of the outermost rings are bark, or None if the outer wood is not dark."""
    if len(radii) < LEAST_RINGS:
        return None
    # The rays on which the outer wood can be held against that further in.
    rays = on_wood[len(radii) // 4 :].all(axis=0)
    if rays.sum() < 2:
        return None
    middles = points_on_rays((radii[1:] + radii[:-1]) / 2, pith).astype(np.float32)
    logs = np.log(cv2.remap(grey, middles[..., 0], middles[..., 1], cv2.INTER_LINEAR)[:, rays] + 1.0)
    levels, roughness = np.median(logs, axis=1), np.abs(np.diff(logs, axis=1)).mean(axis=1)
    wood = slice(-MOST_BARK - 2, -MOST_BARK + 1)
    if np.median(levels[wood]) > np.log(DARK) + np.quantile(levels, 0.75):
        return None
    is_bark = roughness[-MOST_BARK:] > ROUGH * np.median(roughness[wood])
    return int(np.cumprod(is_bark[::-1]).sum())
