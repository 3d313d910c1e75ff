"""Tracing a ring from a click."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from .. import _core
from .._base.checks import brief, check_number, check_point
from .._base.errors import InputError, ParameterError
from .._base.types import Floats, Pixels, Point
from .._geometry.box import Box
from .._geometry.rays import LEAST_WIDTH, points_on_rays, radii_at, ray_angles
from .._geometry.wood import holds_points
from .._sample.core import Core
from .._sample.disc import Disc, Ring, pinned_ring, pins_of, polygons_of, rays_of, stretches_of
from .._sample.sample import photo_of, source_of
from .cores.clicks import with_boundary, with_likeliest_boundary
from .refinement import RAYS, Sample

# The rings on each side that tell how a boundary looks there.
NEIGHBOURS = 4
# Of two points within this many radians, the later corrects the earlier.
SAME_PLACE = 0.07
# Where the ring shows less than this share of its neighbours' rise, it counts as interpolated.
SEEN = 0.2

Traceable = TypeVar("Traceable", Disc, Core)


def add_ring(disc: Traceable, point: Point) -> Traceable:
    """Trace the whole ring through a point, between the rings on either side of it.

    It follows the photo where the boundary shows, and its neighbours' shape elsewhere. The point may also
    lie inside the first ring or outside the last. On a core, it traces one boundary from side to side.

    Args:
        disc: A Disc or a Core. It is left as it is.
        point: x, y in the upright image, within a pixel or two of the boundary.

    Returns:
        A new disc or core with that ring, which has no confidence.

    Raises:
        InputError: The photo cannot be read.
        ParameterError: The point is off the photo or the wood, or on a ring or the pith.
    """
    if isinstance(disc, Core):
        return with_boundary(disc, _photo(disc), point)
    angle, radius = _from_pith(disc, point)
    crossings = np.maximum.accumulate(
        [0, *(radii_at(polygon, disc.pith, np.array([angle]))[0] for polygon in polygons_of(disc))]
    )
    inside = int(np.count_nonzero(crossings[1:] < radius))
    if np.abs(crossings - radius).min() < 0.5:
        nearest = int(np.abs(crossings - radius).argmin())
        raise ParameterError(f"the point is on {f'ring {nearest}' if nearest else 'the pith'} already")
    return _with_ring(disc, disc.rings[:inside], disc.rings[inside:], [check_point("point", point)])


def move_ring(disc: Traceable, number: int, point: Point) -> Traceable:
    """Trace a ring again, through a point and through those that it was given before.

    Args:
        disc: A Disc or a Core. It is left as it is.
        number: The ring's, from 1 at the pith. Its outer boundary moves; 0 is a core's oldest boundary.
        point: x, y in the upright image, between the rings on either side of that one.

    Returns:
        A new disc or core, in which that ring has no confidence.

    Raises:
        InputError: The photo cannot be read.
        ParameterError: There is no such ring, or the point is not between its neighbours.
    """
    if isinstance(disc, Core):
        return with_boundary(disc, _photo(disc), point, number)
    angle, _ = _from_pith(disc, point)
    index = int(check_number("number", number, 1, len(disc.rings), whole=True)) - 1
    inside, old, outside = disc.rings[:index], disc.rings[index], disc.rings[index + 1 :]

    def has_room(pin: Point) -> bool:
        direction, radius = _from_pith(disc, pin)
        bounds = [
            radii_at(ring.points, disc.pith, np.array([direction]))[0]
            for ring in (*inside[-1:], *outside[:1])
        ]
        return bool((bounds[0] if inside else 0) < radius < (bounds[-1] if outside else math.inf))

    if not has_room(point):
        raise ParameterError(f"the point is not between the neighbours of ring {index + 1}; move those first")
    apart = (
        pin
        for pin in pins_of(old)
        if abs(math.remainder(_from_pith(disc, pin)[0] - angle, math.tau)) > SAME_PLACE
    )
    return _with_ring(disc, inside, outside, [*filter(has_room, apart), check_point("point", point)], old)


def _from_pith(disc: Disc, point: Point) -> tuple[float, float]:
    if not isinstance(disc, Disc):
        raise ParameterError(f"disc must be a Disc or a Core, not {brief(disc)}")
    x, y = np.subtract(check_point("point", point), check_point("pith", disc.pith)).tolist()
    return math.atan2(y, x), math.hypot(x, y)


def with_likeliest_ring(disc: Traceable, number: int) -> tuple[Traceable, float]:
    """Add the likeliest ring just inside one. Also return its mean rise, as a share of its neighbours'."""
    if isinstance(disc, Core):
        return with_likeliest_boundary(disc, _photo(disc), number)
    inside, outside = disc.rings[: number - 1], disc.rings[number - 1 :]
    ring, shows = _traced(disc, inside, outside, [])
    return replace(disc, rings=[*inside, ring, *outside]), shows


