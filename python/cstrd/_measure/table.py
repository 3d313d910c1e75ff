"""From ring polygons to numbers.

Angles that users give or read are degrees as on a protractor laid on the picture: 0 right, 90 up.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from .._base.checks import brief, check_number
from .._base.errors import InputError, ParameterError
from .._base.parameters import MAX_RAYS, Parameters
from .._base.types import Floats, Table
from .._disc.disc import Disc
from .._disc.scale import check_scale, check_year, resolve_scale
from .._geometry.polygons import area, centroid, perimeter
from .._geometry.rays import radii_at

Discs = Disc | Iterable[Disc]
Angles = float | Iterable[float]

# A ring whose centre is nearer to the pith than this, in pixels, leans in no direction.
CENTRED = 0.01


def measure(
    discs: Discs,
    *,
    angles: Angles = (),
    mm_per_px: float | None = None,
    dpi: float | str | None = None,
    last_year: int | None = None,
) -> Table:
    """Measure each ring of one disc or of several.

    Args:
        discs: What `detect` or `load` gave.
        angles: Radii along which to add a width column, in degrees anticlockwise from the right.
        mm_per_px: The scale, in place of each disc's own.
        dpi: The scale as dots per inch, or "file" to trust what each photo's file states.
        last_year: The year of the outermost ring, in place of each disc's own.

    Returns:
        A dict of 1-D arrays with one entry per ring, innermost first, which `pandas.DataFrame` accepts:
        `disc`, `ring`, `year` (if known), `width_mm` (the mean over the rays), `width_min_mm`,
        `width_max_mm`, `area_mm2` (the year's increment), `cumulative_area_mm2`, `equivalent_radius_mm`,
        `perimeter_mm`, `eccentricity`, `eccentricity_deg`, `confidence`, and `width_90deg_mm` and so on.
        Without a scale, `_mm` and `_mm2` become `_px`.
    """
    return table_of(prepare(discs, mm_per_px, dpi, last_year), check_angles(angles))


def prepare(
    discs: Discs, mm_per_px: float | None, dpi: float | str | None, last_year: int | None
) -> list[Disc]:
    """Return copies of the discs with the options applied, checked values, and a distinct name each."""
    given = list(discs) if isinstance(discs, Iterable) else [discs]
    if not given or not all(isinstance(disc, Disc) for disc in given):
        raise ParameterError(f"give a Disc from detect or load, or a list of them, not {brief(discs)}")
    trusts_file = isinstance(dpi, str) and dpi == "file"
    prepared = []
    for disc, name in zip(given, _distinct_names(given), strict=True):
        try:
            scale = resolve_scale(mm_per_px, dpi, _file_dpi(disc) if trusts_file else None)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        scale = scale or check_scale(disc.mm_per_px)
        year = check_year(disc.last_year if last_year is None else last_year)
        prepared.append(replace(disc, name=name, mm_per_px=scale, last_year=year))
    return prepared


def table_of(discs: list[Disc], angles: list[float]) -> Table:
    """Return the table of prepared discs."""
    discs = [disc for disc in discs if disc.rings] or discs[:1]
    if any(disc.mm_per_px for disc in discs):
        require_scale(discs, "a table with other discs in millimetres")
    tables = [_columns(disc, angles) for disc in discs]
    table = {name: np.concatenate([columns[name] for columns in tables]) for name in tables[0]}
    if all(disc.last_year is None for disc in discs):
        del table["year"]
    return table


def require_scale(discs: list[Disc], purpose: str) -> None:
    for disc in discs:
        if disc.rings and disc.mm_per_px is None:
            raise ParameterError(
                f"{disc.name} has no scale, which {purpose} needs; "
                "give --mm-per-px, --dpi or --scale-bar (in Python, mm_per_px= or dpi=)"
            )


def radii_along(disc: Disc, angles: Iterable[float]) -> Floats:
    """Return (rings, angles) distances from the pith in pixels; a ring never dips inside an earlier one."""
    radians = -np.radians(np.fromiter(angles, dtype=np.float64))
    radii = np.zeros((len(disc.rings), len(radians)))
    for row, ring in zip(radii, disc.rings, strict=True):
        row[:] = radii_at(ring.points, disc.pith, radians)
    return np.maximum.accumulate(radii, axis=0)


def widths_along(disc: Disc, angles: Iterable[float]) -> Floats:
    """Return (rings, angles) widths in millimetres, or in pixels if there is no scale."""
    scale = check_scale(disc.mm_per_px) or 1.0
    return np.diff(radii_along(disc, angles), axis=0, prepend=0.0) * scale


def ray_degrees(disc: Disc) -> Floats:
    """Return the angles of the rays that found the rings; one per degree for rings that were drawn."""
    rays = disc.parameters.get("rays")
    if not isinstance(rays, (int, float)) or not 3 <= rays <= MAX_RAYS:
        rays = Parameters.rays
    return evenly_spaced(int(rays))


def evenly_spaced(count: int) -> Floats:
    return np.arange(count, dtype=np.float64) * 360 / count


def degrees_name(angle: float) -> str:
    return f"{angle:.10g}deg"


def _columns(disc: Disc, angles: list[float]) -> Table:
    scale = disc.mm_per_px or 1.0
    length, surface = ("mm", "mm2") if disc.mm_per_px else ("px", "px")
    count = len(disc.rings)
    widths = widths_along(disc, ray_degrees(disc))
    enclosed = np.array([area(ring.points) for ring in disc.rings]) * scale**2
    radius = np.sqrt(enclosed / np.pi)
    right, down = (np.reshape([centroid(ring.points) for ring in disc.rings], (count, 2)) - disc.pith).T
    offset = np.hypot(right, down)
    # Rounding first keeps a hair below 0 degrees from reading as 360.
    direction = np.degrees(np.arctan2(-down, right)).round(3) % 360
    along = zip(angles, widths_along(disc, angles).T, strict=True)
    return {
        "disc": np.full(count, disc.name, dtype=object),
        "ring": np.arange(1, count + 1),
        "year": np.full(count, np.nan) if disc.last_year is None else np.array(disc._years(), int),
        f"width_{length}": widths.mean(axis=1),
        f"width_min_{length}": widths.min(axis=1),
        f"width_max_{length}": widths.max(axis=1),
        f"area_{surface}": np.diff(enclosed, prepend=0.0),
        f"cumulative_area_{surface}": enclosed,
        f"equivalent_radius_{length}": radius,
        f"perimeter_{length}": np.array([perimeter(ring.points) for ring in disc.rings]) * scale,
        "eccentricity": np.divide(offset * scale, radius, out=np.zeros(count), where=radius > 0),
        "eccentricity_deg": np.where(offset < CENTRED, np.nan, direction),
        "confidence": np.array([ring.confidence for ring in disc.rings], dtype=np.float64),
        **{f"width_{degrees_name(angle)}_{length}": column for angle, column in along},
    }


def _distinct_names(discs: list[Disc]) -> list[str]:
    """Tell discs of one name apart by their folders, and failing that by a number."""
    uses = Counter(disc.name for disc in discs)
    names: dict[str, None] = {}
    for disc in discs:
        stem, file = str(disc.name), disc._origin.path if disc._origin else disc.image_path
        if uses[disc.name] > 1 and file is not None:
            stem = f"{Path(file).absolute().parent.name}/{stem}"
        name, copy = stem, 1
        while name in names:
            copy += 1
            name = f"{stem} ({copy})"
        names[name] = None
    return list(names)


def _file_dpi(disc: Disc) -> float | None:
    from .._image import read_image

    return None if disc.image_path is None else read_image(disc.image_path).dpi


def check_angles(angles: Angles) -> list[float]:
    """Return one angle or several as floats from 0 up to 360."""
    several = isinstance(angles, Iterable) and not isinstance(angles, str) and getattr(angles, "ndim", 1) > 0
    given: Any = angles if several else [angles]
    checked = [
        round(check_number("an angle", angle, -360, 360), 6) % 360 for angle in islice(given, MAX_RAYS + 1)
    ]
    if len(checked) > MAX_RAYS:
        raise ParameterError(f"give at most {MAX_RAYS} angles")
    return checked
