"""From rings to numbers.

Angles that users give or read are degrees as on a protractor laid on the picture: 0 right, 90 up.
"""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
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
from .._sample.core import Core
from .._sample.disc import Disc, radii_on_wood, rays_of
from .._sample.records import FLAGS, TEXTS
from .._sample.sample import Sample, amended, rings_of, sapwood_rings, source_of, verdict_of, years_of
from .._sample.scale import check_scale, check_year, given_scale, reads_ruler, scale_for, trusts_file
from .core_latewood import core_latewood
from .latewood import latewood_of

Samples = Disc | Core | Iterable[Disc | Core]

# A ring whose centre is nearer to the pith than this, in pixels, leans in no direction.
CENTRED = 0.01
# The share of a ring that must be on the wood for it to have an area and a perimeter.
WHOLE_RING = 0.9


def measure(
    discs: Samples,
    *,
    angles: Angles = (),
    mm_per_px: float | str | None = None,
    dpi: float | str | None = None,
    last_year: int | None = None,
    latewood: bool = False,
) -> Table:
    """Measure each ring of one disc or core, or of several.

    Args:
        discs: What `detect`, `detect_cores` or `load` gave.
        angles: Radii along which to add a width column, in degrees anticlockwise from the right.
            A core has only its own.
        mm_per_px: The scale, in place of each disc's own; "ruler" reads it from each photo.
        dpi: The scale as dots per inch, or "file" to trust what each photo's file states.
        last_year: The year of the outermost ring, in place of each disc's own.
        latewood: Whether to split each ring, which needs the photo. This adds `earlywood_mm`, `latewood_mm`,
            `earlywood_area_mm2`, `latewood_area_mm2`, and `latewood_90deg_mm` and so on.

    Returns:
        A dict of 1-D arrays with one entry per ring, innermost first, which `pandas.DataFrame` accepts.
        What is unknown, such as what a piece does not show, is NaN. Without a scale, `_mm` and `_mm2`
        become `_px`. A core has no least or greatest width, area, radius, perimeter or eccentricity.

    Columns:
        disc: The sample's name. Equal names get their folder or a number.
        ring, year: From 1 at the pith; and counted inward from the last year, if that is known.
        width_mm, width_min_mm, width_max_mm: The mean, least and greatest width over the rays. On a piece
            the mean is corrected, by the lopsidedness of the five nearest rings, to the rays of the ring
            that has the most.
        area_mm2, cumulative_area_mm2: That year's increment, and all that its boundary encloses.
        equivalent_radius_mm, perimeter_mm: The radius of a circle with that whole area, and the length of
            the boundary.
        eccentricity, eccentricity_deg: From the pith to the centroid of that area, the distance over that
            radius and the direction. Like areas and perimeters, they need nine tenths of the ring.
        confidence: The ring's, from 0 to 1; NaN if it was edited, or cstrd did not place it.
        dating: The verdict, if any sample was cross-dated.
        distance_to_pith_mm, years_to_pith: For the first ring of a piece whose pith does not show, or of a
            core, from its oldest boundary.
        width_90deg_mm: The width along that angle, and likewise for each of `angles`.
        site, tree, species, note, sapwood, has_bark, last_ring_complete: Each record that any sample has.
            The last three are "yes" or "no".

    Warns:
        UnsureWarning: If `dpi="file"` trusts a resolution that is probably a camera's, or a ruler is not
            found or lies at a slant.
    """
    prepared, notes = prepare(discs, mm_per_px, dpi, last_year)
    for note in notes:
        warnings.warn(note, UnsureWarning, stacklevel=2)
    return table_of(prepared, check_angles(angles), latewood)


def prepare(
    discs: Samples, mm_per_px: float | str | None, dpi: float | str | None, last_year: int | None
) -> tuple[list[Disc | Core], list[str]]:
    """Return copies of the discs with the options applied and a distinct name each, and any new doubts."""
    given = list(discs) if isinstance(discs, Iterable) else [discs]
    if not given or not all(isinstance(disc, Disc | Core) for disc in given):
        raise ParameterError(
            f"give a Disc or a Core from detect or load, or a list of them, not {brief(discs)}"
        )
    prepared, notes = list[Disc | Core](), []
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


def _resolution(disc: Sample, dpi: float | str | None) -> Resolution | None:
    """Measuring needs no photo, unless the scale is to come from it."""
    try:
        return read_header(Path(disc.image_path))[1] if disc.image_path else None
    except InputError:
        if trusts_file(dpi):
            raise
        return None


