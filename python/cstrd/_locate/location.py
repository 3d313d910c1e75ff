"""What the search finds."""

import warnings
from dataclasses import dataclass

from .._base.errors import UnsureWarning
from .._base.types import Floats, Point
from .._geometry.wood import Wood
from .._sample.doubts import Doubt
from .._sample.wording import Kind

# The chance that each of these misdates the disc.
_WEIGHTS = {
    Kind.UNSURE_PITH: 0.7,
    Kind.ESTIMATED_PITH: 0.3,
    Kind.UNSURE_OUTLINE: 0.3,
    Kind.NO_BARK: 0.95,
}


@dataclass(frozen=True, eq=False)
class Location:
    """Where the disc is, in the pixels of the upright input."""

    pith: Point
    outline: Floats
    """(n, 2) polygon around the disc with its bark."""
    wood: Wood
    doubts: list[Doubt]
    pith_on_wood: bool = True
    ringed: bool | None = None
    """Whether the grain curves around the pith, if that is known already."""

    def warn_of(self, *kinds: Kind) -> None:
        for doubt in self.doubts:
            if doubt.kind in kinds:
                warnings.warn(doubt.sentence, UnsureWarning, stacklevel=3)


def doubts_that(applies: dict[Kind, bool]) -> list[Doubt]:
    return [Doubt(kind, weight=_WEIGHTS.get(kind, 0)) for kind in applies if applies[kind]]
