"""Pixels as the content of a file."""

import cv2

from .._base.errors import OutputError
from .._base.types import Pixels

JPEG_QUALITY = 88


def encode(pixels: Pixels, suffix: str, quality: int = JPEG_QUALITY) -> bytes:
    """Return an RGB or grey picture as the content of a ".jpg" or ".png" file."""
    options = [cv2.IMWRITE_JPEG_QUALITY, quality] if suffix == ".jpg" else []
    stored = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR)
    done, content = cv2.imencode(suffix, stored, options)
    if not done:
        height, width = pixels.shape[:2]
        raise OutputError(f"cannot encode a picture of {width}x{height} pixels as {suffix}")
    return content.tobytes()
