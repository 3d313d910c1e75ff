"""From a photo to its rings: image, outline, pith, grey, chains, rings."""

import dataclasses
from typing import Literal

from ._base.parameters import MAX_MEGAPIXELS, Method, Parameters
from ._base.types import PathLike, Point
from ._geometry.box import Box
from ._geometry.rays import completed, kept_apart, points_on_rays
from ._image import ImageSource, read_image
from ._locate.ruler import read_ruler
from ._locate.search import locate
from ._rings.paper import Paper
from ._rings.pieces import doubts_about_piece
from ._rings.preprocessing import preprocess
from ._rings.refinement import Refinement
from ._rings.review import review
from ._rings.stages import is_pictured, record
from ._sample.disc import Disc, Ring
from ._sample.sample import amended
from ._sample.scale import check_year, given_scale, reads_ruler, scale_for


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
    last_year, scale = check_year(last_year), given_scale(mm_per_px, dpi)
    photo = read_image(image, max_megapixels=max_megapixels)
    ruler, ruler_doubts = read_ruler(photo.pixels) if reads_ruler(mm_per_px) else (None, [])
    scale, scale_doubts = scale_for(photo.resolution, scale if ruler is None else ruler.mm_per_px, dpi)
    record("read")
    location = locate(photo, pith=pith, mask=mask, mask_model=mask_model)
    record("located")
    finder = (Paper if method == "paper" else Refinement)(photo.pixels, location, parameters)

    # The paper's Algorithm 1, a line at a time.
    preprocessed, web = preprocess(finder.window, location, parameters.rays)
    web.detect_edges(preprocessed, finder.sigma, parameters.th_low, parameters.th_high)
    record("edges", web.polylines)
    web.filter_edges(parameters.alpha)
    record("filtered", web.polylines)
    web.sample_edges(parameters.min_chain_length)
    record("chains", web.polylines)
    # The refinement needs only the chains' slopes, so there these two run just for their pictures.
    if method == "paper" or is_pictured():
        web.connect_chains()
        record("connected", web.polylines)
        web.complete_chains()
        record("completed", web.polylines)
    found = finder.rings(web)
    record("rings")

    on_wood = location.wood.holds(found.radii)
    radii = kept_apart(completed(found.radii, on_wood))
    doubts = doubts_about_piece(radii, on_wood, location.pith_on_wood, scale)
    confidence, doubts = review(
        found, ruler_doubts + scale_doubts + location.doubts + doubts, whole=location.wood.is_whole
    )
    points = points_on_rays(radii, location.pith)
    disc = Disc(
        pith=location.pith,
        rings=[
            Ring(*ring)
            for ring in zip(points, found.confidences, ~(found.seen & on_wood), on_wood, strict=True)
        ],
        mm_per_px=scale,
        last_year=last_year,
        image_path=photo.path,
        image_size=Box.of(photo.pixels).sides,
        parameters=dataclasses.asdict(parameters.settled(finder.sigma, Box.of(preprocessed).sides)),
    )
    disc = amended(
        disc,
        doubts=doubts,
        confidence=confidence,
        rated=tuple(disc.rings),
        outline=location.outline if found.outline is None else found.outline,
        stretches=None if location.wood.is_whole else location.wood.stretches,
        pith_on_wood=location.pith_on_wood,
        ticks=None if ruler is None else ruler.ticks,
        pixels=photo.pixels,
        labelme_readable=photo.labelme_readable,
    )
    record("reviewed")
    return disc
