"""The edits of a core, or of a line on any picture."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._base.errors import ParameterError
from ..._base.types import Point
from ..._rings.cores import NEAR_START
from ..._rings.cores.clicks import with_boundary
from ..._rings.cores.paths import core_on, rerouted, stroke_of, turned
from ..._sample.core import Core, retraced, track_of
from ..._sample.sample import amended, photo_of, ring_at, source_of
from ..._sample.track import Boundary, Gap, Pith
from .request import Request


def _add(core: Core, request: Request) -> Core:
    return with_boundary(core, photo_of(core), request.point(), None, request.reach)


def _move(core: Core, request: Request) -> Core:
    return with_boundary(core, photo_of(core), request.point(), request.number(core), request.reach)


def _delete(core: Core, request: Request) -> Core:
    numbers, boundaries = request.numbers(core), track_of(core).boundaries
    return retraced(core, boundaries=[one for number, one in enumerate(boundaries) if number not in numbers])


def _no_growth(core: Core, request: Request) -> Core:
    number, boundaries = request.number(core), track_of(core).boundaries
    copies = [replace(one, by_hand=True, shape={}) for one in boundaries[number : number + 1]]
    return retraced(core, boundaries=[*boundaries, *copies])


def _end_wood(core: Core, request: Request) -> Core:
    """The first boundary beyond the point comes to it, and the others go. No year is added."""
    track = track_of(core)
    if not track.boundaries:
        return _add(core, request)
    beyond = track.stations_of([request.point("on_path")])[0] - track.stations
    near = min(request.reach or 0, np.abs(beyond).min() + 0.01)
    last = min(int(np.count_nonzero(beyond < -near)), len(beyond) - 1)
    shorter = retraced(core, boundaries=track.boundaries[: last + 1])
    if last + 1 < len(beyond) and abs(beyond[last]) <= near:
        return shorter
    return with_boundary(shorter, photo_of(core), request.point(), last, request.reach)


def _on_path(core: Core, point: Point) -> tuple[float, Point]:
    (station,) = track_of(core).stations_of([point])
    x, y = track_of(core).lane.middle(station).tolist()
    return station, (x, y)


def _leave_out(core: Core, request: Request) -> Core:
    """What was taken for a boundary within the crack goes too."""
    track = track_of(core)
    (outer, start), (inner, end) = sorted(_on_path(core, request.point(name)) for name in ("start", "point"))
    if inner - outer < 0.5:
        raise ParameterError("the two edges of a crack must lie apart along the path")
    outside = (track.stations <= outer) | (track.stations >= inner)
    kept = [one for one, is_outside in zip(track.boundaries, outside, strict=True) if is_outside]
    return retraced(core, boundaries=kept, gaps=[*track.gaps, Gap(start, end)])


def _bring_back(core: Core, request: Request) -> Core:
    track, (station, _) = track_of(core), _on_path(core, request.point())
    spans = zip(track.gaps, track.gap_stations, strict=True)
    kept = [gap for gap, (outer, inner) in spans if gap.is_jump or not outer - 1 <= station <= inner + 1]
    if len(kept) == len(track.gaps):
        raise ParameterError("nothing is left out there")
    return retraced(core, gaps=kept)


def _latewood_elsewhere(core: Core, point: Point) -> list[Boundary]:
    """Return the marks of all rings but the one that holds a point."""
    number, track = ring_at(core, point), track_of(core)
    if not 1 <= number < len(track.boundaries):
        raise ParameterError("the point is in no ring")
    stations = track.stations_of([mark.point for mark in track.latewood])
    outside = (stations > track.stations[number - 1]) | (stations <= track.stations[number])
    return [mark for mark, is_outside in zip(track.latewood, outside, strict=True) if is_outside]


def _mark_latewood(core: Core, request: Request) -> Core:
    _, point = _on_path(core, request.point())
    return retraced(core, latewood=[*_latewood_elsewhere(core, point), Boundary(point, by_hand=True)])


def _unmark_latewood(core: Core, request: Request) -> Core:
    kept = _latewood_elsewhere(core, request.point())
    if len(kept) == len(track_of(core).latewood):
        raise ParameterError("no latewood was marked by hand in that ring")
    return retraced(core, latewood=kept)


def _set_pith(core: Core, request: Request) -> Core:
    track, point = track_of(core), request.point()
    if not track.boundaries:
        raise ParameterError("the way to the pith is measured from the oldest boundary, and there is none")
    oldest = track.boundaries[0].point
    years = track.years_in(float(np.hypot(*np.subtract(point, oldest))))
    return retraced(core, pith=Pith(oldest, None, years, point))


def _turn(core: Core, request: Request) -> Core:
    # The sapwood lies at the bark.
    records = replace(source_of(core).records, sapwood_point=None)
    other_way = amended(turned(core), records=records, verdict=None)
    return other_way if request.keeps_rings(core) else _proposed_again(other_way)


def _proposed_again(core: Core) -> Core:
    """Keep the path, the scale, the year, the records, and whatever else the file held."""
    track, source = track_of(core), source_of(core)
    labels = {
        name: getattr(core, name) for name in ("name", "mm_per_px", "last_year", "image_path", "image_size")
    }
    kept = ("ring_file", "keys", "other_shapes", "labelme_readable", "pixels", "ticks", "records")
    has_room = bool(track.boundaries and track.stations[-1] > NEAR_START * track.half_width)
    found = core_on(photo_of(core), stroke_of(track), track.half_width, has_room, **labels)
    return amended(found, **{name: getattr(source, name) for name in kept})


ACTIONS: dict[str, Callable[[Core, Request], Core]] = {
    "add": _add,
    "move": _move,
    "delete": _delete,
    "absent": _no_growth,
    "end": _end_wood,
    "leave": _leave_out,
    "restore": _bring_back,
    "latewood": _mark_latewood,
    "unmark": _unmark_latewood,
    "pith": _set_pith,
    "path": lambda core, request: rerouted(core, photo_of(core), request.stroke(photo_of(core))),
    "turn": _turn,
    "propose": lambda core, request: core if request.keeps_rings(core) else _proposed_again(core),
}
