"""The report: one HTML file that needs no other, and no network."""

import base64
import hashlib
import math
from importlib import resources

from .. import __version__
from .._base.checks import check_file_path
from .._base.errors import InputError, ParameterError
from .._base.files import write_atomically
from .._base.types import PathLike, Table
from .._disc.disc import Disc
from .._measure.table import Discs, prepare, table_of
from . import charts, tables
from .markup import Markup, tag
from .picture import picture, rating_styles

# The longer side of one disc's photo. Many discs share these pixels, so that the file can still be mailed.
LARGEST_SIDE, SMALLEST_SIDE = 4000, 1200


def report(
    discs: Discs,
    path: PathLike,
    *,
    mm_per_px: float | None = None,
    dpi: float | str | None = None,
    last_year: int | None = None,
) -> list[str]:
    """Write an HTML report on one disc or several: photo, rings, charts, table and what to check.

    Args:
        discs: What `detect` or `load` gave.
        path: The `.html` file to write or replace.
        mm_per_px, dpi, last_year: As for `measure`.

    Returns:
        A plain sentence for each photo that could not be read; its rings are drawn without it.
    """
    file = check_file_path(path)
    if file.suffix.lower() not in (".html", ".htm"):
        raise ParameterError(f"a report's name must end in .html, unlike {file.name}")
    prepared = prepare(discs, mm_per_px, dpi, last_year)
    measured = [table_of([disc], []) for disc in prepared]
    side = max(round(LARGEST_SIDE / math.sqrt(len(prepared))), SMALLEST_SIDE)
    parts, notes = [], []
    title = f"Annual rings of {prepared[0].name if len(prepared) == 1 else f'{len(prepared)} discs'}"
    if len(prepared) > 1:
        parts.append(tag("nav", tag("h1", title), tables.overview(prepared, measured)))
    for number, (disc, table) in enumerate(zip(prepared, measured, strict=True), 1):
        try:
            pixels = disc._photo()
        except InputError as error:
            pixels = None
            notes.append(f"The rings of {disc.name} are drawn without a photo: {error}.")
        heading = tag("h1", title) if len(prepared) == 1 else tag("h2", disc.name)
        parts.append(_section(disc, table, number, heading, picture(disc, pixels, side), pixels is not None))
    write_atomically(file, _page(title, parts).encode("utf-8", errors="replace"))
    return notes


def _section(
    disc: Disc, table: Table, number: int, heading: Markup, figure: Markup, has_photo: bool
) -> Markup:
    unit = tables.unit_of(disc)
    notes = [] if has_photo else ["The photo was not available for this report."]
    details = [tables.checklist(disc, notes), tables.parameters(disc)]
    if disc.rings:
        details += [
            charts.width_chart(disc, table, unit, tables.rings_to_check(disc)),
            charts.growth_map(disc, unit),
            tables.ring_table(disc, table),
        ]
    return tag(
        "section",
        tag("header", heading, tables.definitions(tables.facts(disc, table), "facts")),
        figure,
        tag("div", details, class_="details"),
        class_="disc",
        id=f"disc-{number}",
    )


def _page(title: str, parts: list[Markup]) -> str:
    style, script = (
        resources.files(__name__).joinpath(f"report.{end}").read_text("utf-8") for end in ("css", "js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Markup(style + rating_styles())),
    )
    footer = tag("footer", f"Made with cstrd {__version__}. Years are counted inward, not cross-dated.")
    body = tag("body", tag("main", parts), footer, tag("script", Markup(script)))
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"
