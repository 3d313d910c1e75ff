"""How the scale changes across a photo that was taken at a slant.

Seen through a lens, a plane's inverse depth is linear in the picture: 1 + slant . p, with p from its
middle. Lengths shrink with the depth across the slant, and with its square along it. So the spacing of the
ticks gives the part of the slant that runs along a ruler, and a second ruler in another direction the rest.

That the ticks converge would give the rest too, but on most rulers they lie on a bevel, whose slope is
far greater than the camera's.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.types import Floats, Point
from .ticks import Graduation

# Two rulers show the whole slant if the sine of their angle is at least this.
_CROSSWISE = 0.5
# The errors of neighbouring ticks go together, since they are found from their pooled phase.
_POOLED_TICKS = 8
# Printing may move a stretch of ticks by this many mm, which on a short ruler looks like a slant.
_MISPRINT = 0.015
# A slant within so many errors of none is none, as on a scanner.
_SIGNIFICANT = 3


@dataclass(frozen=True)
class Spacing:
    """What one ruler shows, at the middle of its ticks. Points and directions are complex numbers."""

    point: complex
    direction: complex
    mm_per_px: float
    slant: float
    """The share by which the inverse depth grows with each pixel along the ruler."""
    slant_error: float
    length: float
    """In pixels, from the first tick to the last."""

    @property
    def is_slanted(self) -> bool:
        return abs(self.slant) > _SIGNIFICANT * self.slant_error

    @classmethod
    def of(cls, graduation: Graduation) -> "Spacing":
        """Fit count = start + rate * x / (1 + slant * x) to the ticks, with a start for each run."""
        places, comb = np.concatenate(graduation.runs), graduation.comb
        x = (places - places.mean()) * abs(comb.step)
        starts = np.repeat(np.eye(len(graduation.runs)), list(map(len, graduation.runs)), axis=0)
        counts = np.concatenate([np.arange(len(run)) for run in graduation.runs])
        slant = 0.0
        # Gauss-Newton, on a curve that is nearly straight.
        for _ in range(3):
            laid_flat = x / (1 + slant * x)
            terms = np.column_stack([laid_flat, -(laid_flat**2), starts])
            inverse = np.linalg.pinv(terms)
            solution = inverse @ counts
            slant += solution[1] / solution[0]
        noise = np.std(terms @ solution - counts) * _POOLED_TICKS**0.5
        mm_per_px, length = float(solution[0] * graduation.step_mm), float(np.ptp(x))
        errors = noise * np.linalg.norm(inverse[1]) / solution[0], 4 * _MISPRINT / mm_per_px / length**2
        return cls(
            complex(comb.point + comb.step * places.mean()),
            comb.step / abs(comb.step),
            mm_per_px,
            slant,
            float(np.hypot(*errors)),
            length,
        )


@dataclass(frozen=True, eq=False)
class Perspective:
    middle: complex
    slant: Floats
    errors: Floats
    """(2, 2): two independent ways in which `slant` may be off."""

    @classmethod
    def of(cls, spacings: Sequence[Spacing], middle: complex) -> "Perspective":
        """Take the slant from the most exact ruler, and from the most exact one across it."""
        first, *others = sorted(spacings, key=lambda one: one.slant_error)
        used = [first, *(one for one in others if abs((one.direction / first.direction).imag) > _CROSSWISE)][
            :2
        ]
        slants = np.array([one.slant * one.is_slanted for one in used])
        if not slants.any():
            return cls(middle, np.zeros(2), np.zeros((2, 2)))
        inverse = np.linalg.pinv([_vector(one.direction) for one in used])
        offsets = np.array([_vector(one.point - middle) for one in used])
        # A ruler's slant is a share of the inverse depth at the ruler, not of that at the middle.
        slant = inverse @ (slants * (1 + offsets @ inverse @ slants))
        errors = list(inverse.T * [[one.slant_error] for one in used])
        # The slant that no ruler shows is taken to be as large as that which one does.
        return cls(middle, slant, np.array([*errors, _vector(1j * complex(*slant))][:2]))

    def scale_at(self, place: Point, ruler: Spacing) -> float:
        """Return the millimetres per pixel, as the mean of all directions, that a ruler gives a place."""
        offset, along = _vector(ruler.point - self.middle), _vector(ruler.direction)
        nearness = 1 + self.slant @ offset
        stretch = np.linalg.norm(along * nearness - offset * (self.slant @ along)) / nearness**2
        return float(ruler.mm_per_px / stretch * self._nearness(place) ** -1.5)

    def change(self, place: Point, other: Point) -> float:
        """Return the share by which the scale differs between two places."""
        return abs(math.pow(self._nearness(place) / self._nearness(other), 1.5) - 1)

    def error_at(self, place: Point, ruler: Spacing) -> float:
        """Return the share by which the scale that a ruler gives a place may be off."""
        offset, along = _vector(ruler.point - self.middle), _vector(ruler.direction)
        gradient = offset + along * (offset @ along) - 1.5 * _vector(complex(*place) - self.middle)
        return float(np.linalg.norm(self.errors @ gradient))

    def _nearness(self, place: Point) -> float:
        # A place near the horizon has no scale to speak of.
        return max(1 + float(self.slant @ _vector(complex(*place) - self.middle)), 0.1)


def _vector(number: complex) -> Floats:
    return np.array([number.real, number.imag])
