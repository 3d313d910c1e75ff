"""White, flat and transparent backgrounds.

What stands on one is either the disc, or a whole photo that was rotated or put on a larger canvas.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Bools, Floats, Pixels, Point
from .._geometry.box import Box
from .._geometry.polygons import area, hull_centre
from .._geometry.raster import mask_of
from .._geometry.rays import points_on_rays, radii_at, ray_angles
from .._geometry.wood import around_circle
from .._image import Photo
from .._image.window import Window
from .cuts import as_piece
from .grain import SIDE
from .outline import Outline, main_contour, span_cracks, tidied, with_hollow

# A second disc with less than this share of the radius is not worth a word.
SECOND_DISC = 0.3
_SAMPLES = 300
_RAYS = 1024
# A patch may be hollow if this share of it has the background's colour.
_HOLLOW = 0.01
# In grey levels: what JPEG or a scanner adds to a flat colour, and what JPEG adds beside a strong edge.
_NOISE = 10
_RINGING = 30


@dataclass(frozen=True, eq=False)
class Scene:
    """The part of a picture that is worth searching."""

    pixels: Pixels
    box: Box
    frame: Floats
    """The convex polygon beyond which nothing was photographed."""
    outline: Outline | None = None
    """The outline, if the background gives it away."""
    patch: Outline | None = None
    """What stands on a plain background, if it is shaped like a piece of a disc."""
    neighbour: Floats | None = None
    """The next largest thing on a plain background, unless it is far smaller."""

    @cached_property
    def window(self) -> Window:
        return Window.shrink(self.pixels, self.box, SIDE)

    @property
    def may_be_photo(self) -> bool:
        """Whether the wood may have a background of its own: any patch is a rectangle, as no disc is."""
        return self.patch is None or area(self.patch.polygon) > 0.96 * area(self.frame)


def survey(photo: Photo, pith: Point | None) -> Scene:
    """Take off a plain background, if there is one."""
    whole = Box.of(photo.pixels)
    background = _Background(photo)
    patch = _Patch.find(background, whole, pith)
    if patch is not None and max(patch.content.sides) < 0.6 * max(whole.sides):
        patch = _Patch.find(background, patch.content, pith)
    if patch is None:
        return Scene(photo.pixels, whole, whole.corners)
    piece = None
    if patch.hidden > _HOLLOW or as_piece(patch.contour, whole.corners, patch.step):
        piece = _piece_on(background, patch.content)
    frame = patch.straight_frame(whole)
    if frame is not None:
        return Scene(photo.pixels, patch.content, frame, patch=piece)
    if photo.opaque is None and (piece or not patch.is_lone_disc(background)):
        return Scene(photo.pixels, patch.content, whole.corners, patch=piece)
    outline = piece or Outline(span_cracks(_exact_edge(background, patch)))
    return Scene(photo.pixels, patch.content, whole.corners, outline, neighbour=patch.neighbour)


class _Background:
    """Transparency, or else the commonest colour along the picture's border."""

    def __init__(self, photo: Photo) -> None:
        self.photo = photo
        pixels = photo.pixels
        step = max(1, max(pixels.shape) // _SAMPLES)
        border = np.concatenate(
            [pixels[0, ::step], pixels[-1, ::step], pixels[::step, 0], pixels[::step, -1]]
        )
        border = border.reshape(len(border), -1)
        coarse = (border // 8).astype(int) @ 32 ** np.arange(border.shape[1])
        self._colour = np.median(border[coarse == np.bincount(coarse).argmax()], axis=0).round()
        self.white = bool(self._colour.min() > 255 - _NOISE)

    def contrast(self, where: tuple[Any, Any]) -> Pixels:
        """Return how much a two-dimensional selection of pixels differs from the background."""
        if self.photo.opaque is not None:
            return np.asarray(self.photo.opaque[where] * np.uint8(255))
        pixels = self.photo.pixels
        channels = [pixels[where]] if pixels.ndim == 2 else [pixels[(*where, c)] for c in range(3)]
        differences = [
            cv2.absdiff(c.copy(), np.full(c.shape, v, np.uint8))
            for c, v in zip(channels, self._colour, strict=True)
        ]
        return np.asarray(np.maximum.reduce(differences))


@dataclass(frozen=True, eq=False)
class _Patch:
    """The main thing that stands out from the background, seen at every `step`-th pixel."""

    contour: Floats
    content: Box
    """Holds this patch and any other."""
    step: int
    hidden: float
    """The share of the patch that has the background's colour."""
    shaded: float
    """The share of its rim that is only a little off that colour."""
    neighbour: Floats | None

    @classmethod
    def find(cls, background: _Background, box: Box, pith: Point | None) -> "_Patch | None":
        step = max(1, max(box.sides) // _SAMPLES)
        contrast = background.contrast(np.s_[box.top : box.bottom : step, box.left : box.right : step])
        distinct = (contrast > _NOISE).view(np.uint8)
        # Join the two sides of a crack, and then drop specks.
        square = np.ones((3, 3), np.uint8)
        region = cv2.morphologyEx(cv2.morphologyEx(distinct, cv2.MORPH_CLOSE, square), cv2.MORPH_OPEN, square)
        near = None if pith is None else ((pith[0] - box.left) / step, (pith[1] - box.top) / step)
        contour = main_contour(region, near)
        if contour is None:
            return None
        inside = mask_of([contour], (region.shape[1], region.shape[0]))
        rest = contrast[~inside & (region == 0)]
        if len(rest) < 0.005 * region.size or np.mean(rest > _NOISE / 2) > 0.15:
            return None
        # If most of what stands out is thin lines elsewhere, the flat colour is the wood between rings.
        if np.count_nonzero(rest > _NOISE) > np.count_nonzero(inside) + 0.01 * region.size:
            return None
        left, top, width, height = cv2.boundingRect(region)
        extent = np.array([[left, top], [left + width, top + height]]) * step + box[:2]
        x, y = contour.astype(int).T
        shaded = np.mean(cv2.dilate(contrast, square)[y, x] < 2 * _NOISE)
        hidden = 1 - np.mean(distinct[inside])
        other = main_contour((region > 0) & ~inside, None)
        is_large = other is not None and area(other) > SECOND_DISC**2 * area(contour)
        neighbour = other * step + box[:2] if other is not None and is_large else None
        content = box.around(extent, 15 * step)
        return cls(contour * step + box[:2], content, step, float(hidden), float(shaded), neighbour)

    def straight_frame(self, whole: Box) -> Floats | None:
        """Return the patch's corners if it is a rectangle, which the picture's border may have clipped."""
        free = ~_on_border(self.contour, whole.sides, self.step)
        hull = cv2.convexHull(self.contour.astype(np.float32))
        corners = cv2.approxPolyDP(hull, 1.5 * self.step, closed=True)[:, 0].astype(np.float64)
        sides = np.roll(corners, -1, axis=0) - corners
        lengths = np.hypot(*sides.T) * ~_on_border(corners + sides / 2, whole.sides, self.step)
        if not free.any() or not lengths.any():
            return whole.corners
        along = sides[lengths.argmax()] / lengths.max()
        axes = np.array([along, [-along[1], along[0]]])
        turned = self.contour @ axes.T
        low, high = turned.min(axis=0), turned.max(axis=0)
        on_side = (np.minimum(turned - low, high - turned) < 2 * self.step).any(axis=1)
        # A circle of this many samples has a quarter of its points as near to its bounding square.
        if np.mean(on_side[free]) < 0.6:
            return None
        rectangle = np.array([low, [high[0], low[1]], high, [low[0], high[1]]]) @ axes
        _, frame = cv2.intersectConvexConvex(rectangle.astype(np.float32), whole.corners.astype(np.float32))
        return whole.corners if frame is None else frame.reshape(-1, 2).astype(np.float64)

    def is_lone_disc(self, background: _Background) -> bool:
        """Whether the patch is round, with no ruler or label on it, and its edge can be trusted."""
        # White patches in wood are highlights. Of any other colour, they mean that wood has that colour too.
        if self.shaded > 0.25 or (self.hidden > 0.03 and not background.white):
            return False
        radii = radii_at(self.contour, hull_centre(self.contour), ray_angles(360))
        body = around_circle(around_circle(radii, cv2.MORPH_CLOSE, 25), cv2.MORPH_OPEN, 40)
        return bool((radii - body).max() < 0.12 * np.median(radii) and body.min() > 0.4 * body.max())


def _piece_on(background: _Background, box: Box) -> Outline | None:
    """Return the outline of what stands out, which need not be convex, if it is that of a piece."""
    step = max(1, round(max(box.sides) / SIDE))
    contrast = background.contrast(np.s_[box.top : box.bottom : step, box.left : box.right : step])
    distinct = contrast > np.clip(contrast[contrast > _NOISE].mean() / 4, _NOISE, _RINGING)
    outline = with_hollow(tidied(distinct), None)
    if outline is None:
        return None
    return as_piece(outline * step + box[:2], Box.of(background.photo.pixels).corners, step)


def _exact_edge(background: _Background, patch: _Patch) -> Floats:
    """Follow rays at full resolution across the patch's rough edge, to the last pixel that stands out."""
    centre = hull_centre(patch.contour)
    rough = radii_at(patch.contour, centre, ray_angles(_RAYS))
    reach = 2 * patch.step + 2
    radii = (rough + np.arange(-reach, reach + 1.0)[:, None]).clip(0)
    points: NDArray[np.intp] = np.rint(points_on_rays(radii, centre)).astype(np.intp)
    height, width = background.photo.pixels.shape[:2]
    x, y = points[..., 0].clip(0, width - 1), points[..., 1].clip(0, height - 1)
    contrast = background.contrast((y, x))
    distinct = contrast > (contrast.max(axis=0) // 4).clip(_NOISE, _RINGING)
    last = len(radii) - 1 - distinct[::-1].argmax(axis=0)
    edge = np.where(distinct.any(axis=0), radii[last, np.arange(_RAYS)] + 0.5, rough)
    return points_on_rays(edge, centre).clip(-0.5, np.array([width, height]) - 0.5)


def _on_border(points: Floats, size: tuple[int, int], slack: float) -> Bools:
    """Whether each point is within `slack` of the outermost pixels of a picture of this width and height."""
    return np.asarray(((points <= slack) | (points >= np.subtract(size, 1 + slack))).any(axis=1))
