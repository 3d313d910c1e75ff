"""The form in which every stage receives the picture."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from .._base.errors import InputError
from .._base.types import Bools, Pixels

# Conversions go through bands of about this many pixels, so that none needs a full-size temporary.
_BAND_PIXELS = 1 << 17


@dataclass(frozen=True)
class Resolution:
    """The dots per inch that a file states."""

    across: float
    down: float
    from_camera: bool


@dataclass(frozen=True, eq=False)
class Photo:
    """An upright picture with 8 bits per channel."""

    pixels: Pixels
    """C-contiguous, (height, width, 3) RGB or (height, width) grey. White where transparent."""
    opaque: Bools | None = None
    """(height, width), or None if nothing is transparent."""
    path: Path | None = None
    resolution: Resolution | None = None
    labelme_readable: bool = False
    """Whether every version of Labelme shows the file at `path` as `pixels` has it."""


def check_size(width: int, height: int, name: str, max_megapixels: float) -> None:
    """Refuse a picture that is empty or above the limit."""
    if width < 1 or height < 1:
        raise InputError(f"{name} has no pixels")
    if width * height > max_megapixels * 1e6:
        raise InputError(
            f"{name} has {width * height / 1e6:.4g} megapixels ({width}x{height}), above the limit of "
            f"{max_megapixels:g}; raise max_megapixels (--max-megapixels) to read it"
        )


def bands(height: int, width: int) -> list[slice]:
    """Split the rows of a picture into bands that fit the processor's cache."""
    rows = max(1, _BAND_PIXELS // width)
    return [slice(top, min(top + rows, height)) for top in range(0, height, rows)]


def upright(array: NDArray[Any], orientation: int) -> NDArray[Any]:
    """Return a view of rows stored with an EXIF orientation as they are meant to be seen."""
    if orientation in (5, 6, 7, 8):
        array = array.swapaxes(0, 1)
    if orientation in (3, 4, 7, 8):
        array = array[::-1]
    if orientation in (2, 3, 6, 7):
        array = array[:, ::-1]
    return array
