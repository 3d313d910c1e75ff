"""The user's own mask."""

import cv2
import numpy as np

from .._base.errors import InputError
from .._base.parameters import MAX_MEGAPIXELS
from .._base.types import Pixels, Point
from .._geometry.box import Box
from .._image import ImageSource, read_image
from .cuts import as_piece
from .flat import Scene
from .outline import Outline, main_contour, span_cracks, with_hollow


def scene_of_mask(source: ImageSource, pixels: Pixels, pith: Point | None) -> Scene:
    """Outline the bright, true or opaque part of a mask for a photo."""
    whole = Box.of(pixels)
    size = whole.sides
    mask = read_image(source, max_megapixels=max(MAX_MEGAPIXELS, size[0] * size[1] / 1e6 + 1))
    name = "the mask" if mask.path is None else f"the mask {mask.path}"
    height, width = mask.pixels.shape[:2]
    if (width, height) != size:
        raise InputError(f"{name} is {width}x{height} px, but the upright image is {size[0]}x{size[1]} px")
    region = mask.opaque
    if region is None:
        grey = mask.pixels if mask.pixels.ndim == 2 else cv2.cvtColor(mask.pixels, cv2.COLOR_RGB2GRAY)
        region = grey > int(grey.max()) // 2
    border = np.concatenate([region[0], region[-1], region[:, 0], region[:, -1]])
    if border.mean() > 0.9 and np.count_nonzero(region) < 0.98 * region.size:
        raise InputError(f"{name} marks the background; it must be white on the disc and black around it")
    contour = main_contour(region, pith)
    if contour is None:
        raise InputError(f"{name} marks no area; it must be white on the disc and black around it")
    patch = with_hollow(region, pith)
    piece = None if patch is None else as_piece(patch, whole.corners, 1)
    return Scene(pixels, whole, whole.corners, piece or Outline(span_cracks(contour)))
