"""Line 1 of the paper's Algorithm 1: grey, resize, and equalisation with the background held out."""

from dataclasses import dataclass

import cv2
import numpy as np

from .._base.types import Floats, Pixels, Point
from .._geometry.polygons import SUBPIXEL_BITS, fixed_point
from .._geometry.rays import radii_at, ray_angles

BACKGROUND = 255
CLAHE_CLIP = 10.0
CLAHE_TILES = (8, 8)
# The border chain runs this far inside the disc's hull, clear of the edge against the background.
BORDER_INSET = 5.0
CROP_MARGIN = 8


@dataclass(frozen=True)
class Frame:
    """A box of the input image, and the size that it is resized to."""

    left: int
    top: int
    width: int
    height: int
    size: tuple[int, int]

    @classmethod
    def around(cls, outline: Floats, image: Pixels, scale: float) -> "Frame":
        """Return the box around an outline, with room for the blur, resized by a factor."""
        margin = np.ceil(CROP_MARGIN / scale)
        left, top = np.maximum(outline.min(axis=0) - margin, 0).astype(int).tolist()
        right, bottom = np.minimum(outline.max(axis=0) + margin, image.shape[1::-1]).astype(int).tolist()
        width, height = right - left, bottom - top
        return cls(left, top, width, height, (max(1, round(width * scale)), max(1, round(height * scale))))

    @property
    def scale(self) -> Floats:
        return np.array([self.size[0] / self.width, self.size[1] / self.height])

    def from_input(self, points: Floats | Point) -> Floats:
        # Pixel centres are whole numbers, so an image's corner is at minus a half.
        return np.asarray(
            np.subtract(points, (self.left - 0.5, self.top - 0.5)) * self.scale - 0.5, np.float64
        )

    def crop(self, pixels: Pixels) -> Pixels:
        return pixels[self.top : self.top + self.height, self.left : self.left + self.width]


def to_grey(pixels: Pixels) -> Pixels:
    """Weigh blue above red, as the authors' program does: latewood is darkest in blue."""
    return pixels if pixels.ndim == 2 else np.asarray(cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY), np.uint8)


def resize(grey: Pixels, size: tuple[int, int]) -> Pixels:
    """Resize with Lanczos' filter, after averaging away the detail that would alias."""
    height, width = grey.shape
    if width >= 2 * size[0] or height >= 2 * size[1]:
        averaged = (min(width, size[0]), min(height, size[1]))
        grey = np.asarray(cv2.resize(grey, averaged, interpolation=cv2.INTER_AREA), np.uint8)
    return np.asarray(cv2.resize(grey, size, interpolation=cv2.INTER_LANCZOS4), np.uint8)


def equalise(grey: Pixels, outline: Floats) -> Pixels:
    """Apply CLAHE to the disc inside `outline`, and make everything else white."""
    inside = np.zeros_like(grey)
    cv2.fillPoly(inside, [fixed_point(outline)], (255,), shift=SUBPIXEL_BITS)
    disc = cv2.bitwise_and(inside, cv2.threshold(grey, BACKGROUND - 1, 255, cv2.THRESH_BINARY_INV)[1])
    filled = np.full_like(grey, round(cv2.mean(grey, disc)[0]))
    cv2.copyTo(grey, disc, filled)
    equalised = cv2.createCLAHE(CLAHE_CLIP, CLAHE_TILES).apply(filled)
    return np.asarray(cv2.bitwise_or(equalised, cv2.bitwise_not(disc)), np.uint8)


def border_radii(outline: Floats, pith: Point, rays: int) -> Floats:
    """Return the border chain: the convex hull of the outline, on each ray."""
    hull = cv2.convexHull(outline.astype(np.float32))[:, 0].astype(np.float64)
    return np.maximum(radii_at(hull, pith, ray_angles(rays)) - BORDER_INSET, 0)
