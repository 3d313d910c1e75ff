"""The method's parameters and the other defaults and limits, defined once for API and command line."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Literal

from .checks import brief, check_number
from .errors import ParameterError
from .types import Angles

Method = Literal["refined", "paper"]

MAX_MEGAPIXELS = 400.0
PAPER_SIZE = 1500
PAPER_SIGMA = 3.0
MIN_SIDE = 16
MAX_SIDE = 20_000
MAX_RAYS = 7200
# A ring with a lower confidence than this is one that a person should check.
DOUBTFUL = 0.5
# A disc with a lower confidence than this has a warning.
SURE_DISC = 0.9
# The share of rays on which a detection must lie in its true ring's influence area to count as found.
THRESHOLD = 0.6
DEFAULT_OUTPUT = "cstrd-out"


def check_angles(angles: Angles) -> list[float]:
    """Return one angle or several as floats from 0 up to 360."""
    several = isinstance(angles, Iterable) and not isinstance(angles, str) and getattr(angles, "ndim", 1) > 0
    given: Any = angles if several else [angles]
    checked = [
        round(check_number("an angle", angle, -360, 360), 6) % 360 for angle in islice(given, MAX_RAYS + 1)
    ]
    if len(checked) > MAX_RAYS:
        raise ParameterError(f"give at most {MAX_RAYS} angles")
    return checked


def check_megapixels(limit: object) -> float:
    return check_number("max_megapixels", limit, 1e-6, 1e6)


def _scaled(side: int, factor: float) -> int:
    """Keeping the aspect must not enlarge a side beyond the limit."""
    return max(1, min(round(side * factor), max(side, MAX_SIDE)))


@dataclass(frozen=True)
class Parameters:
    """Validated settings of one detection. None leaves the choice to the method."""

    method: Method = "refined"
    sigma: float | None = None
    th_low: float = 5.0
    th_high: float = 15.0
    alpha: float = 30.0
    rays: int = 360
    min_chain_length: int = 2
    height: int | None = None
    width: int | None = None

    def __post_init__(self) -> None:
        if self.method not in ("refined", "paper"):
            raise ParameterError(f"method must be 'refined' or 'paper', not {brief(self.method)}")
        self._check("th_low", 0, 1000)
        self._check("th_high", 0, 1000)
        self._check("alpha", 0.1, 180)
        self._check("rays", 3, MAX_RAYS, whole=True)
        self._check("min_chain_length", 1, self.rays, whole=True)
        if self.sigma is not None:
            self._check("sigma", 0, 50)
        if self.th_low > self.th_high:
            raise ParameterError(f"th_low ({self.th_low:g}) must not exceed th_high ({self.th_high:g})")
        for side in ("height", "width"):
            if getattr(self, side) is not None:
                self._check(side, 0, MAX_SIDE, whole=True)
                if 0 < getattr(self, side) < MIN_SIDE:
                    raise ParameterError(f"{side} must be at least {MIN_SIDE}, or 0 for no resizing")

    def size_for(self, width: int, height: int) -> tuple[int, int] | None:
        """Return the width and height asked for an image of the given size, or None if none was."""
        if self.width is None and self.height is None:
            return None
        across = None if self.width is None else (self.width or width) / width
        down = None if self.height is None else (self.height or height) / height
        return _scaled(width, across or down or 1), _scaled(height, down or across or 1)

    def settled(self, sigma: float, size: tuple[int, int]) -> "Parameters":
        """Return these parameters with what a method chose filled in."""
        width, height = (side if MIN_SIDE <= side <= MAX_SIDE else 0 for side in size)
        return replace(self, sigma=sigma, width=width, height=height)

    def _check(self, name: str, low: float, high: float, *, whole: bool = False) -> None:
        object.__setattr__(self, name, check_number(name, getattr(self, name), low, high, whole=whole))
