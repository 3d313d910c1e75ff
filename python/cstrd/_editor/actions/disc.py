"""The edits of a disc."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._base.errors import ParameterError
from ..._base.types import Floats, Point
from ..._geometry.polygons import area, contains, surrounds, sweeps
from ..._geometry.raster import mask_of
from ..._geometry.rays import radii_along
from ..._geometry.wood import holds_points, recentred
from ..._image import Photo
from ..._locate.search import locate
from ..._pipeline import detect
from ..._rings.snapping import snapped_on_disc
from ..._rings.tracing import add_ring, bent_ring, move_ring
from ..._sample.disc import Disc, is_left_out, polar_of, polygons_of, rays_of
from ..._sample.sample import amended, canvas_size, doubts_of, photo_of, ring_at, source_of, without_doubt
from ..._sample.source import LatewoodMark, Sector
from ..._sample.wording import Kind
from ..document import is_bare
from .request import Request

# A ring within this many pixels of the wood's end is the last one already.
AT_THE_END = 2.0
# A stroke that goes this far round the pith, in turns, is the whole outline.
ALL_ROUND = 0.7
# Of two marks of latewood within this many degrees, the later corrects the earlier.
SAME_PLACE = 6


def _aimed(disc: Disc, request: Request, number: int | None = None) -> Point:
    if is_bare(disc):
        raise ParameterError("rings need a pith; set it with Pith, or measure along a line with New line")
    reach = request.reach
    return snapped_on_disc(disc, photo_of(disc), request.point(), reach, number) if reach else request.point()


def _add(disc: Disc, request: Request) -> Disc:
    point = _aimed(disc, request)
    added = add_ring(disc, point)
    return bent_ring(added, ring_at(disc, point), point) if request.reach == 0 else added


def _move(disc: Disc, request: Request) -> Disc:
    number = request.number(disc)
    return (bent_ring if request.reach == 0 else move_ring)(disc, number, _aimed(disc, request, number))


def _delete(disc: Disc, request: Request) -> Disc:
    numbers = request.numbers(disc)
    return replace(disc, rings=[ring for number, ring in enumerate(disc.rings, 1) if number not in numbers])


def _no_growth(disc: Disc, request: Request) -> Disc:
    number = request.number(disc)
    return replace(disc, rings=disc.rings[:number] + disc.rings[number - 1 :])


def _end_wood(disc: Disc, request: Request) -> Disc:
    """The first ring beyond the point comes to it, and the others go. No year is added."""
    if not disc.rings:
        return _add(disc, request)
    degrees, radius = polar_of(disc, request.point())
    radii = radii_along(polygons_of(disc), disc.pith, [degrees])[:, 0]
    near = max(AT_THE_END, min(request.reach or 0, np.abs(radii - radius).min() + 0.01))
    last = min(1 + int(np.count_nonzero(radii < radius - near)), len(radii))
    shorter = replace(disc, rings=disc.rings[:last])
    if last < len(radii) and abs(radii[last - 1] - radius) <= near:
        return shorter
    return move_ring(shorter, last, _aimed(shorter, request, last))


def _leave_out(disc: Disc, request: Request) -> Disc:
    """Leave out the lesser of the two sectors between two points."""
    start, end = (round(polar_of(disc, request.point(name))[0], 2) for name in ("start", "point"))
    sector = min(Sector(start, end), Sector(end, start), key=lambda one: one.span)
    # Cross-dating spoke of other widths.
    less = amended(disc, left_out=(*source_of(disc).left_out, sector), verdict=None)
    if disc.rings and not np.isfinite(less.widths()).any():
        raise ParameterError("that would leave no wood to measure")
    return less


def _bring_back(disc: Disc, request: Request) -> Disc:
    degrees = polar_of(disc, request.point())[0]
    if not is_left_out(disc, np.array([degrees]))[0]:
        raise ParameterError("nothing is left out there")
    kept = tuple(one for one in source_of(disc).left_out if (degrees - one.start) % 360 > one.span)
    return amended(disc, left_out=kept, verdict=None)


def _mark_latewood(disc: Disc, request: Request) -> Disc:
    new = LatewoodMark(request.point(), request.body.get("local") is True)
    number, degrees = ring_at(disc, new.point), polar_of(disc, new.point)[0]
    if number > len(disc.rings):
        raise ParameterError("the point is in no ring")

    def is_corrected(mark: LatewoodMark) -> bool:
        is_near = abs(math.remainder(polar_of(disc, mark.point)[0] - degrees, 360)) < SAME_PLACE
        return is_near and new.local <= mark.local and ring_at(disc, mark.point) == number

    return amended(disc, latewood=(*(one for one in source_of(disc).latewood if not is_corrected(one)), new))


def _unmark_latewood(disc: Disc, request: Request) -> Disc:
    number, marks = ring_at(disc, request.point()), source_of(disc).latewood
    kept = tuple(mark for mark in marks if ring_at(disc, mark.point) != number)
    if kept == marks:
        raise ParameterError("no latewood was marked by hand in that ring")
    return amended(disc, latewood=kept)


def _set_pith(disc: Disc, request: Request) -> Disc:
    pith, source = request.point(), source_of(disc)
    if not request.keeps_rings(disc):
        return _detected_again(disc, pith, source.outline if source.outline_by_hand else None)
    if not all(surrounds(ring.points, pith) for ring in disc.rings):
        raise ParameterError("the pith must lie inside the first ring; delete the rings that miss it first")
    stretches = None if source.stretches is None else recentred(source.stretches, disc.pith, pith)
    return amended(replace(disc, pith=pith), stretches=stretches, guessed_pith=None, verdict=None)


def _set_outline(disc: Disc, request: Request) -> Disc:
    outline = _redrawn(disc, request.stroke(photo_of(disc)).points)
    if len(outline) < 3 or area(outline) < 100:
        raise ParameterError("the outline holds no wood; click all the way round the disc")
    has_pith = not is_bare(disc) and (contains(outline, disc.pith) or not source_of(disc).pith_on_wood)
    if not request.keeps_rings(disc):
        return _detected_again(disc, disc.pith if has_pith and disc.rings else None, outline)
    location = locate(Photo(photo_of(disc)), pith=disc.pith, mask=mask_of([outline], canvas_size(disc)))
    flags = [holds_points(location.wood.stretches, disc.pith, ring.points) for ring in disc.rings]
    rings = [
        ring if (ring.on_wood == on_wood).all() else replace(ring, on_wood=on_wood)
        for ring, on_wood in zip(disc.rings, flags, strict=True)
    ]
    for doubt in doubts_of(disc):
        disc = without_doubt(disc, doubt) if doubt.kind is Kind.UNSURE_OUTLINE else disc
    return amended(
        replace(disc, rings=rings),
        outline=outline,
        outline_by_hand=True,
        stretches=None if location.wood.is_whole else location.wood.stretches,
        pith_on_wood=location.pith_on_wood,
    )


def _redrawn(disc: Disc, stroke: Floats) -> Floats:
    """Return the outline with a stroke in place of the stretch between its ends, or else the stroke alone."""
    old = source_of(disc).outline
    is_closed = (
        math.dist(stroke[0], stroke[-1]) < (1 - ALL_ROUND) * np.hypot(*np.diff(stroke, axis=0).T).sum()
    )
    if old is None or is_closed or abs(sweeps(stroke, disc.pith)[:-1].sum()) > ALL_ROUND:
        return stroke
    # A side may be long, so the stroke can join it anywhere.
    sides = np.roll(old, -1, axis=0) - old
    steps = np.ceil(np.hypot(*sides.T) / 4).clip(1).astype(int)
    points = np.vstack(
        [a + np.arange(n)[:, None] / n * side for a, side, n in zip(old, sides, steps, strict=True)]
    )
    first, last = (int(np.hypot(*(points - end).T).argmin()) for end in stroke[[0, -1]])
    onward = np.roll(points, -last, axis=0)[: (first - last) % len(points) + 1]
    back = np.roll(points, -first, axis=0)[: (last - first) % len(points) + 1][::-1]
    return np.vstack([stroke, max(onward, back, key=len)])


def _detected_again(disc: Disc, pith: Point | None, outline: Floats | None) -> Disc:
    """Keep the scale, the year, the records, and whatever else the file held."""
    source = source_of(disc)
    found = detect(
        Photo(photo_of(disc), path=disc.image_path, labelme_readable=source.labelme_readable),
        pith=pith,
        mask=None if outline is None else mask_of([outline], canvas_size(disc)),
        mm_per_px=disc.mm_per_px,
        last_year=disc.last_year,
        rays=rays_of(disc),
    )
    found.name = disc.name
    kept = ("ring_file", "keys", "other_shapes", "records", "left_out", "latewood", "dismissed", "ticks")
    return amended(
        found, outline_by_hand=outline is not None, **{name: getattr(source, name) for name in kept}
    )


ACTIONS: dict[str, Callable[[Disc, Request], Disc]] = {
    "add": _add,
    "move": _move,
    "delete": _delete,
    "absent": _no_growth,
    "end": _end_wood,
    "leave": _leave_out,
    "restore": _bring_back,
    "latewood": _mark_latewood,
    "unmark": _unmark_latewood,
    "pith": _set_pith,
    "outline": _set_outline,
}
