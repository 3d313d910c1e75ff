"""The outline of a disc on any background, as the last of the closed curves around the pith.

Lengths along a ray are in columns of the polar map, each 0.7% of the radius.
"""

import cv2
import numpy as np

from .._grain import Singles
from .._image.window import Window
from .._rays import points_on_rays, radii_at, ray_angles
from .._types import Bools, Floats, Point
from .outline import CUT_OFF_SHARE, Outline
from .polar import RAYS, STEP, Band, Curve, Polar, best_path, enclosed, smooth, unroll


def trace_outline(window: Window, pith: Point, frame: Floats) -> Outline:
    """Find the edge of the wood, add the bark, and clip both to the frame."""
    polar = unroll(window, pith, frame)
    edge = np.where(polar.visible, polar.edge, np.float32(0.3))
    wood = best_path(edge + 0.15 * enclosed(polar.visible), 0.04)
    for _ in range(2):
        wood = _end_of_rings(polar, edge, wood)
    for _ in range(2):
        wood = _end_of_wood_colour(polar, edge, wood)
    radii = polar.radii[_end_of_bark(polar, edge, wood)] * (1 + 0.008)
    polygon = points_on_rays(np.minimum(radii, radii_at(frame, pith, ray_angles(RAYS))), pith)
    seen = Band(wood, 0, 1)(polar.visible)[:, 0]
    strength = smooth(Band(wood, -1, 2)(polar.edge).max(axis=1, keepdims=True), 2)[:, 0]
    return Outline(
        polygon,
        cut_off=bool(np.mean(~seen) > CUT_OFF_SHARE),
        sure=bool(np.mean(seen & (strength < 0.2)) < 0.2),
    )


def _rounded(curve: Curve, harmonics: int) -> Curve:
    """Keep only a curve's overall shape: 1 harmonic is its offset from the pith, 2 its ovality."""
    return np.rint(np.fft.irfft(np.fft.rfft(curve)[: harmonics + 1], RAYS)).astype(np.intp)


def _end_of_rings(polar: Polar, edge: Singles, guide: Curve) -> Curve:
    """Find the edge, about parallel to any ring, that holds all the ringed area."""
    shape = _rounded(guide, 2)
    band = Band(shape, -shape.max(), len(polar.radii) - shape.min())
    visible, ringed = band(polar.visible), band(polar.ringed)
    worth = 0.7 * _all_around(ringed, visible) + (1 - 0.7) * ringed
    return band.best_curve(band(edge) + enclosed((1.5 * (worth - 0.1) + 0.15) * visible), 0.03)


def _all_around(ringed: Singles, visible: Bools) -> Singles:
    """Return, for each column, how ringed the poorer of eight sectors are.

    The grain of a table passes for rings on two sides of the disc, but never on all.
    """
    counts = visible.reshape(8, RAYS // 8, -1).sum(axis=1, dtype=np.float32)
    means = cv2.blur(ringed.reshape(8, RAYS // 8, -1).sum(axis=1) / counts.clip(1), (5, 1))
    in_sight = counts >= RAYS / 32
    ranked = np.sort(np.where(in_sight, means, 1), axis=0)
    poorer = np.take_along_axis(ranked, in_sight.sum(axis=0, keepdims=True) * 3 // 10, axis=0)
    return np.asarray(poorer * in_sight.any(axis=0), np.float32)


def _end_of_wood_colour(polar: Polar, edge: Singles, wood: Curve) -> Curve:
    """Learn the colours on both sides of a curve, and move it to where they part."""
    woody = polar.likeness(wood, (-50, 0), (3, 50))
    band = Band(_rounded(wood, 3), -50, 50)
    worth = 6 * woody[band(polar.colour)] + 0.75 * (band(polar.ringed) - 0.1) + 0
    detour = 1 * (np.abs(band.offsets) * STEP - 0.05).clip(0)
    return band.best_curve(band(edge) + enclosed(worth * band(polar.visible)) - detour, 0.02)


def _end_of_bark(polar: Polar, edge: Singles, wood: Curve) -> Curve:
    """Go on outwards through a layer that is dark, even and unlike the background, if an edge ends it."""
    base = np.rint(smooth(wood[:, None], 2)[:, 0]).astype(np.intp)
    band = Band(base, 0, 30)
    barky = polar.likeness(wood, (2, 6), (21, 50))[band(polar.colour)] * band(polar.visible)
    wood_brightness = smooth(Band(base, -15, -3)(polar.brightness).mean(axis=1, keepdims=True), 3)
    too_bright = (4 * band(polar.brightness) / wood_brightness.clip(1) - 3).clip(0, 2)
    worth = 3 * barky + 4 * band(polar.ringed) - 3 * too_bright - 1.5
    # Among leaves or gravel there is an edge everywhere.
    clutter = smooth(Band(base, 8, 50)(edge).mean(axis=1, keepdims=True), 4)
    ending = np.where(band.columns < wood[:, None] + 4, 0.3, band(edge) - 0.7 * clutter)
    return np.maximum(wood, band.best_curve(ending + enclosed(worth), 0.15))
