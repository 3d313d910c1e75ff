"""The pith: the point that the rings circle, and that rays and cracks point at.

Every cell is a candidate, and has one score: how well the grain fits it, in five belts that are each twice as
far out as the last. A dark spot adds to the score, and decides between places that fit alike.
"""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import cv2
import numpy as np

from .._base.types import Bools, Floats, Pixels, Point, Singles
from .._geometry.box import Box
from .._geometry.polygons import contains, hull_of, point_within
from .._image.window import Window
from .cuts import apex_of
from .grain import CELLS, GRAIN_VOTE, SIDE, Cells, Grain
from .outline import Outline

# The middle radius of each belt, in cells.
_BELTS = 2.5 * 2.0 ** np.arange(5)
# Each belt's weight for the cosine of 2, 4 and 6 times the angle between the gradient and the way to the
# pith. The first tells rings from rays, and forgives outer rings for being oval. The second rewards both, and
# places the pith. The negative weights favour lines that point at it, as rays and the knots of a whorl do,
# over a knot's own rings. They are rounded from a fit to drawn and real discs.
_WEIGHTS = np.array([(0, -1, 0.5, 1.5, 0.5), (3, 4, 3, 1.5, 0.5), (0, -1, -1.5, -1, 0)]) / 10
# The coherence of ordinary wood. A crack has far more, and must not outvote it.
_COHERENCE = 0.3
# Added to the share of the belts that is on the wood, so that a sliver cannot speak for all of them.
_UNSEEN = 0.1
# The pith of a whole disc is at least this many cells from its outline.
_RIM = 5
# A disc is oval from this ratio of its axes.
_OVAL = 1.4
# Wood that spans less than this share of a window is measured again from close up.
_FILLS = 0.7
# The side of the Fourier transforms, with room for the last belt.
_PADDED = CELLS + 70
# As shares of the radius: the blurs at which the pith's own tissue is a spot, and how far off it is sought.
_SPOT_BLURS, _SPOT_REACH = (0.005, 0.009, 0.016), 0.2
# A spot that far outdoes the rest adds the first share to the score. It must lead by the second.
_SPOT_BONUS, _LEAST_LEAD = 0.3, 0.05
# Saws aim at the pith, and outer rings are eccentric. So the apex of a wedge, or else the best place on the
# wood, is taken if the whole piece fits it this nearly as well as it fits any point.
FITS = 0.85
# A point within this share of the radius from the edge is beside it.
_BESIDE = 0.15
# Noise, cloth and gravel stay below this mean vote, except that a few cells can agree by luck.
_SURE, _LUCK = 0.025, 6.0
# Rings curve if a point fits them this much better than parallel lines do, as over some 15 degrees.
_CURVED = 1.02


@dataclass(frozen=True)
class Pith:
    point: Point
    support: float
    """The mean vote of the wood."""
    sure: bool
    """Whether that is well above what noise or a board gives."""
    straight: bool = False
    """Whether parallel lines fit the wood as well."""
    estimated: bool = False
    """Whether the point is only the centre of the rings, as nothing there shows the pith itself."""


class Peak(NamedTuple):
    point: Point
    height: float


def likely_piths(grain: Grain, frame: Floats) -> list[Peak]:
    """Return the three highest peaks of the score in a picture that is not all wood, highest first."""
    inside = grain.inside(frame, 1)
    score = _scores(grain, inside, unseen=1) * inside
    peaks = np.flatnonzero(score == cv2.dilate(score, np.ones((11, 11), np.uint8)))
    highest = peaks[np.argsort(-score.flat[peaks] - inside.flat[peaks], kind="stable")[:3]]
    return [Peak(_point(grain.places.flat[peak]), float(score.flat[peak])) for peak in highest]


