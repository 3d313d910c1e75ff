"""Latewood along a core: where somebody marked it, or else by the rule for discs."""

import cv2
import numpy as np

from .._base.errors import InputError
from .._base.types import Floats, Pixels
from .._geometry.polygons import cross
from .._sample.core import Core, track_of
from .._sample.sample import source_of
from .._sample.track import Track
from .latewood import SAMPLES, photo_for_latewood, split

# Where a ring is crossed, in half widths. Towards its sides a core is thin, and often torn.
_TRANSECTS = np.linspace(-0.5, 0.5, 21)


def core_latewood(core: Core) -> Floats:
    """Return its share of each ring's width; NaN where a ring cannot be split."""
    track, memo = track_of(core), source_of(core).memo
    marked = track.latewood_shares
    if not np.isnan(marked).any():
        return marked
    if memo.get("latewood", [None])[0] != (track, core.image_path):
        try:
            pixels = photo_for_latewood(core)
        except InputError:
            if np.isnan(marked).all():
                raise
            return marked
        profiles = np.array([_profile(pixels, track, index) for index in range(len(marked))])
        shares = split(_with_dark_latewood(profiles)[..., None], track.widths[:, None])[:, 0]
        memo["latewood"] = (track, core.image_path), shares
    return np.where(np.isnan(marked), memo["latewood"][1], marked)


def _profile(pixels: Pixels, track: Track, index: int) -> Floats:
    """Return the brightness across one ring, from its inner boundary; NaN if it is off the photo."""
    shares = (np.arange(SAMPLES) + 0.5) / SAMPLES
    middle = track.lane.middle(track.across(track.wood[index], 1 - shares))
    heading = middle[1] - middle[0]
    heading /= max(float(np.hypot(*heading)), 1e-9)
    ends = track.boundaries[index : index + 2]
    # Of a boundary that is only a point, the slant is unknown, so the wood is read close to the path.
    is_traced = all(end.course is not None for end in ends)
    asides = _TRANSECTS * (track.half_width if is_traced else min(track.half_width, track.widths[index] / 2))
    # Only on the path is it known where a break begins and ends.
    asides = asides * (len(track.wood[index]) == 1)
    offsets = []
    for end, course in zip(ends, track.courses[index : index + 2], strict=True):
        heights = cross(heading, course - end.point)
        order = heights.argsort()
        on_course = [np.interp(asides, heights[order], axis[order]) for axis in course.T]
        offsets.append(np.column_stack(on_course) - end.point)
    points = middle[:, None] + offsets[0] + shares[:, None, None] * (offsets[1] - offsets[0])
    if (middle < -0.5).any() or (middle > np.subtract(pixels.shape[1::-1], 0.5)).any():
        return np.full(SAMPLES, np.nan)
    # The median passes over rays and resin ducts.
    profile = np.median(_brightness(pixels, points), axis=1)[:, None]
    smooth = cv2.GaussianBlur(profile, (1, 7), 0, sigmaY=1, borderType=cv2.BORDER_REPLICATE)
    return np.asarray(smooth[:, 0] + 1, np.float64)


def _brightness(pixels: Pixels, points: Floats) -> Floats:
    """Interpolate linearly. OpenCV would refuse a scan of more than 32,767 pixels a side."""
    last = np.subtract(pixels.shape[1::-1], 1)
    points = points.clip(0, last)
    total = np.zeros(points.shape[:-1])
    for corner in ((0, 0), (0, 1), (1, 0), (1, 1)):
        x, y = np.moveaxis(np.minimum(points.astype(int) + corner, last), -1, 0)
        weights = np.where(corner, points % 1, 1 - points % 1).prod(axis=-1)
        total += weights * np.atleast_3d(pixels)[y, x].mean(axis=-1)
    return total


def _with_dark_latewood(profiles: Floats) -> Floats:
    """On an X-ray, dense wood is bright. Most rings then end brighter than they begin."""
    fifth = SAMPLES // 5
    rises = profiles[:, -fifth:].mean(axis=1) - profiles[:, :fifth].mean(axis=1)
    return 257 - profiles if np.count_nonzero(rises > 0) > np.count_nonzero(rises < 0) else profiles
