"""What the page is told about a sample. Points are x, y in the photo."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from .._base.types import Floats, Point
from .._drawing.rings import number_angle, rating_of, ruler_marks
from .._geometry.rays import points_on_rays, radii_at, ray_angles, runs_of
from .._geometry.widths import mean_widths
from .._measure.core_latewood import core_latewood
from .._measure.latewood import latewood_of
from .._rings.cores.paths import stroke_of
from .._rings.tracing import with_likeliest_ring
from .._sample.core import Core, place_on, track_of, way_to_pith
from .._sample.disc import Disc, Ring, is_left_out, place_of, rays_of, widths_between, wood_along
from .._sample.doubts import Doubt
from .._sample.sample import (
    canvas_size,
    doubts_of,
    is_checked,
    is_dismissed,
    noun_of,
    photo_confidence,
    rings_of,
    sapwood_rings,
    source_of,
    verdict_of,
    years_of,
)
from .._sample.verdict import Verdict
from .._sample.wording import Kind, Subject, as_chance
from .advice import for_the_page
from .document import Document, Sample, is_bare
from .matching import Comparison
from .workbench import Workbench

Body = dict[str, Any]


def is_by_hand(sample: Sample) -> bool:
    """Whether its rings are anything but an untouched detection."""
    return bool(rings_of(sample)) and math.isnan(photo_confidence(sample))


def entry(document: Document, objection: Verdict | None = None) -> Body:
    """Return a sample's line in the list. What the present match objects comes before the saved verdict."""
    sample = document.sample
    verdict = objection or verdict_of(sample)
    confidence = float(np.minimum(sample.confidence, verdict.ceiling if verdict else 1))
    failure = sample.warnings[0] if document.filed is None and is_bare(sample) and sample.warnings else None
    return {
        "name": sample.name,
        "kind": "bare" if is_bare(sample) else noun_of(sample),
        "rings": len(rings_of(sample)),
        "confidence": None if math.isnan(confidence) else as_chance(confidence),
        "checked": is_checked(sample),
        "dating": verdict and {"word": verdict.word, "summary": verdict.summary, "doubt": verdict.is_doubt},
        "failure": document.fault or (failure and for_the_page(failure)),
        "removed": document.filed is None and is_bare(sample) and not failure and not document.fault,
    }


def sureness(document: Document) -> float:
    """A sample that was edited or drawn has no confidence, so what doubts it has left stand in for it."""
    sample, verdict = document.sample, verdict_of(document.sample)
    if not rings_of(sample):
        return 0
    if not math.isnan(sample.confidence):
        return sample.confidence
    return min(math.prod(1 - doubt.weight for doubt in doubts_of(sample)), verdict.ceiling if verdict else 1)


def doubts_shown(sample: Sample, comparison: Comparison) -> list[Doubt]:
    slips = [slip for slip in comparison.slips if not is_dismissed(slip, sample)]
    return [*slips, *(doubt for doubt in doubts_of(sample) if doubt not in slips)]


def describe(document: Document, bench: Workbench, comparison: Comparison) -> Body:
    sample = bench.with_photo(document.sample)
    sapwood = sapwood_rings(sample)
    return entry(document, comparison.objection) | {
        **comparison.shown,
        **(_core(sample) if isinstance(sample, Core) else _disc(sample)),
        "version": document.version,
        "size": sample.image_size or canvas_size(replace(sample, image_path=None)),
        "fault": document.fault or bench.fault,
        "first_year": years_of(sample).start,
        "last_year": sample.last_year,
        "mm_per_px": sample.mm_per_px,
        "records": source_of(sample).records.stated | {"sapwood_rings": sapwood},
        "doubts": [_doubt(doubt, sample) for doubt in doubts_shown(sample, comparison)],
        "by_hand": is_by_hand(sample),
        "can_undo": bool(document.past),
        "can_redo": bool(document.future),
    }


def _disc(disc: Disc) -> Body:
    radii, source = _radii_of(disc), source_of(disc)
    angles = ray_angles(radii.shape[1])
    on_wood = np.reshape([wood_along(ring, disc.pith, angles) for ring in disc.rings], radii.shape) > 0
    measured = on_wood & ~is_left_out(disc, -np.degrees(angles))
    widths = mean_widths(widths_between(disc, np.where(measured, np.maximum.accumulate(radii), np.nan)))
    return {
        "pith": disc.pith,
        "boundaries": [
            {"radii": _short(own), "arcs": runs_of(flags).tolist(), "rating": _rating(ring)}
            for ring, own, flags in zip(disc.rings, radii, on_wood, strict=True)
        ],
        "widths": _known(widths, 4),
        "outline": None if source.outline is None else _short(source.outline),
        # In turns, clockwise as the rays go.
        "left_out": [(-sector.end / 360 % 1, sector.span / 360) for sector in source.left_out],
        "year_turn": number_angle(disc) / math.tau % 1 if disc.rings else 0,
        "ruler": [_short(stroke) for stroke in ruler_marks(disc)],
    }


