"""The result of a detection, or of loading a ring file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._types import Bools, Floats, Pixels, Point


@dataclass(frozen=True, eq=False)
class Ring:
    """The outer boundary of one year's growth.

    Attributes:
        points: (n, 2) array of x, y in the upright image; one point per ray in a detected ring.
        confidence: From 0 to 1; NaN for a ring that cstrd did not place.
        interpolated: (n,) bool array, true where the boundary was inferred and not seen.
    """

    points: Floats
    confidence: float
    interpolated: Bools


@dataclass(eq=False, kw_only=True)
class Disc:
    """The rings of one cross-section, innermost first."""

    pith: Point
    rings: list[Ring]
    warnings: list[str] = field(default_factory=list)
    mm_per_px: float | None = None
    last_year: int | None = None
    image_path: Path | None = None
    image_size: tuple[int, int] | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    _outline: Floats | None = None
    _pixels: Pixels | None = None
