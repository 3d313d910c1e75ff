"""Finding the disc and its pith in a photo."""

from dataclasses import dataclass

import cv2
import numpy as np

from ._errors import ParameterError
from ._image import ImageSource, Photo, read_image
from ._types import Floats, PathLike, Point


@dataclass(frozen=True, eq=False)
class Location:
    """Where the disc is, in the pixels of the upright input."""

    pith: Point
    outline: Floats
    """(n, 2) polygon around the disc with its bark."""
    warnings: list[str]


def locate(
    photo: Photo,
    *,
    pith: Point | None = None,
    mask: ImageSource | None = None,
    mask_model: PathLike | None = None,
) -> Location:
    """Find whichever of the pith and the outline is not given."""
    if mask is not None:
        given = read_image(mask).pixels
        region = (given if given.ndim == 2 else given[..., 0]) > 127
    else:
        region = (photo.pixels if photo.pixels.ndim == 2 else photo.pixels[..., 2]) < 240
    contours, _ = cv2.findContours(region.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if not contours:
        raise ParameterError("the image shows no disc")
    outline = max(contours, key=cv2.contourArea)[:, 0].astype(np.float64)
    x, y = outline.mean(axis=0) if pith is None else pith
    if cv2.pointPolygonTest(outline.astype(np.float32), (float(x), float(y)), False) < 0:
        raise ParameterError(f"the pith ({x:g}, {y:g}) is not on the disc")
    return Location((float(x), float(y)), outline, [])
