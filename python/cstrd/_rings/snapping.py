"""Finding the boundary that a click means, on a profile of the wood across the rings."""

import math

import cv2
import numpy as np

from .._base.types import Floats, Pixels, Point
from .._geometry.box import Box
from .._geometry.rays import radii_at
from .._sample.disc import Disc, polygons_of
from .preprocessing import to_grey

# A boundary draws a click if its slope is this many times the usual one of the wood around it.
STANDS_OUT = 1.0
# A click never snaps over more than this share of the way to a boundary that is marked, or is being moved.
ROOM = 0.6
# The slope is taken over this share of a usual ring, but over a pixel at least.
BLUR = 1 / 40
# On a disc, the wood is averaged along the ring for this many times the reach, to each side.
ALONG = 3.0


def snapped_place(profile: Floats, at: float, reach: float, marked: Floats) -> float:
    """Return the steepest place near `at` in a profile of log brightness, outward; `at` if none stands out.

    The boundaries that are `marked` in it tell whether a year ends in a rise, as usual, or in a fall.
    """
    reach = min(reach, ROOM * np.abs(marked - at).min(initial=np.inf))
    blur = max(BLUR * float(np.median(np.diff(marked))) if len(marked) > 1 else 0, 1)
    slopes = np.gradient(cv2.GaussianBlur(profile[None].astype(np.float64), (0, 1), blur)[0])
    places = np.arange(len(slopes))
    slopes *= -1 if np.interp(marked, places, slopes).sum() < 0 else 1
    # Beyond the last boundary lies the wood's end, which may be either.
    slopes = np.abs(slopes) if at > marked.max(initial=-1) else slopes
    peaks = 1 + np.flatnonzero((slopes[1:-1] > slopes[:-2]) & (slopes[1:-1] >= slopes[2:]))
    peaks = peaks[(np.abs(peaks - at) <= reach) & (slopes[peaks] > STANDS_OUT * np.abs(slopes).mean())]
    if not len(peaks):
        return at
    best = peaks[(slopes[peaks] * (1 - 0.5 * ((peaks - at) / max(reach, 1)) ** 2)).argmax()]
    before, top, after = slopes[best - 1 : best + 2]
    return float(best + 0.5 * (before - after) / (before - 2 * top + after))


def snapped_on_disc(
    disc: Disc, pixels: Pixels, point: Point, reach: float, number: int | None = None
) -> Point:
    """Return the place of the boundary on a point's ray. The ring of that `number` is being moved."""
    offset = complex(*point) - complex(*disc.pith)
    radius, angle = abs(offset), math.atan2(offset.imag, offset.real)
    if radius < 1:
        return point
    if number is not None:
        old = radii_at(disc.rings[number - 1].points, disc.pith, np.array([angle]))[0]
        reach = min(reach, ROOM * abs(old - radius))
    angles = angle + np.linspace(-1, 1, 21) * min(ALONG * max(reach, 4) / radius, 0.2)
    others = [polygon for n, polygon in enumerate(polygons_of(disc), 1) if n != number]
    rings = np.reshape([radii_at(polygon, disc.pith, angles) for polygon in others], (-1, len(angles)))
    near = rings[np.sort(np.argsort(np.abs(rings[:, 10] - radius))[:4])]
    # The wood is read along the shape of the rings nearby.
    bend = (near - near[:, 10:11]).mean(axis=0) if len(near) else 0
    first = max(min([radius, *near[:, 10]]) - 2 * reach - 4, 0)
    radii = np.arange(first, max([radius, *near[:, 10]]) + 2 * reach + 4)[:, None] + bend
    places = complex(*disc.pith) + radii * np.exp(1j * angles)
    points = np.stack([places.real, places.imag], axis=-1)
    box = Box.of(pixels).around(points, 2)
    x, y = np.moveaxis(points - box[:2], -1, 0).astype(np.float32)
    wood = cv2.remap(box.crop(pixels), x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    profile = np.log(to_grey(np.asarray(wood, np.uint8)) + 8.0).mean(axis=1)
    place = offset / radius * (first + snapped_place(profile, radius - first, reach, near[:, 10] - first))
    return disc.pith[0] + place.real, disc.pith[1] + place.imag
