"""From all the doubts about a detection to its confidence, and to the few that are worth a warning."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import _core
from .._base.parameters import SURE_DISC
from .._base.types import Bools, Floats
from .._sample.doubts import Doubt
from .._sample.wording import Kind, Subject

# Nobody reads more, and the likeliest mistakes are among these.
MAX_WARNINGS = 4
# A lighter doubt about a ring or a gap is not worth a look, unless there is no other.
WORTH_A_LOOK = 0.04
# A polygon with fewer sides misses more than 1% of a circle.
FEW_RAYS = 26
# A ring that lacks this share of its course has a mean width that is wrong by as much.
BROKEN_SHARE = 0.05
# Rings are gone where they have this share of their usual width, or two pixels.
_VANISHED = 0.12


@dataclass(frozen=True)
class Found:
    """The rings of either method, from the pith outward."""

    radii: Floats
    """(rings, rays), in pixels of the input."""
    seen: Bools
    confidences: Sequence[float]
    doubts: Sequence[Doubt]
    """Each way in which the years may be wrong, however unlikely, and what else the method noticed."""
    maps: _core.Maps | None = None


def review(found: Found, known: Sequence[Doubt] = (), *, whole: bool = True) -> tuple[float, list[Doubt]]:
    """Return the chance that the disc is dated right, and the doubts to keep, the heaviest first."""
    doubts = [*known, *found.doubts]
    if not len(found.radii):
        explained = any(doubt.kind.subject is Subject.NO_RINGS for doubt in known)
        doubts = [*known] if explained else [*known, Doubt(Kind.NO_RINGS, weight=1)]
    elif (rays := found.radii.shape[1]) < FEW_RAYS:
        doubts.append(Doubt(Kind.FEW_RAYS, facts={"rays": rays}))
    if whole and (broken := _broken(found.radii)):
        doubts.append(Doubt(Kind.BROKEN, broken))
    confidence = math.floor(1000 * math.prod(1 - doubt.weight for doubt in doubts)) / 1000

    doubts.sort(key=lambda doubt: -doubt.weight)
    # Those without a weight shift no year, but make a measurement wrong, so they always have their say.
    plain = [doubt for doubt in doubts if not doubt.weight][: MAX_WARNINGS - 1]
    risks = [doubt for doubt in doubts if doubt.weight]
    risks = (
        risks[:1] + [doubt for doubt in risks[1:] if doubt.weight >= WORTH_A_LOOK]
        if confidence < SURE_DISC
        else []
    )
    # A doubt about the whole disc is the cause of many about its rings, so it is among those that are said.
    said = sorted(risks, key=lambda doubt: bool(doubt.rings) and doubt is not risks[0])[
        : MAX_WARNINGS - len(plain)
    ]
    return confidence, [
        replace(doubt, quiet=all(doubt is not one for one in said)) for doubt in risks
    ] + plain


def _broken(radii: Floats) -> tuple[int, ...]:
    """Return the outer rings that have no width for part of the way round. One alone is a wedging year."""
    beyond = radii[-1:] - radii[:-1]
    vanished = (beyond < (_VANISHED * np.median(beyond, axis=1, keepdims=True)).clip(2)).mean(axis=1)
    rings = tuple(int(ring) + 2 for ring in np.flatnonzero(vanished > BROKEN_SHARE))
    return rings if len(rings) > 1 else ()
