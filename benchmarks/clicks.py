"""How well a click corrects a disc.

python benchmarks/clicks.py [returned] [moved] [needed]
"""

import dataclasses
import math
from itertools import product

import cstrd
import numpy as np
from cstrd._base.types import Floats, Point
from cstrd._evaluation.metrics import radii_of
from cstrd._geometry.rays import points_on_rays
from cstrd._sample.sample import amended
from known_discs import EXPERT_DISCS, KINDS, Known, on_all_cores, regrown, traced
from parts import run_parts

MOST_CLICKS = 12


def without(disc: cstrd.Disc, index: int) -> cstrd.Disc:
    return dataclasses.replace(disc, rings=disc.rings[:index] + disc.rings[index + 1 :])


def point_on(known: Known, ring: int, ray: int, off: float = 0) -> Point:
    x, y = points_on_rays(known.radii[ring] + off, known.pith)[ray].tolist()
    return x, y


def returned_errors(name: str) -> Floats:
    """Take out each of the expert's rings, and click up to 2 px off where that is widest."""
    known, rng, errors = traced(name), np.random.default_rng(0), []
    disc = cstrd.detect(known.pixels)
    found = radii_of(disc, known.pith)
    for ring, true in enumerate(known.radii):
        index = int(np.abs(found - true).mean(axis=1).argmin())
        matched = np.abs(known.radii - found[index]).mean(axis=1).argmin() == ring
        widest = int(np.diff(known.radii, axis=0, prepend=0)[ring].argmax())
        click = point_on(known, ring, widest, rng.uniform(-2, 2))
        # A false ring may lie right under the click.
        under = np.abs(found[:, widest] - math.dist(click, known.pith)) < 1
        kept = [one for i, one in enumerate(disc.rings) if not under[i] and not (matched and i == index)]
        added = cstrd.add_ring(dataclasses.replace(disc, rings=kept), click)
        (new,) = (i for i, one in enumerate(added.rings) if one not in disc.rings)
        errors.append(np.sqrt(np.mean((radii_of(added, known.pith)[new] - true) ** 2)))
    return np.array(errors)


def returned() -> None:
    """The RMSE of an expert's ring that comes back from one click"""
    by_disc = [returned_errors(name) for name in EXPERT_DISCS]
    for label, rings in (("all", slice(None)), ("between two others", slice(1, -1))):
        errors = np.concatenate([one[rings] for one in by_disc])
        median, most = np.quantile(errors, [0.5, 0.9])
        print(f"  {label}, {len(errors)} rings: median {median:.2f} px, nine in ten {most:.2f} px")


def spoilt(known: Known, ring: int, middle: int, degrees: int, side: int) -> Floats:
    """Return a ring that strays most of the way to a neighbour, over some degrees or all round."""
    offsets = (np.arange(360) - middle + 180) % 360 - 180
    bump = np.cos(np.pi * offsets / degrees) ** 2 * (np.abs(offsets) < degrees / 2) if degrees < 360 else 0.8
    return np.asarray(known.radii[ring] + 0.6 * bump * (known.radii[ring + side] - known.radii[ring]))


def moved_errors(name: str, degrees: int) -> Floats:
    """Return each case's RMSE in the spoilt stretch after one click, and its largest move far from it."""
    known, rng, errors = traced(name), np.random.default_rng(0), []
    rings = [
        cstrd.Ring(points, np.nan, np.zeros(360, bool)) for points in points_on_rays(known.radii, known.pith)
    ]
    disc = amended(cstrd.Disc(pith=known.pith, rings=rings), pixels=known.pixels)
    for ring, side in product(range(1, len(rings) - 1), (1, -1)):
        middle = int(rng.integers(360))
        before = spoilt(known, ring, middle, degrees, side)
        wrong = dataclasses.replace(rings[ring], points=points_on_rays(before, known.pith))
        given = dataclasses.replace(disc, rings=[*rings[:ring], wrong, *rings[ring + 1 :]])
        after = radii_of(cstrd.move_ring(given, ring + 1, point_on(known, ring, middle)), known.pith)[ring]
        away = np.abs((np.arange(360) - middle + 180) % 360 - 180)
        off = (after - known.radii[ring])[away <= degrees / 2]
        errors.append((np.sqrt(np.mean(off**2)), np.abs(after - before)[away > 60].max()))
    return np.array(errors)


def moved() -> None:
    """An expert's ring that is spoilt along an arc, after one click in the middle of that"""
    for degrees in (50, 120, 360):
        errors, moves = np.vstack([moved_errors(name, degrees) for name in EXPERT_DISCS]).T
        median, most = np.quantile(errors, [0.5, 0.9])
        print(
            f"  {degrees} degrees, {len(errors)} cases: RMSE median {median:.2f} px, "
            f"nine in ten {most:.2f} px, worst {errors.max():.2f} px; {(errors <= 1.5).sum()} within 1.5 px"
        )
        if degrees < 60:
            print(f"    beyond 60 degrees from the click, the largest move is {moves.max():.2f} px")


def clicks_for(case: tuple[str, str, int]) -> int:
    """Work inward from the bark: delete a ring that repeats another, or add one that lacks."""
    known = regrown(*case)
    disc = cstrd.detect(known.pixels)
    for clicks in range(MOST_CLICKS):
        if known.dated_right(disc):
            return clicks
        found = radii_of(disc, known.pith)
        distances = np.abs(found[:, None] - known.radii).mean(axis=2)
        years, off = distances.argmin(axis=1), distances.min(axis=1)
        counts = np.bincount(years, minlength=len(known.radii))
        year = int(np.flatnonzero(counts != 1)[-1])
        if counts[year]:
            disc = without(disc, int(np.where(years == year, off, -1).argmax()))
        else:
            disc = cstrd.add_ring(
                disc, point_on(known, year, int(np.abs(found - known.radii[year]).min(axis=0).argmax()))
            )
    return MOST_CLICKS


def needed() -> None:
    """The clicks that make the 50 regrown discs dated right"""
    clicks = on_all_cores(clicks_for, list(product(EXPERT_DISCS, KINDS, range(5))))
    print(f"  {sum(clicks)} in all, at most {max(clicks)} on one; {clicks.count(MOST_CLICKS)} stayed wrong")


if __name__ == "__main__":
    run_parts(returned, moved, needed)
