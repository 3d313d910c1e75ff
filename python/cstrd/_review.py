"""Warnings that tell a person which rings to check."""

from collections.abc import Sequence

import numpy as np

from ._parameters import DOUBTFUL
from ._types import Floats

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


def review(radii: Floats, confidences: Sequence[float], near_misses: Sequence[int]) -> list[str]:
    """Return warnings on (rings, rays) radii. A near miss is given by the number of rings inside it."""
    if not len(radii):
        return [NO_RINGS]
    doubtful = [number for number, confidence in enumerate(confidences, 1) if confidence < DOUBTFUL]
    sentences = [MOSTLY_DOUBTFUL] if 2 * len(doubtful) > len(radii) else []
    if doubtful:
        which = "it is" if len(doubtful) == 1 else "they are"
        sentences.append(f"Check {_named(doubtful)}: {which} faint, uneven, or seen only in part.")
    causes = dict.fromkeys(_wide_gaps(radii), "it is about twice as wide as its neighbours")
    causes |= dict.fromkeys(near_misses, "it holds a faint band that was not counted")
    for inside, cause in sorted(causes.items()):
        place = f"between {_named([inside, inside + 1])}" if inside else "inside ring 1"
        sentences.append(f"Check the gap {place}: {cause}, so a ring may be missing.")
    return sentences


def _wide_gaps(radii: Floats) -> list[int]:
    """Compare with each side apart, as widths fall steadily with age. The first ring is often narrow."""
    widths = np.diff(radii.mean(axis=1), prepend=0)
    gaps = []
    for ring in (0, *range(2, len(widths))):
        sides = widths[max(1, ring - NEIGHBOURS) : ring], widths[ring + 1 : ring + 1 + NEIGHBOURS]
        if len(widths) > 2 and all(widths[ring] > WIDE_GAP * side.mean() for side in sides if len(side)):
            gaps.append(ring)
    return gaps


def _named(numbers: list[int]) -> str:
    *others, last = map(str, numbers)
    return f"rings {', '.join(others)} and {last}" if others else f"ring {last}"