def _core(core: Core) -> Body:
    track = track_of(core)
    cracks = [(gap.start, gap.end) for gap in track.gaps if not gap.is_jump]
    return {
        "pith": track.pith and track.pith.point,
        "boundaries": [
            {"course": course.round(2).tolist(), "point": one.point, "rating": _rating(one)}
            for one, course in zip(track.boundaries, track.courses, strict=True)
        ],
        "widths": _known(core.widths(), 4),
        "path": _short(track.path),
        "half_width": track.half_width,
        "jumps": stroke_of(track).jumps,
        "cracks": cracks,
        "to_pith": way_to_pith(core),
    }


def _rating(boundary: Any) -> str:
    return rating_of(boundary).replace(" ", "-")


def _radii_of(disc: Disc) -> Floats:
    rays = min(max(rays_of(disc), 360), 1440)
    return np.reshape([_radii(ring, disc.pith, rays) for ring in disc.rings], (-1, rays))


# An edit leaves all rings but one as they were.
@lru_cache(maxsize=1024)
def _radii(ring: Ring, pith: Point, rays: int) -> Floats:
    return radii_at(ring.points, pith, ray_angles(rays))


def offer(before: Sample, after: Sample) -> Body:
    """Describe the boundary that an edit added."""
    if isinstance(after, Core) and isinstance(before, Core):
        new = [one not in track_of(before).boundaries for one in track_of(after).boundaries]
    else:
        new = [ring not in rings_of(before) for ring in rings_of(after)]
    described: Body = (_core(after) if isinstance(after, Core) else _disc(after))["boundaries"][
        new.index(True)
    ]
    return described


def latewood(sample: Sample) -> Body:
    """Give each ring's share of latewood: on each ray of a disc, and along the path of a core."""
    if isinstance(sample, Disc):
        return {"shares": [_known(shares[::2], 3) for shares in latewood_of(sample).shares]}
    track, shares = track_of(sample), core_latewood(sample)
    # The page knows nothing of the cracks within a ring.
    starts = [
        track.across(wood, np.array([share]))[0] for wood, share in zip(track.wood, shares, strict=True)
    ]
    whole = (starts - track.stations[1:]) / (-np.diff(track.stations)).clip(1e-9)
    return {"shares": [[share] for share in _known(whole, 3)]}


def _doubt(doubt: Doubt, sample: Sample) -> Body:
    may_add = doubt.kind.subject is Subject.GAP and doubt.saved and doubt.kind is not Kind.BREAK
    may_delete = doubt.kind in (Kind.FALSE_RING, Kind.SLIP_EXTRA)
    place = place_on(sample, doubt) if isinstance(sample, Core) else place_of(doubt, sample)
    return {
        "sentence": for_the_page(doubt.sentence),
        "point": _likeliest_point(doubt, sample) or place,
        "rings": doubt.rings,
        "remedy": "add" if may_add else "delete" if may_delete else None,
    }


def _likeliest_point(doubt: Doubt, sample: Sample) -> Point | None:
    """A slip names only a gap, so the photo is searched for the curve to offer."""
    if doubt.kind is not Kind.SLIP_MISSING or source_of(sample).pixels is None or not doubt.rings[0]:
        return None
    number = doubt.rings[-1]
    if isinstance(sample, Core):
        return track_of(with_likeliest_ring(sample, number)[0]).boundaries[number].point
    added, _ = with_likeliest_ring(sample, number)
    inner, radii, outer = _radii_of(replace(added, rings=added.rings[number - 2 : number + 1]))[[0, -2, -1]]
    on_wood = wood_along(added.rings[number - 1], sample.pith, ray_angles(len(radii)))
    clearest = (np.minimum(radii - inner, outer - radii) * on_wood).argmax()
    x, y = points_on_rays(radii, sample.pith)[clearest].tolist()
    return x, y


def _short(values: Floats) -> Any:
    return values.round(1).tolist()


def _known(values: Floats, decimals: int) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.round(decimals).tolist()]
