"""Finding the disc and its pith in a photo."""

import math
import warnings
from dataclasses import dataclass, replace

import cv2
import numpy as np

from .._base.checks import check_point
from .._base.errors import InputError, ParameterError, UnsureWarning
from .._base.parameters import MAX_MEGAPIXELS
from .._base.types import Bools, Floats, PathLike, Pixels, Point
from .._disc.doubts import Doubt
from .._disc.wording import Kind
from .._geometry.box import Box
from .._geometry.polygons import contains, point_within
from .._geometry.raster import mask_of
from .._geometry.wood import Wood
from .._image import ImageSource, Photo, read_image
from .._image.window import Window
from .cuts import bark_rays
from .fit import pith_of_piece
from .masks import scene_of_mask
from .outline import Outline
from .piece import Piece, find_piece
from .pith import Pith, judge_pith, likely_piths, refine_pith
from .plain import SIDE, Scene, survey
from .trace import trace_outline
from .u2net import outline_by_model

# The chance that each of these misdates the disc.
_WEIGHTS = {
    Kind.UNSURE_PITH: 0.7,
    Kind.ESTIMATED_PITH: 0.3,
    Kind.UNSURE_OUTLINE: 0.3,
    Kind.NO_BARK: 0.95,
}
# At this share of its radius, a core shows less than this share of the way round.
_OUTER_WOOD, _CORE_SHARE = 0.8, 12 / 360
# A saw that aims at the pith misses it by up to this share of the radius.
_ON_THE_CUT = 0.015
# A given pith fits if it has this share of the best one's support.
_FITS = 0.85
_SMALLEST_SIDE = 16
_LONGEST_ASPECT = 50
# The ratio of its axes from which a disc counts as oval.
_OVAL = 1.2
# Sanded conifers have more support than this, rough-sawn ends and hardwoods less.
_CLEAR_RINGS = 0.12


@dataclass(frozen=True, eq=False)
class Location:
    """Where the disc is, in the pixels of the upright input."""

    pith: Point
    outline: Floats
    """(n, 2) polygon around the disc with its bark."""
    wood: Wood
    doubts: list[Doubt]
    pith_on_wood: bool = True
    ringed: bool | None = None
    """Whether the grain curves around the pith, if that is known already."""

    def warn_of(self, *kinds: Kind) -> None:
        for doubt in self.doubts:
            if doubt.kind in kinds:
                warnings.warn(doubt.sentence, UnsureWarning, stacklevel=3)


def find_pith(
    image: ImageSource, *, mask: ImageSource | None = None, max_megapixels: float = MAX_MEGAPIXELS
) -> Point:
    """Find the pith of a disc from the direction of its rings and cracks.

    Args:
        image: A path, a PIL image, or a grey, RGB or RGBA array.
        mask: An image of the same size that is white, true or opaque on the disc. Only there is searched.
        max_megapixels: A larger image is refused before it is decoded.

    Returns:
        The pith's x and y, in pixels of the upright image.

    Warns:
        UnsureWarning: If no clear rings circle the point, or it is only the centre of the rings.
    """
    location = locate(read_image(image, max_megapixels=max_megapixels), mask=mask)
    location.warn_of(Kind.UNSURE_PITH, Kind.ESTIMATED_PITH, Kind.STRAIGHT)
    if not location.pith_on_wood and location.ringed:
        warnings.warn(Doubt(Kind.ESTIMATED_PITH).sentence, UnsureWarning, stacklevel=2)
    return location.pith


def segment(
    image: ImageSource,
    *,
    pith: Point | None = None,
    mask_model: PathLike | None = None,
    max_megapixels: float = MAX_MEGAPIXELS,
) -> Bools:
    """Tell a disc, with its bark, from the background.

    Args:
        image: A path, a PIL image, or a grey, RGB or RGBA array.
        pith: The pith's x and y in pixels, if known. Of several discs, it chooses one.
        mask_model: The path of a U2-Net in ONNX format. By default no model is used.
        max_megapixels: A larger image is refused before it is decoded.

    Returns:
        A (height, width) bool array in the frame of the upright image, true on the disc.

    Warns:
        UnsureWarning: If the outline is doubtful, or the model's mask was of no use.
    """
    photo = read_image(image, max_megapixels=max_megapixels)
    location = locate(photo, pith=pith, mask_model=mask_model)
    location.warn_of(Kind.UNSURE_OUTLINE, Kind.MODEL_FAILED, Kind.STRAIGHT)
    return mask_of([location.outline], Box.of(photo.pixels).sides)


