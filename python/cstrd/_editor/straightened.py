"""A core laid out straight, the oldest wood on the left. Where its path jumps far, so does the picture."""

import math
from typing import Any

import cv2
import numpy as np

from .._base.types import Floats, Pixels
from .._geometry.crossing import extended
from .._geometry.lane import Lane
from .._image.straightened import straighten
from .._rings.cores.clicks import ASIDE, LEAST_ASIDE
from .._rings.cores.paths import stroke_of
from .._sample.track import Track

# The picture goes on beyond each end of the path, by this many times its own half height.
BEYOND = 1.5
# Beside a thin line it shows this share of the length, up to so many pixels, to follow the rings by eye.
BESIDE, MOST_BESIDE = 0.1, 200
# In half widths: a lesser swerve or jump, as between a laboratory's points, does not bend the wood.
SWERVE, FAR = 0.6, 0.8
# The page follows the bends from this many knots to the half height.
KNOTS = 4


class StraightenedCore:
    def __init__(self, track: Track) -> None:
        self.half = int(
            max(ASIDE * track.half_width, LEAST_ASIDE, min(BESIDE * track.lane.length, MOST_BESIDE))
        )
        stroke, half_width = stroke_of(track).reversed(), max(track.half_width, 1)
        far = [at for at in stroke.jumps if math.dist(*stroke.points[at - 1 : at + 1]) > FAR * half_width]
        parts = [part for part in np.split(stroke.points, sorted(far)) if len(part) > 1] or [stroke.points]
        runs = [_simplified(part, SWERVE * half_width) for part in parts]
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


def _simplified(line: Floats, tolerance: float) -> Floats:
    """By Douglas and Peucker's method."""
    simple = np.asarray(cv2.approxPolyDP(line.astype(np.float32), tolerance, closed=False)[:, 0], np.float64)
    return simple if np.ptp(simple, axis=0).any() else line
