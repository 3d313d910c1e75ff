"""A core's picture with its boundaries upright, a row for each transect, and the way back to the photo."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._base.types import Floats, Pixels, Point, Singles
from ..._image.straightened import Straightened, straighten
from ..._image.tiles import resampled
from ..._locate.cores.slant import columns_of, shifts_of_rows
from ..preprocessing import to_grey

# The transects fill this many of a disc's rays, about as a core would on a disc. The middle one is the path.
ROWS = 61
MIDDLE = ROWS // 2
# At this many columns to a half width, about 1200 dpi, the narrowest ring of two cells still has a few.
FINEST = 130
# Beside the pith the transects draw together, to this share of the rings' room, or of the width.
ROOM, NARROWEST = 0.7, 0.15


@dataclass(frozen=True, eq=False)
class CoreStrip:
    pixels: Pixels
    places: Singles
    """(rows, columns, 2): the column and the row in `straight` from which each pixel was read."""
    straight: Straightened

    @classmethod
    def along(cls, pixels: Pixels, line: ArrayLike, half_width: float) -> "CoreStrip":
        straight = straighten(pixels, line, half_width, max(1.0, half_width / FINEST), half_width / MIDDLE)
        places = np.empty((*straight.pixels.shape[:2], 2), np.float32)
        places[..., 0], places[..., 1] = np.arange(places.shape[1]), np.arange(ROWS)[:, None]
        return cls(straight.pixels, places, straight)

    @property
    def length(self) -> int:
        return int(self.pixels.shape[1])

    @property
    def half_width(self) -> float:
        """In columns."""
        return self.straight.lane.half_width / self.straight.steps[0]

    @cached_property
    def logs(self) -> Singles:
        return np.asarray(np.log(to_grey(np.ascontiguousarray(self.pixels)) + np.float32(8)))

    def __getitem__(self, columns: slice) -> "CoreStrip":
        return replace(self, pixels=self.pixels[:, columns], places=self.places[:, columns])

    def read_at(self, columns: Singles, rows: Singles | None = None) -> "CoreStrip":
        rows = (
            np.broadcast_to(np.arange(ROWS, dtype=np.float32)[:, None], columns.shape)
            if rows is None
            else rows
        )
        return replace(
            self, pixels=resampled(self.pixels, columns, rows), places=resampled(self.places, columns, rows)
        )

    def tapered(self, pith: Point) -> "CoreStrip":
        """Keep to what the innermost arcs cross, given the pith's column and its distance from the path."""
        columns = np.arange(self.length, dtype=np.float32)
        room = np.hypot(columns - pith[0], pith[1]) - abs(pith[1])
        share = (ROOM * room / self.half_width).clip(NARROWEST, 1)
        rows = MIDDLE + np.outer(np.arange(ROWS) - MIDDLE, share)
        return self.read_at(np.broadcast_to(columns, rows.shape), rows.astype(np.float32))

    def levelled(self) -> "CoreStrip":
        return self.read_at(columns_of(shifts_of_rows(self.logs, self.half_width)))

    def to_photo(self, columns: ArrayLike, rows: ArrayLike = MIDDLE) -> Floats:
        """Return the (..., 2) x, y of places on whole rows."""
        at = np.clip(np.asarray(columns, np.float64), 0, self.length - 1)
        left = np.minimum(at.astype(int), self.length - 2)
        before, after = self.places[np.asarray(rows), left], self.places[np.asarray(rows), left + 1]
        return self.straight.to_photo(before + (at - left)[..., None] * (after - before))

    def place_of(self, point: ArrayLike) -> tuple[float, int]:
        """Return the column of a point in the photo, and the nearest row."""
        way, aside = self.straight.from_photo(point)
        row = int(np.abs(self.places[:, round(float(self._columns(way, MIDDLE))), 1] - aside).argmin())
        return float(self._columns(way, row)), row

    def columns_on_path(self, points: ArrayLike) -> Floats:
        """Return the columns at which the middle row passes points of the path."""
        return self._columns(self.straight.from_photo(points)[..., 0], MIDDLE)

    def _columns(self, way: Floats, row: int) -> Floats:
        places = self.places[row, :, 0]
        sign = 1 if places[-1] > places[0] else -1
        return np.asarray(np.interp(sign * way, sign * places, np.arange(self.length)))
