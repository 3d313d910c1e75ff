"""Where a core lies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._base.types import Floats
from ..._geometry.lane import Lane

# Length over width from which a band is shaped like a core, and not like a piece of a disc.
SLENDER = 5.0


@dataclass(frozen=True, eq=False)
class Course:
    """A core's middle line and the half width of its usable wood, in pixels."""

    line: Floats
    """(n, 2) x, y from end to end, bark included. Either end may be the bark's."""
    half_width: float

    @cached_property
    def lane(self) -> Lane:
        return Lane(self.line, self.half_width)

    @property
    def length(self) -> float:
        return self.lane.length

    @property
    def slenderness(self) -> float:
        return self.length / (2 * self.half_width)

    def from_top_left(self) -> "Course":
        """Return it running to the right, or down if it stands upright."""
        span = self.line[-1] - self.line[0]
        return self if span[np.abs(span).argmax()] > 0 else Course(self.line[::-1].copy(), self.half_width)

    def share_within(self, other: "Course", reach: float = 1.0) -> float:
        """Return how much of the middle line lies within `reach` half widths of the other's."""
        mine = self.lane.middle(np.linspace(0, self.length, 24))
        starts, legs = other.line[:-1], np.diff(other.line, axis=0)
        offsets = mine[:, None] - starts
        way = ((offsets * legs).sum(axis=2) / (legs * legs).sum(axis=1)).clip(0, 1)
        distance = np.linalg.norm(offsets - way[..., None] * legs, axis=2).min(axis=1)
        return float(np.mean(distance < reach * other.half_width))

    def repeats(self, other: "Course") -> bool:
        """Whether it is much the same band as the other, or a stretch of it."""
        return 0.75 < self.half_width / other.half_width < 1.33 and self.share_within(other, 0.5) > 0.8
