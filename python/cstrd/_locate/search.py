"""Finding the disc and its pith in a photo."""

import warnings

import cv2
import numpy as np

from .._base.checks import check_point
from .._base.errors import InputError, ParameterError, UnsureWarning
from .._base.parameters import MAX_MEGAPIXELS
from .._base.types import Bools, Floats, PathLike, Point
from .._geometry.box import Box
from .._geometry.polygons import contains
from .._geometry.raster import mask_of
from .._geometry.wood import Wood
from .._image import ImageSource, Photo, read_image
from .._sample.doubts import Doubt
from .._sample.wording import Kind
from .location import Location, doubts_that
from .masks import scene_of_mask
from .outline import Outline
from .piece import find_piece, locate_piece
from .pith import Pith
from .plain import survey
from .u2net import outline_by_model
from .whole import Whole, allowing_for_ovals, pith_within, whole_disc

_SMALLEST_SIDE = 16
_LONGEST_ASPECT = 50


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
    found = whole_disc(pixels, scene, pith)
    model_fits = modelled is not None and found is not None and _model_fits(modelled, *found)
    doubts = [Doubt(Kind.MODEL_FAILED)] * (mask_model is not None and not model_fits)
    if modelled is not None and found is not None and model_fits:
        keep = pith is not None or (found.pith.sure and contains(modelled.polygon, found.pith.point))
        found = Whole(modelled, found.pith if keep else pith_within(pixels, modelled))
    elif piece := find_piece(pixels, scene, found, pith):
        return locate_piece(piece, whole, pith, doubts)

    if pith is not None:
        _check_on(whole.corners, pith, f"outside the image of {whole.right}x{whole.bottom} px")
        _check_on(scene.frame, pith, "not on the disc")
    assert found is not None
    outline, centre = found
    if pith is not None:
        _check_on(outline.polygon, pith, "not on the disc")
    elif outline.sure and not outline.is_cut_off(scene.frame):
        centre = allowing_for_ovals(pixels, outline, centre)
    doubts += doubts_that(
        {
            Kind.UNSURE_PITH: pith is None and not centre.sure,
            Kind.ESTIMATED_PITH: pith is None and centre.sure and centre.estimated,
            Kind.UNSURE_OUTLINE: not outline.sure,
            Kind.NO_BARK: outline.is_cut_off(scene.frame),
        }
    )
    pith = pith or centre.point
    return Location(pith, outline.polygon, Wood.whole(outline.polygon, pith), doubts)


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
