"""From a photo to its rings: image, outline, pith, rings, doubts."""

import dataclasses
from typing import Any, Literal

from numpy.typing import ArrayLike

from ._base.errors import InputError
from ._base.parameters import MAX_MEGAPIXELS, Method, Parameters
from ._base.types import PathLike, Point
from ._geometry.box import Box
from ._geometry.rays import completed, kept_apart, points_on_rays
from ._image import ImageSource, Photo, read_image
from ._locate.cores import looks_like_cores
from ._locate.ruler import Ruler, read_ruler, scaled_by
from ._locate.search import locate
from ._rings.cores import Side, check_bark, core_along, cores_in
from ._rings.paper import EdgeScale, as_published
from ._rings.pieces import doubts_about_piece
from ._rings.refinement import refine
from ._rings.review import review
from ._rings.stages import is_pictured, record
from ._rings.tracing import memo_of
from ._sample.core import Core, numbered
from ._sample.disc import Disc, Ring
from ._sample.doubts import Doubt
from ._sample.sample import amended
from ._sample.scale import check_year, given_scale, reads_ruler, scale_for
from ._sample.wording import Kind

# A band across a piece of a disc looks like a core too, so cores are suggested only up to this confidence.
HOPELESS = 0.1


def detect(
    image: ImageSource,
    *,
    pith: Point | None = None,
    method: Method = Parameters.method,
    mask: ImageSource | None = None,
    mask_model: PathLike | None = None,
    mm_per_px: float | Literal["ruler"] | None = None,
    dpi: float | Literal["file"] | None = None,
    last_year: int | None = None,
    sigma: float | None = Parameters.sigma,
    th_low: float = Parameters.th_low,
    th_high: float = Parameters.th_high,
    alpha: float = Parameters.alpha,
    rays: int = Parameters.rays,
    min_chain_length: int = Parameters.min_chain_length,
    height: int | None = Parameters.height,
    width: int | None = Parameters.width,
    max_megapixels: float = MAX_MEGAPIXELS,
) -> Disc:
    """Find the annual rings in a photo of a tree cross-section.

    Args:
        image: A path, a PIL image, or a (height, width, 3) RGB or (height, width) grey array.
        pith: x, y in the upright image. Found from the rings by default.
        method: "refined", or "paper" for CS-TRD as published.
        mask: An image or array of the same size that is set on the disc. Found by default.
        mask_model: A U2-Net in ONNX form, to find the disc with.
        mm_per_px: The scale, or "ruler" to read it off one in the photo. Without it, lengths are in pixels.
        dpi: The scale in dots per inch, or "file" to trust what the file states.
        last_year: The year in which the outermost ring grew.
        sigma: The edge detector's blur, in pixels of the resized image. 3 for "paper"; "refined"
            chooses it from the disc.
        th_low, th_high: The edge detector's thresholds on the gradient, for grey values 0 to 255.
        alpha: An edge is dropped if its gradient is this many degrees or more off its ray.
        rays: The number of points in each ring.
        min_chain_length: Chains that cross fewer rays are dropped.
        height, width: The size at which edges are detected; 0 keeps the input's. 1500 by 1500 for
            "paper"; "refined" chooses it from the disc. Given only one, the aspect is kept.
        max_megapixels: A larger image is refused before it is decoded.

    Returns:
        The disc, with its rings from the pith outward, its `confidence`, and `warnings` on what to check.

    Raises:
        InputError: The image, mask or model cannot be read or used.
        ParameterError: An argument is out of range, or the pith is not on the disc.
    """
    parameters = Parameters(method, sigma, th_low, th_high, alpha, rays, min_chain_length, height, width)
    photo, ruler, labels, source, scale_doubts = _read(image, mm_per_px, dpi, last_year, max_megapixels)
    location = locate(photo, pith=pith, mask=mask, mask_model=mask_model)
    if ruler:
        labels["mm_per_px"], scale_doubts = ruler.scale_on(location.outline)
    record("located")
    if method == "paper":
        edges = EdgeScale.as_published(photo.pixels, parameters)
        found = as_published(photo.pixels, location, edges, parameters)
    else:
        found = refine(photo.pixels, location, parameters.rays)
        edges = EdgeScale.for_rings(photo.pixels, location.outline, found.radii, parameters)
        if is_pictured():
            as_published(photo.pixels, location, edges, parameters)
    record("rings")

    on_wood = location.wood.holds(found.radii)
    radii = kept_apart(completed(found.radii, on_wood))
    known = scale_doubts + location.doubts
    known += doubts_about_piece(radii, on_wood, location.pith_on_wood, labels["mm_per_px"])
    confidence, doubts = review(found, known, whole=location.wood.is_whole)
    is_disc = pith is not None or confidence > HOPELESS or (location.wood.is_whole and location.ringed)
    if not is_disc and looks_like_cores(photo.pixels):
        confidence, doubts = review(found, [*known, Doubt(Kind.LOOKS_LIKE_CORES, weight=0.99)], whole=False)
    points = points_on_rays(radii, location.pith)
    disc = Disc(
        pith=location.pith,
        rings=[
            Ring(*ring)
            for ring in zip(points, found.confidences, ~(found.seen & on_wood), on_wood, strict=True)
        ],
        parameters=dataclasses.asdict(parameters.settled(edges.sigma, edges.size)),
        **labels,
    )
    disc = amended(
        disc,
        doubts=doubts,
        confidence=confidence,
        outline=location.outline,
        stretches=None if location.wood.is_whole else location.wood.stretches,
        pith_on_wood=location.pith_on_wood,
        memo=memo_of(found.maps, location.pith, photo.path, location.wood.reach),
        **source,
    )
    record("reviewed")
    return disc


