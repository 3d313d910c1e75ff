"""The result of a detection, or of loading a ring file."""

import contextlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.parameters import MAX_RAYS, Parameters, check_angles
from .._base.types import Bools, Floats, PathLike, Pixels, Point
from .._geometry.raster import mask_of
from .._geometry.rays import radii_along, ray_angles
from .._geometry.wood import UNCUT
from .._image import encode
from .doubts import Doubt, State, follow
from .scale import check_scale, scale_between
from .source import Source
from .verdict import Verdict
from .wording import Subject, as_chance, counted

MAX_CANVAS_PIXELS = 2**31


@dataclass(frozen=True, eq=False, repr=False)
class Ring:
    """The outer boundary of one year's growth.

    Attributes:
        points: (n, 2) array of x, y in the upright image; one point per ray in a detected ring.
        confidence: From 0 to 1; NaN for a ring that cstrd did not place, or that was edited since.
        interpolated: (n,) bool array, true where the boundary was inferred and not seen.
        on_wood: (n,) bool array, false where a piece has no wood and the point is only a guess.
    """

    points: Floats
    confidence: float
    interpolated: Bools
    on_wood: Bools = field(default_factory=lambda: np.ones(0, np.bool_))
    # The Labelme shape that this ring was read from, so that other people's keys are written back.
    _shape: dict[str, Any] = field(default_factory=dict)
    # The points that a person said it passes through.
    _pins: tuple[Point, ...] = ()

    def __post_init__(self) -> None:
        if np.all(self.on_wood):
            object.__setattr__(self, "on_wood", np.ones(len(self.points), np.bool_))

    def __repr__(self) -> str:
        confidence = "" if math.isnan(self.confidence) else f", confidence {self.confidence:.2f}"
        return f"<Ring: {len(self.points)} points{confidence}>"


class _Warnings:
    """The list of sentences, which callers may change. It is brought up to date whenever it is read."""

    def __get__(self, disc: "Disc | None", _: type) -> list[str]:
        if disc is None:
            return ()  # type: ignore[return-value]  # The field's default, which must not be mutable.
        doubts_of(disc)
        return disc._sentences

    def __set__(self, disc: "Disc", sentences: Iterable[str]) -> None:
        disc._sentences = list(sentences)


@dataclass(eq=False, kw_only=True, repr=False)
class Disc:
    """The rings of one cross-section.

    Attributes:
        pith: x, y in the upright image.
        rings: Innermost first.
        warnings: Plain sentences on what a person should check, the likeliest mistake first.
        mm_per_px: The scale, or None to measure in pixels.
        last_year: The year in which the outermost ring grew, or None.
        image_path: The photo's file, or None if it came as an array.
        image_size: Width and height of the upright photo, or None if the ring file does not say.
        parameters: The settings of the detection.
        name: What tables and series call this disc; the file's name without its suffix unless set.
    """

    pith: Point
    rings: list[Ring]
    warnings: _Warnings = _Warnings()
    mm_per_px: float | None = None
    last_year: int | None = None
    image_path: Path | None = None
    image_size: tuple[int, int] | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    _source: Source = field(default_factory=Source)
    # The doubt behind each sentence, and the state of the disc when they were worded.
    _doubts: dict[str, Doubt] = field(default_factory=dict)
    _worded_for: State | None = None

    def __post_init__(self) -> None:
        self._sentences: list[str]
        self.name = self.name or (Path(self.image_path).stem if self.image_path else "disc")
        self._worded_for = self._worded_for or state_of(self)

    @property
    def confidence(self) -> float:
        """From 0 to 1, the chance that every ring from the third outward has its right year.

        NaN if cstrd did not detect the rings, or they were edited since. It is at most 0.5 if cross-dating
        put the years in doubt.
        """
        verdict = verdict_of(self)
        return float(np.minimum(photo_confidence(self), verdict.ceiling if verdict else 1))

    @property
    def mask(self) -> Bools:
        """(height, width) bool array, true on the disc: with its bark if known, else to the last ring."""
        outline = [] if self._source.outline is None else [self._source.outline]
        return mask_of(
            outline if outline and is_piece(self) else polygons_of(self)[-1:] + outline, canvas_size(self)
        )

    def widths(self, angles: float | Iterable[float] = range(360)) -> Floats:
        """Return the (rings, angles) matrix of ring widths, in mm, or in pixels if there is no scale.

        A width is NaN where the ring, or the one before it, is not on the wood.

        Args:
            angles: Degrees anticlockwise from the right of the picture, so 90 is up. By default every
                whole degree, which makes a column's index its angle.
        """
        return widths_between(self, radii_on_wood(self, check_angles(angles)))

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
            facts.append(f"{years_of(self).start} to {self.last_year}")
        facts.append(f"pith ({self.pith[0]:.1f}, {self.pith[1]:.1f})")
        facts.append("no scale" if self.mm_per_px is None else f"{self.mm_per_px:.4g} mm/px")
        if not math.isnan(self.confidence):
            facts.append(f"confidence {as_chance(self.confidence)}")
        if verdict := verdict_of(self):
            facts.append(f"dating {verdict.word}")
        if self.warnings:
            facts.append(counted(len(self.warnings), "warning"))
        return f"<Disc {self.name!r}: {', '.join(facts)}>"

    def _repr_jpeg_(self) -> bytes:
        """Show the overlay in Jupyter; on white if the photo is gone."""
        from .._drawing import overlay

        return encode(overlay(self, photo_if_any(self)), ".jpg")

    def __getstate__(self) -> dict[str, Any]:
        """Leave out a photo that can be read again from its file, and what was worked out from it."""
        pixels = None if self.image_path else self._source.pixels
        return vars(self) | {"_source": replace(self._source, pixels=pixels, memo={})}


