"""From a photo to its rings: image, outline, pith, grey, chains, rings."""

import dataclasses
from typing import Any, Literal

from ._base.parameters import MAX_MEGAPIXELS, Method, Parameters
from ._base.types import PathLike, Point
from ._disc.disc import Disc, Ring
from ._disc.scale import check_scale_options, check_year, resolve_scale, scale_warnings
from ._geometry.rays import kept_apart, points_on_rays
from ._image import ImageSource, read_image
from ._locate.search import CUT_OFF, locate
from ._rings.paper import paper_rings
from ._rings.refinement import refined_rings
from ._rings.review import review
from ._rings.stages import Recorder, Stages


def detect(
    image: ImageSource,
    *,
    pith: Point | None = None,
    method: Method = Parameters.method,
    mask: ImageSource | None = None,
    mask_model: PathLike | None = None,
    mm_per_px: float | None = None,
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
        mm_per_px: The scale. Without one, measurements are in pixels.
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
        The disc, with its rings from the pith outward and `warnings` on what a person should check.

    Raises:
        InputError: The image, mask or model cannot be read or used.
        ParameterError: An argument is out of range, or the pith is not on the disc.
    """
    return detect_recorded(Recorder(), **locals())


def detect_with_stages(image: ImageSource, **options: Any) -> tuple[Disc, Stages]:
    """Run `detect`, and also return what each of the paper's stages left."""
    record = Recorder(pictures=True)
    return detect_recorded(record, image, **options), record.stages()


def detect_recorded(
    record: Recorder,
    image: ImageSource,
    *,
    pith: Point | None = None,
    mask: ImageSource | None = None,
    mask_model: PathLike | None = None,
    mm_per_px: float | None = None,
    dpi: float | str | None = None,
    last_year: int | None = None,
    max_megapixels: float = MAX_MEGAPIXELS,
    **settings: Any,
) -> Disc:
    parameters = Parameters(**settings)
    last_year = check_year(last_year)
    check_scale_options(mm_per_px, dpi)

    photo = read_image(image, max_megapixels=max_megapixels)
    mm_per_px = resolve_scale(mm_per_px, dpi, photo.dpi)
    record.lap("read")
    location = locate(photo, pith=pith, mask=mask, mask_model=mask_model)
    record.lap("located")

    find_rings = paper_rings if parameters.method == "paper" else refined_rings
    found = find_rings(photo.pixels, location, parameters, record)
    points = points_on_rays(kept_apart(found.radii), location.pith)
    rings = [Ring(*ring) for ring in zip(points, found.confidences, ~found.seen, strict=True)]
    warnings = scale_warnings(dpi, photo.dpi) + location.warnings
    if found.cut_off and CUT_OFF not in warnings:
        warnings.append(CUT_OFF)
    warnings += review(found.radii, found.confidences, found.near_misses, cut_off=CUT_OFF in warnings)
    record.lap("reviewed")

    height, width = photo.pixels.shape[:2]
    return Disc(
        pith=location.pith,
        rings=rings,
        warnings=warnings,
        mm_per_px=mm_per_px,
        last_year=last_year,
        image_path=photo.path,
        image_size=(width, height),
        parameters=dataclasses.asdict(found.parameters),
        _outline=location.outline,
        _pixels=photo.pixels,
        _labelme_readable=photo.labelme_readable,
    )
