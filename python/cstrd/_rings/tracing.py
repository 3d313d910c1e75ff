"""Tracing a ring from a click."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from .. import _core
from .._base.checks import brief, check_number, check_point
from .._base.errors import InputError, ParameterError
from .._base.types import Bools, Floats, Pixels, Point
from .._geometry.box import Box
from .._geometry.polygons import distance_outside
from .._geometry.rays import LEAST_WIDTH, points_on_rays, radii_at, ray_angles
from .._geometry.wood import holds_points
from .._sample.core import Core
from .._sample.disc import Disc, Ring, pinned_ring, pins_of, polygons_of, rays_of, stretches_of
from .._sample.sample import photo_of, source_of
from .cores.clicks import with_boundary, with_likeliest_boundary
from .refinement import RAYS, Transects
from .stretch import in_line_with, share_to_replace, spliced

# The rings on each side that tell how a boundary looks there.
NEIGHBOURS = 4
# Of two points within this many radians, the later corrects the earlier.
SAME_PLACE = 0.07
# Where the ring shows less than this share of its neighbours' rise, it counts as interpolated.
SEEN = 0.2
# The outline of wood without bark may lie this many pixels inside its edge.
RIM = 3.0
# To see how well a ring shows as it is, it is held on every so many rays.
HELD = 4
# A ring that is bent by hand gives way over this many radians to each side.
BEND = 0.2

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
    return _added(disc, point)


def _added(disc: Disc, point: Point) -> Disc:
    angle, radius = _from_pith(disc, point)
    crossings = np.maximum.accumulate(
        [0, *(radii_at(polygon, disc.pith, np.array([angle]))[0] for polygon in polygons_of(disc))]
    )
    inside = int(np.count_nonzero(crossings[1:] < radius))
    if np.abs(crossings - radius).min() < 0.5:
        nearest = int(np.abs(crossings - radius).argmin())
        raise ParameterError(f"the point is on {f'ring {nearest}' if nearest else 'the pith'} already")
    _check_on_wood(disc, point)
    ring, _ = _Search(disc, disc.rings[:inside], disc.rings[inside:], [check_point("point", point)]).whole()
    return replace(disc, rings=[*disc.rings[:inside], ring, *disc.rings[inside:]])


def move_ring(disc: Traceable, number: int, point: Point) -> Traceable:
    """Trace a ring again where it is wrong, through a point and through those that it was given before.

    Only the stretch around the point changes, as far as the photo shows a better course: perhaps all round.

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
    return _moved(disc, number, point)


def _moved(disc: Disc, number: int, point: Point) -> Disc:
    inside, old, outside, pins = _about_to_move(disc, number, point)
    return replace(disc, rings=[*inside, _Search(disc, inside, outside, pins).mended(old), *outside])


def bent_ring(disc: Disc, number: int, point: Point) -> Disc:
    """Bend a short stretch of a ring to pass exactly through a point, whatever the photo shows."""
    inside, old, outside, pins = _about_to_move(disc, number, point)
    (angle, radius), angles = _from_pith(disc, point), ray_angles(rays_of(disc))
    away = np.abs((angles - angle + math.pi) % math.tau - math.pi) / max(BEND, math.tau / len(angles))
    pull = (radius - radii_at(old.points, disc.pith, np.array([angle]))[0]) * np.cos(np.pi / 2 * away) ** 2
    floor = radii_at(inside[-1].points, disc.pith, angles) if inside else 0
    ceiling = radii_at(outside[0].points, disc.pith, angles) if outside else np.inf
    radii = (radii_at(old.points, disc.pith, angles) + pull).clip(floor + LEAST_WIDTH / 5, ceiling)
    points, unseen = spliced(
        old, disc.pith, radii, np.zeros(len(angles), np.bool_), np.where(away < 1, 1.0, 0.0)
    )
    ring = pinned_ring(points, unseen, holds_points(stretches_of(disc), disc.pith, points), pins, old)
    return replace(disc, rings=[*inside, ring, *outside])


def _about_to_move(disc: Disc, number: int, point: Point) -> tuple[list[Ring], Ring, list[Ring], list[Point]]:
    """Return the rings inside one, that ring, those outside it, and the points that it is to pass."""
    angle, _ = _from_pith(disc, point)
    index = int(check_number("number", number, 1, len(disc.rings), whole=True)) - 1
    inside, old, outside = disc.rings[:index], disc.rings[index], disc.rings[index + 1 :]
    _check_on_wood(disc, point)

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
    return inside, old, outside, [*filter(has_room, apart), check_point("point", point)]


def _from_pith(disc: Disc, point: Point) -> tuple[float, float]:
    if not isinstance(disc, Disc):
        raise ParameterError(f"disc must be a Disc or a Core, not {brief(disc)}")
    x, y = np.subtract(check_point("point", point), check_point("pith", disc.pith)).tolist()
    return math.atan2(y, x), math.hypot(x, y)


def with_likeliest_ring(disc: Traceable, number: int) -> tuple[Traceable, float]:
    """Add the likeliest ring just inside one. Also return its mean rise, as a share of its neighbours'."""
    if isinstance(disc, Core):
        return with_likeliest_boundary(disc, _photo(disc), number)
    return _with_likeliest(disc, number)


