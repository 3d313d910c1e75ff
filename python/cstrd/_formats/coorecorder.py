"""Writing CooRecorder coordinate files (.pos): one radius or core, from the bark inward, in millimetres.

Points count from the image's top left, and `DATED` is the last year. Without an angle, a disc's mean widths
are laid along a line to the right, and so is a `Series`. A core's cracks, absent rings, marked latewood and
way to the pith are written too.

The file has a CooRecorder version line, because readers demand one. A comment names cstrd as the writer, and
another counts the rings, so that a lost line shows. Records are comments too. A record or the photo's path is
left out if it has a `;`, a `=`, or a word that readers search the header for, such as `DPI`; so is a path
that is not ASCII.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._geometry.widths import known_means
from .._measure.core_latewood import core_latewood
from .._measure.series import known_runs, span_of
from .._measure.table import ray_degrees
from .._sample.core import Core, track_of
from .._sample.disc import Disc, radii_on_wood
from .._sample.records import FLAGS
from .._sample.sample import Sample
from .._sample.scale import MM_PER_INCH
from .core_points import NOMINAL_MM_PER_PX, point_lines
from .cybis import RING_COUNT
from .dos import dos_text, without_accents
from .entries import Entry
from .photo import relative_name

# modendro fails on a line that ends in ";" with no space after it.
# The readers in dplR and modendro refuse a file without a version line of 7.8 or later.
VERSION_LINE = "#C CooRecorder=9.8.1 March 23 2022; "
# Readers look for these anywhere in the header.
_KEYWORDS = re.compile("DPI|DATED|SCALE|DENDRO|CooRecorder|Pith|[;=]")


def dumps(entry: Entry, path: Path, latewood: bool = False) -> bytes:
    head, points = (
        _core(entry.source, path, latewood) if isinstance(entry.source, Core) else _radius(entry, path)
    )
    return dos_text([*head, *_comments(entry), *points])


def _comments(entry: Entry) -> list[str]:
    """A record is left out if readers would take it for a line of the header."""
    stated = replace(entry.records, first_sapwood_ring=None, sapwood_point=None).stated
    texts = (
        without_accents(f"{name.replace('_', ' ')}: {('yes' if value else 'no') if name in FLAGS else value}")
        for name, value in stated.items()
    )
    return [f"#C {text}" for text in texts if not _KEYWORDS.search(text)]


def _core(core: Core, path: Path, latewood: bool) -> tuple[list[str], list[str]]:
    track, scale = track_of(core), core.mm_per_px or 1.0
    point, distance = track.pith and track.pith.point, core.distance_to_pith
    pith = {
        "PithCoordinates": point and f"{point[0] * scale:.4f},{point[1] * scale:.4f}",
        "DistanceToPith": None if distance is None else f"{distance:.3f}",
        "YearsToPith": core.years_to_pith,
    }
    what = "a core, measured square to its boundaries"
    head = _head(photo_name(core, path), scale, core.last_year, pith, what, len(track.widths))
    return head, point_lines(core, core_latewood(core) if latewood else track.latewood_shares)


def _radius(entry: Entry, path: Path) -> tuple[list[str], list[str]]:
    """A series has no photo and no pith, so its widths are laid along the top of an imagined one."""
    disc = entry.source if isinstance(entry.source, Disc) else None
    # The points of a file follow one another, so a piece gives its outermost unbroken run of years.
    run = known_runs(entry.series)[-1]
    scale, pith_x, pith_y, start = NOMINAL_MM_PER_PX, 0.0, 0.0, 0.0
    if disc:
        scale = disc.mm_per_px or 1.0
        pith_x, pith_y = disc.pith[0] * scale, disc.pith[1] * scale
        if before := span_of(run).start - span_of(entry.series).start:
            degrees = ray_degrees(disc) if entry.angle is None else [entry.angle]
            start = float(known_means(radii_on_wood(disc, degrees)[before - 1])) * scale
    angle = math.radians(entry.angle or 0.0)
    radii = [*(start + np.cumsum(run.widths))[::-1], start]
    what = (
        f"radius at {entry.angle:g} degrees" if entry.angle is not None else "mean widths laid along a line"
    )
    head = _head(
        photo_name(disc, path) if disc else None,
        scale,
        None if entry.series.last_year is None else run.last_year,
        {"PithCoordinates": disc and f"{pith_x:.3f},{pith_y:.3f}"},
        what if disc else "widths laid along a line",
        len(run.widths),
    )
    points = [f"{pith_x + r * math.cos(angle):.3f},{pith_y - r * math.sin(angle):.3f}" for r in radii]
    return head, points


def _head(
    photo: str | None, scale: float, year: int | None, pith: Mapping[str, object], what: str, rings: int
) -> list[str]:
    on_pith = "".join(f"{key}={value}; " for key, value in pith.items() if value is not None)
    return [
        "#DENDRO (Cybis Dendro program compatible format) Coordinate file",
        *([f"#Imagefile {photo}"] if photo else []),
        f"#DPI {MM_PER_INCH / scale:.4f}",
        "#All coordinates in millimeters (mm)",
        "SCALE 1",
        *([] if year is None else [f"#C DATED {year}"]),
        *([f"#C {on_pith}"] if on_pith else []),
        VERSION_LINE,
        f"#C Written by cstrd - {what}",
        f"{RING_COUNT} {rings}",
    ]


def photo_name(sample: Sample, path: Path) -> str | None:
    """Return the photo's path from the file, unless readers would garble it or take it for a header line."""
    name = relative_name(Path(sample.image_path), path) if sample.image_path else ""
    return name if name.isascii() and name.isprintable() and not _KEYWORDS.search(name) else None
