"""The default method: the photo goes to the core as a strip, with the map of the cambium."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import _core
from .._base.errors import InputError
from .._base.types import Floats, Pixels, Point, Singles
from .._locate.location import Location
from .._sample.wording import side_of
from .boundaries import ends_of_years
from .cambium import cambium_map
from .paper import is_circled
from .preprocessing import to_grey
from .review import Found
from .risks import Curves, doubts_about, fitted
from .stages import record

# A strip has this many rays, or a multiple of it.
RAYS = 720
# The core indexes pixels with 32-bit numbers.
MAX_PIXELS = 2**31


@dataclass(frozen=True)
class Transects:
    """A picture as the core reads it: where the transects lie, and where each has wood."""

    grey: Pixels
    layout: Point | float
    """The pith from which the transects fan out, or the distance between parallel ones: its rows."""
    wood: list[list[float]]

    @classmethod
    def of(cls, pixels: Pixels, layout: Point | float, stretches: Floats) -> "Transects":
        if pixels.shape[0] * pixels.shape[1] >= MAX_PIXELS:
            raise InputError(
                "the image has over 2 billion pixels, too many for the refined method; halve its size"
            )
        return cls(to_grey(pixels), layout, stretches.tolist())


def refine(pixels: Pixels, location: Location, rays: int) -> Found:
    wood = location.wood
    sample = Transects.of(pixels, location.pith, wood.stretches)
    cambium = (
        wood.reach.tolist(),
        *cambium_map(pixels, location.pith, wood.reach, np.isinf(wood.stretches[:, 1])),
    )
    record("cambium")
    refined, maps = refined_by_weights(sample, cambium, rays, is_circled(sample.grey, location))
    radii, seen, confidences = refined.rings(rays)

    def place(curve: list[float], turn: float) -> dict[str, object]:
        angle, radius = 2 * np.pi * turn, curve[int(turn * len(curve))]
        x, y = (location.pith + radius * np.array([np.cos(angle), np.sin(angle)])).round(1).tolist()
        return {"x": x, "y": y, "side": side_of(-360 * turn)}

    return Found(radii, seen, confidences, doubts_about(refined, maps, Curves(radii, place)), maps)


def refined_by_weights(
    sample: Transects, cambium: tuple[list[float], Singles, Singles], rays: int, circled: bool
) -> tuple[_core.Refined, _core.Maps]:
    """`cambium` has the outline's radii, and the radii and log likelihoods of the band along it."""
    is_core = not isinstance(sample.layout, tuple)
    weights, network = fitted()["core" if is_core else "disc"], partial(ends_of_years, is_core=is_core)
    refined, maps = _core.refine(
        sample, cambium, rays, circled, (weights["units"], weights["offset"]), network
    )
    record("refined", lambda: refined)
    return refined, maps