def table_of(samples: Sequence[Disc | Core], angles: list[float], latewood: bool = False) -> Table:
    """Return the table of prepared samples. Beside discs, a core is blank in the columns that it lacks."""
    samples = [sample for sample in samples if rings_of(sample)] or samples[:1]
    if any(sample.mm_per_px for sample in samples):
        require_scale(samples, "a table with other samples in millimetres")
    tables = [
        _core_columns(one, latewood) if isinstance(one, Core) else _disc_columns(one, angles, latewood)
        for one in samples
    ]
    table = {
        name: np.concatenate([columns.get(name, np.full(len(columns["ring"]), np.nan)) for columns in tables])
        for name in max(tables, key=len)
    }
    if all(isinstance(one, Disc) and source_of(one).pith_on_wood for one in samples):
        table = {name: column for name, column in table.items() if "_to_pith" not in name}
    if all(sample.last_year is None for sample in samples):
        del table["year"]
    if any(verdicts := [verdict_of(sample) for sample in samples]):
        words = np.array([verdict.word if verdict else "" for verdict in verdicts], dtype=object)
        table["dating"] = words.repeat([len(rings_of(sample)) for sample in samples])
    return table | _record_columns(samples)


def _record_columns(samples: Sequence[Sample]) -> Table:
    """Return a column of text for each record that any of the samples has."""
    words = {True: "yes", False: "no", None: ""}
    columns: dict[str, list[str]] = {name: [] for name in (*TEXTS, "sapwood", *FLAGS)}
    for sample in samples:
        count, sapwood, records = (
            len(rings_of(sample)),
            sapwood_rings(sample),
            vars(source_of(sample).records),
        )
        for name in (*TEXTS, *FLAGS):
            columns[name] += [words.get(records[name], records[name])] * count
        columns["sapwood"] += (
            [""] * count if sapwood is None else ["no"] * (count - sapwood) + ["yes"] * sapwood
        )
    return {name: np.array(cells, dtype=object) for name, cells in columns.items() if any(cells)}


def without_scale(samples: Sequence[Sample]) -> list[str]:
    """Return the names of those that have rings to measure, and no scale."""
    return [sample.name for sample in samples if rings_of(sample) and sample.mm_per_px is None]


def require_scale(discs: Sequence[Sample], purpose: str) -> None:
    # A scale that is given here would also replace those that the other discs have.
    remedy = (
        "set its own in cstrd edit, or leave it out"
        if any(disc.mm_per_px for disc in discs)
        else "give --mm-per-px, --dpi, --ruler or --scale-bar (in Python, mm_per_px= or dpi=)"
    )
    if names := without_scale(discs):
        have = "have" if len(names) > 1 else "has"
        raise ParameterError(f"{', '.join(names)} {have} no scale, which {purpose} needs; {remedy}")


def ray_degrees(disc: Disc) -> Floats:
    return evenly_spaced(rays_of(disc))


def evenly_spaced(count: int) -> Floats:
    return np.arange(count, dtype=np.float64) * 360 / count


def degrees_name(angle: float) -> str:
    return f"{angle:.10g}deg"


def _units(disc: Sample) -> tuple[str, str]:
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


def _naming_columns(sample: Sample) -> Table:
    count = len(rings_of(sample))
    return {
        "disc": np.full(count, sample.name, dtype=object),
        "ring": np.arange(1, count + 1),
        "year": np.full(count, np.nan) if sample.last_year is None else np.array(years_of(sample), int),
    }


def _rating_columns(sample: Sample, distance: float | None, years: float | None) -> Table:
    """Return the confidences, and in the first row the way to the pith."""
    first = np.where(np.arange(len(rings_of(sample))) == 0, 1, np.nan)
    return {
        "confidence": np.array([ring.confidence for ring in rings_of(sample)], dtype=np.float64),
        f"distance_to_pith_{_units(sample)[0]}": first * (np.nan if distance is None else distance),
        "years_to_pith": first * (np.nan if years is None else years),
    }


def _core_columns(core: Core, latewood: bool) -> Table:
    widths, unit = core.widths(), _units(core)[0]
    table = _naming_columns(core) | {f"width_{unit}": widths}
    table |= _rating_columns(core, core.distance_to_pith, core.years_to_pith)
    if latewood:
        shares = core_latewood(core)
        table |= {f"earlywood_{unit}": widths * (1 - shares), f"latewood_{unit}": widths * shares}
    return table


def _disc_columns(disc: Disc, angles: list[float], latewood: bool) -> Table:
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
    along = zip(angles, disc.widths(angles).T, strict=True)
    table = {
        **_naming_columns(disc),
        f"width_{length}": mean_widths(widths),
        f"width_min_{length}": np.fmin.reduce(widths, axis=1),
        f"width_max_{length}": np.fmax.reduce(widths, axis=1),
        f"area_{surface}": np.diff(enclosed, prepend=start),
        f"cumulative_area_{surface}": enclosed,
        f"equivalent_radius_{length}": radius,
        f"perimeter_{length}": np.array([perimeter(ring.points) for ring in disc.rings]) * whole * scale,
        "eccentricity": np.divide(offset * scale, radius, out=np.zeros(count), where=radius != 0),
        "eccentricity_deg": np.where(offset >= CENTRED, direction, np.nan),
        **_rating_columns(disc, distance * scale, years),
        **{f"width_{degrees_name(angle)}_{length}": column for angle, column in along},
    }
    return table | _latewood_columns(disc, table, angles) if latewood else table


def _distinct_names(discs: Sequence[Sample]) -> list[str]:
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
