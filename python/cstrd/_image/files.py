"""Opening an image file: its format, its size before decoding, and what is wrong with it."""

import dataclasses
import importlib
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from PIL import ExifTags, Image

from .._base.errors import InputError
from .._base.files import open_file
from .photo import Photo, Resolution
from .pillow import decoding, from_pillow, orientation, own_exif, resolution_of
from .png import read_deep_png

if TYPE_CHECKING:
    from .tiff import Tiff

IMAGE_SUFFIXES = frozenset({".bmp", ".heic", ".heif", ".jpeg", ".jpg", ".png", ".tif", ".tiff", ".webp"})

_PLUGINS = ("Jpeg", "Png", "WebP", "Bmp")
_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")


def from_file(path: Path, max_megapixels: float) -> Photo:
    """Read the first picture of a file, whatever its suffix says."""
    name = str(path)
    with open_file(path) as file, decoding(name):
        header = _open(file, name)
        resolution = _resolution(header)
        if not isinstance(header, Image.Image):
            photo = header.read(name, max_megapixels)
        elif header.format == "PNG" and (deep := read_deep_png(file, header, name, max_megapixels)):
            photo = deep
        else:
            photo = from_pillow(header, name, max_megapixels, ours=True)
            # Labelme heeds an orientation in EXIF, but not one in XMP.
            alike = orientation(header) == own_exif(header).get(ExifTags.Base.Orientation, 1)
            plain = header.format != "HEIF" and header.mode in ("L", "P", "RGB", "RGBA")
            photo = dataclasses.replace(photo, labelme_readable=alike and plain)
    return dataclasses.replace(photo, path=path, resolution=resolution)


def read_header(path: Path) -> tuple[tuple[int, int], Resolution | None]:
    """Return a file's width and height, which a quarter turn may swap, and resolution. Nothing is decoded."""
    with open_file(path) as file, decoding(str(path)):
        header = _open(file, str(path))
        return header.size, _resolution(header)


def _resolution(header: "Image.Image | Tiff") -> Resolution | None:
    return resolution_of(header) if isinstance(header, Image.Image) else header.resolution


def _open(file: BinaryIO, name: str) -> "Image.Image | Tiff":
    """Call the format's plugin directly, since `Image.open` would apply Pillow's size limit before ours."""
    prefix = file.read(16)
    file.seek(0)
    if prefix.startswith(_TIFF_STARTS):
        # tifffile takes longer to load than a small photo takes to read.
        from .tiff import Tiff

        return Tiff(file)
    for plugin in _PLUGINS:
        importlib.import_module(f"PIL.{plugin}ImagePlugin")
        opens, accepts = Image.OPEN[plugin.upper()]
        if accepts is not None and accepts(prefix) is True:
            return opens(file, "")
    if prefix[4:8] != b"ftyp" or prefix[8:12] not in _HEIF_BRANDS:
        raise InputError(f"cannot read {name}: it is not a JPEG, PNG, TIFF, WebP, BMP or HEIC image")
    try:
        image: Image.Image = importlib.import_module("pillow_heif").HeifImageFile(file, "")
    except ImportError as error:
        raise InputError(f"cannot read {name}: HEIC needs a decoder: pip install pillow-heif") from error
    return image
