"""What a sample keeps of the photo and the ring file that it came from."""

import base64
import io
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from PIL import ExifTags, Image

from .._base.errors import InputError
from .._base.types import Floats, Pixels, Point
from .._image import read_image
from .records import Records
from .verdict import Verdict


class Sector(NamedTuple):
    """From one angle anticlockwise to another, in degrees from the right."""

    start: float
    end: float

    @property
    def span(self) -> float:
        return (self.end - self.start) % 360


class LatewoodMark(NamedTuple):
    """A point at which a person said that the latewood of a disc's ring begins."""

    point: Point
    local: bool = False
    """Whether it only corrects the stretch around it. If not, it holds all round."""


@dataclass(frozen=True, eq=False)
class Source:
    outline: Floats | None = None
    """A polygon around the disc with its bark."""
    outline_by_hand: bool = False
    left_out: tuple[Sector, ...] = ()
    """Where a disc's widths are not to be taken, as across a knot."""
    latewood: tuple[LatewoodMark, ...] = ()
    stretches: Floats | None = None
    """Where each ray has wood, as in `Wood`, if this is only a piece."""
    pith_on_wood: bool = True
    ticks: Floats | None = None
    """Those of the ruler from which the scale was read."""
    pixels: Pixels | None = None
    labelme_readable: bool = True
    ring_file: Path | None = None
    keys: dict[str, Any] = field(default_factory=dict)
    """What that file held besides its shapes."""
    other_shapes: list[Any] = field(default_factory=list)
    guessed_pith: Point | None = None
    confidence: float = math.nan
    rated: tuple[object, ...] = ()
    """The rings for which that confidence holds."""
    checked: bool = False
    """Whether a person has said that the rings are right."""
    verdict: Verdict | None = None
    """What cross-dating said of them."""
    said_of: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    """The rings of which `checked` and `verdict` were said. Neither holds for any others."""
    records: Records = field(default_factory=Records)
    dismissed: frozenset[str] = frozenset()
    """The keys of the doubts that a person found groundless."""
    memo: dict[str, Any] = field(default_factory=dict)
    """What is costly to work out from the photo, shared with the samples that are made from this one."""

    @property
    def embedded_photo(self) -> str | None:
        data = self.keys.get("imageData")
        return data if isinstance(data, str) and data else None

    def photo(self, name: str, path: Path | None, size: tuple[int, int] | None) -> Pixels:
        """Return the pixels that are held, embedded in the ring file, or at `path`."""
        if self.pixels is not None:
            return self.pixels
        if self.embedded_photo:
            pixels = _decode_embedded(self.embedded_photo, name)
        elif path is None:
            raise InputError(f"{name} has no photo")
        else:
            pixels = read_image(path).pixels
        height, width = pixels.shape[:2]
        if size is not None and tuple(size) != (width, height):
            raise InputError(
                f"the photo of {name} is {width} x {height} pixels, "
                f"but the rings belong to one of {size[0]} x {size[1]}"
            )
        return pixels


def _decode_embedded(data: str, name: str) -> Pixels:
    try:
        with Image.open(io.BytesIO(base64.b64decode(data))) as image:
            # Labelme shows embedded pixels as they are stored.
            image.getexif().pop(ExifTags.Base.Orientation, None)
            return read_image(image).pixels
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"the photo embedded in {name} cannot be decoded") from error
