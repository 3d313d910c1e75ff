"""Opening an image file: its format, its size before decoding, and what is wrong with it."""

import dataclasses
import importlib
import stat
from pathlib import Path
from typing import BinaryIO

from PIL import Image

from .._errors import InputError
from .photo import Photo
from .pillow import decoding, from_pillow
from .quiet import no_pillow_warnings

IMAGE_SUFFIXES = frozenset({".bmp", ".heic", ".heif", ".jpeg", ".jpg", ".png", ".tif", ".tiff", ".webp"})

_PLUGINS = {"JPEG": "Jpeg", "PNG": "Png", "TIFF": "Tiff", "WEBP": "WebP", "BMP": "Bmp"}


def from_file(path: Path, max_megapixels: float) -> Photo:
    """Read the first picture of a file, whatever its suffix says."""
    with _open(path) as file:
        with decoding(str(path)), no_pillow_warnings():
            image = _read_header(file, path)
        photo = from_pillow(image, str(path), max_megapixels)
    readable = image.format in _PLUGINS and image.mode in ("L", "P", "RGB", "RGBA")
    return dataclasses.replace(photo, path=path, labelme_readable=readable)


def _open(path: Path) -> BinaryIO:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            cause = "it is a folder, not an image"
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


def _read_header(file: BinaryIO, path: Path) -> Image.Image:
    prefix = file.read(16)
    file.seek(0)
    for name, plugin in _PLUGINS.items():
        importlib.import_module(f"PIL.{plugin}ImagePlugin")
        factory, accepts = Image.OPEN[name]
        if accepts is not None and accepts(prefix):
            return factory(file, "")
    raise InputError(f"cannot read {path}: it is not a JPEG, PNG, TIFF, WebP, BMP or HEIC image")
