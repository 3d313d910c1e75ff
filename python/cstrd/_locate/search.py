"""Finding the disc and its pith in a photo."""

import warnings

from .._base.checks import check_point
from .._base.errors import InputError, ParameterError, UnsureWarning
from .._base.parameters import MAX_MEGAPIXELS
from .._base.types import Bools, Floats, PathLike, Pixels, Point
from .._geometry.box import Box
from .._geometry.polygons import contains
from .._geometry.raster import mask_of
from .._geometry.wood import Wood
from .._image import ImageSource, Photo, read_image
from .._sample.doubts import Doubt
from .._sample.wording import Kind
from .flat import survey
from .ground import find_on_ground
from .location import Location, doubts_that
from .masks import scene_of_mask
from .outline import Outline
from .piece import locate_piece
from .pith import FITS, Pith, pith_within
from .u2net import outline_by_model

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
        UnsureWarning: If no clear rings circle the point, it is only the centre of the rings, or there are
            several discs.
    """
    location = locate(read_image(image, max_megapixels=max_megapixels), mask=mask)
    location.warn_of(Kind.UNSURE_PITH, Kind.ESTIMATED_PITH, Kind.STRAIGHT, Kind.SEVERAL_DISCS)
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
        UnsureWarning: If the outline is doubtful, the model's mask was of no use, or there are several discs.
    """
    photo = read_image(image, max_megapixels=max_megapixels)
    location = locate(photo, pith=pith, mask_model=mask_model)
    location.warn_of(Kind.UNSURE_OUTLINE, Kind.MODEL_FAILED, Kind.STRAIGHT, Kind.SEVERAL_DISCS)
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
    if scene.outline is None:
        outline, centre, has_neighbour = find_on_ground(scene, pith)
    elif pith is None or scene.outline.is_piece:
        outline, centre = scene.outline, pith_within(pixels, scene.outline, pith)
        has_neighbour = scene.neighbour is not None and pith_within(pixels, Outline(scene.neighbour)).sure
    else:
        outline, centre, has_neighbour = scene.outline, Pith(pith, 1, sure=True), False
    model_fits = modelled is not None and _model_fits(modelled, outline, centre)
    doubts = doubts_that(
        {
            Kind.MODEL_FAILED: mask_model is not None and not model_fits,
            Kind.SEVERAL_DISCS: pith is None and has_neighbour,
        }
    )
    if modelled is not None and model_fits:
        outline, centre = modelled, pith_within(pixels, modelled, pith)

    if pith is not None and not _is_centre_of_piece(pixels, outline, centre, pith):
        _check_on(whole.corners, pith, f"outside the image of {whole.right}x{whole.bottom} px")
        _check_on(scene.frame, pith, "not on the disc")
        _check_on(outline.polygon, pith, "not on the disc")
    if outline.is_piece:
        return locate_piece(outline, centre, whole, pith, doubts)
    doubts += doubts_that(
        {
            Kind.UNSURE_PITH: pith is None and not centre.sure,
            Kind.ESTIMATED_PITH: pith is None and centre.sure and centre.estimated,
            Kind.UNSURE_OUTLINE: not outline.sure,
            Kind.NO_BARK: not centre.sure and outline.is_cut_off(scene.frame),
            Kind.CUT_OFF: centre.sure and outline.meets(whole.corners),
        }
    )
    ringed, pith = centre.sure if pith is None else None, pith or centre.point
    return Location(pith, outline.polygon, Wood.whole(outline.polygon, pith), doubts, ringed=ringed)


def _is_centre_of_piece(pixels: Pixels, outline: Outline, found: Pith, given: Point) -> bool:
    """A given pith that is off the wood is more often a slip than not, so the rings must curve around it."""
    if not outline.is_piece or contains(outline.polygon, given):
        return outline.is_piece
    found = found if found.point == given else pith_within(pixels, outline, given)
    return found.sure and found.support > FITS * pith_within(pixels, outline).support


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
            + "; measure cores with --cores (detect_cores in Python)"
            * (max(width, height) > 4 * min(width, height))
        )


def _check_on(polygon: Floats, pith: Point, otherwise: str) -> None:
    x, y = pith
    if not contains(polygon, pith):
        hint = f"; x and y may be swapped, try {y:g} {x:g}" if contains(polygon, (y, x)) else ""
        raise ParameterError(f"the pith at x={x:g}, y={y:g} is {otherwise}{hint}")