def _with_ring(
    disc: Disc, inside: list[Ring], outside: list[Ring], pins: list[Point], old: Ring | None = None
) -> Disc:
    return replace(disc, rings=[*inside, _traced(disc, inside, outside, pins, old)[0], *outside])


def _traced(
    disc: Disc, inside: list[Ring], outside: list[Ring], pins: list[Point], old: Ring | None = None
) -> tuple[Ring, float]:
    sides = disc.image_size or Box.of(_photo(disc)).sides
    if pins and not all(-0.5 <= value <= side - 0.5 for value, side in zip(pins[-1], sides, strict=True)):
        raise ParameterError("the point is outside the photo of {} x {} pixels".format(*sides))
    if pins and not holds_points(stretches_of(disc), disc.pith, np.array(pins[-1])):
        raise ParameterError("the point is off the wood, or on the very edge of a cut")
    maps = _maps_of(disc, outside[0] if outside else None)
    rays = maps.rays()
    placed = [
        (round(angle / math.tau * rays) % rays, radius)
        for angle, radius in (_from_pith(disc, pin) for pin in pins)
    ]
    near = [
        radii_at(ring.points, disc.pith, ray_angles(rays))
        for ring in (*inside[-NEIGHBOURS:], *outside[:NEIGHBOURS])
    ]
    curves = np.maximum.accumulate([np.zeros(rays)] * (len(inside) < NEIGHBOURS) + near)
    gap = min(len(inside), NEIGHBOURS - 1)
    if not outside:
        # A stand-in for the next ring, as far again beyond the point, in the shape of the last.
        shape = curves[-1].clip(1) if inside else np.ones(rays)
        curves = np.vstack(
            [
                curves,
                curves[-1]
                + shape * max(2 * (radius - curves[-1][ray]) / shape[ray] for ray, radius in placed),
            ]
        )
    radii, shows = maps.trace_through(curves.clip(0).tolist(), gap, placed, not outside)

    def on_rays(values: list[float]) -> Floats:
        return np.interp(ray_angles(rays_of(disc)), ray_angles(rays), values, period=math.tau)

    points = points_on_rays(on_rays(radii) + LEAST_WIDTH / 5, disc.pith)
    on_wood = holds_points(stretches_of(disc), disc.pith, points)
    marks = on_rays(shows)
    return pinned_ring(points, (marks < SEEN) | ~on_wood, on_wood, pins, old), float(
        marks[on_wood].sum() / max(on_wood.sum(), 1)
    )


@dataclass(frozen=True)
class _Kept:
    """Maps, with what they were made for."""

    maps: _core.Maps
    pith: Point
    photo: Path | None
    reach: Floats


def memo_of(maps: _core.Maps | None, pith: Point, photo: Path | None, reach: Floats) -> dict[str, object]:
    """Return what a detection leaves for the clicks that follow."""
    return {"maps": _Kept(maps, pith, photo, reach)} if maps else {}


def _maps_of(disc: Disc, outer: Ring | None) -> _core.Maps:
    """Return maps that reach to this ring, or else to the frame. Discs made from this one share them."""
    memo, pith = source_of(disc).memo, check_point("pith", disc.pith)
    needed = radii_at(outer.points, pith, ray_angles(RAYS)) if outer else np.zeros(RAYS)
    name = "maps" if outer else "maps in red"
    kept: _Kept | None = memo.get(name)
    if kept is None or (kept.pith, kept.photo) != (pith, disc.image_path) or (needed > kept.reach + 1).any():
        pixels = _photo(disc)
        reach = radii_at(Box.of(pixels).corners, pith, ray_angles(RAYS))
        rings = [radii_at(polygon, pith, ray_angles(RAYS)) for polygon in polygons_of(disc)]
        teachers = np.maximum.accumulate([np.zeros(RAYS), *rings])[int(not rings) :].tolist()
        # In red, latewood is bright and bark is not.
        channel = pixels if outer else np.ascontiguousarray(np.atleast_3d(pixels)[..., 0])
        maps = _core.Maps(Sample.of(channel, pith, stretches_of(disc)), reach.tolist(), teachers)
        kept = memo[name] = _Kept(maps, pith, disc.image_path, np.full(RAYS, np.inf))
    return kept.maps


def _photo(disc: Disc | Core) -> Pixels:
    try:
        return photo_of(disc)
    except InputError as error:
        raise InputError(f"a ring cannot be traced without the photo: {error}") from None
