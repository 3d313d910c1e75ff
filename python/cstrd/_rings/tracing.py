"""Tracing a ring from a click."""

import math
from dataclasses import replace

import numpy as np

from .. import _core
from .._base.checks import brief, check_number, check_point
from .._base.errors import InputError, ParameterError
from .._base.types import Floats, Point
from .._geometry.box import Box
from .._geometry.rays import LEAST_WIDTH, points_on_rays, radii_at, ray_angles
from .._geometry.wood import holds_points
from .._sample.disc import Disc, Ring, pinned_ring, pins_of, polygons_of, rays_of, stretches_of
from .._sample.sample import photo_of, source_of
from .preprocessing import to_grey

RAYS = 720
# The rings on each side that tell how a boundary looks there.
NEIGHBOURS = 4
# Of two points within this many radians, the later corrects the earlier.
SAME_PLACE = 0.07
# Where the ring shows less than this share of its neighbours' rise, it counts as interpolated.
SEEN = 0.2


def add_ring(disc: Disc, point: Point) -> Disc:
    """Trace the whole ring through a point, between the rings on either side of it.

    It follows the photo where the boundary shows, and its neighbours' shape elsewhere. The point may also
    lie inside the first ring or outside the last.

    Args:
        disc: From `detect` or `load`. It is left as it is.
        point: x, y in the upright image, within a pixel or two of the boundary.

    Returns:
        A new disc with that ring, which has no confidence.

    Raises:
        InputError: The photo cannot be read.
        ParameterError: The point is off the photo or the wood, or on a ring or the pith.
    """
    angle, radius = _from_pith(disc, point)
    crossings = np.maximum.accumulate(
        [0, *(radii_at(polygon, disc.pith, np.array([angle]))[0] for polygon in polygons_of(disc))]
    )
    inside = int(np.count_nonzero(crossings[1:] < radius))
    if np.abs(crossings - radius).min() < 0.5:
        nearest = int(np.abs(crossings - radius).argmin())
        raise ParameterError(f"the point is on {f'ring {nearest}' if nearest else 'the pith'} already")
    return _with_ring(disc, disc.rings[:inside], disc.rings[inside:], [check_point("point", point)])


def move_ring(disc: Disc, number: int, point: Point) -> Disc:
    """Trace a ring again, through a point and through those that it was given before.

    Args:
        disc: From `detect` or `load`. It is left as it is.
        number: The ring's, from 1 at the pith.
        point: x, y in the upright image, between the rings on either side of that one.

    Returns:
        A new disc, in which that ring has no confidence.

    Raises:
        InputError: The photo cannot be read.
        ParameterError: There is no such ring, or the point is not between its neighbours.
    """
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
        raise ParameterError(f"disc must be a Disc from detect or load, not {brief(disc)}")
    x, y = np.subtract(check_point("point", point), check_point("pith", disc.pith)).tolist()
    return math.atan2(y, x), math.hypot(x, y)


def with_likeliest_ring(disc: Disc, number: int) -> tuple[Disc, float]:
    """Add the likeliest ring just inside one. Also return its mean rise, as a share of its neighbours'."""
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
    polar, frame = _polar_of(disc, at_rim=not outside)
    if pins and not all(
        -0.5 <= value <= side - 0.5 for value, side in zip(pins[-1], frame.sides, strict=True)
    ):
        raise ParameterError("the point is outside the photo of {} x {} pixels".format(*frame.sides))
    if pins and not holds_points(stretches_of(disc), disc.pith, np.array(pins[-1])):
        raise ParameterError("the point is off the wood, or on the very edge of a cut")
    placed = [
        (round(angle / math.tau * RAYS) % RAYS, radius)
        for angle, radius in (_from_pith(disc, pin) for pin in pins)
    ]
    near = [
        radii_at(ring.points, disc.pith, ray_angles(RAYS))
        for ring in (*inside[-NEIGHBOURS:], *outside[:NEIGHBOURS])
    ]
    curves = np.maximum.accumulate([np.zeros(RAYS)] * (len(inside) < NEIGHBOURS) + near)
    gap = min(len(inside), NEIGHBOURS - 1)
    if not outside:
        # A stand-in for the next ring, as far again beyond the point, in the shape of the last.
        shape = curves[-1].clip(1) if inside else np.ones(RAYS)
        curves = np.vstack(
            [
                curves,
                curves[-1]
                + shape * max(2 * (radius - curves[-1][ray]) / shape[ray] for ray, radius in placed),
            ]
        )
    radii, shows = polar.trace_through(curves.clip(0).tolist(), gap, placed, not outside)

    def on_rays(values: list[float]) -> Floats:
        return np.interp(ray_angles(rays_of(disc)), ray_angles(RAYS), values, period=math.tau)

    points = points_on_rays(on_rays(radii) + LEAST_WIDTH / 5, disc.pith)
    on_wood = holds_points(stretches_of(disc), disc.pith, points)
    marks = on_rays(shows)
    return pinned_ring(points, (marks < SEEN) | ~on_wood, on_wood, pins, old), float(
        marks[on_wood].sum() / max(on_wood.sum(), 1)
    )


def _polar_of(disc: Disc, *, at_rim: bool) -> tuple[_core.Polar, Box]:
    """The first click samples the photo, and every disc that is made from this one shares the result."""
    memo, pith = source_of(disc).memo, check_point("pith", disc.pith)
    channel = "red" if at_rim else "grey"
    if memo.get(channel, [None])[0] != (pith, disc.image_path):
        try:
            pixels = photo_of(disc)
        except InputError as error:
            raise InputError(f"a ring cannot be traced without the photo: {error}") from None
        frame = Box.of(pixels)
        reach = radii_at(frame.corners, pith, ray_angles(RAYS))
        # In red, latewood is bright and bark is not.
        values = np.ascontiguousarray(np.atleast_3d(pixels)[..., 0]) if at_rim else to_grey(pixels)
        memo[channel] = (
            (pith, disc.image_path),
            _core.Polar(values, pith, reach.tolist(), stretches_of(disc).tolist()),
            frame,
        )
    return memo[channel][1], memo[channel][2]
