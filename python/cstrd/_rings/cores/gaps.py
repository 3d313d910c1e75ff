"""Cracks and breaks: stretches that cross the core, and are unlike both its earlywood and its latewood."""

import cv2
import numpy as np

from ..._base.types import Bools, Floats, Singles
from ..._geometry.paths import open_path
from .strip import MIDDLE, ROWS, CoreStrip

# A colour is the wood's if it comes back in this many stretches of the core, or in half of a short one's.
# Latewood does so every year, however thin it is.
RECURRING = 5
# Colours are sorted into this many steps of the wood's range, at least this in brightness and tint.
STEPS, LEAST_RANGE = 14, (0.3, 0.2)
# A place is not wood if its colour is this many steps from any of the wood's.
UNLIKE = 5.0
# A gap crosses this share of the rows, and is at most this many half widths long.
ACROSS, LONGEST = 0.8, 4.0
# There are rings on both sides, unlike bark on a mount. Within this many half widths, at most this
# share is unlike wood, and the brightness swings by at least this share of the usual.
BESIDE, MOST_UNLIKE, LEAST_SWING = 2.0, 0.25, 0.25
# The blur at its sides, in columns.
BLUR = 2


def closed(strip: CoreStrip) -> tuple[CoreStrip, Floats]:
    """Return the strip with its gaps closed, and the (gaps, 2, 2) x, y of their sides on the path."""
    unlike = _unlike_wood(strip)
    columns = np.tile(np.arange(strip.length, dtype=np.float32), (ROWS, 1))
    kept, blurred, free = np.ones(columns.shape, bool), [], np.zeros(ROWS, int)
    sides: list[tuple[int, int]] = []
    reach = round(strip.half_width)
    on_path = unlike[MIDDLE - 1 : MIDDLE + 2].mean(axis=0) > 0.5
    side, margin = round(BESIDE * strip.half_width), BLUR + reach // 3
    is_ringed = _is_ringed(strip, on_path, side)
    for start, stop in np.flatnonzero(np.diff(on_path, prepend=False, append=False)).reshape(-1, 2):
        length = stop - start
        if start < 2 * reach or stop > strip.length - 2 * reach or length > LONGEST * reach:
            continue
        beside = [start - side // 2 - margin, stop + side // 2 + margin]
        if not is_ringed.take(beside, mode="clip").all():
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


def _is_ringed(strip: CoreStrip, is_unlike: Bools, window: int) -> Bools:
    """For each column, whether the window about it holds wood with rings."""
    profile = cv2.GaussianBlur(
        strip.logs[MIDDLE - 6 : MIDDLE + 7].mean(axis=0)[None], (0, 1), 1 + window / 50
    )
    unlike, swing = cv2.blur(np.array([is_unlike, np.abs(np.gradient(profile[0]))]), (window, 1))
    return np.asarray((unlike < MOST_UNLIKE) & (swing > LEAST_SWING * np.median(swing)))


def _unlike_wood(strip: CoreStrip) -> Singles:
    """From 0 to 1, how far each place is in brightness and tint from the colours that recur."""
    pixels = strip.pixels if strip.pixels.ndim == 3 else np.dstack([strip.pixels] * 3)
    logs = np.log(cv2.GaussianBlur(np.ascontiguousarray(pixels), (3, 5), 0.6, sigmaY=1.2) + np.float32(8))
    colours = np.dstack([logs.mean(axis=2), logs[..., 0] - logs[..., 2]])
    low, high = np.quantile(colours[5:-5:5].reshape(-1, 2), (0.05, 0.95), axis=0)
    step, size = np.maximum(high - low, LEAST_RANGE) / STEPS, 6 * STEPS
    cells = ((colours - (low + high) / 2) / step + size / 2).clip(0, size - 1).astype(np.int32)
    cell = cells[..., 0] * size + cells[..., 1]
    stretches = np.array_split(cell[5:-5], max(3, round(strip.length / max(strip.half_width, 12))), axis=1)
    # The ends may show the ground, as a break does.
    stretches = stretches[2:-2] if len(stretches) > 12 else stretches
    # A colour must fill half a column to count, and stands for those next to it.
    counts = (np.bincount(one.ravel(), minlength=size**2).reshape(size, size) for one in stretches)
    met = [cv2.boxFilter(one.astype(np.float32), -1, (3, 3), normalize=False) > MIDDLE for one in counts]
    # One break may lie in two stretches, so only every other one is counted.
    times = np.maximum(np.sum(met[::2], axis=0), np.sum(met[1::2], axis=0))
    foreign = np.asarray(times < min(RECURRING, len(stretches) / 4), np.uint8)
    distance = cv2.distanceTransform(foreign, cv2.DIST_L2, 3).ravel()[cell]
    return np.asarray((distance / UNLIKE - 0.5).clip(0, 1), np.float32)
