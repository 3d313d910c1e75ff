"""From ring polygons to numbers.

Angles that users give or read are degrees as on a protractor laid on the picture: 0 right, 90 up.
"""

import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._base.checks import brief
from .._base.errors import InputError, ParameterError, UnsureWarning
from .._base.parameters import check_angles
from .._base.types import Angles, Floats, Table
from .._geometry.polygons import area, centroid, perimeter
from .._geometry.widths import mean_widths, way_to_pith
from .._image import Resolution, read_header
from .._locate.ruler import with_ruler
from .._sample.disc import Disc, radii_on_wood, rays_of
from .._sample.sample import amended, source_of, verdict_of, years_of
from .._sample.scale import check_scale, check_year, given_scale, reads_ruler, scale_for, trusts_file
from .latewood import latewood_of

Discs = Disc | Iterable[Disc]

# A ring whose centre is nearer to the pith than this, in pixels, leans in no direction.
CENTRED = 0.01
# The share of a ring that must be on the wood for it to have an area and a perimeter.
WHOLE_RING = 0.9


def measure(
    discs: Discs,
    *,
    angles: Angles = (),
    mm_per_px: float | str | None = None,
    dpi: float | str | None = None,
    last_year: int | None = None,
    latewood: bool = False,
) -> Table:
    """Measure each ring of one disc or of several.

    Args:
        discs: What `detect` or `load` gave.
        angles: Radii along which to add a width column, in degrees anticlockwise from the right.
        mm_per_px: The scale, in place of each disc's own; "ruler" reads it from each photo.
        dpi: The scale as dots per inch, or "file" to trust what each photo's file states.
        last_year: The year of the outermost ring, in place of each disc's own.
        latewood: Whether to split each ring, which needs the photo. This adds `earlywood_mm`, `latewood_mm`,
            `earlywood_area_mm2`, `latewood_area_mm2`, and `latewood_90deg_mm` and so on.

    Returns:
        A dict of 1-D arrays with one entry per ring, innermost first, which `pandas.DataFrame` accepts:
        `disc`, `ring`, `year` (if known), `width_mm` (the mean over the rays), `width_min_mm`,
        `width_max_mm`, `area_mm2` (the year's increment), `cumulative_area_mm2`, `equivalent_radius_mm`,
        `perimeter_mm`, `eccentricity`, `eccentricity_deg`, `confidence`, and `width_90deg_mm` and so on.
        Without a scale, `_mm` and `_mm2` become `_px`. What a piece does not show is NaN. If a pith does
        not show, its first ring has `distance_to_pith_mm` and `years_to_pith`. If a disc was
        cross-dated, `dating` has the verdict.

    Warns:
        UnsureWarning: If `dpi="file"` trusts a resolution that is probably a camera's, or a ruler is not
            found or lies at a slant.
    """
    prepared, notes = prepare(discs, mm_per_px, dpi, last_year)
    for note in notes:
        warnings.warn(note, UnsureWarning, stacklevel=2)
    return table_of(prepared, check_angles(angles), latewood)


def prepare(
    discs: Discs, mm_per_px: float | str | None, dpi: float | str | None, last_year: int | None
) -> tuple[list[Disc], list[str]]:
    """Return copies of the discs with the options applied and a distinct name each, and any new doubts."""
    given = list(discs) if isinstance(discs, Iterable) else [discs]
    if not given or not all(isinstance(disc, Disc) for disc in given):
        raise ParameterError(f"give a Disc from detect or load, or a list of them, not {brief(discs)}")
    prepared, notes = [], []
    for disc, name in zip(given, _distinct_names(given), strict=True):
        scale = given_scale(mm_per_px, dpi)
        try:
            disc, read = with_ruler(disc) if reads_ruler(mm_per_px) else (disc, [])
            scale = scale or check_scale(disc.mm_per_px)
            scale, doubts = scale_for(_resolution(disc, dpi) if scale or dpi else None, scale, dpi)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        year = check_year(disc.last_year if last_year is None else last_year)
        prepared.append(amended(replace(disc, name=name, mm_per_px=scale, last_year=year), doubts=doubts))
        notes += [f"{name}: {doubt.sentence}" for doubt in read + doubts]
    return prepared, notes


def _resolution(disc: Disc, dpi: float | str | None) -> Resolution | None:
    """Measuring needs no photo, unless the scale is to come from it."""
    try:
        return read_header(Path(disc.image_path))[1] if disc.image_path else None
    except InputError:
        if trusts_file(dpi):
            raise
        return None


def table_of(discs: list[Disc], angles: list[float], latewood: bool = False) -> Table:
    """Return the table of prepared discs."""
    discs = [disc for disc in discs if disc.rings] or discs[:1]
    if any(disc.mm_per_px for disc in discs):
        require_scale(discs, "a table with other discs in millimetres")
    tables = [_columns(disc, angles) for disc in discs]
    if latewood:
        tables = [
            table | _latewood_columns(disc, table, angles) for disc, table in zip(discs, tables, strict=True)
        ]
    table = {name: np.concatenate([columns[name] for columns in tables]) for name in tables[0]}
    if all(source_of(disc).pith_on_wood for disc in discs):
        table = {name: column for name, column in table.items() if "_to_pith" not in name}
    if all(disc.last_year is None for disc in discs):
        del table["year"]
    if any(verdicts := [verdict_of(disc) for disc in discs]):
        words = np.array([verdict.word if verdict else "" for verdict in verdicts], dtype=object)
        table["dating"] = words.repeat([len(disc.rings) for disc in discs])
    return table


