"""Reading the scale from a ruler.

`combs` finds rows of evenly spaced marks, `ticks` tells their unit, and `perspective` carries the scale from
the ruler to the wood.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ..._base.types import Floats, Pixels, Point
from ..._geometry.polygons import hull_centre, hull_of
from ..._sample.doubts import Doubt
from ..._sample.sample import AnySample, amended, curves_of, photo_of, source_of
from ..._sample.wording import Kind
from .combs import (
    FROM_NEIGHBOUR,
    FROM_TILE,
    Comb,
    Pyramid,
    Searches,
    centred,
    likely_combs,
    neighbours,
    straight_edges,
    straightened,
)
from .perspective import Perspective, Spacing
from .ticks import Graduation, read_comb, runs_of_ticks

# From this share on, the scale's change over the wood, or its error, gets a warning.
SLANTED = 0.01
# Two graduations further apart than this cannot both be of one ruler.
AGREE = 0.15
# A graduation of fewer ticks is less exact.
LONG = 60


@dataclass(frozen=True, eq=False)
class Ruler:
    ticks: Floats
    """(n, 2) points in the photo."""
    spacing: Spacing
    perspective: Perspective

    @property
    def mm_per_px(self) -> float:
        """In the middle of the picture."""
        return self.scale_at((self.perspective.middle.real, self.perspective.middle.imag))

    def scale_at(self, place: Point) -> float:
        return float(f"{self.perspective.scale_at(place, self.spacing):.5g}")

    def scale_on(self, wood: Floats) -> tuple[float, list[Doubt]]:
        """Return the scale in the middle of some (n, 2) points, and what a slant leaves in doubt."""
        middle = hull_centre(wood)
        change = max(self.perspective.change(corner, middle) for corner in hull_of(wood))
        error = self.perspective.error_at(middle, self.spacing)
        drift = 2 * abs(self.spacing.slant) * self.spacing.length
        facts = {
            name: round(100 * share, 1)
            for name, share in (("percent", drift), ("change", change), ("error", error))
        }
        return self.scale_at(middle), [Doubt(Kind.PERSPECTIVE, facts=facts)] * (max(change, error) > SLANTED)


def read_ruler(pixels: Pixels) -> tuple[Ruler | None, list[Doubt]]:
    """Return the ruler in a photo, or None, with what the user should know."""
    grey = pixels if pixels.ndim == 2 else np.asarray(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), np.uint8)
    pyramid = Pyramid(grey)
    graduations: list[Graduation] = []
    lines = []
    for comb in likely_combs(pyramid):
        if not any(graduation.covers(comb) for graduation in graduations) and (
            found := _follow(pyramid, comb, FROM_TILE)
        ):
            graduations += filter(None, [read_comb(pyramid, *found)])
            start, stop = found[0].point + found[0].step * max(found[1], key=len)[[0, -1]]
            lines.append((start, stop, max(abs(found[0].step) / 16, 1)))
    if not graduations:
        # What was found may be a ruler's numbers, an overtone or a moiré.
        lines.sort(key=lambda line: -abs(line[1] - line[0]))
        for line in lines[:2] + [(*ends, 1) for ends in straight_edges(pyramid)]:
            for comb in () if graduations else neighbours(pyramid, *line):
                if found := _follow(pyramid, comb, FROM_NEIGHBOUR):
                    graduations += filter(None, [read_comb(pyramid, *found)])
    ruler = _agreed(graduations, pyramid.middle) if graduations else None
    return ruler, [] if ruler else [Doubt(Kind.NO_RULER)]


def _agreed(graduations: list[Graduation], middle: complex) -> Ruler | None:
    """Take the scale from the surest graduation, unless another contradicts it."""
    spacings = [Spacing.of(graduation) for graduation in graduations]
    perspective = Perspective.of(spacings, middle)
    # Millimetres are told by two kinds of longer tick, so they are the surest.
    ranked = sorted(
        zip(graduations, spacings, strict=True),
        key=lambda pair: (
            not pair[0].is_metric,
            len(pair[0].ticks) < LONG,
            abs(pair[1].point - middle),
        ),
    )
    best, *others = (
        Ruler(graduation.ticks, spacing, perspective)
        for graduation, spacing in ranked
        if graduation.is_metric == ranked[0][0].is_metric
    )
    return None if any(abs(other.mm_per_px / best.mm_per_px - 1) > AGREE for other in others) else best


def _follow(pyramid: Pyramid, comb: Comb, searches: Searches) -> tuple[Comb, list[Floats]] | None:
    straight = straightened(pyramid, comb, searches)
    runs = runs_of_ticks(pyramid, straight) if straight else []
    if not straight or not runs:
        return None
    better = centred(pyramid, straight, max(runs, key=len))
    more = runs_of_ticks(pyramid, better) if better else []
    return (better, more) if better and sum(map(len, more)) >= sum(map(len, runs)) else (straight, runs)


def with_ruler(sample: AnySample) -> tuple[AnySample, list[Doubt]]:
    """Return the sample with the scale of the ruler in its photo, or with none, and the new doubts."""
    ruler, doubts = read_ruler(photo_of(sample))
    if ruler is None:
        return amended(replace(sample, mm_per_px=None), doubts=doubts, ticks=None), doubts
    return scaled_by(ruler, sample)


def scaled_by(ruler: Ruler, sample: AnySample) -> tuple[AnySample, list[Doubt]]:
    """Return the sample with the scale that the ruler gives its wood, and the new doubts."""
    outline, curves = source_of(sample).outline, curves_of(sample)
    if outline is None and not curves:
        scale, doubts = ruler.mm_per_px, list[Doubt]()
    else:
        scale, doubts = ruler.scale_on(np.vstack(curves) if outline is None else outline)
    return amended(replace(sample, mm_per_px=scale), doubts=doubts, ticks=ruler.ticks), doubts
