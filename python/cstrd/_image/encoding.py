"""Pixels as the content of a file."""

import cv2
import numpy as np

from .._base.errors import OutputError
from .._base.types import Pixels
from .photo import bands

JPEG_QUALITY = 88


def encode(pixels: Pixels, suffix: str, quality: int = JPEG_QUALITY, *, spoil: bool = False) -> bytes:
    """Return an RGB or grey picture as the content of a ".jpg" or ".png" file.

    If it may `spoil` the picture, it needs no copy of it.
    """
    options = [cv2.IMWRITE_JPEG_QUALITY, quality] if suffix == ".jpg" else []
    stored = pixels if spoil or pixels.ndim == 2 else np.empty(pixels.shape, np.uint8)
    if pixels.ndim == 3 and pixels.size:
        for rows in bands(*pixels.shape[:2]):
            stored[rows] = cv2.cvtColor(pixels[rows], cv2.COLOR_RGB2BGR)
    done, content = cv2.imencode(suffix, stored, options)
    if not done:
        height, width = pixels.shape[:2]
        raise OutputError(f"cannot encode a picture of {width}x{height} pixels as {suffix}")
    return content.tobytes()
