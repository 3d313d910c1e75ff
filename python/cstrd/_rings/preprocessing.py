"""Line 1 of the paper's Algorithm 1: grey, resize, and equalisation with the background held out."""

import cv2
import numpy as np

from .. import _core
from .._base.types import Floats, Pixels
from .._geometry.polygons import hull_of
from .._geometry.raster import paint_as_published
from .._geometry.rays import points_on_rays, radii_at, ray_angles
from .._image.window import Window
from .._locate.location import Location
from .stages import record

BACKGROUND = 255
CLAHE_CLIP = 10.0
CLAHE_TILES = (8, 8)
# The border chain runs this far inside the disc's hull, clear of the edge against the background.
BORDER_INSET = 5.0


def preprocess(window: Window, location: Location, rays: int) -> tuple[Pixels, _core.SpiderWeb]:
    """Return the equalised picture, and a spider web that holds only the pith and the border."""
    x, y = window.from_photo(location.pith).tolist()
    outline = window.from_photo(location.outline)
    hull = hull_of(outline)
    border = np.maximum(radii_at(hull, (x, y), ray_angles(rays)) - BORDER_INSET, 0)
    preprocessed = equalise(window.pixels, outline)
    record("preprocessed", lambda: (preprocessed, (x, y), points_on_rays(border, (x, y))))
    return preprocessed, _core.SpiderWeb((x, y), border.tolist())


def to_grey(pixels: Pixels) -> Pixels:
    """Weigh blue above red, as the authors' program does: latewood is darkest in blue."""
    return pixels if pixels.ndim == 2 else np.asarray(cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY), np.uint8)


def equalise(grey: Pixels, outline: Floats) -> Pixels:
    """Apply CLAHE to the disc inside `outline`, and make everything else white."""
    inside = np.zeros_like(grey)
    paint_as_published(inside, outline, 255)
    disc = cv2.bitwise_and(inside, cv2.threshold(grey, BACKGROUND - 1, 255, cv2.THRESH_BINARY_INV)[1])
    filled = np.full_like(
        grey, round(cv2.sumElems(cv2.bitwise_and(grey, disc))[0] / max(cv2.countNonZero(disc), 1))
    )
    cv2.copyTo(grey, disc, filled)
    equalised = cv2.createCLAHE(CLAHE_CLIP, CLAHE_TILES).apply(filled)
    return np.asarray(cv2.bitwise_or(equalised, cv2.bitwise_not(disc)), np.uint8)
