"""The default method along a core or any line, where the transects lie side by side."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..._base.checks import brief
from ..._base.errors import ParameterError
from ..._base.types import Pixels
from ..._geometry.widths import way_to_pith
from ..._locate.cores import Course, find_cores
from ..._sample.core import Core, core_from, track_of
from ..._sample.doubts import Doubt
from ..._sample.sample import amended
from ..._sample.wording import Kind
from ..review import review
from ..stages import record
from .arcs import centre_of
from .detection import COURSE, SIDES, Prepared, Traced, prepared, side_towards, traced
from .lines import course_along, lengthened
from .strip import MIDDLE, CoreStrip

# A core has an end at a side if the cosine of its angle to that side is at least this.
END_ON = 0.25
# A boundary this many half widths before the start of a line is the one that was meant.
NEAR_START = 0.3
# A boundary is judged by its neighbours, so fewer than this many prove nothing.
FEWEST = 3
# The chance that a year was lost in a break, which is a gap of this many half widths or more.
LOST_IN_BREAK, BREAK = 0.08, 0.2


Side = Literal["left", "right", "top", "bottom"]


def check_bark(bark: object, path: object = None) -> None:
    if bark is not None and not (isinstance(bark, str) and bark in SIDES):
        raise ParameterError(f"bark must be left, right, top or bottom, not {brief(bark)}")
    if bark is not None and path is not None:
        raise ParameterError("give bark or path, not both: a path starts at the bark")


def cores_in(pixels: Pixels, bark: Side | None, known: list[Doubt], **attributes: Any) -> list[Core]:
    """Find and measure each core of a scan. `known` are doubts about them all."""
    cores = []
    for course in find_cores(pixels):
        way = course.line[-1] - course.line[0]
        if bark and abs(way @ SIDES[bark]) < END_ON * np.hypot(*way):
            ends = " or ".join(side_towards(sign * way) for sign in (-1, 1))
            raise ParameterError(f"a core has no end at the {bark}: bark must be {ends}")
        ready = prepared(
            CoreStrip.along(pixels, course.line, course.half_width), bark and bool(way @ SIDES[bark] > 0)
        )
        cores.append(_measured(course, ready, traced(ready.strip, ready.reached_pith), known, attributes))
    return cores


def core_along(
    pixels: Pixels, path: ArrayLike | Course, known: list[Doubt], end_to_end: bool = False, **attributes: Any
) -> Core:
    """Measure along a line that starts at the bark. If it runs `end_to_end`, nothing lies before it."""
    course = path if isinstance(path, Course) else course_along(pixels, path)
    line = course.line if end_to_end else lengthened(course, pixels)
    ready = prepared(CoreStrip.along(pixels, line, course.half_width), False)
    limit = float(ready.strip.columns_on_path(course.line[0])) + NEAR_START * ready.strip.half_width
    return _measured(course, ready, traced(ready.strip, True, limit), known, attributes)


def _measured(
    course: Course, ready: Prepared, result: Traced, known: list[Doubt], attributes: dict[str, Any]
) -> Core:
    strip = ready.strip
    record("strip", lambda: strip)
    columns = result.found.radii
    courses = list(strip.to_photo(columns[:, COURSE], COURSE))
    points = strip.to_photo(columns[:, MIDDLE])
    forward = strip.places[MIDDLE, -1, 0] > strip.places[MIDDLE, 0, 0]
    pith = centre_of(courses) if ready.pith is None else ready.pith
    core = core_from(
        course.line[::-1] if forward else course.line,
        course.half_width,
        points,
        courses,
        result.found.confidences,
        gaps=ready.gaps,
        ends_at_bark=result.ends_at_bark,
        pith=pith,
        years_to_pith=None
        if pith is None
        else way_to_pith(np.linalg.norm(points - pith, axis=1)[:, None])[1],
        **attributes,
    )
    too_few = [Doubt(Kind.UNRELIABLE if len(points) > 1 else Kind.NO_RINGS_ALONG, weight=1)]
    known = [*known, *ready.doubts, *_breaks(core), *too_few * (len(points) < FEWEST)]
    confidence, doubts = review(result.found, known, whole=False)
    return amended(core, doubts=doubts, confidence=confidence)


def _breaks(core: Core) -> list[Doubt]:
    track, doubts = track_of(core), []
    for gap, (outer, inner) in zip(track.gaps, track.gap_stations, strict=True):
        ring = int(np.count_nonzero(track.stations > outer))
        if 0 < ring < len(track.stations) and inner - outer > BREAK * track.half_width:
            doubts.append(
                Doubt(Kind.BREAK, (ring - 1, ring), dict(zip("xy", gap.start, strict=True)), LOST_IN_BREAK)
            )
    return doubts