def amended(disc: Disc, *, doubts: Sequence[Doubt] = (), **source: Any) -> Disc:
    """Return a copy with more doubts, and with other values in its `Source`."""
    said_of = {
        **disc._source.said_of,
        **dict.fromkeys({"checked", "verdict"} & source.keys(), tuple(disc.rings)),
    }
    copy = replace(disc, _source=replace(disc._source, said_of=said_of, **source))
    # New doubts are about the disc as it is now.
    doubts_of(copy)
    copy._doubts = copy._doubts | {doubt.sentence: doubt for doubt in doubts}
    copy._sentences += [
        doubt.sentence for doubt in doubts if not doubt.quiet and doubt.sentence not in copy._sentences
    ]
    return copy


def doubts_of(disc: Disc) -> list[Doubt]:
    """Return the doubts that hold for the disc as it is now."""
    before, now = disc._worded_for, state_of(disc)
    known = (disc._doubts.get(text) or Doubt.of_sentence(str(text)) for text in disc._sentences)
    doubts = follow([*known, *(doubt for doubt in disc._doubts.values() if doubt.quiet)], before or now, now)
    disc._doubts, disc._worded_for = {doubt.sentence: doubt for doubt in doubts}, now
    disc._sentences[:] = [doubt.sentence for doubt in doubts if not doubt.quiet]
    return doubts


def place_of(doubt: Doubt, disc: Disc) -> Point | None:
    """Return where to look: where the doubt says, or else where its first ring, or its gap, is widest."""
    if all(isinstance(doubt.facts.get(axis), int | float) for axis in "xy"):
        return doubt.facts["x"], doubt.facts["y"]
    if not doubt.rings or not 0 <= min(doubt.rings) <= max(doubt.rings) <= len(disc.rings):
        return disc.pith if doubt.kind.subject is Subject.PITH else None
    in_gap = doubt.kind.subject is Subject.GAP
    number = doubt.rings[-1 if in_gap else 0]
    radii = np.vstack([np.zeros(360), radii_along(polygons_of(disc)[:number], disc.pith, range(360))])[-2:]
    on_wood = wood_along(disc.rings[max(number, 1) - 1], disc.pith, -ray_angles(360)) if disc.rings else True
    angle = int((np.ptp(radii, axis=0) * on_wood).argmax())
    radius = radii[:, angle].mean() if in_gap else radii[-1, angle]
    return disc.pith[0] + radius * math.cos(math.radians(angle)), disc.pith[1] - radius * math.sin(
        math.radians(angle)
    )


def state_of(disc: Disc) -> State:
    return State(tuple(disc.rings), tuple(disc.pith), disc.mm_per_px)


def source_of(disc: Disc) -> Source:
    return disc._source


def photo_confidence(disc: Disc) -> float:
    """Return the confidence as the photo alone gives it."""
    return disc._source.confidence if disc._source.rated == tuple(disc.rings) else math.nan


