"""Opening an image file: its format, its size before decoding, and what is wrong with it."""

import dataclasses
import importlib
import stat
from pathlib import Path
from typing import BinaryIO

from PIL import ExifTags, Image

from .._base.errors import InputError
from .deep import read_deep_png, read_deep_tiff, tiff_tags
from .photo import Photo
from .pillow import decoding, from_pillow

IMAGE_SUFFIXES = frozenset({".bmp", ".heic", ".heif", ".jpeg", ".jpg", ".png", ".tif", ".tiff", ".webp"})

_PLUGINS = ("Jpeg", "Png", "Tiff", "WebP", "Bmp")
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")


def from_file(path: Path, max_megapixels: float) -> Photo:
    """Read the first picture of a file, whatever its suffix says."""
    name = str(path)
    with open_file(path) as file, decoding(name):
        kind = _format(file.read(16), name)
        photo = read_deep_tiff(file, name, max_megapixels) if kind == "TIFF" else None
        if photo is None:
            header = _read_header(file, kind, name)
            photo = read_deep_png(file, header, name, max_megapixels) if kind == "PNG" else None
        if photo is not None:
            return dataclasses.replace(photo, path=path)
        photo = from_pillow(header, name, max_megapixels)
    readable = kind != "HEIF" and header.mode in ("L", "P", "RGB", "RGBA")
    return dataclasses.replace(photo, path=path, labelme_readable=readable)


def stored_size(path: Path) -> tuple[int, int]:
    """Return the width and height in a file's header, which a quarter turn may swap. Nothing is decoded."""
    name = str(path)
    with open_file(path) as file, decoding(name):
        kind = _format(file.read(16), name)
        if kind != "TIFF":
            return _read_header(file, kind, name).size
        tags = tiff_tags(file)
        return int(tags[ExifTags.Base.ImageWidth]), int(tags[ExifTags.Base.ImageLength])


def open_file(path: Path) -> BinaryIO:
    """Open a regular file that has some content, or say why not."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            cause = "it is a folder"
        elif not stat.S_ISREG(status.st_mode):
            cause = "it is not a regular file"
        elif status.st_size == 0:
            cause = "the file is empty"
        else:
            return path.open("rb")
    except FileNotFoundError:
        cause = "no such file"
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
    raise InputError(f"cannot read {path}: {cause}")


def _format(prefix: bytes, name: str) -> str:
    for plugin in _PLUGINS:
        importlib.import_module(f"PIL.{plugin}ImagePlugin")
        accepts = Image.OPEN[plugin.upper()][1]
        if accepts is not None and accepts(prefix) is True:
            return plugin.upper()
    if prefix[4:8] == b"ftyp" and prefix[8:12] in _HEIF_BRANDS:
        return "HEIF"
    raise InputError(f"cannot read {name}: it is not a JPEG, PNG, TIFF, WebP, BMP or HEIC image")


def _read_header(file: BinaryIO, kind: str, name: str) -> Image.Image:
    """Call the format's plugin directly, since `Image.open` would apply Pillow's size limit before ours."""
    file.seek(0)
    if kind != "HEIF":
        return Image.OPEN[kind][0](file, "")
    try:
        plugin = importlib.import_module("pillow_heif")
    except ImportError as error:
        raise InputError(f"cannot read {name}: HEIC needs a decoder: pip install pillow-heif") from error
    image: Image.Image = plugin.HeifImageFile(file, "")
    return image
