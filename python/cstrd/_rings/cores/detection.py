"""From a core's strip to its boundaries: which way the tree grew, where the wood ends, the rings."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._base.types import Floats
from ..._locate.cores.pith import pith_along
from ..._sample.doubts import Doubt
from ..._sample.wording import Kind
from ..cambium import end_of_core
from ..refinement import RAYS, Transects, refined_by_weights
from ..review import Found
from ..risks import Curves, doubts_about
from .bark_end import odds_of_growth
from .gaps import closed
from .strip import MIDDLE, ROWS, CoreStrip

# A boundary keeps the points of these rows. Those at the very sides are torn.
COURSE = np.arange(3, ROWS - 2, 3)
# The wood ends in view if it does so this many half widths before the picture does.
IN_VIEW = 0.1
# The path runs on past the inner end of the wood by at most this many half widths.
OVERRUN = 2.5
# A strip that is longer than this many half widths is a sliver of a core, and says little of its size.
LONGEST = 80
# There is bark from this thickness on, in half widths.
SOME_BARK = 0.15
# Beyond the pith, this many half widths hold no whole ring.
STUB = 2.0
# The log odds that the bark is at the end further from the pith.
PITH_ODDS = 5.0
SIDES = {"left": (-1, 0), "right": (1, 0), "top": (0, -1), "bottom": (0, 1)}


@dataclass(frozen=True)
class Prepared:
    """A strip in which the tree grew to the right, and what was learnt on the way to it."""

    strip: CoreStrip
    gaps: Floats
    reached_pith: bool
    pith: Floats | None
    """Its x, y in the photo, if the grain shows it plainly."""
    doubts: list[Doubt]


def prepared(whole: CoreStrip, grows_right: bool | None) -> Prepared:
    """Keep one side of the pith, close the gaps, set the rings upright, and turn the bark to the right."""
    strip, doubts, pith, odds = whole, [], None, 0.0
    if passing := pith_along(whole.logs, whole.half_width, grows_right):
        right = passing.column < whole.length / 2 if grows_right is None else grows_right
        at = min(max(round(passing.column), 0), whole.length - 1)
        kept = slice(at, None) if right else slice(at + 1)
        if (length := len(range(whole.length)[kept])) >= STUB * whole.half_width:
            strip, odds = whole.tapered(passing[:2])[kept], PITH_ODDS * passing.plainness * (2 * right - 1)
            if passing.plainness == 1:
                pith = whole.straight.to_photo(
                    [passing.column, MIDDLE * (1 + passing.aside / whole.half_width)]
                )
            if whole.length - length > STUB * whole.half_width:
                x, y = whole.to_photo(at).round(1).tolist()
                doubts.append(Doubt(Kind.PASSED_PITH, facts={"x": x, "y": y}))
    strip, gaps = closed(strip)
    strip = strip.levelled()
    if grows_right is not None:
        return Prepared(strip if grows_right else strip[::-1], gaps, odds != 0, pith, doubts)
    total = odds + odds_of_growth(strip)
    way = np.diff(strip.to_photo([0, strip.length - 1]), axis=0)[0] * np.copysign(1, total)
    unsure = Doubt(
        Kind.UNSURE_BARK_END, facts={"end": side_towards(way)}, weight=1 / (1 + math.exp(abs(total)))
    )
    # What looked like a pith at the bark's end was none.
    ready = (
        prepared(whole, total > 0)
        if total * odds < 0
        else Prepared(strip if total > 0 else strip[::-1], gaps, odds != 0, pith, doubts)
    )
    return replace(ready, doubts=[*ready.doubts, unsure])


def side_towards(way: Floats) -> str:
    return max(SIDES, key=lambda side: float(way @ SIDES[side]))


def sample_of(strip: CoreStrip, start: float, end: float) -> Transects:
    """The rows are the first of a disc's rays, and the others hold no wood."""
    wood = np.zeros((RAYS, 2))
    wood[:ROWS] = start, end
    return Transects.of(np.ascontiguousarray(strip.pixels), strip.half_width / MIDDLE, wood)


@dataclass(frozen=True)
class Traced:
    found: Found
    """Its radii are (boundaries, rows) columns of the strip."""
    ends_at_bark: bool


def traced(strip: CoreStrip, starts_in_wood: bool, limit: float = math.inf) -> Traced:
    """No boundary is sought beyond the column `limit`."""
    last, half_width = strip.length - 1, max(strip.half_width, strip.length / LONGEST)
    slack = IN_VIEW * half_width
    columns, likelihoods, _ = end_of_core(strip.pixels[:, ::-1], half_width)
    near_end = columns > last - OVERRUN * strip.half_width
    cut = 0 if starts_in_wood else last - columns[np.where(near_end, likelihoods, -np.inf).argmax()]
    start = cut + 2 * slack if cut > slack else 0
    columns, likelihoods, bark = end_of_core(strip.pixels, half_width)
    in_view = columns[likelihoods.argmax()] < min(last - slack, limit)
    band, logs = (np.tile(row.astype(np.float32), (RAYS // 4, 1)) for row in (columns, likelihoods))
    sample = sample_of(strip, start, np.inf if in_view else min(last, limit + 3 * slack))
    refined, maps = refined_by_weights(sample, ([float(last)] * RAYS, band, logs), RAYS, True)
    radii, seen, confidences = refined.rings(RAYS)

    def place(curve: list[float], _: float) -> dict[str, object]:
        return dict(zip("xy", strip.to_photo(curve[MIDDLE]).round(1).tolist(), strict=True))

    doubts = doubts_about(refined, maps, Curves(radii[:, :ROWS], place, on_core=True))
    ends_at_bark = bool(in_view and bark > SOME_BARK)
    doubts += [Doubt(Kind.BARK_MISSING)] * (not ends_at_bark)
    return Traced(Found(radii[:, :ROWS], seen[:, :ROWS], confidences, doubts, maps), ends_at_bark)
