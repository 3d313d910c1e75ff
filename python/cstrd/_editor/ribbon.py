"""A core laid out straight, with the oldest wood on the left. The sideways jumps of its path take no room."""

from typing import Any

import numpy as np

from .._base.types import Pixels
from .._geometry.crossing import extended
from .._geometry.lane import Lane
from .._image.straightened import straighten
from .._rings.cores.clicks import ASIDE, LEAST_ASIDE
from .._rings.cores.paths import stroke_of
from .._sample.track import Track

# The ribbon goes on beyond each end of the path, by this many times its own half height.
BEYOND = 1.5
# Beside a thin line it shows this share of the length, up to so many pixels, to follow the rings by eye.
BESIDE, MOST_BESIDE = 0.1, 200
# The page follows the bends from this many knots to the half height.
KNOTS = 4


class Ribbon:
    def __init__(self, track: Track) -> None:
        self.half = int(
            max(ASIDE * track.half_width, LEAST_ASIDE, min(BESIDE * track.lane.length, MOST_BESIDE))
        )
        stroke = stroke_of(track).reversed()
        runs = [run for run in np.split(stroke.points, sorted(stroke.jumps)) if len(run) > 1] or [
            stroke.points
        ]
        runs[0] = np.vstack([extended(runs[0], BEYOND * self.half)[0], runs[0]])
        runs[-1] = np.vstack([runs[-1], extended(runs[-1], BEYOND * self.half)[-1]])
        self._lanes = [Lane(run, self.half) for run in runs]
        self._starts = np.append(0, np.cumsum([int(lane.length + 1e-6) + 1 for lane in self._lanes]))

    def picture(self, pixels: Pixels) -> Pixels:
        parts = [straighten(pixels, lane.line, self.half) for lane in self._lanes]
        for part in parts:
            part.pixels[~part.inside] = 0
        return np.hstack([part.pixels for part in parts])

    def describe(self) -> dict[str, Any]:
        """A knot is its column, the point of the photo in the middle row, and the step from row to row."""
        runs = []
        for lane, start in zip(self._lanes, self._starts, strict=False):
            bends = np.hypot(*np.diff(lane.line, axis=0).T).cumsum()
            along = np.unique(np.r_[np.arange(0, lane.length, self.half / KNOTS), bends].round(2))
            runs.append(
                np.column_stack([start + along, lane.middle(along), lane.across(along)]).round(4).tolist()
            )
        return {"size": (int(self._starts[-1]), 2 * self.half + 1), "runs": runs}
