"""A core straightened and folded into rows, to be read like a page: the oldest wood at the top left."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._base.types import Floats, Pixels
from .._geometry.crossing import extended
from .._geometry.lane import Lane
from .._geometry.rays import runs_of
from .._image.straightened import straighten
from .._sample.track import Track

# In the sheet's pixels.
WIDTH, MARGIN, MAX_HEIGHT = 1600, 40, 2000
ROW = WIDTH - 2 * MARGIN
# The room for years above each row, and the least and the most of the core's thickness that a row shows.
BAND, THIN, THICK = 44, 100, 130
# The room that the narrower rings need for wood to show between the lines.
RING_ROOM = 14
_MAX_LEGS = 60


class Folded:
    """Positions on the strip are x from its oldest end and y from its top, before it is cut into rows."""

    def __init__(self, track: Track) -> None:
        points = np.reshape([boundary.point for boundary in track.boundaries], (-1, 2))
        axis = _axis(track)
        aside = np.abs(Lane(axis, track.half_width).from_picture(points)[:, 1]).max(initial=0)
        length, steps = Lane(axis, 0).length, np.sort(track.widths[track.widths > 0])
        narrow = steps[len(steps) // 5] if len(steps) else math.inf
        wanted = max(RING_ROOM / narrow, THIN / (2 * max(track.half_width, 1))) * length / ROW
        for rows in range(math.ceil(min(wanted, MAX_HEIGHT / BAND)), 0, -1):
            self.rows, self.scale = rows, rows * ROW / length
            thickness = min(2.2 * track.half_width * self.scale, THICK)
            self._half = int(min(max(thickness / 2, aside * self.scale + 16), MAX_HEIGHT / 3))
            self.row_height = 2 * self._half + 1
            self.height = rows * (self.row_height + BAND) + BAND // 4
            if self.height <= MAX_HEIGHT:
                break
        self._lane = Lane(axis, (self._half + 0.5) / self.scale)

    def on_strip(self, points: ArrayLike) -> Floats:
        """Turn (..., 2) x, y in the photo into positions on the strip."""
        return np.asarray(self._lane.from_picture(points) * self.scale + (0, self._half))

    def all_on_strip(self, curves: list[Floats]) -> list[Floats]:
        if not curves:
            return []
        return np.split(self.on_strip(np.vstack(curves)), np.cumsum([len(curve) for curve in curves])[:-1])

    def on_sheet(self, positions: ArrayLike, row: int | None = None) -> Floats:
        """Turn positions on the strip into x, y on the sheet: in the row that each falls in, or in `row`."""
        x, y = np.moveaxis(np.asarray(positions, np.float64), -1, 0)
        rows = np.clip(x // ROW, 0, self.rows - 1) if row is None else row
        return np.stack([MARGIN + x - rows * ROW, BAND + y + rows * (self.row_height + BAND)], axis=-1)

    def lines(self, curve: Floats) -> list[Floats]:
        """Return the parts of a curve on the strip that each row shows, on the sheet."""
        run = np.append(0, np.cumsum(np.hypot(*np.diff(curve, axis=0).T)))
        if np.ptp(curve[:, 0] // ROW) or curve[:, 1].min() < 0 or curve[:, 1].max() > self.row_height - 1:
            steps = np.linspace(0, run[-1], min(int(run[-1] / 4), 10_000) + 2)
            curve = np.column_stack([np.interp(steps, run, axis) for axis in curve.T])
        rows = np.where((curve[:, 1] >= 0) & (curve[:, 1] <= self.row_height - 1), curve[:, 0] // ROW, -1)
        return [
            self.on_sheet(curve[start:stop], row)
            for row in sorted(set(map(int, rows)) & set(range(self.rows)))
            for start, stop in runs_of(rows == row)
        ]

    def areas_before(self, curve: Floats) -> list[Floats]:
        """Return polygons on the sheet that cover the strip from its oldest end to a boundary."""
        curve = curve if curve[0, 1] < curve[-1, 1] else curve[::-1]
        top, bottom = -0.5, self.row_height - 0.5
        polygons = []
        for row in range(min(int(curve[:, 0].max() // ROW) + 1, self.rows)):
            edge = curve[:1] if curve[:, 0].min() >= (row + 1) * ROW else curve
            corners = np.vstack([(0, top), (edge[0, 0], top), edge, (edge[-1, 0], bottom), (0, bottom)])
            polygons.append(self.on_sheet(corners.clip((row * ROW, top), ((row + 1) * ROW, bottom)), row))
        return polygons

    def picture(self, pixels: Pixels | None) -> Pixels:
        """Return the sheet. Only what lies under the rows is read of the photo."""
        strip = np.full((self.row_height, self.rows * ROW, 3), 244, np.uint8)
        if pixels is not None:
            straight = straighten(pixels, self._lane.line, self._lane.half_width, 1 / self.scale)
            inside = straight.inside[:, : strip.shape[1], None]
            np.copyto(strip, np.atleast_3d(straight.pixels)[:, : strip.shape[1]], where=inside)
        sheet = np.full((self.height, WIDTH, 3), 255, np.uint8)
        for row, part in enumerate(np.split(strip, self.rows, axis=1)):
            top = BAND + row * (self.row_height + BAND)
            sheet[top : top + self.row_height, MARGIN:-MARGIN] = part
        return sheet


def _axis(track: Track) -> Floats:
    """Return the path from its inner end, a little longer, and smooth so that its jumps twist no picture."""
    first, last = track.stations.min(initial=0), track.stations.max(initial=track.lane.length)
    legs = int(np.clip((last - first) / max(2 * track.half_width, 1), 1, _MAX_LEGS))
    line = track.lane.middle(np.linspace(last, first, legs + 1))
    for _ in range(2):
        line[1:-1] = (line[:-2] + 2 * line[1:-1] + line[2:]) / 4
    # A path that ends where it began has no other direction.
    line = line if np.ptp(line, axis=0).max() > 1e-3 else track.path[1::-1]
    return extended(line, max(track.half_width / 2, (last - first) / 200))
