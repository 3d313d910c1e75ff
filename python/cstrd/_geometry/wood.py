"""Where each ray has wood: everywhere on a whole disc, and on a piece only between two radii."""

import math
from dataclasses import dataclass, field

import cv2
import numpy as np

from .._base.types import Bools, Floats, Point
from .rays import bridged, points_on_rays, radii_at, ray_angles, stretches_at

RAYS = 720
# The stretches of a whole disc.
UNCUT = np.array([[0, np.inf]])
# The blur of a cut's edge, in pixels and as a share of the radius.
_BLUR, _ROUGH = 2.0, 0.003
# A boundary is placed by this many pixels of wood on either side.
_SIDES = 3.0
# Too wide a guess at the bark costs little, but too narrow a one loses the last ring.
_BEYOND_BARK = 1.02


@dataclass(frozen=True, eq=False)
class Wood:
    reach: Floats
    """The radius of the bark's outer side on each ray, guessed where that is cut away."""
    stretches: Floats = field(default_factory=UNCUT.copy)
    """(n, 2) radii at which evenly spaced rays enter the wood, and at which a cut ends it, if one does."""

    @classmethod
    def whole(cls, outline: Floats, pith: Point) -> "Wood":
        return cls(radii_at(outline, pith, ray_angles(RAYS)))

    @classmethod
    def piece(cls, outline: Floats, pith: Point, bark: Bools) -> "Wood":
        """`bark` says which of the `RAYS` rays end in bark."""
        near, far = stretches_at(outline, pith, ray_angles(RAYS)).T
        reach = bridged(far, bark) * _BEYOND_BARK if bark.any() else np.full(RAYS, 1.05 * far.max())
        margin = _BLUR + _ROUGH * far.max()
        end = np.where(bark, np.inf, far - margin)
        start = np.where(near > 0, near + margin, 0)
        # A ray has some width, and a cut that runs along it must not show.
        start, end = around_circle(start, cv2.MORPH_DILATE, 2), around_circle(end, cv2.MORPH_ERODE, 2)
        return cls(np.maximum(reach, far), np.where((end > start)[:, None], np.column_stack([start, end]), 0))

    @property
    def is_whole(self) -> bool:
        return bool((self.stretches == UNCUT).all())

    @property
    def has_bark(self) -> bool:
        return bool(np.isinf(self.stretches).any())

    def holds(self, radii: Floats) -> Bools:
        """Whether each of (..., rays) radii is on the wood."""
        rays = radii.shape[-1]
        return _within(self.stretches[np.arange(rays) * len(self.stretches) // rays], radii)


def _within(stretches: Floats, radii: Floats) -> Bools:
    near, far = stretches[..., 0], stretches[..., 1]
    return np.asarray(((radii >= near + _SIDES) | (near <= 0)) & (radii < far - _SIDES))


def holds_points(stretches: Floats, pith: Point, points: Floats) -> Bools:
    """Whether each of (..., 2) points is on the wood."""
    offsets = (points - pith) @ (1, 1j)
    rays = np.rint(np.angle(offsets) / (2 * np.pi) * len(stretches)).astype(int) % len(stretches)
    return _within(stretches[rays], np.abs(offsets))


def recentred(stretches: Floats, old: Point, new: Point) -> Floats:
    """Return the stretches as seen from a pith that was moved."""
    if old == new:
        return stretches
    radii = np.linspace(0, 2 * (stretches[np.isfinite(stretches)].max() + math.dist(old, new)), 1000)
    wood: Bools = holds_points(stretches, old, points_on_rays(np.tile(radii[:, None], RAYS), new))
    near, far = radii[wood.argmax(axis=0)], np.where(wood[-1], np.inf, radii[::-1][wood[::-1].argmax(axis=0)])
    return np.where(wood.max(axis=0)[:, None], np.column_stack([near, far]), 0)


def around_circle(values: Floats, operation: int, degrees: float) -> Floats:
    """Apply one of OpenCV's morphological operations to one value per ray."""
    width = round(degrees / 360 * len(values)) | 1
    wrapped = np.concatenate([values[-width:], values, values[:width]], dtype=np.float64)[None]
    result = cv2.morphologyEx(wrapped, operation, np.ones((1, width), np.uint8))
    return np.asarray(result[0, width:-width], np.float64)