def locate(
    photo: Photo,
    *,
    pith: Point | None = None,
    mask: ImageSource | None = None,
    mask_model: PathLike | None = None,
) -> Location:
    """Find whichever of the pith and the outline is not given, and check what is."""
    if mask is not None and mask_model is not None:
        raise ParameterError("give either mask or mask_model, not both")
    pixels, whole = photo.pixels, Box.of(photo.pixels)
    _check_room(photo)
    pith = None if pith is None else check_point("pith", pith)
    scene = survey(photo, pith) if mask is None else scene_of_mask(mask, pixels, pith)
    modelled = None if mask_model is None else outline_by_model(pixels, scene.box, mask_model, pith)
    if pixels.ndim == 3 and (pith is None or scene.disc is None):
        # The pith is sought in grey, through many windows.
        pixels = np.asarray(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), np.uint8)
    found = _whole_disc(pixels, scene, pith)
    model_fits = modelled is not None and found is not None and _model_fits(modelled, *found)
    doubts = [Doubt(Kind.MODEL_FAILED)] * (mask_model is not None and not model_fits)
    if modelled is not None and found is not None and model_fits:
        keep = pith is not None or (found[1].sure and contains(modelled.polygon, found[1].point))
        found = modelled, found[1] if keep else _pith_within(pixels, modelled)
    elif (piece := find_piece(pixels, scene, found, pith)) and _can_have(pixels, piece, pith):
        return _locate_piece(piece, whole, pith, doubts)

    if pith is not None:
        _check_on(whole.corners, pith, f"outside the image of {whole.right}x{whole.bottom} px")
        _check_on(scene.frame, pith, "not on the disc")
    assert found is not None
    outline, centre = found
    if pith is not None:
        _check_on(outline.polygon, pith, "not on the disc")
    elif outline.sure and not outline.is_cut_off(scene.frame):
        centre = _allowing_for_ovals(pixels, outline, centre)
    doubts += _doubts(
        {
            Kind.UNSURE_PITH: pith is None and not centre.sure,
            Kind.ESTIMATED_PITH: pith is None and centre.sure and centre.estimated,
            Kind.UNSURE_OUTLINE: not outline.sure,
            Kind.NO_BARK: outline.is_cut_off(scene.frame),
        }
    )
    pith = pith or centre.point
    return Location(pith, outline.polygon, Wood.whole(outline.polygon, pith), doubts)


def _doubts(applies: dict[Kind, bool]) -> list[Doubt]:
    return [Doubt(kind, weight=_WEIGHTS.get(kind, 0)) for kind in applies if applies[kind]]


def _whole_disc(pixels: Pixels, scene: Scene, pith: Point | None) -> tuple[Outline, Pith] | None:
    """Return the likeliest whole disc. There is none around a pith outside the picture."""
    if pith is not None and not contains(scene.frame, pith):
        return None
    if scene.disc is None:
        return _search(pixels, scene) if pith is None else _search_around(pixels, scene, pith)
    return scene.disc, _pith_within(pixels, scene.disc) if pith is None else Pith(
        pith, math.inf, scene.disc.radius
    )


def _can_have(pixels: Pixels, piece: Piece, pith: Point | None) -> bool:
    """A given pith that is off the wood is more often a slip than not, so the rings must curve around it."""
    if pith is None or contains(piece.outline, pith):
        return True
    best = pith_of_piece(pixels, piece.outline, None)
    return (
        piece.pith is not None
        and piece.pith.sure
        and (best is None or piece.pith.support > _FITS * best.support)
    )


def _locate_piece(piece: Piece, whole: Box, given: Point | None, doubts: list[Doubt]) -> Location:
    outline = piece.outline
    sure = piece.pith is not None and piece.pith.sure
    keep = piece.pith is not None and (sure or contains(outline, piece.pith.point))
    pith = given or (piece.pith.point if piece.pith and keep else point_within(outline))
    wood = Wood.piece(outline, pith, bark_rays(outline, pith, whole.corners, piece.step))
    in_view = float(np.mean(wood.holds(_OUTER_WOOD * wood.reach)))
    if piece.pith is None or (sure and in_view < _CORE_SHARE):
        doubts.append(Doubt(Kind.STRAIGHT, weight=1))
        wood = Wood(wood.reach, np.zeros((1, 2)))
    else:
        doubts += _doubts(
            {
                Kind.UNSURE_PITH: given is None and not sure,
                Kind.NO_BARK: not wood.has_bark,
                Kind.CUT_OFF: wood.has_bark and Outline(outline, leeway=0.01).is_cut_off(whole.corners),
            }
        )
    off_by = -cv2.pointPolygonTest(outline.astype(np.float32), pith, True)
    shown = off_by < _ON_THE_CUT * wood.reach.max() and not (piece.pith and piece.pith.estimated)
    return Location(pith, outline, wood, doubts, pith_on_wood=bool(shown), ringed=sure)


def _pith_within(pixels: Pixels, outline: Outline) -> Pith:
    window = Window.shrink(pixels, Box.of(pixels).around(outline.polygon, 8), SIDE)
    pith = refine_pith(pixels, next(likely_piths(window, outline.polygon))[0], outline.radius)
    return (
        pith
        if contains(outline.polygon, pith.point)
        else Pith(point_within(outline.polygon), 0, outline.radius)
    )