def pith_within(
    pixels: Pixels, outline: Outline, given: Point | None = None, known: Grain | None = None
) -> Pith:
    """Find the pith of a disc or a piece, or judge a given one. `known` grain is used if fine enough."""
    polygon = outline.polygon
    box = Box.of(pixels).around(polygon, 4)
    is_fine = known is not None and max(box.sides) > _FILLS * max(known.window.box.sides)
    grain = known if known is not None and is_fine else Grain.of(Window.shrink(pixels, box, SIDE))
    # The outline's own edge is no ring.
    wood = grain.inside(polygon, 1)
    cells, size = grain.sample(wood, 2000), outline.radius / grain.window.factor
    if given is not None:
        return _judged(cells, given, size)
    # Seen from close by, the bark's edge passes for rays. Only a piece can have its pith there.
    hull = hull_of(polygon)
    allowed = grain.inside(hull, 0 if outline.is_piece else _RIM)
    score = _scores(grain, wood, _UNSEEN).clip(1e-6) * allowed
    peak = np.argmax(score)
    point, spotted = _with_spot(pixels, grain, score, _point(grain.places.flat[peak]), polygon)
    pith = _judged(cells, point, size)
    near = np.abs(grain.places - grain.places.flat[peak]) <= _BESIDE * outline.radius
    is_blank = grain.sample(near, 500).votes(complex(*point)).mean() < _SURE
    is_enclosed = cv2.pointPolygonTest(hull.astype(np.float32), point, True) > 2 * _BESIDE * outline.radius
    if is_blank and is_enclosed and not spotted and pith.support > 4 * _SURE:
        pith = replace(pith, point=_extrapolated(cells, point, polygon), estimated=True)
    if outline.is_piece:
        pith = _of_piece(cells, outline, pith, size)
    elif rounded := _of_oval(pixels, outline):
        pith = max(pith, rounded, key=lambda each: each.support)
    return pith if pith.sure or contains(polygon, pith.point) else replace(pith, point=point_within(polygon))


