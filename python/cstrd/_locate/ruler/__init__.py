"""Reading the scale from a ruler: `combs` finds rows of evenly spaced marks, and `ticks` tells their unit."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ..._base.types import Floats, Pixels
from ..._sample.doubts import Doubt
from ..._sample.sample import AnySample, amended, photo_of
from ..._sample.wording import Kind
from .combs import (
    FROM_NEIGHBOUR,
    FROM_TILE,
    Comb,
    Pyramid,
    Searches,
    likely_combs,
    neighbours,
    straight_edges,
    straightened,
)
from .ticks import Reading, read_comb, runs_of_ticks

# The spacing may change by this share from one end of the ruler to the other.
SLANTED = 0.02
# Two readings further apart than this cannot both be of one ruler.
AGREE = 0.15
# A reading of fewer ticks is less exact.
LONG = 60


@dataclass(frozen=True, eq=False)
class Ruler:
    mm_per_px: float
    ticks: Floats
    """(n, 2) points in the photo."""


def read_ruler(pixels: Pixels) -> tuple[Ruler | None, list[Doubt]]:
    """Return the ruler in a photo, or None, with what the user should know."""
    grey = pixels if pixels.ndim == 2 else np.asarray(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), np.uint8)
    pyramid = Pyramid(grey)
    readings: list[Reading] = []
    lines = []
    for comb in likely_combs(pyramid):
        if not any(reading.covers(comb) for reading in readings) and (
            found := _follow(pyramid, comb, FROM_TILE)
        ):
            readings += filter(None, [read_comb(pyramid, *found)])
            start, stop = found[0].point + found[0].step * max(found[1], key=len)[[0, -1]]
            lines.append((start, stop, max(abs(found[0].step) / 16, 1)))
    if not readings:
        # What was found may be a ruler's numbers, an overtone or a moiré.
        lines.sort(key=lambda line: -abs(line[1] - line[0]))
        for line in lines[:2] + [(*ends, 1) for ends in straight_edges(pyramid)]:
            for comb in () if readings else neighbours(pyramid, *line):
                if found := _follow(pyramid, comb, FROM_NEIGHBOUR):
                    readings += filter(None, [read_comb(pyramid, *found)])
    # Millimetres are told by two kinds of longer tick, so they are the surest.
    readings.sort(key=lambda reading: (not reading.metric, len(reading.ticks) < LONG, reading.distance))
    if not readings or any(
        abs(one.mm_per_px / readings[0].mm_per_px - 1) > AGREE
        for one in readings
        if one.metric == readings[0].metric
    ):
        return None, [Doubt(Kind.NO_RULER)]
    best = readings[0]
    slant = [Doubt(Kind.SLANTED, facts={"percent": round(100 * best.drift, 1)})] * (best.drift > SLANTED)
    return Ruler(float(f"{best.mm_per_px:.5g}"), best.ticks), slant


def _follow(pyramid: Pyramid, comb: Comb, searches: Searches) -> tuple[Comb, list[Floats]] | None:
    straight = straightened(pyramid, comb, searches)
    runs = runs_of_ticks(pyramid, straight) if straight else []
    return (straight, runs) if straight and runs else None


def with_ruler(disc: AnySample) -> tuple[AnySample, list[Doubt]]:
    """Return the disc with the scale of the ruler in its photo, or with none, and the new doubts."""
    ruler, doubts = read_ruler(photo_of(disc))
    scaled = replace(disc, mm_per_px=None if ruler is None else ruler.mm_per_px)
    return amended(scaled, doubts=doubts, ticks=None if ruler is None else ruler.ticks), doubts
