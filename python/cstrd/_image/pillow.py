"""Pillow's images, copied out band by band."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import cv2
import numpy as np
from PIL import ExifTags, Image

from .._base.errors import Error, InputError
from .._base.types import Pixels
from .arrays import from_array, with_transparency
from .photo import Photo, Resolution, bands, check_size, upright
from .quiet import silence


@contextlib.contextmanager
def decoding(name: str) -> Iterator[None]:
    """Report whatever a decoder raises on a damaged file, which can be nearly any exception."""
    try:
        with silence:
            yield
    except Error:
        raise
    except MemoryError as error:
        raise InputError(f"cannot read {name}: not enough memory") from error
    except Exception as error:
        cause = " ".join(str(error).split()) or type(error).__name__
        raise InputError(f"cannot read {name}: the image is truncated or damaged ({cause})") from error


def from_pillow(image: Image.Image, name: str, max_megapixels: float, *, ours: bool = False) -> Photo:
    """Decode an image, if that is still to do, and normalise it. One that is `ours` is used up."""
    check_size(*image.size, name, max_megapixels)
    with decoding(name):
        plain = (
            ours
            and image.format in ("JPEG", "PNG")
            and image.mode == "RGB"
            and not image.has_transparency_data
        )
        if plain:
            memory = np.empty(image.width * image.height * 4, np.uint8)
            image.im = lent = Image.frombuffer("RGBX", image.size, memory, "raw", "RGBX", 0, 1).im
        else:
            _allocate_tiff(image)
        image.load()
        # Only now: Pillow turns a TIFF upright while loading it, and drops the tag.
        turn = orientation(image)
        if image.mode == "F" or image.mode.startswith("I"):
            photo = from_array(upright(np.asarray(image), turn), name, max_megapixels)
        elif plain and turn == 1 and image.im is lent:
            del lent
            image.im = Image.new("L", (1, 1)).im
            photo = Photo(_packed(memory, *image.size))
        else:
            photo = _copy_bytes(image, turn, name)
    return dataclasses.replace(photo, resolution=resolution_of(image))


def orientation(image: Image.Image) -> int:
    """Return the EXIF orientation. Damaged metadata is no reason to refuse the picture."""
    with contextlib.suppress(Exception):
        return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    return 1


def own_exif(image: Image.Image) -> Image.Exif:
    """Return the EXIF block alone. `getexif` adds what XMP says, and decodes a PNG to look for more."""
    exif = Image.Exif()
    with contextlib.suppress(Exception):
        exif.load(image.info["exif"])
        exif.update(exif.get_ifd(ExifTags.IFD.Exif))
    return exif


def resolution_of(image: Image.Image) -> Resolution | None:
    return stated_resolution(image.info.get("dpi"), ExifTags.Base.FocalLength in own_exif(image))


def stated_resolution(dpi: Any, from_camera: bool) -> Resolution | None:
    """Return the resolution in a header, if it is a usable pair of numbers."""
    try:
        across, down = map(float, dpi)
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    # Pillow reports 1 for a TIFF without resolution tags.
    usable = 1 < across < math.inf and 1 < down < math.inf
    return Resolution(across, down, from_camera) if usable else None


def _allocate_tiff(image: Image.Image) -> None:
    """Give a large TIFF its memory, since Pillow would otherwise apply its own, lower size limit."""
    pillow_limit = Image.MAX_IMAGE_PIXELS or math.inf
    if image.format == "TIFF" and getattr(image, "tile", None) and image.width * image.height > pillow_limit:
        tags = image.getexif()
        stored_size = tags[ExifTags.Base.ImageWidth], tags[ExifTags.Base.ImageLength]
        image.im = Image.new(image.mode, stored_size, None).im


def _packed(memory: Pixels, width: int, height: int) -> Pixels:
    """Drop the fourth byte that Pillow gives each pixel, in place: a copy would double the peak memory."""
    padded, packed = memory.reshape(height, width, 4), memory[: 3 * width * height].reshape(height, width, 3)
    for rows in bands(height, width):
        packed[rows] = cv2.cvtColor(padded[rows], cv2.COLOR_RGBA2RGB)
    del padded, packed
    memory.resize((height, width, 3), refcheck=False)
    return memory


def _copy_bytes(image: Image.Image, turn: int, name: str) -> Photo:
    grey = image.mode in ("1", "L", "LA", "La")
    transparent = image.has_transparency_data
    mode = ("L" if grey else "RGB") + ("A" if transparent else "")
    width, height = image.size
    shape = (width, height) if turn in (5, 6, 7, 8) else (height, width)
    pixels = np.empty(shape if grey else (*shape, 3), np.uint8)
    opaque = np.empty(shape if transparent else (0, 0), np.bool_)
    # Every orientation undoes itself, except that the two quarter turns undo each other.
    undo = {6: 8, 8: 6}.get(turn, turn)
    for rows in bands(height, width):
        band = image.crop((0, rows.start, width, rows.stop))
        if band.mode != mode:
            band = band.convert(mode)
        if transparent:
            upright(opaque, undo)[rows] = np.asarray(band.getchannel("A")) > 127
            band = band.convert(mode[:-1])
        upright(pixels, undo)[rows] = np.asarray(band)
    return with_transparency(pixels, opaque, name) if transparent else Photo(pixels)
