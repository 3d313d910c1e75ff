"""Deciding whether a photo shows only a piece of a disc, and locating that."""

from dataclasses import dataclass

import numpy as np

from .._base.types import Floats, Pixels, Point
from .._geometry.box import Box
from .._geometry.polygons import area
from .cuts import is_piece
from .fit import Cells, pith_of_piece, rough_centre
from .outline import Outline, outer_of
from .pith import Pith
from .plain import Scene
from .region import Grid

# A traced outline has a margin, but one that is larger than this has left what stands on the background.
_SLACK = 1.08
# A piece must hold this many times the rings of a sound whole disc, or of any other, to be preferred.
_OVER_SOUND, _OVER_OTHER = 1.02, 0.95


@dataclass(frozen=True, eq=False)
class Piece:
    outline: Floats
    step: float
    """How many pixels the outline may be off."""
    pith: Pith | None
    """None if the rings are straight."""


def find_piece(
    pixels: Pixels, scene: Scene, whole: tuple[Outline, Pith] | None, given: Point | None
) -> Piece | None:
    """Return the piece, unless the `whole` disc that was found explains the picture as well."""
    if scene.disc is not None and scene.patch is None:
        return None
    window = scene.window
    frame, step = Box.of(pixels).corners, window.factor

    def piece_within(outline: Floats) -> Piece:
        # Around a hollow the rings close, and their centres lead back to the pith better than a fit does.
        if whole and whole[1].sure and whole[1].estimated and len(outer_of(outline)) < len(outline):
            return Piece(outline, step, whole[1])
        return Piece(outline, step, pith_of_piece(pixels, outline, given))

    if scene.disc is not None and scene.patch is not None:
        return piece_within(scene.patch)
    cells, within = Cells.of(window), scene.frame if scene.patch is None else scene.patch
    sound = whole is not None and whole[1].sure and area(whole[0].polygon) < _SLACK * area(within)
    sound = (
        sound
        and whole is not None
        and not (whole[0].is_cut_off(scene.frame) or is_piece(whole[0].polygon, scene.frame, 2 * step))
    )
    as_whole = None if whole is None else Grid(window, cells, whole[1].point, within, whole[0].polygon)
    if sound and whole and as_whole and as_whole.is_filled_by(whole[0].polygon, whole[1].point):
        return None

    x, y = given or rough_centre(cells.within(window, within), within).tolist()
    outline = Grid(window, cells, (x, y), within).region(scene.patch)
    if outline is not None and is_piece(outline, frame, step):
        piece = piece_within(outline)
        if piece.pith is None or (outline is scene.patch and not sound):
            return None if sound else piece
        if piece.pith.sure:
            grid = Grid(window, cells, piece.pith.point, within)
            usual = float(np.mean(grid.ringed[grid.inside(outline)]))
            rival = as_whole.merit(whole[0].polygon, usual) if whole and as_whole else 0
            if grid.merit(outline, usual) > rival * (
                _OVER_SOUND if sound and whole and whole[0].sure else _OVER_OTHER
            ):
                return piece
    if whole and whole[1].sure and whole[0].is_cut_off(scene.frame):
        return Piece(whole[0].polygon, step, whole[1])
    return None
