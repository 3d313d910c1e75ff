"""The edits that are the same on a disc and on a core."""

from collections.abc import Callable
from dataclasses import replace

from ..._base.errors import InputError, ParameterError
from ..._locate.ruler import with_ruler
from ..._sample.records import check_records
from ..._sample.sample import amended, ring_at, rings_of, source_of
from ..._sample.scale import check_year, given_scale, scale_between
from ..document import Sample
from .request import Request


def _scale(sample: Sample, request: Request) -> Sample:
    if "start" in request.body:
        scale = scale_between(request.point("start"), request.point(), request.body.get("mm", 0))
    elif not (scale := given_scale(request.body.get("mm_per_px"), request.body.get("dpi")) or 0):
        raise ParameterError("a scale needs two points and their distance, dots per inch, or mm per pixel")
    return replace(amended(sample, ticks=None), mm_per_px=scale)


def _read_ruler(sample: Sample, _: Request) -> Sample:
    scaled = with_ruler(replace(sample, mm_per_px=None))[0]
    if scaled.mm_per_px is None:
        raise InputError("no ruler was found whose ticks are clear; click on two of its marks instead")
    return scaled


def _records(sample: Sample, request: Request) -> Sample:
    """What the page does not name stays as it is."""
    given = request.body.get("records")
    if not isinstance(given, dict):
        raise ParameterError("the records must be named")
    return amended(sample, records=check_records(source_of(sample).records.stated | given))


def _sapwood(sample: Sample, request: Request) -> Sample:
    if not 1 <= ring_at(sample, request.point()) <= len(rings_of(sample)):
        raise ParameterError("the point is in no ring")
    records = source_of(sample).records
    return amended(
        sample,
        records=replace(records, sapwood_point=request.point(), first_sapwood_ring=None, sapwood_rings=None),
    )


ACTIONS: dict[str, Callable[[Sample, Request], Sample]] = {
    "scale": _scale,
    "ruler": _read_ruler,
    "year": lambda sample, request: replace(sample, last_year=check_year(request.body.get("year"))),
    "check": lambda sample, request: amended(sample, checked=request.body.get("checked") is True),
    "records": _records,
    "sapwood": _sapwood,
}
