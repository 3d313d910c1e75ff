"""Cracks and breaks: stretches that cross the core, and are unlike both its earlywood and its latewood."""

import cv2
import numpy as np

from ..._base.types import Floats, Singles
from ..._geometry.paths import open_path
from .strip import MIDDLE, ROWS, CoreStrip

# The wood's colours are taken from this many half widths to each side.
NEARBY = 12
# A place is not wood if its colour is this many deviations from the wood's.
UNLIKE = 5.0
# Colours are told apart to about this, in log brightness.
NOISE = 0.015
# A gap crosses this share of the rows, and is at most this many half widths long.
ACROSS, LONGEST = 0.8, 4.0
# The blur at its sides, in columns.
BLUR = 2


def closed(strip: CoreStrip) -> tuple[CoreStrip, Floats]:
    """Return the strip with its gaps closed, and the (gaps, 2, 2) x, y at which the path crosses their sides."""
    unlike = _unlike_wood(strip)
    columns = np.tile(np.arange(strip.length, dtype=np.float32), (ROWS, 1))
    kept, blurred, sides, free = np.ones(columns.shape, bool), [], [], np.zeros(ROWS, int)
    reach = round(strip.half_width)
    on_path = unlike[MIDDLE - 1 : MIDDLE + 2].mean(axis=0) > 0.5
    for start, stop in np.flatnonzero(np.diff(on_path, prepend=False, append=False)).reshape(-1, 2):
        length = stop - start
        if start < 2 * reach or stop > strip.length - 2 * reach or length > LONGEST * reach:
            continue
        sums = np.cumsum(unlike[:, start - reach - 1 : stop + reach], axis=1)
        filled = (sums[:, length:] - sums[:, :-length]) / length
        filled[MIDDLE] -= np.abs(np.arange(filled.shape[1]) - reach)
        path = open_path(filled, 2 + reach // 12, 0.02 * (MIDDLE / reach) ** 2)
        starts = start - reach + path
        if (filled[np.arange(ROWS), path] > 0.4).mean() < ACROSS or (starts < free).any():
            continue
        free = starts + length + 2 * BLUR
        kept &= (columns < starts[:, None]) | (columns >= starts[:, None] + length)
        blurred.append(starts - sum(b - a for a, b in sides))
        sides.append((start, stop))
    if not sides:
        return strip, np.empty((0, 2, 2))
    whole = strip.read_at(columns[kept].reshape(ROWS, -1))
    rows, ramp = np.arange(ROWS)[:, None], np.linspace(0, 1, 2 * BLUR + 2)
    for seam in blurred:
        at = seam[:, None] + np.arange(-BLUR - 1, BLUR + 1)
        ends = whole.pixels[rows, at[:, [0, -1]]].astype(np.float32)
        whole.pixels[rows, at] = np.einsum("re...,ec->rc...", ends, np.array([1 - ramp, ramp]))
    return whole, strip.to_photo(np.subtract(sides, 0.5))


def _unlike_wood(strip: CoreStrip) -> Singles:
    """From 0 to 1. Wood's colours lie along a line from earlywood to latewood; a shadow or a mount lies off it."""
    pixels = strip.pixels if strip.pixels.ndim == 3 else np.dstack([strip.pixels] * 3)
    logs = np.log(cv2.GaussianBlur(np.ascontiguousarray(pixels), (3, 3), 0.6) + np.float32(8))
    unlike = np.zeros(logs.shape[:2], np.float32)
    step = max(round(NEARBY * strip.half_width / 3), 50)
    for first in range(0, strip.length, step):
        near = logs[5:-5:4, max(0, first - 3 * step) : first + 4 * step : 1 + step // 150].reshape(-1, 3)
        wood = near
        for _ in range(3):
            centre, whiten = (
                wood.mean(axis=0),
                np.linalg.inv(np.linalg.cholesky(np.cov(wood.T) + NOISE**2 * np.eye(3))),
            )
            distances = np.linalg.norm((near - centre) @ whiten.T, axis=1)
            wood = (
                near[distances <= max(3, np.quantile(distances, 0.8))]
                if _
                else near[distances <= np.quantile(distances, 0.85)]
            )
        part = (logs[:, first : first + step] - centre) @ whiten.T.astype(np.float32)
        unlike[:, first : first + step] = (np.linalg.norm(part, axis=2) / UNLIKE * 2 - 1.5).clip(0, 1)
    return unlike
