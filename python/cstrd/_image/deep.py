"""Files with more than 8 bits per colour, which Pillow would cut to their top byte or not open at all."""

import dataclasses
import os
import struct
import zlib
from typing import BinaryIO

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, TiffImagePlugin

from .._base.errors import InputError
from .arrays import from_array
from .photo import Photo, check_size, upright
from .pillow import claimed_dpi, orientation, square_dpi

_Tag = ExifTags.Base
_PNG_SIGNATURE_LENGTH = 8
_PNG_DEPTH_AT = 24
_PNG_END = b"\0\0\0\0IEND\xaeB`\x82"


def read_deep_png(file: BinaryIO, header: Image.Image, name: str, max_megapixels: float) -> Photo | None:
    """Read a PNG with 16-bit colour. Return None for any other."""
    file.seek(_PNG_DEPTH_AT)
    if file.read(1) != b"\x10" or header.mode.startswith("I"):
        return None
    check_size(*header.size, name, max_megapixels)
    # libpng prints its complaints, so it only gets a file that Pillow has decoded, less the metadata.
    header.load()
    turn, dpi = orientation(header), claimed_dpi(header)
    file.seek(0)
    essential = bytearray(file.read(_PNG_SIGNATURE_LENGTH))
    while len(start := file.read(8)) == 8:
        length, kind = struct.unpack(">I4s", start)
        if kind not in (b"IHDR", b"IDAT"):
            file.seek(length + 4, os.SEEK_CUR)
            continue
        body, checksum = file.read(length), file.read(4)
        if zlib.crc32(body, zlib.crc32(kind)).to_bytes(4, "big") != checksum:
            raise OSError("a checksum is wrong")
        essential += start + body + checksum
    essential += _PNG_END
    header.close()
    array = _decode(np.frombuffer(essential, np.uint8), name)
    del essential
    return dataclasses.replace(from_array(upright(array, turn), name, max_megapixels), dpi=dpi)


def tiff_tags(file: BinaryIO) -> TiffImagePlugin.ImageFileDirectory_v2:
    """Read the first directory of any TIFF, also of one whose pixels Pillow does not understand."""
    file.seek(0)
    start = file.read(16)
    tags = TiffImagePlugin.ImageFileDirectory_v2(start if start[2] == ord("+") else start[:8])
    file.seek(tags.next)
    tags.load(file)
    if _Tag.ImageWidth not in tags or _Tag.ImageLength not in tags:
        raise OSError("its directory is missing")
    return tags


def read_deep_tiff(file: BinaryIO, name: str, max_megapixels: float) -> Photo | None:
    """Read a TIFF with deep colour or 64-bit grey. Return None for any other."""
    tags = tiff_tags(file)
    bits, channels = max(tags.get(_Tag.BitsPerSample, (1,))), tags.get(_Tag.SamplesPerPixel, 1)
    if channels > 6:
        raise InputError(f"cannot read {name}: it has {channels} channels, and is no colour photo")
    cmyk = tags.get(_Tag.PhotometricInterpretation) == 5
    if bits <= (32 if channels == 1 else 8) or cmyk:
        return None
    check_size(tags[_Tag.ImageWidth], tags[_Tag.ImageLength], name, max_megapixels)
    if channels > 1 and tags.get(_Tag.PlanarConfiguration) == 2:
        raise InputError(
            f"cannot read {name}: its {bits}-bit colours are in separate planes; save it interleaved"
        )
    file.seek(0)
    # OpenCV turns a TIFF upright by itself.
    photo = from_array(_decode(np.fromfile(file, np.uint8), name), name, max_megapixels)
    inches_per_unit = {2: 1.0, 3: 1 / 2.54}.get(tags.get(_Tag.ResolutionUnit, 2), np.inf)
    across, down = (float(tags.get(tag, 0)) / inches_per_unit for tag in (_Tag.XResolution, _Tag.YResolution))
    return dataclasses.replace(photo, dpi=square_dpi(across, down))


def _decode(content: NDArray[np.uint8], name: str) -> NDArray[np.generic]:
    array = cv2.imdecode(content, cv2.IMREAD_UNCHANGED)
    if array is None:
        raise InputError(f"cannot read {name}: the image is truncated, damaged or of an unsupported kind")
    if array.ndim == 2:
        return array
    return array[..., ::-1] if array.shape[2] == 3 else array[..., [2, 1, 0, 3]]
