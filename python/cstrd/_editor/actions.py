"""The edits. Each takes the disc and what the page sent, and returns a new disc."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._base.checks import check_number, check_point
from .._base.errors import InputError
from .._image import Photo
from .._locate.ruler import with_ruler
from .._pipeline import detect
from .._rings.tracing import add_ring, move_ring
from .._sample.disc import Disc, rays_of
from .._sample.sample import amended, photo_of, source_of
from .._sample.scale import check_year, scale_between

Request = dict[str, Any]


def _index(disc: Disc, request: Request) -> int:
    return int(check_number("the ring", request.get("ring"), 1, len(disc.rings), whole=True)) - 1


def _delete(disc: Disc, request: Request) -> Disc:
    index = _index(disc, request)
    return replace(disc, rings=disc.rings[:index] + disc.rings[index + 1 :])


def _no_growth(disc: Disc, request: Request) -> Disc:
    index = _index(disc, request)
    return replace(disc, rings=disc.rings[: index + 1] + disc.rings[index:])


def _detect_again(disc: Disc, request: Request) -> Disc:
    """Keep the scale, the year, and whatever else the file held."""
    source = source_of(disc)
    photo = Photo(photo_of(disc), path=disc.image_path, labelme_readable=source.labelme_readable)
    found = detect(
        photo,
        pith=check_point("point", request.get("point")),
        mm_per_px=disc.mm_per_px,
        last_year=disc.last_year,
        rays=rays_of(disc),
    )
    found.name = disc.name
    return amended(found, ring_file=source.ring_file, keys=source.keys, other_shapes=source.other_shapes)


def _read_ruler(disc: Disc, request: Request) -> Disc:
    scaled, _ = with_ruler(disc)
    if scaled.mm_per_px is None:
        raise InputError("no ruler was found whose ticks are clear; use Scale, and click on two of its marks")
    return scaled


ACTIONS: dict[str, Callable[[Disc, Request], Disc]] = {
    "add": lambda disc, request: add_ring(disc, request.get("point", ())),
    "move": lambda disc, request: move_ring(disc, _index(disc, request) + 1, request.get("point", ())),
    "delete": _delete,
    "absent": _no_growth,
    "pith": _detect_again,
    "scale": lambda disc, request: replace(
        amended(disc, ticks=None),
        mm_per_px=scale_between(request.get("start", ()), request.get("point", ()), request.get("mm", 0)),
    ),
    "ruler": _read_ruler,
    "year": lambda disc, request: replace(disc, last_year=check_year(request.get("year"))),
    "check": lambda disc, request: amended(disc, checked=request.get("checked") is True),
}
# These look at the wood.
NEED_PHOTO = ("add", "move", "pith", "ruler")