def _with_likeliest(disc: Disc, number: int) -> tuple[Disc, float]:
    inside, outside = disc.rings[: number - 1], disc.rings[number - 1 :]
    ring, shows = _Search(disc, inside, outside, []).whole()
    return replace(disc, rings=[*inside, ring, *outside]), shows


def _check_on_wood(disc: Disc, point: Point) -> None:
    sides, outline = disc.image_size or Box.of(_photo(disc)).sides, source_of(disc).outline
    point = check_point("point", point)
    if not all(-0.5 <= value <= side - 0.5 for value, side in zip(point, sides, strict=True)):
        raise ParameterError("the point is outside the photo of {} x {} pixels".format(*sides))
    if outline is not None and distance_outside(outline, point) > RIM:
        raise ParameterError("the point is off the wood, beyond the disc's outline")
    if not holds_points(stretches_of(disc), disc.pith, np.array(point)):
        raise ParameterError("the point is off the wood, or on the very edge of a cut")


class _Search:
    """The wood between two rings, in which another is sought that passes through some points."""

    def __init__(self, disc: Disc, inside: list[Ring], outside: list[Ring], pins: list[Point]) -> None:
        self.disc, self.pins, self.is_outermost = disc, pins, not outside
        self.maps = _maps_of(disc, outside[0] if outside else None)
        self.rays = rays = self.maps.rays()
        self.placed = [
            (round(angle / math.tau * rays) % rays, radius)
            for angle, radius in (_from_pith(disc, pin) for pin in pins)
        ]
        near = [self._radii(ring.points) for ring in (*inside[-NEIGHBOURS:], *outside[:NEIGHBOURS])]
        curves = np.maximum.accumulate([np.zeros(rays)] * (len(inside) < NEIGHBOURS) + near)
        self.gap = min(len(inside), NEIGHBOURS - 1)
        if not outside:
            # A stand-in for the next ring, as far again beyond the point, in the shape of the last.
            shape = curves[-1].clip(1) if inside else np.ones(rays)
            beyond = max(2 * (radius - curves[-1][ray]) / shape[ray] for ray, radius in self.placed)
            curves = np.vstack([curves, curves[-1] + shape * beyond])
        self.curves = curves.clip(0)

    def _radii(self, polygon: Floats) -> Floats:
        return radii_at(polygon, self.disc.pith, ray_angles(self.rays))

    def _through(self, pins: list[tuple[int, float]]) -> tuple[Floats, Floats]:
        """Return the radii, and how well the ring shows on each ray."""
        radii, shows = self.maps.trace_through(self.curves.tolist(), self.gap, pins, self.is_outermost)
        outline = source_of(self.disc).outline
        edge = np.inf if outline is None else np.maximum(self._radii(outline) + RIM, self.curves[self.gap])
        return np.minimum(radii, edge) + LEAST_WIDTH / 5, np.array(shows)

    def _on_discs_rays(self, values: Floats) -> Floats:
        return np.interp(ray_angles(rays_of(self.disc)), ray_angles(self.rays), values, period=math.tau)

    def _ring(self, points: Floats, unseen: Bools, old: Ring | None = None) -> Ring:
        on_wood = holds_points(stretches_of(self.disc), self.disc.pith, points)
        return pinned_ring(points, unseen | ~on_wood, on_wood, self.pins, old)

    def whole(self) -> tuple[Ring, float]:
        """Also return its mean rise, as a share of its neighbours'."""
        radii, shows = map(self._on_discs_rays, self._through(self.placed))
        ring = self._ring(points_on_rays(radii, self.disc.pith), shows < SEEN)
        return ring, float(shows[ring.on_wood].sum() / max(ring.on_wood.sum(), 1))

    def mended(self, old: Ring) -> Ring:
        """Return the old ring, with a new course around the last of the points."""
        before, ray = self._radii(old.points), self.placed[-1][0]
        if self.is_outermost:
            self.curves[-1] = np.maximum(self.curves[-1], 2 * before - self.curves[-2])
        held = [(at, float(before[at])) for at in range(0, self.rays, HELD)]
        radii, shows = self._through(self.placed)
        shares = share_to_replace(ray, radii - before, shows - self._through(held)[1])
        if not shares.all():
            # Held by what stays, the new stretch cannot start on another boundary.
            radii, shows = self._through([*self.placed, *(pin for pin in held if not shares[pin[0]])])
            radii = in_line_with(before, radii, shares, self.placed[-1]).clip(
                *self.curves[self.gap : self.gap + 2]
            )
        radii, shows, shares = map(self._on_discs_rays, (radii, shows, shares))
        return self._ring(*spliced(old, self.disc.pith, radii, shows < SEEN, shares), old)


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
        maps = _core.Maps(Transects.of(channel, pith, stretches_of(disc)), reach.tolist(), teachers)
        kept = memo[name] = _Kept(maps, pith, disc.image_path, np.full(RAYS, np.inf))
    return kept.maps


def _photo(disc: Disc | Core) -> Pixels:
    try:
        return photo_of(disc)
    except InputError as error:
        raise InputError(f"a ring cannot be traced without the photo: {error}") from None
