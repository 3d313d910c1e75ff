"""The result of a detection, or of loading a ring file."""

import math
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Bools, Floats, PathLike, Pixels, Point
from .._geometry.polygons import coverage
from .scale import scale_between

# How the warnings that name rings by number begin.
RING_WARNINGS = ("Check ring", "Check the gap")
MAX_CANVAS_PIXELS = 2**31


@dataclass(frozen=True, eq=False, repr=False)
class Ring:
    """The outer boundary of one year's growth.

    Attributes:
        points: (n, 2) array of x, y in the upright image; one point per ray in a detected ring.
        confidence: From 0 to 1; NaN for a ring that cstrd did not place, or that was edited since.
        interpolated: (n,) bool array, true where the boundary was inferred and not seen.
    """

    points: Floats
    confidence: float
    interpolated: Bools
    # The Labelme shape that this ring was read from, so that other people's keys are written back.
    _shape: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        confidence = "" if math.isnan(self.confidence) else f", confidence {self.confidence:.2f}"
        return f"<Ring: {len(self.points)} points{confidence}>"


@dataclass(frozen=True)
class Origin:
    """What a ring file held besides its rings, and what reading it added."""

    path: Path
    keys: dict[str, Any]
    other_shapes: list[Any]
    remarks: list[str]
    guessed_pith: Point | None


@dataclass(eq=False, kw_only=True, repr=False)
class Disc:
    """The rings of one cross-section.

    Attributes:
        pith: x, y in the upright image.
        rings: Innermost first.
        warnings: Plain sentences on what a person should check.
        mm_per_px: The scale, or None to measure in pixels.
        last_year: The year in which the outermost ring grew, or None.
        image_path: The photo's file, or None if it came as an array.
        image_size: Width and height of the upright photo, or None if the ring file does not say.
        parameters: The settings of the detection.
        name: What tables and series call this disc; the file's name without its suffix unless set.
    """

    pith: Point
    rings: list[Ring]
    warnings: list[str] = field(default_factory=list)
    mm_per_px: float | None = None
    last_year: int | None = None
    image_path: Path | None = None
    image_size: tuple[int, int] | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    _outline: Floats | None = None
    _pixels: Pixels | None = None
    _labelme_readable: bool = True
    _origin: Origin | None = None
    # The rings as `warnings` numbers them.
    _numbered: tuple[Ring, ...] | None = None

    def __post_init__(self) -> None:
        self.name = self.name or (Path(self.image_path).stem if self.image_path else "disc")
        if self._numbered is None:
            self._numbered = tuple(self.rings)

    @property
    def mask(self) -> Bools:
        """(height, width) bool array, true on the disc: with its bark if known, else to the last ring."""
        polygons = [ring.points for ring in self.rings[-1:]]
        if self._outline is not None:
            polygons.append(self._outline)
        return coverage(polygons, self._canvas_size()) > 0

    def widths(self, angles: float | Iterable[float] = range(360)) -> Floats:
        """Return the (rings, angles) matrix of ring widths, in mm, or in pixels if there is no scale.

        Args:
            angles: Degrees anticlockwise from the right of the picture, so 90 is up. By default every
                whole degree, which makes a column's index its angle.
        """
        from .._measure.table import check_angles, widths_along

        return widths_along(self, check_angles(angles))

    def set_scale(self, start: Point, end: Point, mm: float) -> None:
        """Set `mm_per_px` from two x, y points in the photo, such as marks on a ruler, `mm` apart."""
        self.mm_per_px = scale_between(start, end, mm)

    def save(self, path: PathLike) -> None:
        """Write a Labelme JSON file, which `cstrd.load` reads back, also after edits.

        If Labelme could not open the photo (an array, a CMYK JPEG, a 16-bit PNG), an 8-bit copy is
        written beside it as `<stem>.photo.jpg`.
        """
        from .._formats import labelme

        labelme.save(self, path)

    def __repr__(self) -> str:
        facts = [counted(len(self.rings), "ring")]
        if self.last_year is not None and self.rings:
            facts.append(f"{self._years().start} to {self.last_year}")
        facts.append(f"pith ({self.pith[0]:.1f}, {self.pith[1]:.1f})")
        facts.append("no scale" if self.mm_per_px is None else f"{self.mm_per_px:.4g} mm/px")
        if self.warnings:
            facts.append(counted(len(self.warnings), "warning"))
        return f"<Disc {self.name!r}: {', '.join(facts)}>"

    def _repr_jpeg_(self) -> bytes:
        """Show the overlay in Jupyter; on white if the photo is gone."""
        from .._drawing import encode, overlay

        try:
            pixels = self._photo()
        except InputError:
            pixels = None
        return encode(overlay(self, pixels), ".jpg")

    def __getstate__(self) -> dict[str, Any]:
        """Leave out a photo that can be read again from its file."""
        return {**vars(self), "_pixels": None if self.image_path else self._pixels}

    def _years(self) -> range:
        """Return the year of each ring, innermost first. An undated disc starts at year 1."""
        last = len(self.rings) if self.last_year is None else self.last_year
        return range(last - len(self.rings) + 1, last + 1)

    def _current_warnings(self) -> list[str]:
        """Return the warnings that still hold if `rings` was changed in Python."""
        return warnings_after_edit(self.warnings, self._numbered or (), self.rings)

    def _photo(self) -> Pixels:
        """Return the upright photo, or raise InputError if it is gone or is not the one measured."""
        if self._pixels is not None:
            return self._pixels
        from .._formats.photo import read_photo

        return read_photo(self)

    def _canvas_size(self) -> tuple[int, int]:
        """Return the photo's width and height; failing that, a size that holds every ring."""
        if self.image_size is not None:
            width, height = self.image_size
        else:
            try:
                height, width = self._photo().shape[:2]
            except InputError:
                corners = np.vstack([self.pith, (0, 0), *(ring.points for ring in self.rings)])
                width, height = (math.ceil(side) + 1 for side in corners.max(axis=0))
        if width * height > MAX_CANVAS_PIXELS:
            raise InputError(f"{self.name}: an image of {width} x {height} pixels is too large to make")
        return width, height


def rings_named(warning: str) -> set[int]:
    """Return the ring numbers in a warning such as "Check rings 3, 5 and 9: ..."."""
    if not warning.startswith(RING_WARNINGS):
        return set()
    return {int(number) for number in re.findall(r"\d{1,6}", warning.partition(":")[0])}


def warnings_after_edit(warnings: list[str], old: Sequence[Hashable], new: Sequence[Hashable]) -> list[str]:
    """Drop the warnings that no longer hold. `old` and `new` are equal where a ring is untouched."""
    edited = {number for number, (a, b) in enumerate(zip(old, new, strict=False), 1) if a != b}
    known = set(old)
    if len(old) != len(new) or any(new[number - 1] in known for number in edited):
        return [text for text in warnings if not text.startswith((*RING_WARNINGS, "No ring"))]
    return [text for text in warnings if not rings_named(text) & edited]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
