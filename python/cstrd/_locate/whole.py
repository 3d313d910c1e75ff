"""The likeliest whole disc in a photo: its outline and its pith, each of which helps to find the other."""

import math
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from .._base.types import Pixels, Point
from .._geometry.box import Box
from .._geometry.polygons import contains, point_within
from .._image.window import Window
from .outline import Outline
from .pith import Pith, judge_pith, likely_piths, refine_pith
from .plain import SIDE, Scene
from .trace import trace_outline

# The ratio of its axes from which a disc counts as oval.
_OVAL = 1.2
# Sanded conifers have more support than this, rough-sawn ends and hardwoods less.
_CLEAR_RINGS = 0.12


class Whole(NamedTuple):
    outline: Outline
    pith: Pith


def whole_disc(pixels: Pixels, scene: Scene, pith: Point | None) -> Whole | None:
    """There is none around a pith outside the picture."""
    if pith is not None and not contains(scene.frame, pith):
        return None
    if scene.disc is None:
        return _search(pixels, scene) if pith is None else _search_around(pixels, scene, pith)
    radius = scene.disc.radius
    return Whole(
        scene.disc, pith_within(pixels, scene.disc) if pith is None else Pith(pith, math.inf, radius)
    )


def pith_within(pixels: Pixels, outline: Outline) -> Pith:
    window = Window.shrink(pixels, Box.of(pixels).around(outline.polygon, 8), SIDE)
    pith = refine_pith(pixels, next(likely_piths(window, outline.polygon))[0], outline.radius)
    return (
        pith
        if contains(outline.polygon, pith.point)
        else Pith(point_within(outline.polygon), 0, outline.radius)
    )


def allowing_for_ovals(pixels: Pixels, outline: Outline, pith: Pith) -> Pith:
    """The search expects round rings, so a disc that is oval or seen at a slant is squeezed round first."""
    moments = cv2.moments(outline.polygon.astype(np.float32))
    (short, long), axes = np.linalg.eigh(
        [[moments["mu20"], moments["mu11"]], [moments["mu11"], moments["mu02"]]]
    )
    if not _OVAL**2 * short < long < 16 * short:
        return pith
    window = Window.shrink(pixels, Box.of(pixels).around(outline.polygon, 8), 2 * SIDE)
    squeeze = axes @ np.diag([1, math.sqrt(short / long)]) @ axes.T
    polygon = window.from_photo(outline.polygon) @ squeeze
    corner = polygon.min(axis=0) - 8
    width, height = np.ceil(polygon.max(axis=0) - corner + 8).astype(int).tolist()
    rounded = cv2.warpAffine(
        window.grey, np.c_[squeeze, -corner], (width, height), borderMode=cv2.BORDER_REPLICATE
    )
    found = pith_within(np.asarray(rounded, np.uint8), Outline(polygon - corner))
    x, y = window.to_photo(np.linalg.solve(squeeze, found.point + corner)).round(1).tolist()
    return Pith((x, y), found.support, outline.radius) if found.support > pith.support else pith


def _search(pixels: Pixels, scene: Scene) -> Whole:
    """Take the likeliest place of the pith, unless that shows no convincing disc and another does."""
    places = likely_piths(scene.window, scene.frame)
    outline, pith = _disc_at(pixels, scene, next(places)[0])
    if _convincing(scene, outline, pith):
        return Whole(outline, pith)
    rivals = sorted((judge_pith(pixels, *place) for place in places), key=lambda rival: -rival.support)
    for rival in [r for r in rivals if math.dist(r.point, pith.point) > 0.1 * outline.radius][:2]:
        if rival.sure:
            other, found = _disc_at(pixels, scene, rival.point)
            # A knot has finer rings than a rough disc, so size counts too.
            if (
                _convincing(scene, other, found)
                and found.support * other.radius > pith.support * outline.radius
            ):
                return Whole(other, found)
    if pith.sure and pith.support > _CLEAR_RINGS / 2:
        return Whole(outline, pith)
    return Whole(replace(outline, sure=False), Pith(pith.point, 0, outline.radius))


def _convincing(scene: Scene, outline: Outline, pith: Pith) -> bool:
    """Clear rings make a disc. So do faint ones, within a clear edge that goes all the way round."""
    return pith.sure and (
        pith.support > _CLEAR_RINGS or (outline.sure and not outline.is_cut_off(scene.frame))
    )


def _disc_at(pixels: Pixels, scene: Scene, rough: Point) -> Whole:
    outline = _trace(scene, rough)
    pith = refine_pith(pixels, rough, outline.radius)
    return Whole(outline, pith if contains(outline.polygon, pith.point) else Pith(rough, 0, outline.radius))


def _search_around(pixels: Pixels, scene: Scene, pith: Point) -> Whole:
    """Outline the disc around a given pith or, if no rings circle that, the disc that the photo does show."""
    if not contains(scene.box.corners, pith):
        return _search(pixels, scene)
    outline = _trace(scene, pith)
    given = judge_pith(pixels, pith, outline.radius)
    if not _convincing(scene, outline, given):
        other, found = _search(pixels, scene)
        if other.sure and found.support > 2 * given.support:
            return Whole(other, found)
    return Whole(outline, given)


def _trace(scene: Scene, pith: Point) -> Outline:
    """Trace the outline, and once more from close up if the disc is small in the window."""
    outline = trace_outline(scene.window, pith, scene.frame)
    near = scene.box.around(outline.polygon, 0.8 * outline.radius)
    if scene.window.factor > 1 and max(near.sides) < 0.6 * max(scene.box.sides):
        return trace_outline(Window.shrink(scene.pixels, near, SIDE), pith, scene.frame)
    return outline
