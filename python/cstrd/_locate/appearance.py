"""Colours and textures as the bins of a histogram, so that the wood is learnt from each photo."""

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Pixels, Singles

BINS = (16, 24, 24)
# Wood differs from its ground in hue even where shading hides the step in brightness.
_CHROMA_GAIN = 2

Bins = NDArray[np.intp]


def colour_channels(pixels: Pixels) -> list[Singles]:
    """Return brightness and, for a colour photo, two hues, with a dull exposure stretched."""
    planes = cv2.split(pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2YCrCb))
    darkest, brightest = np.percentile(planes[0][::4, ::4], [1, 99]).tolist()
    gain = min(max(170 / (brightest - darkest + 1), 1), 4)
    hues = [(plane.astype(np.float32) - 128) * (gain * _CHROMA_GAIN) for plane in planes[1:]]
    return [(planes[0].astype(np.float32) - darkest) * gain, *hues]


def colour_bins(channels: list[Singles]) -> Bins:
    brightness, *hues = channels
    first, second = hues or [np.zeros(1, np.float32)] * 2
    return binned(brightness / 16, first / 9, second / 9)


def binned(level: NDArray[np.floating], first: NDArray[np.floating], second: NDArray[np.floating]) -> Bins:
    """Number the bins, each 1 wide, of a level from 0 up and two values around 0."""
    bins = level.clip(0, BINS[0] - 1).astype(np.intp)
    for values, count in zip((first, second), BINS[1:], strict=True):
        bins = bins * count + (values + count / 2).clip(0, count - 1).astype(np.intp)
    return bins


def likeness(these: Bins, those: Bins) -> Singles:
    """Rate each bin from 1, found only among `these`, to -1, found only among `those`."""
    first, second = _histogram(these), _histogram(those)
    return np.asarray((first - second) / (first + second + 2e-4), np.float32)


def _histogram(bins: Bins) -> Singles:
    shares = np.bincount(bins, minlength=np.prod(BINS)).reshape(BINS).astype(np.float32) / (len(bins) + 1)
    for axis, size in enumerate(BINS):
        before, after = (shares.take(np.arange(size) + step, axis, mode="wrap") for step in (-1, 1))
        shares = 0.6 * shares + 0.2 * (before + after)
    return np.asarray(shares.ravel())