def require_scale(discs: list[Disc], purpose: str) -> None:
    # A scale that is given here would also replace those that the other discs have.
    remedy = (
        "set its own in cstrd edit, or leave it out"
        if any(disc.mm_per_px for disc in discs)
        else "give --mm-per-px, --dpi, --ruler or --scale-bar (in Python, mm_per_px= or dpi=)"
    )
    for disc in discs:
        if disc.rings and disc.mm_per_px is None:
            raise ParameterError(f"{disc.name} has no scale, which {purpose} needs; {remedy}")


def ray_degrees(disc: Disc) -> Floats:
    return evenly_spaced(rays_of(disc))


def evenly_spaced(count: int) -> Floats:
    return np.arange(count, dtype=np.float64) * 360 / count


def degrees_name(angle: float) -> str:
    return f"{angle:.10g}deg"


def _units(disc: Disc) -> tuple[str, str]:
    return ("mm", "mm2") if disc.mm_per_px else ("px", "px")


def _latewood_columns(disc: Disc, table: Table, angles: list[float]) -> Table:
    (length, surface), late = _units(disc), latewood_of(disc)
    splits = [
        (length, table[f"width_{length}"], late.of_width),
        (f"area_{surface}", table[f"area_{surface}"], late.of_area),
    ]
    for angle in angles:
        ending = f"{degrees_name(angle)}_{length}"
        splits.append((ending, table[f"width_{ending}"], late.along(angle)))
    return {
        f"{part}_{ending}": whole * share
        for ending, whole, late_share in splits
        for part, share in (("earlywood", 1 - late_share), ("latewood", late_share))
    }


def _columns(disc: Disc, angles: list[float]) -> Table:
    scale = disc.mm_per_px or 1.0
    length, surface = _units(disc)
    count = len(disc.rings)
    widths = disc.widths(ray_degrees(disc))
    # NaN for a ring that is too incomplete to have an area or a perimeter.
    whole = np.array([1 if np.mean(ring.on_wood) >= WHOLE_RING else np.nan for ring in disc.rings])
    enclosed = np.array([area(ring.points) for ring in disc.rings]) * whole * scale**2
    start = 0.0 if source_of(disc).pith_on_wood else np.nan
    radius = np.sqrt(enclosed / np.pi)
    right, down = (np.reshape([centroid(ring.points) for ring in disc.rings], (count, 2)) - disc.pith).T
    offset = np.hypot(right, down) * whole
    # Rounding first keeps a hair below 0 degrees from reading as 360.
    direction = np.degrees(np.arctan2(-down, right)).round(3) % 360
    hidden = count > 0 and not source_of(disc).pith_on_wood
    distance, years = way_to_pith(radii_on_wood(disc, ray_degrees(disc))) if hidden else (np.nan, np.nan)
    first = np.where(np.arange(count) == 0, 1, np.nan)
    along = zip(angles, disc.widths(angles).T, strict=True)
    return {
        "disc": np.full(count, disc.name, dtype=object),
        "ring": np.arange(1, count + 1),
        "year": np.full(count, np.nan) if disc.last_year is None else np.array(years_of(disc), int),
        f"width_{length}": mean_widths(widths),
        f"width_min_{length}": np.fmin.reduce(widths, axis=1),
        f"width_max_{length}": np.fmax.reduce(widths, axis=1),
        f"area_{surface}": np.diff(enclosed, prepend=start),
        f"cumulative_area_{surface}": enclosed,
        f"equivalent_radius_{length}": radius,
        f"perimeter_{length}": np.array([perimeter(ring.points) for ring in disc.rings]) * whole * scale,
        "eccentricity": np.divide(offset * scale, radius, out=np.zeros(count), where=radius != 0),
        "eccentricity_deg": np.where(offset >= CENTRED, direction, np.nan),
        "confidence": np.array([ring.confidence for ring in disc.rings], dtype=np.float64),
        f"distance_to_pith_{length}": distance * scale * first,
        "years_to_pith": years * first,
        **{f"width_{degrees_name(angle)}_{length}": column for angle, column in along},
    }


def _distinct_names(discs: list[Disc]) -> list[str]:
    """Tell discs of one name apart by their folders, and failing that by a number."""
    uses = Counter(disc.name for disc in discs)
    names: dict[str, None] = {}
    for disc in discs:
        stem, file = str(disc.name), source_of(disc).ring_file or disc.image_path
        if uses[disc.name] > 1 and file is not None:
            stem = f"{Path(file).absolute().parent.name}/{stem}"
        name, copy = stem, 1
        while name in names:
            copy += 1
            name = f"{stem} ({copy})"
        names[name] = None
    return list(names)
