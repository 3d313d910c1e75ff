"""The spider web's rays: the one place that defines their angles.

Ray k of n leaves the pith at 2 pi k / n from the x axis towards the y axis: clockwise on the screen.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.types import Bools, Floats, Point
from .polygons import cross

# Rings that touch are set this far apart, in pixels, which survives rounding in a saved file.
LEAST_WIDTH = 0.05


def ray_angles(rays: int) -> Floats:
    """Return the angle of each ray, in radians."""
    return np.arange(rays, dtype=np.float64) * (2 * np.pi / rays)


def points_on_rays(radii: Floats, pith: Point) -> Floats:
    """Turn radii of shape (..., rays) into x, y points of shape (..., rays, 2)."""
    angles = ray_angles(radii.shape[-1])
    return np.stack([pith[0] + radii * np.cos(angles), pith[1] + radii * np.sin(angles)], axis=-1)


def kept_apart(radii: Floats) -> Floats:
    """Move sorted (rings, rays) radii outward just enough that no ring touches the pith or another."""
    margins = LEAST_WIDTH * np.arange(1, len(radii) + 1)[:, None]
    return np.asarray(np.maximum.accumulate(np.maximum(radii - margins, 0), axis=0) + margins, np.float64)


def radii_at(polygon: Floats, pith: Point, angles: Floats) -> Floats:
    """Return how far from the pith each ray last leaves a closed (n, 2) polygon; 0 where it misses."""
    ray, distance, _ = _crossings(polygon, pith, angles)
    radii = np.zeros(len(angles))
    np.maximum.at(radii, ray, distance)
    return radii


def stretches_at(polygon: Floats, pith: Point, angles: Floats) -> Floats:
    """Return (angles, 2) radii between which each ray has its longest run inside a polygon; 0 if none."""
    ray, distance, sweep = _crossings(polygon, pith, angles)
    order = np.lexsort((distance, ray))
    ray, distance = ray[order], distance[order]
    leaves = sweep[order] * cross(polygon, np.roll(polygon, -1, axis=0)).sum() > 0
    # A slit of no width, which leads to a hollow, is no end of the wood.
    slit = np.append((np.diff(ray) == 0) & (np.diff(distance) < 1e-6) & np.diff(leaves), False)
    kept = ~(slit | np.roll(slit, 1))[: len(ray)]
    ray, distance, leaves = ray[kept], distance[kept], leaves[kept]
    entry = np.maximum.accumulate(np.where(leaves, -1, np.arange(len(ray))))
    near = np.where((entry >= 0) & (ray[entry] == ray), distance[entry], 0)
    longest_last = np.flatnonzero(leaves)[np.argsort((distance - near)[leaves])]
    stretches = np.zeros((len(angles), 2))
    stretches[ray[longest_last]] = np.column_stack([near, distance])[longest_last]
    return stretches


def _crossings(polygon: Floats, pith: Point, angles: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Return, for each place where a side meets a ray, the ray, the radius, and the angle that it sweeps."""
    offsets = np.ascontiguousarray(polygon - pith, np.float64)
    ray, radius, sweep = _core.crossings(offsets, np.ascontiguousarray(angles, np.float64)).T
    return ray.astype(np.intp), radius, sweep


def runs_of(flags: Bools) -> NDArray[np.intp]:
    """Return the (n, 2) starts and stops of the runs of true."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def bridged(values: Floats, known: Bools) -> Floats:
    """Replace the values on the rays that are not `known` by a straight run between those that are."""
    rays = np.arange(len(values))
    return np.interp(rays, rays[known], values[known], period=len(values))


def completed(radii: Floats, on_wood: Bools) -> Floats:
    """Carry (rings, rays) radii smoothly round where they are off the wood, each in its neighbour's shape."""
    if on_wood.all():
        return radii
    on_wood = on_wood | ~on_wood.any(axis=1, keepdims=True)
    whole, fullest = radii.clip(LEAST_WIDTH), int(on_wood.sum(axis=1).argmax())
    whole[fullest] = bridged(whole[fullest], on_wood[fullest])
    for ring in (*range(fullest + 1, len(radii)), *range(fullest - 1, -1, -1)):
        guide = whole[ring - 1 if ring > fullest else ring + 1]
        whole[ring] = guide * bridged(whole[ring] / guide, on_wood[ring])
    # A guess gives way to any ring that was seen.
    ceiling = np.minimum.accumulate(np.where(on_wood, whole, np.inf)[::-1])[::-1]
    return np.asarray(np.maximum.accumulate(np.minimum(whole, ceiling)))


def radii_along(polygons: Sequence[Floats], pith: Point, degrees: Iterable[float]) -> Floats:
    """Return (polygons, angles) distances from the pith; a polygon never dips inside an earlier one.

    These angles are the user's: degrees anticlockwise from the right.
    """
    angles = -np.radians(np.fromiter(degrees, dtype=np.float64))
    radii = np.reshape(
        [radii_at(polygon, pith, angles) for polygon in polygons], (len(polygons), len(angles))
    )
    return np.maximum.accumulate(radii, axis=0)
