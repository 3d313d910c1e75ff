"""Turning any picture into one upright, 8-bit form.

A file is recognised by its content, and its first picture is turned upright by its EXIF. Grey, palette, CMYK
and RGBA become grey or RGB, and colour profiles are ignored. An array is (height, width), or has 1 to 4
channels last, in any memory layout.

In 16-bit, 32-bit and float pictures, white is 1 if all values are below 4, or else the smallest of 8, 10, 12,
14 or 16 bits that holds them. A larger maximum becomes white itself, so nothing is clipped.

NaN and infinite pixels are refused, and so is a WebP above Pillow's own size limit.
"""

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .._base.errors import ParameterError
from .._base.parameters import MAX_MEGAPIXELS, check_megapixels
from .._base.types import PathLike
from .arrays import from_array
from .encoding import encode
from .files import IMAGE_SUFFIXES, from_file, read_header
from .photo import Photo, Resolution
from .pillow import from_pillow

__all__ = ["IMAGE_SUFFIXES", "ImageSource", "Photo", "Resolution", "encode", "read_header", "read_image"]

ImageSource = PathLike | Image.Image | NDArray[Any] | Photo


def read_image(source: ImageSource, *, max_megapixels: float = MAX_MEGAPIXELS) -> Photo:
    """Read a file, a PIL image or a grey, RGB or RGBA array. A plain uint8 array is not copied."""
    limit = check_megapixels(max_megapixels)
    if isinstance(source, Photo):
        return source
    if isinstance(source, str | os.PathLike):
        return from_file(Path(os.fsdecode(source)), limit)
    if isinstance(source, Image.Image):
        filename = getattr(source, "filename", "")
        return from_pillow(source, os.fsdecode(filename) or "the image", limit)
    if hasattr(source, "__array__"):
        return from_array(np.asarray(source), "the array", limit)
    raise ParameterError(f"an image must be a path, a PIL image or an array, not {type(source).__name__}")
