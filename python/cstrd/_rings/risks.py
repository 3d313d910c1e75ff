"""The chance of each way in which the default method may be wrong, as a logistic function of named signs."""

import functools
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base.types import Floats
from .._sample.doubts import Doubt
from .._sample.wording import Kind

Signs = dict[str, float]

RISKS = "false_ring", "missing_ring", "last_ring", "unreliable", "age"
# The first two rings shift no other's year, and experts differ on them.
FIRST_THAT_MATTERS = 3
# A doubt about the tree's age is said from this chance on.
_AGE_IN_DOUBT = 0.5
# Two parts of a year on opposite sides may be two wedging years. When each spans this share of the way round,
# the disc is not sure, though it is more often right than not.
_LARGE_PART, _JOINED = 0.25, 0.35
# The chance of that, for a ring that is wider still by this many of the tree's usual swings.
_DOUBLED, _SWINGS = 0.4, 1.5
# A crack is named from this share of its ring's width.
_CRACKED = 0.05


class Curves(NamedTuple):
    radii: Floats
    place: Callable[[list[float], float], Mapping[str, object]]
    """Says where a curve is at a share of a turn, in the words of a doubt."""
    on_core: bool = False


@functools.cache
def fitted() -> dict[str, Any]:
    """What training/weights.py wrote."""
    return dict(json.loads(Path(__file__).with_name("weights.json").read_bytes()))


def chance(weights: Mapping[str, float], signs: Mapping[str, float]) -> float:
    log_odds = sum(weight * signs.get(name, 1.0) for name, weight in weights.items())
    return 1 / (1 + math.exp(-max(log_odds, -100)))


def signs_of(refined: _core.Refined, radii: Floats) -> dict[str, list[Signs]]:
    """Return, for each risk, the signs at each place where it may come true."""
    false = [_place(ring, 1) for ring in refined.accepted()]
    missing = [_place(gap, -1) for gap in refined.gaps()]
    widths = np.diff(radii.mean(axis=1), prepend=0).clip(0.5)
    steadiness = np.array([one["steadiness"] for one in false] or [0])
    first = slice(FIRST_THAT_MATTERS - 1)
    wood = {
        "noise": _noise(float(steadiness.mean())),
        "worst_noise": _noise(float(np.quantile(steadiness, 0.15))),
        "odds": float(np.mean([one["odds"] for one in false] or 0)),
        "narrowness": float(np.log(np.quantile(widths, 0.15) / 8).clip(max=0)),
        "rings": float(np.log(len(widths))),
    }
    clarity = np.array(refined.cambium_clarity())
    edge = [
        {
            "unclear": float(np.log(1.01 - clarity.mean())),
            "overshoot": math.log(refined.cambium_overshoot() + 0.01),
            "last_odds": false[-1]["odds"] if false else 0,
            "unclear_part": float((clarity < 0.3).mean()),
            "last_narrowness": float(np.log(widths[-1] / 8).clip(max=0)),
            "last_width": float(np.abs(np.log(widths[-1] / widths[-4:].mean()))),
        }
        for _ in clarity[:1]
    ]
    age = {
        "false_margin": min((one["margin"] for one in false[first]), default=8),
        "missing_margin": min((one["margin"] for one in missing[first]), default=8),
        "first_width": float(np.log(widths[0] / widths[:4].mean())),
        "noise": _noise(float(steadiness[first].mean())),
    }
    return {
        "false_ring": false,
        "missing_ring": missing,
        "last_ring": edge,
        "unreliable": [wood],
        "age": [age],
    }


def _place(curve: _core.Judged, side: int) -> Signs:
    """Its cues, and how close the verdict on it was."""
    return curve.cues | {"margin": min(max(side * curve.log_odds, -2), 8)}


def _noise(steadiness: float) -> float:
    """Clean wood differs from fair wood only in the last hundredths of its steadiness."""
    return math.log(1.005 - steadiness)


def doubts_about(refined: _core.Refined, maps: _core.Maps, curves: Curves) -> list[Doubt]:
    radii, place, on_core = curves
    if not len(radii):
        return []
    weights = fitted()["core" if on_core else "disc"]
    risks = {
        risk: [chance(weights[risk], one) for one in all] for risk, all in signs_of(refined, radii).items()
    }
    doubts = [Doubt(Kind.UNRELIABLE, weight=risks["unreliable"][0])]
    for kind, judged in ((Kind.FALSE_RING, refined.accepted()), (Kind.MISSING_RING, refined.gaps())):
        for number, (curve, risk) in enumerate(zip(judged, risks[kind.name.lower()], strict=True), 1):
            if number >= FIRST_THAT_MATTERS:
                rings = (number,) if kind is Kind.FALSE_RING else (number - 1, number)
                doubts.append(Doubt(kind, rings, place(curve.radii, curve.clearest), risk))
    for risk in risks["last_ring"]:
        doubts.append(
            Doubt(Kind.LAST_RING, (len(radii),), place(radii[-1].tolist(), refined.cambium_vaguest()), risk)
        )
    for radius, part in refined.joined():
        if part >= _LARGE_PART:
            number = min(int(np.searchsorted(radii.mean(axis=1), radius)) + 1, len(radii))
            doubts.append(Doubt(Kind.JOINED, (number,), weight=_JOINED))
    widths = np.diff(radii.mean(axis=1), prepend=0)
    doubts += _doubled_years(widths)
    for number, (crack, width) in enumerate(zip(refined.cracks(), widths, strict=True), 1):
        if crack > max(_CRACKED * width, 1):
            doubts.append(Doubt(Kind.CRACK, (number,), {"width": round(crack)}))
    if on_core:
        # A core's first boundary ends no ring of its own.
        return [replace(doubt, rings=tuple(number - 1 for number in doubt.rings)) for doubt in doubts]
    doubts += [Doubt(Kind.AGE, (0, 1))] * (risks["age"][0] >= _AGE_IN_DOUBT)
    return doubts + [Doubt(Kind.REVERSED)] * (maps.signature() == "Fall")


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
