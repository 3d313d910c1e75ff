"""The outline of a disc on any background, as the last of the closed curves around the pith.

Each step finds the closed curve with the most gain: that of the edge which it runs along, from 0 to 1, plus
the worth of all that it encloses, per unit of log radius. Lengths are in columns, each 0.7% of the radius.
"""

import cv2
import numpy as np

from .._base.types import Bools, Floats, Point, Singles
from .._geometry.rays import points_on_rays, radii_at, ray_angles
from .._image.window import Window
from .outline import Outline
from .polar import RAYS, STEP, Band, Curve, Polar, best_path, enclosed, smooth, unroll

# Beyond the frame a curve gains as on a faint edge or, if the wood goes on there, as on a good one.
_UNSEEN = 0.25
_UNSEEN_WOOD = 0.7
# Wood ends sharply. An edge that is weaker than this for so much of the way may be a line in the background.
_CLEAR_EDGE = 0.55
_UNCLEAR_SHARE = 0.25
# Too wide an outline costs little, but too narrow a one loses the last ring.
_MARGIN = 0.008
# The outline is wide and holds the bark, so the frame takes wood only if it takes some 7% of the radius.
_CUT_OFF_DEGREES = 44
# Where the wood leaves the picture, the outline is pushed out by this factor to meet the frame.
_OUT_OF_SIGHT = 1.1
# A curve of which less is in sight is one more ring, in the corners of a picture that the wood fills.
_CORNERS_ONLY = 0.45
# The next boundary lies at least this many columns beyond a ring.
_NEXT_RING = 8
_MOST_PASSES = 3
_SECTORS = 8
# Sapwood is paler than heartwood on most rays, even where it is stained on some.
_PALER_SHARE = 0.6
# How far a pale layer may reach, and a dark one. Any further, the line is a plate's or a bucket's.
_PALE_LAYER, _DARK_LAYER = 130, 60
# The layer's end runs along the rings most of the way. Among leaves or gravel, or on a table, no line does.
_UNBROKEN_LINE, _UNBROKEN_SHARE = 0.33, 0.6
# Outer rings are narrower and so fainter, but keep this share of the grain inside. Noise has the least.
_STILL_RINGED = 0.4
_LEAST_RINGED = 0.05
# A stem has no deep bays: it departs from its overall shape by up to these shares of the radius for free.
# Inward is dearer, since stain and shade pull that way.
_BULGE = 0.05
_BAY = 0.02
# A disc may have no bark, so to stop at the wood is as good as a fair edge.
_NO_BARK = 0.35


def trace_outline(window: Window, pith: Point, frame: Floats) -> Outline:
    """Find the edge of the wood, add the bark, and clip both to the frame."""
    polar = unroll(window, pith, frame)
    edge = np.where(polar.visible, polar.edge, np.float32(_UNSEEN))
    wood = _end_of_rings(polar, edge, _any_ring(polar, edge))
    for _ in range(_MOST_PASSES):
        if not _rings_go_on(polar, wood):
            break
        edge = np.where(polar.visible, polar.edge, np.float32(_UNSEEN_WOOD))
        edge[np.arange(len(polar.radii)) < wood[:, None] + _NEXT_RING] = 0
        wood = _end_of_rings(polar, edge, wood)
        if Band(wood, 1, 2)(polar.visible).mean() < _CORNERS_ONLY:
            return Outline(frame, is_piece=True)
    wood = first = _end_by_appearance(polar, edge, wood)
    if np.mean(_brightness(polar, wood, 2, 10) > _brightness(polar, wood, -10, -2)) > _PALER_SHARE:
        wood = _end_of_layer(polar, wood, _PALE_LAYER)
    bark = np.maximum(_end_of_bark(polar, edge, wood), _end_of_layer(polar, wood, _DARK_LAYER))

    seen = Band(wood, 1, 2)(polar.visible)[:, 0]
    radii = polar.radii[bark] * np.where(seen, 1 + _MARGIN, _OUT_OF_SIGHT)
    polygon = points_on_rays(np.minimum(radii, radii_at(frame, pith, ray_angles(RAYS))), pith)
    edges = np.hstack([Band(curve, -1, 2)(polar.edge) for curve in (first, wood)])
    sure = np.mean(seen & (smooth(edges.max(axis=1, keepdims=True), 2)[:, 0] < _CLEAR_EDGE)) < _UNCLEAR_SHARE
    return Outline(
        polygon, bool(sure), 2 * window.factor, is_piece=Outline(polygon).is_cut_off(frame, _CUT_OFF_DEGREES)
    )


def _rounded(curve: Curve, harmonics: int) -> Curve:
    """Keep only a curve's overall shape: harmonic 1 is its offset from the pith, 2 its ovality."""
    return np.rint(np.fft.irfft(np.fft.rfft(curve)[: harmonics + 1], RAYS)).astype(np.intp)


def _any_ring(polar: Polar, edge: Singles) -> Curve:
    """Find a strong, large curve with rings just inside it. Whichever it is, it has the stem's shape."""
    behind = cv2.blur(polar.ringed, (30, 5), anchor=(29, 2))
    return best_path(edge + 0.4 * behind + 0.15 * enclosed(polar.visible), stiffness=0.04)


