"""The photo that is being worked on, and the pictures of it that the page asks for."""

import hashlib
from dataclasses import replace
from functools import cached_property
from typing import Any

from .._base.errors import InputError
from .._base.types import Pixels
from .._drawing.unrolled import WIDTH, Unrolled
from .._geometry.box import Box
from .._image import encode
from .._image.window import Window
from .._sample.core import Core, track_of
from .._sample.sample import amended, photo_of, source_of
from .document import Document, Sample
from .straightened import StraightenedCore

TILE = 512
QUALITY = 92
# Two tabs may each have a sample open. No more photos than that are held, nor flat pictures of one.
HELD = 2


class Flat:
    """A disc unrolled, or a core straightened. Edits of the rings leave it as it is, so nothing jumps."""

    def __init__(self, sample: Sample, photo: Pixels | None) -> None:
        self.key, self._photo = key_of_flat(sample), photo
        self._layout = StraightenedCore(track_of(sample)) if isinstance(sample, Core) else Unrolled(sample)

    @cached_property
    def pixels(self) -> Pixels | None:
        return None if self._photo is None else self._layout.picture(self._photo)

    def describe(self) -> dict[str, Any]:
        layout = self._layout
        if isinstance(layout, StraightenedCore):
            return layout.describe()
        return {
            "size": (WIDTH, layout.height),
            "guides": layout.guides.round(1).tolist(),
            "levels": layout.levels.round(1).tolist(),
            "arc": (layout.start, layout.span),
        }


def key_of_flat(sample: Sample) -> str:
    if isinstance(sample, Core):
        track = track_of(sample)
        about = track.path.tobytes(), sum(gap.is_jump for gap in track.gaps), track.half_width
        return hashlib.sha256(repr(about).encode()).hexdigest()[:16]
    outline = source_of(sample).outline
    return hashlib.sha256(
        repr((sample.pith, outline is not None and outline.tobytes())).encode()
    ).hexdigest()[:16]


class Workbench:
    """All samples on one photo share it."""

    def __init__(self, sample: Sample) -> None:
        self._memo: dict[str, Any] = {}
        self._flats: dict[Document, Flat] = {}
        self.fault: str | None = None
        self.pixels: Pixels | None = None
        try:
            self.pixels = photo_of(sample)
        except InputError as error:
            self.fault = str(error)

    def with_photo(self, sample: Sample) -> Sample:
        if self.pixels is not None and sample.image_size is None:
            sample = replace(sample, image_size=Box.of(self.pixels).sides)
        return amended(sample, pixels=self.pixels, memo=self._memo)

    def flat(self, document: Document) -> Flat:
        flat = self._flats.pop(document, None)
        if flat is None or flat.key != key_of_flat(document.sample):
            flat = Flat(self.with_photo(document.sample), self.pixels)
        self._flats = dict(list(self._flats.items())[1 - HELD :]) | {document: flat}
        return flat


def tile(pixels: Pixels | None, level: int, column: int, row: int) -> bytes:
    """Return a square of a picture, reduced by two to the power of `level`."""
    if pixels is None:
        raise InputError("the photo cannot be read")
    whole, side = Box.of(pixels), TILE << min(level, 16)
    box = Box(
        column * side, row * side, min((column + 1) * side, whole.right), min((row + 1) * side, whole.bottom)
    )
    if min(box.sides) < 1:
        raise InputError("the picture has no such part")
    return encode(Window.shrink(pixels, box, max(box.sides) * TILE / side).pixels, ".jpg", QUALITY)
