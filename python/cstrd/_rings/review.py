"""The doubts about the rings that were found."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.parameters import DOUBTFUL
from .._base.types import Bools, Floats
from .._disc.doubts import Doubt
from .._disc.wording import Kind
from .._geometry.rays import LEAST_WIDTH

# Two years look like one ring that is about twice as wide as those on either side.
WIDE_GAP = 1.9
NEIGHBOURS = 2
# A polygon with fewer sides misses more than 1% of a circle.
FEW_RAYS = 26
# A ring that lacks this share of its course has a mean width that is wrong by as much.
BROKEN_SHARE = 0.05


@dataclass(frozen=True)
class Found:
    """The rings of either method, from the pith outward."""

    radii: Floats
    """(rings, rays), in pixels of the input."""
    seen: Bools
    confidences: Sequence[float]
    near_misses: Sequence[int] = ()
    """For each curve that only just failed to be a ring, the number of rings inside it."""


def review(found: Found, known: Sequence[Doubt] = ()) -> list[Doubt]:
    """Return the doubts about the rings, after those that are `known` about the outline and the pith."""
    radii, doubts = found.radii, list(known)
    if not len(radii):
        return [*doubts, Doubt(Kind.NO_RINGS, weight=1)]
    faint = tuple(number for number, confidence in enumerate(found.confidences, 1) if confidence < DOUBTFUL)
    if 2 * len(faint) > len(radii):
        doubts.append(Doubt(Kind.UNRELIABLE, weight=1))
    if (rays := radii.shape[1]) < FEW_RAYS:
        doubts.append(Doubt(Kind.FEW_RAYS, facts={"rays": rays}))
    if faint:
        doubts.append(Doubt(Kind.FAINT, faint, weight=1 - min(found.confidences)))
    if all(doubt.kind is not Kind.CUT_OFF for doubt in known) and (broken := _broken(radii)):
        doubts.append(Doubt(Kind.BROKEN, tuple(broken)))
    gaps = {inside: Doubt(Kind.FAINT_BAND, (inside, inside + 1), weight=0.3) for inside in found.near_misses}
    for inside, times in _wide_gaps(radii).items():
        kind = Kind.WIDE_GAP if times < 2.5 else Kind.WIDER_GAP
        gaps[inside] = Doubt(kind, (inside, inside + 1), {"times": round(times)}, 1 - 1 / times)
    return doubts + [gaps[inside] for inside in sorted(gaps)]


def _broken(radii: Floats) -> list[int]:
    """Return the numbers of the outer rings that have no width for part of the way round."""
    vanished = (radii[-1] - radii[:-1] < 0.5).mean(axis=1)
    return [int(ring) + 2 for ring in np.flatnonzero(vanished > BROKEN_SHARE)]


def _wide_gaps(radii: Floats) -> dict[int, float]:
    """Compare with each side apart, as widths fall steadily with age. The first ring is often narrow."""
    widths = np.diff(radii.mean(axis=1), prepend=0)
    gaps = {}
    for ring in (0, *range(2, len(widths))) if len(widths) > 2 else ():
        sides = widths[max(1, ring - NEIGHBOURS) : ring], widths[ring + 1 : ring + 1 + NEIGHBOURS]
        times = widths[ring] / max(LEAST_WIDTH, *(side.mean() for side in sides if len(side)))
        if times > WIDE_GAP:
            gaps[ring] = times
    return gaps