def is_checked(disc: Disc) -> bool:
    return disc._source.checked and disc._source.said_of.get("checked") == tuple(disc.rings)


def verdict_on_rings(disc: Disc) -> Verdict | None:
    """Return what cross-dating said of these rings, whatever last year they have now."""
    return disc._source.verdict if disc._source.said_of.get("verdict") == tuple(disc.rings) else None


def verdict_of(disc: Disc) -> Verdict | None:
    """Return the verdict that holds for the disc as it is now."""
    verdict = verdict_on_rings(disc)
    return verdict and verdict.given(disc.last_year)


def polygons_of(disc: Disc) -> list[Floats]:
    return [ring.points for ring in disc.rings]


def is_piece(disc: Disc) -> bool:
    return disc._source.stretches is not None


def stretches_of(disc: Disc) -> Floats:
    return UNCUT if disc._source.stretches is None else disc._source.stretches


def wood_along(ring: Ring, pith: Point, angles: Floats) -> Bools:
    """Return whether a ring is on the wood at each of these angles, in radians as `ray_angles` has them."""
    if np.all(ring.on_wood):
        return np.ones(len(angles), np.bool_)
    x, y = (ring.points - pith).T
    return np.interp(angles, np.arctan2(y, x), np.asarray(ring.on_wood, np.float64), period=math.tau) > 0.5


def radii_on_wood(disc: Disc, degrees: Iterable[float]) -> Floats:
    """Return (rings, angles) distances from the pith in pixels, which are NaN off the wood."""
    degrees = list(degrees)
    radii = radii_along(polygons_of(disc), disc.pith, degrees)
    for row, ring in zip(radii, disc.rings, strict=True):
        row[~wood_along(ring, disc.pith, -np.radians(degrees))] = math.nan
    return radii


def widths_between(disc: Disc, radii: Floats) -> Floats:
    """Turn (rings, rays) radii in pixels into widths in the disc's unit."""
    start = 0.0 if disc._source.pith_on_wood else math.nan
    return np.diff(radii, axis=0, prepend=start) * (check_scale(disc.mm_per_px) or 1.0)


def years_of(disc: Disc) -> range:
    """Return the year of each ring, innermost first. An undated disc starts at year 1."""
    last = len(disc.rings) if disc.last_year is None else disc.last_year
    return range(last - len(disc.rings) + 1, last + 1)


def shape_of(ring: Ring) -> dict[str, Any]:
    return ring._shape


def pins_of(ring: Ring) -> tuple[Point, ...]:
    return ring._pins


def pinned_ring(
    points: Floats, interpolated: Bools, on_wood: Bools, pins: Sequence[Point], old: Ring | None
) -> Ring:
    """Return a ring that a person placed. One that replaces an `old` one keeps its label and notes."""
    shape = {
        key: value
        for key, value in (old._shape if old else {}).items()
        if key not in ("points", "shape_type")
    }
    return Ring(points, math.nan, interpolated, on_wood, shape, tuple(pins))


def rays_of(disc: Disc) -> int:
    """Return the number of rays that found the rings; one per degree for rings that were drawn."""
    rays = disc.parameters.get("rays")
    return int(rays) if isinstance(rays, int | float) and 3 <= rays <= MAX_RAYS else Parameters.rays


def photo_of(disc: Disc) -> Pixels:
    """Return the upright photo, or raise InputError if it is gone or is not the one measured."""
    return disc._source.photo(disc.name, disc.image_path, disc.image_size)


def photo_if_any(disc: Disc) -> Pixels | None:
    with contextlib.suppress(InputError):
        return photo_of(disc)
    return None


def canvas_size(disc: Disc) -> tuple[int, int]:
    """Return the photo's width and height; failing that, a size that holds every ring."""
    if disc.image_size is not None:
        width, height = disc.image_size
    elif (pixels := photo_if_any(disc)) is not None:
        height, width = pixels.shape[:2]
    else:
        corners = np.vstack([disc.pith, (0, 0), *polygons_of(disc)])
        width, height = (math.ceil(side) + 1 for side in corners.max(axis=0))
    if width * height > MAX_CANVAS_PIXELS:
        raise InputError(f"{disc.name}: an image of {width} x {height} pixels is too large to make")
    return width, height