def _extrapolated(cells: Cells, near: Point, polygon: Floats) -> Point:
    """Rings grow more eccentric with age, so their centres lie on a line that leads back to a hidden pith."""
    radii, fits = np.abs(cells.places - complex(*near)), cells.votes(complex(*near)) > 0
    order = np.flatnonzero(fits)[np.argsort(radii[fits])]
    parts = [order[: len(order) // 4 + 1], order[len(order) // 4 :]]
    inner, outer = (
        complex(*centre_of_rings(Cells(cells.places[p], cells.harmonics[:, p]), polygon)) for p in parts
    )
    first, second = (float(radii[part].mean()) for part in parts)
    return _point(inner + (inner - outer) * first / max(second - first, first))


def _of_piece(cells: Cells, piece: Outline, inner: Pith, size: float) -> Pith:
    """The score needs wood on most sides of the pith, so places at a piece's edge and off it compete."""
    centre, apex = _judged(cells, centre_of_rings(cells, piece.polygon), size), apex_of(piece)
    least = FITS * max(inner.support, centre.support)
    if apex is not None and (tip := _judged(cells, apex, size)).support >= least:
        return replace(tip, straight=False, sure=centre.sure or centre.straight, estimated=True)
    depth = cv2.pointPolygonTest(piece.polygon.astype(np.float32), centre.point, True)
    if centre.support > 2 * _SURE and inner.support < least and depth < _BESIDE * piece.radius:
        return replace(centre, estimated=depth < 0)
    return inner


def _of_oval(pixels: Pixels, disc: Outline) -> Pith | None:
    """The score expects round rings, so a disc that is seen at a slant is also searched squeezed round."""
    moments = cv2.moments(disc.polygon.astype(np.float32))
    (short, long), axes = np.linalg.eigh(
        [[moments["mu20"], moments["mu11"]], [moments["mu11"], moments["mu02"]]]
    )
    if not _OVAL**2 * short < long < 16 * short:
        return None
    window = Window.shrink(pixels, Box.of(pixels).around(disc.polygon, 4), SIDE)
    squeeze = axes @ np.diag([1, np.sqrt(short / long)]) @ axes.T
    polygon = window.from_photo(disc.polygon) @ squeeze
    corner, size = polygon.min(axis=0), (np.ptp(polygon, axis=0) + 2).astype(int).tolist()
    rounded = np.asarray(cv2.warpAffine(window.grey, np.c_[squeeze, -corner], size), np.uint8)
    found = pith_within(rounded, Outline(polygon - corner))
    x, y = window.to_photo(np.linalg.solve(squeeze, found.point + corner)).round(1).tolist()
    return replace(found, point=(x, y))


def judge_pith(pixels: Pixels, point: Point, radius: float) -> Pith:
    """Measure quickly how well a disc of this radius fits a pith."""
    grain = Grain.of(Window.shrink(pixels, Box.of(pixels).around(point, max(0.7 * radius, 8)), SIDE / 2), 40)
    return _judged(grain.sample(grain.power > 0, 2000), point, radius / grain.window.factor)


def centre_of_rings(cells: Cells, polygon: Floats) -> Point:
    """Return the point that fits all the cells best, up to twice a polygon's length away from it."""
    length = float(np.ptp(polygon, axis=0).max())
    steps = (np.mgrid[-7:8, -7:8].T @ (1, 1j)).ravel() / 7
    # Far away a step matters less, so the first points are ever sparser there.
    points = polygon.mean(axis=0) @ (1, 1j) + length * steps * (0.7 + 1.5 * np.abs(steps) ** 4)
    points, weights = points[np.abs(steps) <= 1], np.ones(len(cells.places), np.float32)
    for share in (8, 8, 16, 32, 64, 128, 256, 512):
        best = points[(cells.votes(points[:, None].astype(np.complex64)) * weights).sum(axis=1).argmax()]
        # The innermost rings curve most, and are the least eccentric.
        weights = (1 / (np.abs(cells.places - best) + 0.1 * length)).astype(np.float32)
        points = best + steps[np.abs(steps) < 0.33] * 7 * length / share
    return _point(best)


def _point(place: complex | np.complexfloating) -> Point:
    return round(float(place.real), 1), round(float(place.imag), 1)


def _judged(cells: Cells, point: Point, size: float) -> Pith:
    """`size` is the wood's radius in the pixels in which its grain was measured."""
    support = float(cells.votes(complex(*point)).mean())
    mean = cells.harmonics.mean(axis=1, keepdims=True)
    parallel, chance = float(np.abs(mean[:, 0]) @ GRAIN_VOTE), _SURE + _LUCK / max(size, 1)
    # Saw marks are parallel too, but rings are left when they are taken away.
    left = Cells(cells.places, cells.harmonics - mean).votes(complex(*point)).mean()
    curves = bool(support > _CURVED * parallel + chance / 2 or left > chance)
    return Pith(point, support, curves and support > chance, straight=not curves and parallel > 2 * chance)


@functools.cache
def _kernels() -> Singles:
    """Return the spectra of the weights around a pith: for the wood, and each part of each harmonic."""
    steps = np.fft.fftfreq(_PADDED, 1 / _PADDED)
    distance, angle = np.hypot(steps, steps[:, None]).clip(0.1), np.arctan2(steps[:, None], steps)
    belts = (1 - np.abs(np.log2(distance / _BELTS[:, None, None]))).clip(0) / distance**2
    belts /= belts.sum(axis=(1, 2), keepdims=True)
    orders = zip((2, 4, 6), np.tensordot(_WEIGHTS, belts, 1), strict=True)
    waves = [weights * wave(order * angle) for order, weights in orders for wave in (np.cos, np.sin)]
    return np.fft.rfft2([belts[1:].mean(axis=0), *waves]).real.astype(np.float32)


def _scores(grain: Grain, wood: Bools, unseen: float) -> Singles:
    """Score every cell as the pith of the wood, all at once, as a convolution."""
    coherence = np.abs(grain.harmonics[:2]).sum(axis=0)
    damped = grain.harmonics * (wood * 2 * _COHERENCE / (coherence + _COHERENCE))
    parts = np.array([wood, *(part for each in damped for part in (each.real, each.imag))], np.float32)
    spectra = np.fft.rfft2(parts, (_PADDED, _PADDED), norm="ortho") * _kernels()
    sums = np.fft.irfft2([spectra[0], spectra[1:].sum(axis=0)], norm="ortho")
    cover, votes = sums[:, : wood.shape[0], : wood.shape[1]].astype(np.float32)
    return np.asarray(votes / (cover + unseen))


def _with_spot(pixels: Pixels, grain: Grain, score: Singles, peak: Point, wood: Floats) -> tuple[Point, bool]:
    """Return the best point near a peak, and whether it is a round dark spot: the pith's own tissue."""
    radius = max(0.9 * float(np.hypot(*(wood - peak).T).max()), 80)
    window = Window.shrink(pixels, Box.of(pixels).around(peak, _SPOT_REACH * radius), 160)
    grey = window.grey.astype(np.float32)
    spots = np.zeros_like(grey)
    for sigma in np.multiply(_SPOT_BLURS, radius / window.factor).tolist():
        blurred = cv2.GaussianBlur(grey, (0, 0), sigma)
        xx, xy, yy = (cv2.Sobel(blurred, -1, dx, 2 - dx) for dx in (2, 1, 0))
        # The lesser curvature, which is large in a spot and not along a line.
        spots = np.maximum(spots, sigma**2 * (xx + yy - cv2.magnitude(xx - yy, 2 * xy)))
    places = window.to_photo(np.indices(grey.shape)[::-1].transpose(1, 2, 0))
    cells = grain.window.from_photo(places, grain.cell).astype(np.float32)
    near = cv2.remap(score, cells[..., 0], cells[..., 1], cv2.INTER_LANCZOS4)
    # Dirt and vessels make spots too, so one counts by how far it outdoes the usual ones.
    lead = (1 - (np.quantile(spots, 0.995) + 1) / spots.clip(1e-3)).clip(0)
    best = np.unravel_index(np.argmax(near * (1 + _SPOT_BONUS * lead)), grey.shape)
    return _middle_of(pixels, places[best] @ (1, 1j), _SPOT_BLURS[-1] * radius), bool(
        lead[best] > _LEAST_LEAD
    )


def _middle_of(pixels: Pixels, point: complex, reach: float) -> Point:
    """Move to where the gradients nearby meet, as those of the pith's own edge do, be it dark or pale."""
    window = Window.shrink(pixels, Box.of(pixels).around(_point(point), 2 * reach), 64)
    grey = cv2.GaussianBlur(window.grey.astype(np.float32), (0, 0), 1)
    slopes = (cv2.Scharr(grey, -1, 1, 0) + 1j * cv2.Scharr(grey, -1, 0, 1)).ravel()
    places = window.to_photo(np.indices(grey.shape)[::-1].reshape(2, -1).T) @ (1, 1j)
    turns = (slopes / (np.abs(slopes) + 1e-6)) ** 2
    for _ in range(4):
        offsets = places - point
        # A crack's gradients run across the way to the pith, and do not count.
        radial = (turns * offsets.conj() ** 2).real / (np.abs(offsets) ** 2 + 1e-6)
        weights = np.abs(slopes) ** 2 * radial.clip(0) ** 2 * np.exp(-(np.abs(offsets / reach) ** 2))
        # Least squares for the distance from each gradient's line, with directions as doubled angles.
        a, b, c = weights.sum() + 1e-6, weights @ turns, weights @ (offsets - turns * offsets.conj())
        point += (a * c + b * c.conjugate()) / max(a * a - abs(b) ** 2, 0.5 * a * a)
    return _point(point)
