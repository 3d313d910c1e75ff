"""TIFFs, through tifffile: Pillow cuts deep colour to its top byte, and prints about a damaged stream."""

import dataclasses
import math
import re
from typing import Any, BinaryIO

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import ExifTags, TiffImagePlugin
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from .._base.errors import InputError
from .arrays import from_array
from .photo import Photo, check_size, upright
from .pillow import from_pillow, stated_resolution

_Tag = ExifTags.Base
_GREY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)
# So much of a compressed file is held at once.
_BUFFER_BYTES = 16 << 20


class Tiff:
    """The first picture of a file."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        tiff = tifffile.TiffFile(file, name="", is_ome=False)
        if not tiff.pages:
            raise OSError("its directory is missing")
        self._page = page = tiff.pages.first
        self.size = int(page.imagewidth), int(page.imagelength)
        per_inch = {2: 1.0, 3: 2.54}.get(page.tags.valueof(_Tag.ResolutionUnit, 2), 0)
        exif = page.tags.valueof(_Tag.ExifOffset)
        from_camera = _Tag.FocalLength in page.tags or (isinstance(exif, dict) and "FocalLength" in exif)
        stated = (
            np.ravel(page.tags.valueof(tag, 0)).tolist() for tag in (_Tag.XResolution, _Tag.YResolution)
        )
        dpi = (per_inch * ratio[0] / math.prod(ratio[1:]) for ratio in stated)
        self.resolution = stated_resolution(dpi, from_camera)

    def read(self, name: str, max_megapixels: float) -> Photo:
        page = self._page
        if page.samplesperpixel > 6:
            raise InputError(
                f"cannot read {name}: it has {page.samplesperpixel} channels, and is no colour photo"
            )
        check_size(*self.size, name, max_megapixels)
        in_xmp = re.search(r'tiff:Orientation(?:="|>)(\d)', str(page.tags.valueof(_Tag.XMLPacket)))
        turn = page.tags.valueof(_Tag.Orientation, int(in_xmp[1]) if in_xmp else 1)
        if self._is_grey_or_rgb():
            photo = from_array(upright(self._decoded(), turn), name, max_megapixels)
            if page.photometric == PHOTOMETRIC.MINISWHITE:
                np.invert(
                    photo.pixels, out=photo.pixels, where=True if photo.opaque is None else photo.opaque
                )
        else:
            self._file.seek(0)
            photo = from_pillow(TiffImagePlugin.TiffImageFile(self._file), name, max_megapixels, ours=True)
        # Labelme's versions disagree on how to turn a TIFF, and its Pillow knows no big-endian BigTIFF.
        is_plain = (
            page.photometric in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE)
            and np.max(page.bitspersample) <= 8
            and page.samplesperpixel != 2
            and not (page.parent.is_bigtiff and page.parent.byteorder == ">")
        )
        return dataclasses.replace(photo, labelme_readable=bool(turn == 1 and is_plain))

    def _is_grey_or_rgb(self) -> bool:
        """Pillow converts the other colour spaces, and reads the codings of faxes."""
        page = self._page
        if page.photometric == PHOTOMETRIC.YCBCR:
            return page.compression == COMPRESSION.JPEG
        return page.photometric in (*_GREY, PHOTOMETRIC.RGB) and np.min(page.bitspersample) >= 8

    def _decoded(self) -> NDArray[Any]:
        """Return the colours, and the transparency if there is any, as the last axis."""
        page = self._page
        # tifffile would leave black what is not there.
        ends = np.add(page.dataoffsets, page.databytecounts)
        if len(ends) < math.prod(page.chunked) or ends.max() > page.parent.filehandle.size:
            raise OSError("some of its pixels are missing")
        planes = page.asarray(squeeze=False, maxworkers=1, buffersize=_BUFFER_BYTES)[:, 0]
        array = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
        # One more channel is transparency unless the file denies it. Scanners put infrared there.
        has_alpha = page.extrasamples[:1] != (EXTRASAMPLE.UNSPECIFIED,)
        return array[..., : (1 if page.photometric in _GREY else 3) + has_alpha]
