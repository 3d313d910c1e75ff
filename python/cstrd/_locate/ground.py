"""The outline on any ground: the last closed curve around the pith, unless the wood is only a piece."""

import math
from dataclasses import replace
from typing import NamedTuple

from .._base.types import Bools, Floats, Point
from .._geometry.polygons import area, contains
from .._image.window import Window
from .cuts import is_sawn
from .flat import SECOND_DISC, Scene
from .grain import SIDE, Grain
from .outline import Outline
from .pith import Peak, Pith, centre_of_rings, judge_pith, likely_piths, pith_within
from .region import Region
from .trace import trace_outline

# Grounds stay below this score for a pith. A lower peak is traced only if it nearly ties with the first.
_CLEAR_PEAK, _NEAR_TIE = 0.035, 0.7
# Sanded conifers have more support than this, rough-sawn ends and hardwoods less.
_CLEAR_RINGS = 0.15
# A curve is wrong if this share of it is plainly ground, or it leaves out this share of the rings.
_GROUND_WITHIN, _RINGS_BEYOND = 0.005, 0.15
# Bark may look like the ground, so that is sought only within this share of the radius.
_CORE = 0.8
# What stands on a flat ground is all wood unless this share of it is plainly a ground of its own.
_GROUND_IN_PATCH = 0.1
# A curve that holds this share of the frame is the frame.
_ALL = 0.99


class Found(NamedTuple):
    outline: Outline
    pith: Pith
    has_neighbour: bool = False


def find_on_ground(scene: Scene, given: Point | None) -> Found:
    """Trace the disc, and then hold it against the region that looks like wood."""
    grain = Grain.of(scene.window)
    rings = replace(grain, harmonics=grain.harmonics * ~grain.of_table(scene.frame))
    peaks = likely_piths(rings, scene.frame)
    disc = _largest_disc(scene, grain, peaks, given)
    outline, pith, has_neighbour = disc
    is_whole = pith.sure and not outline.is_piece and not is_sawn(outline)
    if is_whole and has_neighbour:
        return disc
    if is_whole:
        other = _unless_whole(scene, grain, outline.polygon, given or pith.point)
    elif scene.may_be_photo:
        other = _piece(scene, grain, rings, disc, given or _clear(peaks))
    else:
        other = scene.patch
    if other is not None:
        centre = pith_within(scene.pixels, other, given, grain)
        if centre.sure or (other.is_piece and not is_whole and (other is scene.patch or centre.straight)):
            return Found(other, centre)
        outline = replace(outline, sure=False)
    if not pith.sure:
        return Found(replace(outline, sure=False, is_piece=False), pith)
    return Found(outline, pith, has_neighbour)


def _clear(peaks: list[Peak]) -> Point | None:
    return peaks[0].point if peaks[0].height > _CLEAR_PEAK else None


def _largest_disc(scene: Scene, grain: Grain, peaks: list[Peak], given: Point | None) -> Found:
    """Trace the disc around the given or likeliest pith, and around any rival that lies outside that."""
    first = None
    if given is not None and contains(scene.box.corners, given) and contains(scene.frame, given):
        outline = _traced(scene, given)
        first = Found(outline, judge_pith(scene.pixels, given, outline.radius))
        if _is_convincing(first):
            return first
    discs: list[Found] = []
    for point, height in peaks:
        is_rival = height > min(_CLEAR_PEAK, _NEAR_TIE * peaks[0].height)
        if not discs or (is_rival and not any(contains(disc.outline.polygon, point) for disc in discs)):
            outline = _traced(scene, point)
            discs.append(Found(outline, pith_within(scene.pixels, outline, known=grain)))
    sound = sorted((d for d in discs if _is_convincing(d)), key=lambda disc: -disc.outline.radius)
    best = (sound or discs)[0]
    if first is not None and not (best.outline.sure and best.pith.support > 2 * first.pith.support):
        return first
    return Found(best.outline, best.pith, any(_is_beside(best, other) for other in sound[1:]))


def _is_beside(disc: Found, other: Found) -> bool:
    """Whether another disc is one of its own, and no knot in this one or the like."""
    apart = math.dist(disc.pith.point, other.pith.point) > max(disc.outline.radius, other.outline.radius)
    clear = disc.outline.sure and other.outline.sure
    return apart and clear and other.outline.radius > SECOND_DISC * disc.outline.radius


def _is_convincing(disc: Found) -> bool:
    """Clear rings make a disc. So do faint ones, within a clear edge that goes all the way round."""
    outline, pith, _ = disc
    return pith.sure and (pith.support > _CLEAR_RINGS or (outline.sure and not outline.is_piece))


def _traced(scene: Scene, pith: Point) -> Outline:
    """Trace the outline, and once more from close up if the disc is small in the window."""
    outline = trace_outline(scene.window, pith, scene.frame)
    near = scene.box.around(outline.polygon, 0.8 * outline.radius)
    if scene.window.factor > 1 and max(near.sides) < 0.6 * max(scene.box.sides):
        return trace_outline(Window.shrink(scene.pixels, near, SIDE), pith, scene.frame)
    return outline


def _unless_whole(scene: Scene, grain: Grain, disc: Floats, pith: Point) -> Outline | None:
    """Return the outline of the wood itself, if a disc that seems whole spans a gap or leaves rings out."""
    within = grain.inside(disc)
    region = Region.learn(grain, scene.frame, pith, within)
    if scene.patch and not scene.may_be_photo:
        fits = not _misses_rings(region, disc) and not _holds(
            region.ground | ~grain.inside(scene.patch.polygon), grain, disc, pith
        )
        return None if fits else scene.patch
    if _misses_rings(region, disc):
        return region.outline(scene.frame, fill_dents=not region.distinct)
    if not _holds(region.ground, grain, disc, pith):
        return None
    # The traced edge is the better one, except where it spans the gap.
    outline = region.within(within).outline(scene.frame, fill_dents=False)
    return outline if outline and outline.is_piece else None


def _piece(scene: Scene, grain: Grain, rings: Grain, disc: Found, pith: Point | None) -> Outline | None:
    """Return the outline of the wood itself, unless the traced curve is that of a disc cut by the frame."""
    grained = rings.inside(scene.frame, 1) & (rings.harmonics[0] != 0)
    if not grained.any():
        return scene.patch
    pith = pith or centre_of_rings(rings.sample(grained, 1500), scene.frame)
    region, traced = Region.learn(grain, scene.frame, pith, grained), disc.outline.polygon
    if scene.patch and region.ground[grain.inside(scene.patch.polygon, 1)].mean() < _GROUND_IN_PATCH:
        return scene.patch
    # The trace gives up on a bark edge that shows only in the corners.
    hides_ground = area(traced) > _ALL * area(scene.frame) and region.ground.mean() >= _GROUND_WITHIN
    if (
        disc.pith.sure
        and not hides_ground
        and not _misses_rings(region, traced)
        and not _holds(region.ground, grain, traced, pith)
    ):
        return None
    return region.outline(scene.frame, fill_dents=not region.distinct) or scene.patch


def _misses_rings(region: Region, polygon: Floats) -> bool:
    ringed = region.ringed * region.wood
    return bool(ringed[~region.grain.inside(polygon)].sum() >= _RINGS_BEYOND * ringed.sum())


def _holds(ground: Bools, grain: Grain, polygon: Floats, pith: Point) -> bool:
    return bool(ground[grain.inside(pith + _CORE * (polygon - pith))].mean() >= _GROUND_WITHIN)
