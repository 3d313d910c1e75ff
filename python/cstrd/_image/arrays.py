"""Arrays of any type and layout, brought to 8 bits."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import InputError
from .._base.types import Bools, Pixels
from .photo import Photo, bands, check_size


def from_array(array: NDArray[Any], name: str, max_megapixels: float) -> Photo:
    """Normalise a grey, grey and alpha, RGB or RGBA array."""
    if array.dtype.kind not in "buif":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    if array.ndim != 2 and not (array.ndim == 3 and 1 <= array.shape[2] <= 4):
        raise InputError(
            f"{name} must have the shape (height, width), (height, width, 3) or (height, width, 4), "
            f"not {array.shape}"
        )
    check_size(array.shape[1], array.shape[0], name, max_megapixels)
    if array.ndim == 2 or array.shape[2] == 3:
        return Photo(_to_bytes(array, name))
    channels = array.shape[2]
    pixels = _to_bytes(array[..., :3] if channels == 4 else array[..., 0], name)
    if channels == 1:
        return Photo(pixels)
    if np.may_share_memory(pixels, array):
        pixels = pixels.copy()
    alpha = array[..., -1]
    return with_transparency(pixels, alpha > _value_range(alpha, name)[1] / 2, name)


def with_transparency(pixels: Pixels, opaque: Bools, name: str) -> Photo:
    """Whiten, in place, what cannot be seen: files keep arbitrary colours there."""
    if opaque.all():
        return Photo(pixels)
    if not opaque.any():
        raise InputError(f"{name} is wholly transparent")
    for rows in bands(*opaque.shape):
        pixels[rows][~opaque[rows]] = 255
    return Photo(pixels, np.ascontiguousarray(opaque))


def _to_bytes(array: NDArray[Any], name: str) -> Pixels:
    if array.dtype == np.uint8:
        return np.ascontiguousarray(array)
    lowest, highest = _value_range(array, name)
    black = min(lowest, 0.0)
    span = _full_scale(highest - black)
    pixels = np.empty(array.shape, np.uint8)
    for rows in bands(*array.shape[:2]):
        pixels[rows] = np.rint((array[rows].astype(np.float64) - black) * (255 / span))
    return pixels


def _value_range(array: NDArray[Any], name: str) -> tuple[float, float]:
    lowest, highest = float(array.min()), float(array.max())
    if not math.isfinite(highest - lowest):
        raise InputError(f"{name} holds NaN or infinite values")
    return lowest, highest


def _full_scale(highest: float) -> float:
    """Return the value that stands for white. The type does not tell: 12-bit cameras write 16-bit files."""
    if highest < 4:
        # A scale of 0 to 1, which sharpening or a long exposure may have overshot.
        return max(highest, 1.0)
    return next((2.0**bits - 1 for bits in (8, 10, 12, 14, 16) if highest < 2**bits - 0.5), highest)
