"""The numbers behind the report's two charts: width by year, and growth around the disc."""

import math

import numpy as np

from .._base.types import Floats, Pixels
from .._geometry.widths import known_means
from .._image import encode
from .._sample.core import Core
from .._sample.disc import Disc, radii_on_wood

MAP_PIXELS = 1280
# From half of a ring's mean width, through the mean, to double: ColorBrewer's brown and blue-green.
RAMP = np.array([(140, 81, 10), (216, 179, 101), (245, 245, 245), (90, 180, 172), (1, 102, 94)])
NO_WOOD = 200


class Charts:
    def __init__(self, disc: Disc | Core) -> None:
        widths = disc.widths()
        widest = np.nanmax(widths, initial=1e-6)
        step = _round_step(widest / 5)
        self.ticks = step * np.arange(max(math.ceil(widest / step), 1) + 1)
        self.year_step = max(round(_round_step(len(widths) / 13)), 1)
        if isinstance(disc, Disc):
            self._map_growth(disc, widths)

    def _map_growth(self, disc: Disc, widths: Floats) -> None:
        self.widths = [
            [None if math.isnan(width) else float(f"{width:.3g}") for width in row] for row in widths
        ]
        self.reach = np.nanmax(radii_on_wood(disc, range(360)), axis=0, initial=0).round(1).tolist()
        self.growth_map = encode(_colours(widths), ".png")
        self.ramp = RAMP.tolist()


def _colours(widths: Floats) -> Pixels:
    """Show each width as a share of its ring's mean, so that narrow rings show as well."""
    mean = known_means(widths)[:, None]
    doublings = np.log2(np.divide(widths, mean, out=np.ones_like(widths), where=mean > 0).clip(0.5, 2))
    stops = np.linspace(-1, 1, len(RAMP))
    cells = np.stack([np.interp(doublings.T[::-1], stops, channel) for channel in RAMP.T], axis=-1)
    cells[np.isnan(widths).T[::-1]] = NO_WOOD
    # PDF viewers smooth an enlarged image, which would blend each year into the next.
    return np.repeat(cells.round().astype(np.uint8), math.ceil(MAP_PIXELS / len(widths)), axis=1)


def _round_step(least: float) -> float:
    """Return the smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least)
