"""Discs to score against each other."""

import numpy as np
from cstrd import Disc, Ring
from cstrd._geometry.rays import points_on_rays, ray_angles

PITH = (150.0, 130.0)


def disc_of(*radii, pith=PITH, size=(320, 280)):
    """A disc with rings of these radii: each a number, or one for each ray."""
    polygons = [points_on_rays(np.full(360, r) if np.ndim(r) == 0 else r, pith) for r in radii]
    rings = [Ring(points, 1.0, np.zeros(len(points), bool)) for points in polygons]
    return Disc(pith=pith, rings=rings, image_size=size)


def random_pair(seed):
    """True rings, and a detection that misses some, invents some, wanders, and has its own vertices."""
    rng = np.random.default_rng(seed)
    means = np.cumsum(rng.uniform(6, 20, 6))
    truth = disc_of(*(r * (1 + 0.08 * np.cos(2 * ray_angles(rng.integers(20, 90)))) for r in means))
    found = []
    for r in sorted([*means[rng.random(6) < 0.8], *rng.uniform(8, 100, rng.integers(3))]):
        angles = ray_angles(rng.integers(30, 400))
        found.append(r * (1 + 0.08 * np.cos(2 * angles)) + rng.uniform(0, 0.1 * r) * np.sin(angles + r))
    return disc_of(*found, pith=(PITH[0] + 1, PITH[1] - 0.5)), truth


def counts(score):
    return score.tp, score.fp, score.fn
