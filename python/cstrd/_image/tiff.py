"""TIFFs. Pillow cuts deep colour to its top byte and prints about a damaged stream, so OpenCV reads most."""

import dataclasses
import re
from typing import BinaryIO

import numpy as np
from PIL import ExifTags, TiffImagePlugin

from .._base.errors import InputError
from .arrays import decode, from_array
from .photo import Photo, Resolution, check_size, upright
from .pillow import from_pillow, stated_resolution

_Tag = ExifTags.Base
_WHITE_IS_ZERO, _CMYK = 0, 5
_LZMA_ZSTD_WEBP = (34925, 50000, 50001)


class Tiff:
    """The first directory of any TIFF, also of one whose pixels Pillow does not understand."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        file.seek(0)
        start = file.read(16)
        # Pillow knows a BigTIFF only by its little-endian signature.
        self._known_to_pillow = start[2:4] != b"\0+"
        signature = b"II+\0" + start[4:] if b"+" in start[2:4] else start[:8]
        self._tags = self._directory(signature, start[:2])
        if _Tag.ImageWidth not in self._tags or _Tag.ImageLength not in self._tags:
            raise OSError("its directory is missing")
        self.size = int(self._tags[_Tag.ImageWidth]), int(self._tags[_Tag.ImageLength])
        exif_at = self._tags.get(_Tag.ExifOffset)
        exif = self._directory(signature, start[:2], exif_at) if isinstance(exif_at, int) else ()
        per_inch = {2: 1.0, 3: 2.54}.get(self._tags.get(_Tag.ResolutionUnit, 2), 0)
        dpi = (self._tags.get(tag, 0) * per_inch for tag in (_Tag.XResolution, _Tag.YResolution))
        self.resolution: Resolution | None = stated_resolution(dpi, {*self._tags, *exif})

    def _directory(
        self, signature: bytes, order: bytes, at: int = 0
    ) -> TiffImagePlugin.ImageFileDirectory_v2:
        tags = TiffImagePlugin.ImageFileDirectory_v2(signature, order)
        self._file.seek(at or tags.next)
        tags.load(self._file)
        return tags

    def read(self, name: str, max_megapixels: float) -> Photo:
        tags = self._tags
        deep, channels = max(tags.get(_Tag.BitsPerSample, (1,))) > 8, tags.get(_Tag.SamplesPerPixel, 1)
        colours, compression = tags.get(_Tag.PhotometricInterpretation), tags.get(_Tag.Compression, 1)
        if channels > 6:
            raise InputError(f"cannot read {name}: it has {channels} channels, and is no colour photo")
        check_size(*self.size, name, max_megapixels)
        in_xmp = re.search(r'tiff:Orientation(?:="|>)(\d)', str(tags.get(_Tag.XMLPacket)))
        xmp_turn = int(in_xmp[1]) if in_xmp and _Tag.Orientation not in tags else 1
        beyond_opencv = (
            (compression in _LZMA_ZSTD_WEBP and (channels == 1 or not deep))
            or (colours == _CMYK if deep else channels == 2)
            or channels > 4
        )
        self._file.seek(0)
        if beyond_opencv or (compression == 1 and not deep and self._known_to_pillow):
            photo = from_pillow(TiffImagePlugin.TiffImageFile(self._file), name, max_megapixels, ours=True)
        elif deep and channels > 1 and tags.get(_Tag.PlanarConfiguration) == 2:
            raise InputError(
                f"cannot read {name}: its deep colours are in separate planes; save it interleaved"
            )
        else:
            array = upright(decode(np.fromfile(self._file, np.uint8), name), xmp_turn)
            # A fourth channel is transparency only if the file says so. Scanners put infrared there.
            has_alpha = tags.get(_Tag.ExtraSamples) != (0,)
            photo = from_array(
                array if has_alpha or array.ndim == 2 else array[..., :3], name, max_megapixels
            )
        if deep and colours == _WHITE_IS_ZERO:
            np.invert(photo.pixels, out=photo.pixels)
        # Labelme's versions disagree on how to turn a TIFF.
        unturned = tags.get(_Tag.Orientation, xmp_turn) == 1
        plain = not deep and colours in (1, 2, 3) and channels != 2 and self._known_to_pillow
        return dataclasses.replace(photo, labelme_readable=unturned and plain)
