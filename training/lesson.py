"""What a sample of known rings teaches once it is detected."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cstrd
import numpy as np
from cstrd import _core
from cstrd._base.types import Floats
from cstrd._rings import risks
from cstrd._sample.sample import doubts_of
from cstrd._sample.wording import Kind
from numpy.typing import ArrayLike

FITTED_KINDS = Kind.FALSE_RING, Kind.MISSING_RING, Kind.LAST_RING, Kind.UNRELIABLE

Places = dict[str, list[tuple[risks.Signs, float]]]


@dataclass(frozen=True)
class Lesson:
    tree: str
    weight: int
    curves: list[tuple[dict[str, float], bool]]
    """The cues of each curve that was weighed, and whether it is a boundary."""
    places: Places
    """For each risk, the signs at each place and whether it came true there; NaN if nobody knows."""
    otherwise_right: float
    """The chance that none of the doubts with a fixed weight comes true."""
    dated_right: bool | None
    """None if the labels do not say."""


def places_of(
    refined: _core.Refined, radii: Floats, years: ArrayLike, ends_wrong: Sequence[bool], wrong_age: float
) -> Places:
    """`years` has the number of the true boundary that is nearest to each found one."""
    steps = np.diff(years, prepend=-1)
    answers: dict[str, ArrayLike] = {
        # Of two curves on one boundary, each is half to blame.
        "false_ring": (steps == 0) / 2 + (np.r_[steps[1:], 1] == 0) / 2,
        "missing_ring": steps > 1,
        "last_ring": ends_wrong,
        "unreliable": [np.abs(steps[2:] - 1).sum() > max(2, 0.1 * len(steps))],
        "age": [wrong_age],
    }
    places = {
        risk: list(zip(signs, np.asarray(answers[risk], float).tolist(), strict=False))
        for risk, signs in risks.signs_of(refined, radii).items()
    }
    return places | {
        risk: places[risk][risks.FIRST_THAT_MATTERS - 1 :] for risk in ("false_ring", "missing_ring")
    }


def otherwise_right(sample: cstrd.Disc | cstrd.Core) -> float:
    return math.prod(1 - doubt.weight for doubt in doubts_of(sample) if doubt.kind not in FITTED_KINDS)


def trials(refined: _core.Refined, end: list[float]) -> list[tuple[_core.Judged, Sequence[list[float]]]]:
    """Return each curve that was weighed, with the two that it lay between. `end` is where the wood ends."""
    rings = refined.accepted()
    bounds = [[0.0] * len(end), *(ring.radii for ring in rings), end]
    return [
        *((ring, [bounds[i], bounds[i + 2]]) for i, ring in enumerate(rings)),
        *((gap, bounds[i : i + 2]) for i, gap in enumerate(refined.gaps())),
        *refined.changes(),
    ]


def curves_along(
    refined: _core.Refined, crossing: Callable[[list[float]], Floats], true: Floats, end: list[float]
) -> list[tuple[dict[str, float], bool]]:
    """Judge the curves by one line on which the boundaries are labelled, at `true`.

    `crossing` says where a curve crosses that line, for each of the labels.
    """
    widths = np.diff(true)
    reach = np.maximum(np.minimum(np.r_[widths[0], widths], np.r_[widths, widths[-1]]) / 3, 2)
    met = []
    for curve, between in trials(refined, end):
        off, *others = (crossing(one) - true for one in (curve.radii, *between))
        if off[0] > -reach[0] and off[-1] < reach[-1]:
            met.append(
                (curve.cues, bool((np.abs(off) < np.minimum(reach, np.abs(others).min(axis=0))).any()))
            )
    return met
