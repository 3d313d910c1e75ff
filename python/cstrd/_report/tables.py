"""The parts of the report that are words and numbers."""

import math
from pathlib import Path

from .._base.parameters import DOUBTFUL
from .._base.types import Table
from .._disc.disc import Disc, rings_named
from .._formats.spreadsheet import table_bytes
from .markup import Markup, data_url, tag


def unit_of(disc: Disc) -> str:
    return "px" if disc.mm_per_px is None else "mm"


def rings_to_check(disc: Disc) -> set[int]:
    named = {number for warning in disc._current_warnings() for number in rings_named(warning)}
    return {n for n, ring in enumerate(disc.rings, 1) if ring.confidence < DOUBTFUL or n in named}


def facts(disc: Disc, table: Table) -> dict[str, str]:
    """Return the headline figures; blank where there is none."""
    unit, count = unit_of(disc), len(disc.rings)
    widths, radii = table[f"width_{unit}"], table[f"equivalent_radius_{unit}"]
    doubtful, rated = rings_to_check(disc), any(ring.confidence >= 0 for ring in disc.rings)
    return {
        "Rings": str(count),
        "Years": f"{table['year'][0]} to {table['year'][-1]}" if count and "year" in table else "",
        "Mean ring width": f"{widths.mean():.{_decimals(widths.mean())}f} {unit}" if count else "",
        "Last ring's diameter": f"{2 * radii[-1]:.{_decimals(2 * radii[-1])}f} {unit}" if count else "",
        "Rings to check": str(len(doubtful)) if doubtful or rated else "",
    }


def definitions(entries: dict[str, str], kind: str) -> Markup:
    pairs = [tag("div", tag("dt", term), tag("dd", text)) for term, text in entries.items() if text]
    return tag("dl", pairs, class_=kind)


def overview(discs: list[Disc], tables: list[Table]) -> Markup:
    """Return one row for each disc, linked to its part of the report."""
    figures = [facts(disc, table) for disc, table in zip(discs, tables, strict=True)]
    terms = [term for term in figures[0] if any(row[term] for row in figures)]
    rows = [
        tag("tr", tag("td", tag("a", disc.name, href=f"#disc-{n}")), [tag("td", row[term]) for term in terms])
        for n, (disc, row) in enumerate(zip(discs, figures, strict=True), 1)
    ]
    head = tag("thead", tag("tr", [tag("th", term) for term in ("Disc", *terms)]))
    return tag("table", head, tag("tbody", rows), class_="overview")


def checklist(disc: Disc, notes: list[str]) -> Markup:
    """Return the doubtful rings, each to click on, and the warnings."""
    buttons = []
    for number in sorted(rings_to_check(disc)):
        year = "" if disc.last_year is None else f" · {disc._years()[number - 1]}"
        buttons.append(tag("button", f"Ring {number}{year}", data_ring=number))
    unrated = sum(math.isnan(ring.confidence) for ring in disc.rings)
    lines = disc._current_warnings() + notes
    if not disc.rings:
        verdict = "There are no rings to measure."
    elif buttons:
        verdict = "A missed or a false ring shifts the year of every ring inside it."
    elif unrated < len(disc.rings):
        verdict = f"No ring has a confidence below {DOUBTFUL:g}."
    else:
        verdict = ""
    if unrated:
        share = "The rings" if unrated == len(disc.rings) else f"{unrated} of the rings"
        verdict += f" {share} came from an edit or from elsewhere, and so cannot be rated."
    return tag(
        "div",
        tag("h3", "Rings to check"),
        tag("p", buttons, class_="buttons") if buttons else None,
        tag("ul", [tag("li", line) for line in lines]) if lines else None,
        tag("p", verdict.strip(), class_="aside"),
        class_="checklist",
    )


def ring_table(disc: Disc, table: Table) -> Markup:
    unit = unit_of(disc)
    surface = "mm2" if unit == "mm" else "px"
    fine = max(_decimals(table[f"width_{unit}"].mean()), 2 if unit == "mm" else 1)
    areas = _decimals(table[f"area_{surface}"].mean())
    # Heading, unit and decimals of each column.
    layout = {
        "ring": ("Ring", "", 0),
        "year": ("Year", "", 0),
        f"width_{unit}": ("Width", unit, fine),
        f"width_min_{unit}": ("Least", unit, fine),
        f"width_max_{unit}": ("Greatest", unit, fine),
        f"area_{surface}": ("Area", f"{unit}²", areas),
        f"cumulative_area_{surface}": ("Total", f"{unit}²", areas),
        f"equivalent_radius_{unit}": ("Radius", unit, fine - 1),
        f"perimeter_{unit}": ("Perimeter", unit, fine - 1),
        "eccentricity": ("Eccentr.", "", 2),
        "eccentricity_deg": ("Toward", "°", 0),
        "confidence": ("Confid.", "", 2),
    }
    columns = {key: layout[key] for key in layout if key in table}
    doubtful = rings_to_check(disc)
    rows = [
        tag(
            "tr",
            [tag("td", _number(table[key][number - 1], places)) for key, (_, _, places) in columns.items()],
            data_ring=number,
            class_="check" if number in doubtful else None,
            tabindex=0,
        )
        for number in range(1, len(disc.rings) + 1)
    ]
    head = tag("tr", [tag("th", heading, tag("small", under)) for heading, under, _ in columns.values()])
    download = tag(
        "a", "Save as CSV", href=data_url("text/csv", table_bytes(table)), download=f"{disc.name}.csv"
    )
    return tag(
        "div",
        tag("h3", "Measurements", download),
        tag(
            "p",
            "Width is the mean along rays from the pith. Area is the year's increment, and radius that of a "
            "circle with the total area. Eccentricity is the distance from the pith to the ring's centre, as "
            "a share of that radius; its direction is 0° to the right and 90° up.",
            class_="aside",
        ),
        tag("div", tag("table", tag("thead", head), tag("tbody", rows)), class_="scrolls"),
        class_="measurements",
    )


def parameters(disc: Disc) -> Markup:
    entries = {
        "photo": Path(disc.image_path).name if disc.image_path else "",
        "photo size": "{} \N{MULTIPLICATION SIGN} {} px".format(*disc.image_size) if disc.image_size else "",
        "pith": "x {:.1f}, y {:.1f}".format(*disc.pith),
        "scale": "none" if disc.mm_per_px is None else f"{disc.mm_per_px:.5g} mm/px",
        "last year": "not given" if disc.last_year is None else str(disc.last_year),
    }
    for name, value in disc.parameters.items():
        text = "automatic" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)
        entries.setdefault(name, text)
    return tag("div", tag("h3", "Parameters"), definitions(entries, "parameters"), class_="settings")


def _decimals(typical: float) -> int:
    """Return the decimals that show a value of this size to three digits."""
    return min(max(2 - math.floor(math.log10(max(typical, 1e-9))), 0), 5)


def _number(value: float, decimals: int) -> str:
    return "" if math.isnan(value) else f"{value:.{decimals}f}"
