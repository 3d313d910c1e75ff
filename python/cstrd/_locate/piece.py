"""Where each ray has wood on a piece of a disc, and what that leaves in doubt."""

import cv2
import numpy as np

from .._base.types import Point
from .._geometry.box import Box
from .._geometry.polygons import point_within
from .._geometry.wood import Wood
from .._sample.doubts import Doubt
from .._sample.wording import Kind
from .cuts import bark_rays
from .location import Location, doubts_that
from .outline import Outline
from .pith import Pith

# At this share of its radius, a core shows less than this share of the way round.
_OUTER_WOOD, _CORE_SHARE = 0.8, 12 / 360
# A saw that aims at the pith misses it by up to this share of the radius.
_ON_THE_CUT = 0.015


def locate_piece(
    piece: Outline, found: Pith, photo: Box, given: Point | None, doubts: list[Doubt]
) -> Location:
    outline, pith = piece.polygon, given or found.point
    wood = Wood.piece(outline, pith, bark_rays(outline, pith, photo.corners, piece.step))
    if found.straight or (found.sure and wood.holds(_OUTER_WOOD * wood.reach).mean() < _CORE_SHARE):
        nowhere = Wood(wood.reach, np.zeros((1, 2)))
        doubts = [*doubts, Doubt(Kind.STRAIGHT, weight=1)]
        return Location(given or point_within(outline), outline, nowhere, doubts, ringed=False)
    applies = {
        Kind.UNSURE_PITH: given is None and not found.sure,
        Kind.UNSURE_OUTLINE: not piece.sure,
        Kind.NO_BARK: not wood.has_bark,
        Kind.CUT_OFF: wood.has_bark and piece.meets(photo.corners),
    }
    off_by = -cv2.pointPolygonTest(outline.astype(np.float32), pith, True)
    shown = bool(off_by < _ON_THE_CUT * wood.reach.max()) and not found.estimated
    return Location(pith, outline, wood, doubts + doubts_that(applies), pith_on_wood=shown, ringed=found.sure)
