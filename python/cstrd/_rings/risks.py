"""How likely each ring of the refinement is to be false, and each gap to hide one."""

import functools
import json
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core
from .._base.types import Floats, Point
from .._sample.doubts import Doubt
from .._sample.wording import Kind, side_of

# The first two rings shift no other's year, and experts differ on them.
FIRST_THAT_MATTERS = 3
# Where cues.rs has the cues that bear on a risk.
_APART, _BEST_HALF, _FALL, _SPAN, _WANDER = 0, 3, 13, 18, 20
_NARROW_BEFORE, _NARROW_AFTER, _NEIGHBOURS_STEADY, _CORE, _LAST = 21, 22, 23, 25, 26
_CUES = 28
# A conifer's `sawtooth` is above this. The refinement exchanges light and dark below the second.
_SAWTOOTH, _REVERSED = 0.04, -0.15
# No conifer and no sure disc was measured under either of these doubts, so they keep a disc well below sure.
_UNTESTED_WOOD = 0.4
# Below this `credibility`, the rings are seen on less than half of their course.
_BARELY_VISIBLE = 0.8
# Two parts of a year on opposite sides may be two wedging years. When each spans this share of the way round,
# the disc is not sure, though it is more often right than not.
_LARGE_PART, _JOINED = 0.25, 0.15
# The chance of that, for a ring that is wider still by this many of the tree's usual swings.
_DOUBLED, _SWINGS = 0.4, 1.5
# A crack is named from this share of its ring's width.
_CRACKED = 0.05


@functools.cache
def fitted() -> dict[str, Any]:
    """What benchmarks/fit.py wrote."""
    return dict(json.loads(Path(__file__).with_name("weights.json").read_bytes()))


def signs_of_risk(refined: _core.Refined, *, accepted: bool) -> Floats:
    """Return a row for each ring or gap: how close its verdict was, and how hard its wood is to read."""
    curves = refined.accepted() if accepted else refined.gaps()
    cues = np.reshape([curve.cues for curve in curves], (len(curves), _CUES))
    margin = np.array([curve.log_odds for curve in curves]) * (1 if accepted else -1)
    # Mistakes come in clusters, so a doubtful ring casts doubt on what is beside it.
    rings, apart = np.array([np.inf, *(ring.log_odds for ring in refined.accepted()), np.inf]), 1 + accepted
    beside = np.minimum(rings[:-apart], rings[apart:])[: len(curves)]
    narrowest = np.minimum(cues[:, _NARROW_BEFORE], cues[:, _NARROW_AFTER])
    own = [cues[:, _APART], narrowest] if accepted else [cues[:, _SPAN].clip(0), cues[:, _SPAN].clip(max=0)]
    shared = cues[:, [_BEST_HALF, _FALL, _WANDER, _NEIGHBOURS_STEADY, _CORE, _LAST]]
    return np.column_stack([margin.clip(-2, 8), beside.clip(-2, 8), *own, shared, np.ones(len(curves))])


def joins(refined: _core.Refined) -> list[float]:
    """Return the mean radius of each year that was joined from two large parts."""
    return [radius for radius, part in refined.joined() if part >= _LARGE_PART]


def doubts_about(refined: _core.Refined, radii: Floats, pith: Point) -> list[Doubt]:
    doubts = []
    for kind, curves in ((Kind.FALSE_RING, refined.accepted()), (Kind.MISSING_RING, refined.gaps())):
        accepted = kind is Kind.FALSE_RING
        log_odds = signs_of_risk(refined, accepted=accepted) @ fitted()[kind.name.lower()]
        for number, (curve, risk) in enumerate(zip(curves, 1 / (1 + np.exp(-log_odds)), strict=True), 1):
            if number >= FIRST_THAT_MATTERS:
                place = (number,) if accepted else (number - 1, number)
                doubts.append(Doubt(kind, place, _clearest_point(curve, pith), float(risk)))
    for radius in joins(refined):
        number = min(int(np.searchsorted(radii.mean(axis=1), radius)) + 1, len(radii))
        doubts.append(Doubt(Kind.JOINED, (number,), weight=_JOINED))
    if refined.sawtooth() < _SAWTOOTH:
        doubts.append(
            Doubt(Kind.REVERSED if refined.sawtooth() < _REVERSED else Kind.SYMMETRIC, weight=_UNTESTED_WOOD)
        )
    if refined.credibility() < _BARELY_VISIBLE:
        doubts.append(Doubt(Kind.UNRELIABLE, weight=1 - 0.5 * refined.credibility()))
    widths = np.diff(radii.mean(axis=1), prepend=0)
    doubts += _doubled_years(widths)
    for number, (crack, width) in enumerate(zip(refined.cracks(), widths, strict=True), 1):
        if crack > max(_CRACKED * width, 1):
            doubts.append(Doubt(Kind.CRACK, (number,), {"width": round(crack)}))
    return doubts


def _doubled_years(widths: Floats) -> list[Doubt]:
    """In a tree that grew evenly, a ring of twice the width is two years, even if nothing shows in it."""
    if len(widths) < 2 * FIRST_THAT_MATTERS:
        return []
    logs = np.log(widths[1:].clip(1))
    swing = float(np.sort(np.abs(np.diff(logs)))[len(logs) // 2])
    excess = logs[1:-1] - np.maximum(logs[:-2], logs[2:])
    return [
        Doubt(Kind.WIDE_GAP, (index + 2, index + 3), {"times": round(np.exp(excess[index]))}, _DOUBLED)
        for index in np.flatnonzero(excess > np.log(1.7) + _SWINGS * swing).tolist()
    ]


def _clearest_point(curve: _core.Judged, pith: Point) -> dict[str, Any]:
    radii, angle = curve.radii, 2 * np.pi * curve.clearest
    x, y = (
        (pith + radii[int(curve.clearest * len(radii))] * np.array([np.cos(angle), np.sin(angle)]))
        .round(1)
        .tolist()
    )
    return {"x": x, "y": y, "side": side_of(-360 * curve.clearest)}
