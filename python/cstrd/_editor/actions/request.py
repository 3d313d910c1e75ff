"""What the page sent with an edit, checked as it is read."""

from dataclasses import dataclass
from typing import Any

from ..._base.checks import MAX_COORDINATE, check_number, check_point
from ..._base.errors import ParameterError
from ..._base.types import Pixels, Point
from ..._rings.cores.paths import Stroke, check_stroke
from ..._sample.core import Core
from ..._sample.sample import rings_of
from ..document import Sample
from ..view import is_by_hand

# No click snaps over more pixels of the photo, however far out it is zoomed.
FARTHEST_SNAP = 60


@dataclass(frozen=True)
class Request:
    body: dict[str, Any]

    def point(self, name: str = "point") -> Point:
        return check_point(name, self.body.get(name))

    @property
    def reach(self) -> float | None:
        """The pixels over which the point snaps to a boundary; 0 if it is meant exactly."""
        reach = self.body.get("reach")
        return None if reach is None else min(check_number("reach", reach, 0, MAX_COORDINATE), FARTHEST_SNAP)

    def number(self, sample: Sample, name: str = "ring") -> int:
        """Return that of a boundary. A core's oldest is 0."""
        first = int(not isinstance(sample, Core))
        return int(check_number("the ring", self.body.get(name), first, len(rings_of(sample)), whole=True))

    def numbers(self, sample: Sample) -> range:
        """Return those from `ring` to `last`, if that is given."""
        return range(self.number(sample), self.number(sample, "last" if "last" in self.body else "ring") + 1)

    def stroke(self, pixels: Pixels) -> Stroke:
        return check_stroke(self.body.get("points"), self.body.get("jumps", []), pixels)

    def keeps_rings(self, sample: Sample) -> bool:
        """Work by hand is replaced only by somebody who says so."""
        if "keep" not in self.body and is_by_hand(sample):
            raise ParameterError("the rings were edited by hand; say whether to keep them")
        return self.body.get("keep") is True