def _allowing_for_ovals(pixels: Pixels, outline: Outline, pith: Pith) -> Pith:
    """The search expects round rings, so a disc that is oval or seen at a slant is squeezed round first."""
    moments = cv2.moments(outline.polygon.astype(np.float32))
    (short, long), axes = np.linalg.eigh(
        [[moments["mu20"], moments["mu11"]], [moments["mu11"], moments["mu02"]]]
    )
    if not _OVAL**2 * short < long < 16 * short:
        return pith
    window = Window.shrink(pixels, Box.of(pixels).around(outline.polygon, 8), 2 * SIDE)
    squeeze = axes @ np.diag([1, math.sqrt(short / long)]) @ axes.T
    polygon = window.from_photo(outline.polygon) @ squeeze
    corner = polygon.min(axis=0) - 8
    width, height = np.ceil(polygon.max(axis=0) - corner + 8).astype(int).tolist()
    rounded = cv2.warpAffine(
        window.grey, np.c_[squeeze, -corner], (width, height), borderMode=cv2.BORDER_REPLICATE
    )
    found = _pith_within(np.asarray(rounded, np.uint8), Outline(polygon - corner))
    x, y = window.to_photo(np.linalg.solve(squeeze, found.point + corner)).round(1).tolist()
    return Pith((x, y), found.support, outline.radius) if found.support > pith.support else pith


def _search(pixels: Pixels, scene: Scene) -> tuple[Outline, Pith]:
    """Take the likeliest place of the pith, unless that shows no convincing disc and another does."""
    window = scene.window
    places = likely_piths(window, scene.frame)
    outline, pith = _disc_at(pixels, scene, window, next(places)[0])
    if _convincing(scene, outline, pith):
        return outline, pith
    rivals = sorted((judge_pith(pixels, *place) for place in places), key=lambda rival: -rival.support)
    for rival in [r for r in rivals if math.dist(r.point, pith.point) > 0.1 * outline.radius][:2]:
        if rival.sure:
            other, found = _disc_at(pixels, scene, window, rival.point)
            # A knot has finer rings than a rough disc, so size counts too.
            if (
                _convincing(scene, other, found)
                and found.support * other.radius > pith.support * outline.radius
            ):
                return other, found
    if pith.sure and pith.support > _CLEAR_RINGS / 2:
        return outline, pith
    return replace(outline, sure=False), Pith(pith.point, 0, outline.radius)


def _convincing(scene: Scene, outline: Outline, pith: Pith) -> bool:
    """Clear rings make a disc. So do faint ones, within a clear edge that goes all the way round."""
    return pith.sure and (
        pith.support > _CLEAR_RINGS or (outline.sure and not outline.is_cut_off(scene.frame))
    )


def _disc_at(pixels: Pixels, scene: Scene, window: Window, rough: Point) -> tuple[Outline, Pith]:
    outline = _trace(pixels, scene, window, rough)
    pith = refine_pith(pixels, rough, outline.radius)
    return outline, pith if contains(outline.polygon, pith.point) else Pith(rough, 0, outline.radius)


def _search_around(pixels: Pixels, scene: Scene, pith: Point) -> tuple[Outline, Pith]:
    """Outline the disc around a given pith or, if no rings circle that, the disc that the photo does show."""
    if not contains(scene.box.corners, pith):
        return _search(pixels, scene)
    outline = _trace(pixels, scene, scene.window, pith)
    given = judge_pith(pixels, pith, outline.radius)
    if not _convincing(scene, outline, given):
        other, found = _search(pixels, scene)
        if other.sure and found.support > 2 * given.support:
            return other, found
    return outline, given


def _trace(pixels: Pixels, scene: Scene, window: Window, pith: Point) -> Outline:
    """Trace the outline, and once more from close up if the disc is small in the window."""
    outline = trace_outline(window, pith, scene.frame)
    near = scene.box.around(outline.polygon, 0.8 * outline.radius)
    if window.factor > 1 and max(near.sides) < 0.6 * max(scene.box.sides):
        return trace_outline(Window.shrink(scene.pixels, near, SIDE), pith, scene.frame)
    return outline


def _model_fits(modelled: Outline, traced: Outline, pith: Pith) -> bool:
    """Where wood fills the frame the network marks the heartwood or a knot, which leaves rings outside."""
    return not pith.sure or (
        contains(modelled.polygon, pith.point) and modelled.radius > 0.85 * traced.radius
    )


def _check_room(photo: Photo) -> None:
    width, height = Box.of(photo.pixels).sides
    if min(width, height) < max(_SMALLEST_SIDE, max(width, height) / _LONGEST_ASPECT):
        raise InputError(
            f"{photo.path or 'the image'} is {width}x{height} px, too small or narrow for a disc"
        )


def _check_on(polygon: Floats, pith: Point, otherwise: str) -> None:
    x, y = pith
    if not contains(polygon, pith):
        hint = f"; x and y may be swapped, try {y:g} {x:g}" if contains(polygon, (y, x)) else ""
        raise ParameterError(f"the pith at x={x:g}, y={y:g} is {otherwise}{hint}")