def _end_of_rings(polar: Polar, edge: Singles, guide: Curve) -> Curve:
    """Find the edge, about parallel to a guide, that holds all the ringed area."""
    shape = _rounded(guide, 2)
    band = Band(shape, -shape.max(), len(polar.radii) - shape.min())
    visible, ringed = band(polar.visible), band(polar.ringed)
    worth = (_all_around(ringed, visible) + 0.45 * ringed) * visible
    return band.best_curve(band(edge) + enclosed(worth), stiffness=0.08)


def _all_around(ringed: Singles, visible: Bools) -> Singles:
    """Return, for each column, how ringed the poorer of the sectors in sight are.

    The grain of a table passes for rings on two sides of the disc, but never on all.
    """
    counts = visible.reshape(_SECTORS, -1, visible.shape[1]).sum(axis=1, dtype=np.float32)
    means = cv2.blur(ringed.reshape(_SECTORS, -1, ringed.shape[1]).sum(axis=1) / counts.clip(1), (5, 1))
    in_sight = counts >= RAYS / _SECTORS / 4
    ranked = np.sort(np.where(in_sight, means, 1), axis=0)
    poorer = np.take_along_axis(ranked, in_sight.sum(axis=0, keepdims=True) * 3 // 10, axis=0)
    return np.asarray(poorer * in_sight.any(axis=0), np.float32)


def _brightness(polar: Polar, curve: Curve, start: int, stop: int) -> Singles:
    """Return each ray's mean brightness beside a curve, as a column."""
    return smooth(Band(curve, start, stop)(polar.brightness).mean(axis=1, keepdims=True), 3)


def _end_of_layer(polar: Polar, wood: Curve, reach: int) -> Curve:
    """Move out to an unbroken parallel line, however faint: sapwood or thick bark lies before it."""
    band = Band(_rounded(wood, 6), _NEXT_RING, reach)
    ringed, visible = smooth(band(polar.ringed), 1), band(polar.visible)
    gain = np.where(visible, ringed, np.float32(_UNBROKEN_LINE))
    usual = np.median(best_path(gain, stiffness=0.1))
    detour = 0.04 * (np.abs(np.arange(len(band.offsets)) - usual) - 0.3 * (usual + _NEXT_RING)).clip(0)
    path = np.arange(RAYS), best_path(gain - detour, stiffness=0.1)
    found = np.where(visible[path], smooth(gain[path][:, None], 3)[:, 0] > _UNBROKEN_LINE, 0.3)
    return np.maximum(wood, band.columns[path]) if found.mean() > _UNBROKEN_SHARE else wood


def _rings_go_on(polar: Polar, wood: Curve) -> bool:
    """Whether a curve is only the last whole ring of a disc that the frame cuts off."""
    beyond = Band(wood, _NEXT_RING, 45)
    visible = beyond(polar.visible)
    weights = visible.sum(axis=0)
    # A disc that fills the frame leaves too little beyond it to judge.
    if weights.sum() < 2 * RAYS:
        return False
    ringed = np.average(_all_around(beyond(polar.ringed), visible)[0], weights=weights)
    within = Band(wood, -40, 0)
    inside = _STILL_RINGED * within(polar.ringed)[within(polar.visible)].sum() / (40 * RAYS)
    return bool(ringed > max(inside, _LEAST_RINGED))


def _end_by_appearance(polar: Polar, edge: Singles, wood: Curve) -> Curve:
    """Learn the colours and textures on both sides of a curve, and move it to where they part."""
    band = Band(_rounded(wood, 3), -50, 50)
    woody = sum(polar.likeness(bins, wood, (-50, 0), (3, 50))[band(bins)] for bins in polar.appearance)
    worth = (5 * woody + 0.75 * band(polar.ringed) + 0.4) * band(polar.visible)
    offsets = band.offsets * STEP
    detour = (np.abs(offsets) - _BULGE).clip(0) + 2 * (-offsets - _BAY).clip(0)
    return band.best_curve(band(edge) + enclosed(worth) - detour, stiffness=0.03)


def _end_of_bark(polar: Polar, edge: Singles, wood: Curve) -> Curve:
    """Go on outwards through a layer that is dark, even and unlike the background, if an edge ends it."""
    base = np.rint(smooth(wood[:, None], 2)[:, 0]).astype(np.intp)
    band = Band(base, 0, 30)
    colour = polar.appearance.colour
    barky = polar.likeness(colour, wood, (2, 6), (21, 50))[band(colour)] * band(polar.visible)
    # Bark has at most three quarters of the brightness of the wood beside it.
    too_bright = (4 * band(polar.brightness) / _brightness(polar, base, -15, -3).clip(1) - 3).clip(0, 2)
    worth = 3 * barky + 4 * band(polar.ringed) - 6 * too_bright - 1.5
    # Among leaves or gravel there is an edge everywhere.
    clutter = smooth(Band(base, 8, 50)(edge).mean(axis=1, keepdims=True), 4)
    ending = np.where(band.columns < wood[:, None] + 4, _NO_BARK, band(edge) - 0.7 * clutter)
    return np.maximum(wood, band.best_curve(ending + enclosed(worth), stiffness=0.15))
