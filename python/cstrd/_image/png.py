"""PNGs with 16-bit colour, which Pillow would cut to their top byte."""

import os
import struct
import zlib
from typing import BinaryIO

import cv2
import numpy as np
from PIL import Image

from .arrays import from_array
from .photo import Photo, bands, check_size, upright
from .pillow import orientation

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
    turn = orientation(header)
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
    array = cv2.imdecode(np.frombuffer(essential, np.uint8), cv2.IMREAD_UNCHANGED)
    del essential
    if array is None:
        raise OSError("its pixels cannot be decoded")
    for rows in bands(*array.shape[:2]):
        array[rows, :, :3] = array[rows, :, 2::-1]
    return from_array(upright(array, turn), name, max_megapixels)
