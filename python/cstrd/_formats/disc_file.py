"""A disc in a ring file: its shapes, and its part of the `cstrd` key.

Rings are polygons, written innermost first and labelled with their numbers. A detected ring has one point per
ray, clockwise from the right. `shapes` says which shapes are read as rings.

- `pith`: x, y. Null if it was only taken from the innermost ring.
- `rings`: a record for each ring, innermost first, as the rings were when they were saved.
  - `checksum` ties it to its polygon. Drop repeated neighbouring vertices and a closing one, round 1000 x and
    1000 y of each vertex to little-endian 64-bit integers, and take the first 16 hex digits of their SHA-256.
  - `confidence` is from 0 to 1.
  - `interpolated` has `[start, stop]` pairs: the vertices from `start` (counted from 0) to before `stop` were
    inferred, not seen. `off_wood` likewise has the vertices that are not on the wood.
  - `pins` has the x, y of each point that a person said the ring passes through.
- `outline`: a polygon around the disc with its bark, and the source of `disc.mask`. A slit of no width leads
  to a hollow.
- `piece`: absent for a whole disc. It has `pith_on_wood`; and `wood`, for evenly spaced rays the radii at
  which each enters the wood and a cut ends it, or null at the bark. That gives `on_wood` to a ring without a
  record.

A record applies only to the polygon with its checksum, so a ring that was moved or added has no confidence
and no interpolated arcs. Reordering, relabelling or saving again changes nothing.

The pith is the first of: the one given to `load`; a `point` shape labelled `pith`; `cstrd.pith`; the `center`
that the method's authors write, as y, x; the centre of the innermost ring. If no ring surrounds it, or more
do with x and y swapped, a given pith is an error and a stored one yields to the innermost ring.
"""

import json
from dataclasses import replace
from typing import Any

from .._base.checks import check_point
from .._base.errors import InputError
from .._base.types import Floats, Point
from .._geometry.polygons import surrounds
from .._geometry.wood import holds_points, recentred
from .._sample.disc import Disc
from .._sample.doubts import Doubt, State, follow
from .._sample.sample import source_of
from .._sample.wording import Kind
from . import cstrd_key, shapes
from .cstrd_key import Read, Written

FORMAT = 2


def write(disc: Disc) -> Written:
    source, pith = source_of(disc), check_point("pith", disc.pith)
    written = [cstrd_key.write_ring(disc, number) for number in range(1, len(disc.rings) + 1)]
    others = [
        {**shape, "points": [pith]} if shapes.marked_pith(shape) else shape for shape in source.other_shapes
    ]
    keys = {
        "format": FORMAT,
        "pith": None if pith == source.guessed_pith else pith,
        "rings": [record for _, record in written],
        "outline": None if source.outline is None else source.outline.round(3).tolist(),
    }
    if source.stretches is not None:
        keys["piece"] = cstrd_key.write_piece(source.stretches, source.pith_on_wood)
    texts = [text for text, _ in written] + [json.dumps(shape) for shape in others]
    return Written(texts, [record["checksum"] for _, record in written], keys)


def read(
    document: dict[str, Any], drawn: list[Any], attributes: dict[str, Any], given: Point | None
) -> Read[Disc]:
    ours = document.get("cstrd", {})
    outlines, unusable = shapes.outlines_of(drawn)
    stored = _stored_point(ours, "pith")
    pith, guessed = _choose_pith(
        given, shapes.the_marked_pith(drawn) or stored or _authors_pith(document), outlines
    )
    chosen, flaws = shapes.rings_around(pith, outlines, drawn)

    records = cstrd_key.field_of(ours, "rings", list, of=dict)
    old = [str(record.get("checksum")) for record in records]
    new = [cstrd_key.checksum_of(outline.points) for outline in chosen]
    by_checksum = dict(zip(old, records, strict=True))
    our_labels = {str(number) for number in range(1, len(records) + 1)}
    piece = cstrd_key.field_of(ours, "piece", dict)
    stretches = cstrd_key.read_stretches(piece)
    rings = [
        cstrd_key.read_ring(outline.points, drawn[outline.index], by_checksum.get(checksum, {}), our_labels)
        for outline, checksum in zip(chosen, new, strict=True)
    ]
    if stretches is not None:
        # A ring that was drawn or changed elsewhere has no record of where it is on the wood.
        rings = [
            ring
            if checksum in by_checksum
            else replace(ring, on_wood=holds_points(stretches, stored or pith, ring.points))
            for ring, checksum in zip(rings, new, strict=True)
        ]
        stretches = recentred(stretches, stored or pith, pith)
    doubts = follow(
        cstrd_key.read_doubts(ours), State(tuple(old), stored or (), None), State(tuple(new), pith, None)
    )

    used = {outline.index for outline in chosen}
    source = {
        "outline": _stored_outline(ours),
        "stretches": stretches,
        "pith_on_wood": piece.get("pith_on_wood") is not False,
        "other_shapes": [shape for index, shape in enumerate(drawn) if index not in used],
        "guessed_pith": pith if guessed else None,
    }
    remarks = [Doubt(Kind.GUESSED_PITH, saved=False)] * guessed + unusable + flaws
    return Read(Disc(pith=pith, rings=rings, **attributes), doubts, remarks, old, new, source)


def _stored_point(ours: dict[str, Any], key: str) -> Point | None:
    return None if ours.get(key) is None else check_point(f"cstrd.{key}", ours[key])


def _stored_outline(ours: dict[str, Any]) -> Floats | None:
    if ours.get("outline") is None:
        return None
    outline = shapes.as_points(ours["outline"])
    if outline is None or len(outline) < 3:
        raise InputError("cstrd.outline is not a polygon")
    return outline


def _authors_pith(document: dict[str, Any]) -> Point | None:
    """Return the `center` that the method's authors write, as y, x."""
    centre = shapes.as_points([document.get("center")])
    return None if centre is None else (float(centre[0, 1]), float(centre[0, 0]))


def _choose_pith(
    given: Point | None, stored: Point | None, outlines: list[shapes.Outline]
) -> tuple[Point, bool]:
    """Return the pith, and whether it had to be guessed."""

    def nesting(point: Point) -> int:
        return sum(surrounds(outline.points, point) for outline in outlines)

    def fits(point: Point) -> bool:
        around = nesting(point)
        return around == len(outlines) or around >= max(nesting(point[::-1]), 1)

    if given is not None:
        if not fits(given):
            hint = "; x and y may be swapped" if nesting(given[::-1]) else ""
            raise InputError(f"the pith ({given[0]:g}, {given[1]:g}) is outside the first ring{hint}")
        return given, False
    if stored is not None and fits(stored):
        return stored, False
    if not outlines:
        raise InputError("it has no polygon that could be a ring, and no pith")
    return shapes.innermost_centre(outlines), True