def detect_cores(
    image: ImageSource,
    *,
    path: ArrayLike | None = None,
    bark: Side | None = None,
    mm_per_px: float | Literal["ruler"] | None = None,
    dpi: float | Literal["file"] | None = None,
    last_year: int | None = None,
    max_megapixels: float = MAX_MEGAPIXELS,
) -> list[Core]:
    """Find the increment cores in a scan and the rings along each, or the rings along a given line.

    Args:
        image: A path, a PIL image, or a (height, width, 3) RGB or (height, width) grey array.
        path: x, y points of a line across the rings, bark end first, on a picture of any wood.
        bark: "left", "right", "top" or "bottom": where the youngest rings lie. Found for each by default.
        mm_per_px: The scale, or "ruler" to read it off one in the scan. Without it, lengths are in pixels.
        dpi: The scale in dots per inch, or "file" to trust what the file states.
        last_year: The year in which the outermost ring grew.
        max_megapixels: A larger image is refused before it is decoded.

    Returns:
        The cores from top to bottom, or from left to right if they stand upright; one if `path` is given.

    Raises:
        InputError: The image cannot be read, or no core is found in it.
        ParameterError: An argument is out of range, or the path leaves the picture.
    """
    check_bark(bark, path)
    photo, ruler, labels, source, doubts = _read(image, mm_per_px, dpi, last_year, max_megapixels)
    if path is not None:
        cores = [core_along(photo.pixels, path, doubts, **labels)]
    elif not (cores := cores_in(photo.pixels, bark, doubts, **labels)):
        raise InputError(
            f"no core was found in {photo.path or 'the image'}; draw its line in cstrd edit (path= in Python)"
        )
    record("rings")
    return numbered([amended(scaled_by(ruler, core)[0] if ruler else core, **source) for core in cores])


def _read(
    image: ImageSource,
    mm_per_px: float | str | None,
    dpi: float | str | None,
    last_year: int | None,
    max_megapixels: float,
) -> tuple[Photo, Ruler | None, dict[str, Any], dict[str, Any], list[Doubt]]:
    """Return the photo, its ruler, a sample's attributes and its `Source`'s, and doubts on the scale."""
    last_year, scale = check_year(last_year), given_scale(mm_per_px, dpi)
    photo = read_image(image, max_megapixels=max_megapixels)
    ruler, ruler_doubts = read_ruler(photo.pixels) if reads_ruler(mm_per_px) else (None, [])
    scale, scale_doubts = scale_for(photo.resolution, scale if ruler is None else ruler.mm_per_px, dpi)
    size, ticks = Box.of(photo.pixels).sides, None if ruler is None else ruler.ticks
    labels = {"mm_per_px": scale, "last_year": last_year, "image_path": photo.path, "image_size": size}
    source = {"pixels": photo.pixels, "labelme_readable": photo.labelme_readable, "ticks": ticks}
    record("read")
    return photo, ruler, labels, source, ruler_doubts + scale_doubts
