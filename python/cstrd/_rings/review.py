"""Warnings that tell a person which rings to check."""

from collections.abc import Sequence

import numpy as np

from .._base.parameters import DOUBTFUL
from .._base.types import Floats
from .._geometry.rays import LEAST_WIDTH

NO_RINGS = (
    "No rings were found. The picture may show no cross-section, or one that is too rough, blurred or "
    "cut off; if the pith is misplaced, give it with --pith X Y (pith= in Python)."
)
MOSTLY_DOUBTFUL = (
    "Most rings are barely visible, so the count is unreliable. A sanded surface and a sharper photo help."
)
# Two years look like one ring that is about twice as wide as those on either side.
WIDE_GAP = 1.9
NEIGHBOURS = 2
# A polygon with fewer sides misses more than 1% of a circle.
FEW_RAYS = 26
# A ring that lacks this share of its course has a mean width that is wrong by as much.
BROKEN_SHARE = 0.05


def review(
    radii: Floats, confidences: Sequence[float], near_misses: Sequence[int], *, cut_off: bool = False
) -> list[str]:
    """Return warnings on (rings, rays) radii. A near miss is given by the number of rings inside it."""
    if not len(radii):
        return [NO_RINGS]
    doubtful = [number for number, confidence in enumerate(confidences, 1) if confidence < DOUBTFUL]
    sentences = [MOSTLY_DOUBTFUL] if 2 * len(doubtful) > len(radii) else []
    if (rays := radii.shape[1]) < FEW_RAYS:
        sentences.append(f"With only {rays} rays the rings are coarse polygons, whose areas are too small.")
    if doubtful:
        which = "it is" if len(doubtful) == 1 else "they are"
        sentences.append(f"Check {_named(doubtful)}: {which} faint, uneven, or seen only in part.")
    if not cut_off and (broken := _broken(radii)):
        sentences.append(
            f"Check {_named(broken)}: the wood is broken or sawn off on one side, which makes the mean "
            "width and the area too small. Measure along radii that avoid it (--angle)."
        )
    causes = dict.fromkeys(near_misses, "it holds a faint band that was not counted, so a ring")
    for inside, times in _wide_gaps(radii).items():
        missing = "a ring" if times < 2.5 else "several rings"
        causes[inside] = f"it is about {times:.0f} times as wide as its neighbours, so {missing}"
    for inside, cause in sorted(causes.items()):
        place = f"between {_named([inside, inside + 1])}" if inside else "inside ring 1"
        sentences.append(f"Check the gap {place}: {cause} may be missing.")
    return sentences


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


def _named(numbers: list[int]) -> str:
    *others, last = map(str, numbers)
    return f"rings {', '.join(others)} and {last}" if others else f"ring {last}"
