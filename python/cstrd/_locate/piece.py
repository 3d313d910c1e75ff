"""Deciding whether a photo shows only a piece of a disc, and locating that."""

from dataclasses import dataclass

import cv2
import numpy as np

from .._base.types import Floats, Pixels, Point
from .._geometry.box import Box
from .._geometry.polygons import area, contains, point_within
from .._geometry.wood import Wood
from .._sample.doubts import Doubt
from .._sample.wording import Kind
from .cuts import bark_rays, is_piece
from .fit import Cells, pith_of_piece, rough_centre
from .location import Location, doubts_that
from .outline import Outline, outer_of
from .pith import Pith
from .plain import Scene
from .region import Grid
from .table import RAGGED, piece_on_table
from .whole import Whole

# A whole disc is at most this many times as large as what stands on a plain background.
_BEYOND_PATCH = 1.08
# A piece must hold this many times the rings of a sound whole disc, or of any other, to be preferred.
_OVER_SOUND, _OVER_OTHER = 1.02, 0.98
# At this share of its radius, a core shows less than this share of the way round.
_OUTER_WOOD, _CORE_SHARE = 0.8, 12 / 360
# A saw that aims at the pith misses it by up to this share of the radius.
_ON_THE_CUT = 0.015
# On a table, faint wood or a ruler gives a disc a piece's shape. A piece has this many times a sound disc's
# area, which is then only its inner rings.
_BEYOND_DISC = 1.6
# A given pith fits if it has this share of the best one's support.
_FITS = 0.85


@dataclass(frozen=True, eq=False)
class Piece:
    outline: Floats
    step: float
    """How many pixels the outline may be off."""
    pith: Pith | None
    """None if the rings are straight."""
    sure: bool = True
    """Whether the outline can be trusted."""


def find_piece(pixels: Pixels, scene: Scene, whole: Whole | None, given: Point | None) -> Piece | None:
    """Return the piece, unless the `whole` disc explains the picture as well or a given pith is amiss."""
    if scene.disc is None:
        piece = _on_any_ground(pixels, scene, whole, given)
    else:
        piece = None if scene.patch is None else _within(pixels, scene, scene.patch, whole, given)
    if piece is None or given is None or contains(piece.outline, given):
        return piece
    # A given pith that is off the wood is more often a slip than not, so the rings must curve around it.
    best = pith_of_piece(pixels, piece.outline, None)
    fits = piece.pith and piece.pith.sure and (best is None or piece.pith.support > _FITS * best.support)
    return piece if fits else None


def _within(pixels: Pixels, scene: Scene, outline: Floats, whole: Whole | None, given: Point | None) -> Piece:
    # Around a hollow the rings close, and their centres lead back to the pith better than a fit does.
    if whole and whole.pith.sure and whole.pith.estimated and len(outer_of(outline)) < len(outline):
        return Piece(outline, scene.window.factor, whole.pith)
    return Piece(outline, scene.window.factor, pith_of_piece(pixels, outline, given))


def _is_sound(whole: Whole, scene: Scene, within: Floats) -> bool:
    outline, pith = whole
    is_cut = outline.is_cut_off(scene.frame) or is_piece(
        outline.polygon, scene.frame, 2 * scene.window.factor
    )
    share = area(outline.polygon) / max(area(within), 1)
    return pith.sure and not is_cut and share < _BEYOND_PATCH


def _on_any_ground(pixels: Pixels, scene: Scene, whole: Whole | None, given: Point | None) -> Piece | None:
    window, within = scene.window, scene.frame if scene.patch is None else scene.patch
    cells, sound = Cells.of(window), whole is not None and _is_sound(whole, scene, within)
    as_whole = whole and Grid(window, cells, whole.pith.point, within, whole.outline.polygon)
    if whole and as_whole and sound and as_whole.is_filled_by(whole.outline.polygon, whole.pith.point):
        return None

    on_table = piece_on_table(window, cells) if scene.patch is None else None
    least = _BEYOND_DISC * area(whole.outline.polygon) if whole and sound else 0
    if on_table is not None and area(on_table) > least:
        pith = pith_of_piece(pixels, on_table, given)
        if pith and pith.sure:
            return Piece(on_table, RAGGED * window.factor, pith, sure=False)

    x, y = given or rough_centre(cells.within(window, within), within).tolist()
    outline = Grid(window, cells, (x, y), within).region(scene)
    if outline is not None and is_piece(outline, Box.of(pixels).corners, window.factor):
        piece = _within(pixels, scene, outline, whole, given)
        if piece.pith is None:
            return None if sound else piece
        if outline is scene.patch and not sound:
            return piece
        grid = Grid(window, cells, piece.pith.point, within)
        usual = float(np.mean(grid.ringed[grid.inside(outline)]))
        rival = as_whole.merit(whole.outline.polygon, usual) if whole and as_whole else 0
        lead = _OVER_SOUND if whole and sound and whole.outline.sure else _OVER_OTHER
        if piece.pith.sure and grid.merit(outline, usual) > lead * rival:
            return piece
    if whole and whole.pith.sure and whole.outline.is_cut_off(scene.frame):
        return Piece(whole.outline.polygon, window.factor, whole.pith)
    return None


def locate_piece(piece: Piece, photo: Box, given: Point | None, doubts: list[Doubt]) -> Location:
    """Say where each ray has wood, and what that leaves in doubt."""
    outline, found = piece.outline, piece.pith
    sure = found is not None and found.sure
    pith = given or (
        found.point if found and (sure or contains(outline, found.point)) else point_within(outline)
    )
    wood = Wood.piece(outline, pith, bark_rays(outline, pith, photo.corners, piece.step))
    if found is None or (sure and wood.holds(_OUTER_WOOD * wood.reach).mean() < _CORE_SHARE):
        nowhere = Wood(wood.reach, np.zeros((1, 2)))
        return Location(pith, outline, nowhere, [*doubts, Doubt(Kind.STRAIGHT, weight=1)], ringed=False)
    applies = {
        Kind.UNSURE_PITH: given is None and not sure,
        Kind.UNSURE_OUTLINE: not piece.sure,
        Kind.NO_BARK: not wood.has_bark,
        Kind.CUT_OFF: wood.has_bark and Outline(outline, leeway=0.01).is_cut_off(photo.corners),
    }
    off_by = -cv2.pointPolygonTest(outline.astype(np.float32), pith, True)
    shown = bool(off_by < _ON_THE_CUT * wood.reach.max()) and not found.estimated
    return Location(pith, outline, wood, doubts + doubts_that(applies), pith_on_wood=shown, ringed=sure)
