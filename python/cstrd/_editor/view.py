"""What the page is told about a disc, and the pictures that it asks for."""

import math
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Floats, Pixels, Point
from .._drawing.rings import rating_of, ruler_marks
from .._drawing.unrolled import WIDTH, Unrolled
from .._geometry.box import Box
from .._geometry.rays import points_on_rays, radii_at, ray_angles, runs_of
from .._geometry.widths import mean_widths
from .._image import encode
from .._image.window import Window
from .._rings.tracing import with_likeliest_ring
from .._sample.disc import Disc, Ring, place_of, rays_of, widths_between, wood_along
from .._sample.doubts import Doubt
from .._sample.sample import amended, canvas_size, doubts_of, is_checked, photo_of, verdict_of, years_of
from .._sample.verdict import Verdict
from .._sample.wording import Kind, Subject, as_chance
from .document import Document
from .matching import Comparison

TILE = 512
QUALITY = 92


class Workbench:
    """The photo of the disc that is being worked on. Its sheet stays as it was at first, so nothing jumps."""

    def __init__(self, disc: Disc) -> None:
        self._memo: dict[str, Any] = {}
        self.fault: str | None = None
        self.pixels: Pixels | None = None
        try:
            self.pixels = photo_of(disc)
        except InputError as error:
            self.fault = str(error)
        self.photo_path, self.sheet = disc.image_path, Unrolled(disc)

    def with_photo(self, disc: Disc) -> Disc:
        return amended(disc, pixels=self.pixels, memo=self._memo)

    def follow(self, disc: Disc) -> None:
        if self.sheet.pith != disc.pith:
            self.sheet = Unrolled(disc)
            vars(self).pop("sheet_picture", None)

    def _pixels(self) -> Pixels:
        if self.pixels is None:
            raise InputError(self.fault)
        return self.pixels

    def tile(self, level: int, column: int, row: int) -> bytes:
        """Return a square of the photo, reduced by two to the power of `level`."""
        whole, side = Box.of(self._pixels()), TILE << min(level, 16)
        box = Box(
            column * side,
            row * side,
            min((column + 1) * side, whole.right),
            min((row + 1) * side, whole.bottom),
        )
        if min(box.sides) < 1:
            raise InputError("the photo has no such part")
        return encode(
            Window.shrink(self._pixels(), box, max(box.sides) * TILE / side).pixels, ".jpg", QUALITY
        )

    @cached_property
    def sheet_picture(self) -> bytes:
        return encode(self.sheet.picture(self._pixels()), ".jpg", QUALITY)

    def describe_sheet(self) -> dict[str, Any]:
        sheet = self.sheet
        return {
            "size": (WIDTH, sheet.height),
            "guides": _short(sheet.guides),
            "levels": _short(sheet.levels),
            "arc": (sheet.start, sheet.span),
        }


def entry(document: Document, objection: Verdict | None = None) -> dict[str, Any]:
    """Return a disc's line in the list. What the present match objects comes before the saved verdict."""
    disc, verdict = document.disc, objection or verdict_of(document.disc)
    confidence = float(np.minimum(disc.confidence, verdict.ceiling if verdict else 1))
    return {
        "name": disc.name,
        "rings": len(disc.rings),
        "confidence": None if math.isnan(confidence) else as_chance(confidence),
        "checked": is_checked(disc),
        "dating": verdict and {"word": verdict.word, "summary": verdict.summary, "doubt": verdict.is_doubt},
    }


def sureness(document: Document) -> float:
    """A disc that was edited or drawn has no confidence, so what doubts it has left stand in for it."""
    disc, verdict = document.disc, verdict_of(document.disc)
    if not math.isnan(disc.confidence):
        return disc.confidence
    return min(math.prod(1 - doubt.weight for doubt in doubts_of(disc)), verdict.ceiling if verdict else 1)


def radii_of(disc: Disc) -> Floats:
    rays = min(max(rays_of(disc), 360), 1440)
    return np.reshape([_radii(ring, disc.pith, rays) for ring in disc.rings], (-1, rays))


# An edit leaves all rings but one as they were.
@lru_cache(maxsize=1024)
def _radii(ring: Ring, pith: Point, rays: int) -> Floats:
    return radii_at(ring.points, pith, ray_angles(rays))


def describe(document: Document, bench: Workbench, comparison: Comparison) -> dict[str, Any]:
    shown, slips, objection = comparison
    disc, radii = document.disc, radii_of(document.disc)
    angles = ray_angles(radii.shape[1])
    on_wood = np.reshape([wood_along(ring, disc.pith, angles) for ring in disc.rings], radii.shape) > 0
    widths = mean_widths(widths_between(disc, np.where(on_wood, np.maximum.accumulate(radii), np.nan)))
    doubts = [
        {
            "sentence": doubt.sentence,
            "point": _likeliest_point(doubt, disc, bench) or place_of(doubt, disc),
            "rings": doubt.rings,
            "remedy": "add"
            if doubt.kind.subject is Subject.GAP and doubt.saved
            else "delete"
            if doubt.kind in (Kind.FALSE_RING, Kind.SLIP_EXTRA)
            else None,
        }
        for doubt in [*slips, *(doubt for doubt in doubts_of(disc) if doubt not in slips)]
    ]
    return entry(document, objection) | {
        **shown,
        "version": document.version,
        "size": canvas_size(disc if bench.pixels is None else bench.with_photo(disc)),
        "fault": bench.fault,
        "pith": disc.pith,
        "radii": _short(radii),
        "ratings": [rating_of(ring).replace(" ", "-") for ring in disc.rings],
        "on_wood": [None if flags.all() else runs_of(flags).tolist() for flags in on_wood],
        "widths": [None if math.isnan(width) else round(width, 4) for width in widths.tolist()],
        "first_year": years_of(disc).start,
        "last_year": disc.last_year,
        "mm_per_px": disc.mm_per_px,
        "ruler": [_short(stroke) for stroke in ruler_marks(disc)],
        "doubts": doubts,
        "can_undo": bool(document.past),
        "can_redo": bool(document.future),
    }


def offer(disc: Disc) -> dict[str, Any]:
    """Describe the first ring alone, as one that is offered."""
    radii = radii_of(disc)[0]
    return {
        "radii": _short(radii),
        "arcs": runs_of(wood_along(disc.rings[0], disc.pith, ray_angles(len(radii)))).tolist(),
    }


def _likeliest_point(doubt: Doubt, disc: Disc, bench: Workbench) -> Point | None:
    """A slip names only a gap, so the photo is searched for the curve to offer."""
    if doubt.kind is not Kind.SLIP_MISSING or bench.pixels is None or not doubt.rings[0]:
        return None
    number = doubt.rings[-1]
    added, _ = with_likeliest_ring(bench.with_photo(disc), number)
    inner, radii, outer = radii_of(replace(added, rings=added.rings[number - 2 : number + 1]))[[0, -2, -1]]
    on_wood = wood_along(added.rings[number - 1], disc.pith, ray_angles(len(radii)))
    x, y = points_on_rays(radii, disc.pith)[
        (np.minimum(radii - inner, outer - radii) * on_wood).argmax()
    ].tolist()
    return x, y


def _short(values: Floats) -> Any:
    return values.round(1).tolist()
