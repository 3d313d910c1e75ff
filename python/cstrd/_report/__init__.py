"""The report: one HTML file that needs no other, and no network."""

import base64
import hashlib
import math
import re
from collections.abc import Sequence
from importlib import resources

import jinja2
import numpy as np

from .._base.checks import check_file_path
from .._base.errors import InputError, ParameterError
from .._base.files import write_atomically
from .._base.parameters import DOUBTFUL
from .._base.types import PathLike
from .._core import __version__
from .._drawing.rings import PENS
from .._measure.table import Samples, prepare
from .._sample.core import Core, track_of
from .._sample.disc import Disc
from .._sample.sample import photo_of, rings_of
from .charts import Charts
from .core_picture import CorePicture
from .picture import Picture
from .section import Section

# The longer side of one disc's photo. Many discs share these pixels, so that the file can still be mailed.
LARGEST_SIDE, SMALLEST_SIDE = 4000, 1200


def report(
    discs: Samples,
    path: PathLike,
    *,
    mm_per_px: float | str | None = None,
    dpi: float | str | None = None,
    last_year: int | None = None,
    latewood: bool = False,
) -> list[str]:
    """Write an HTML report on discs or cores: photo, rings, charts, table and what to check.

    A disc also gets a map of each ring's width at each angle against its mean, in which a lasting blue-green
    band is the side that grew most. A core is folded into rows. Photos are reduced to 4000 pixels a side, or
    to 1200 when there are many, and a missing one leaves the rings on white.

    Args:
        discs: What `detect`, `detect_cores` or `load` gave.
        path: The `.html` file to write or replace.
        mm_per_px, dpi, last_year, latewood: As for `measure`.

    Returns:
        Plain sentences on a doubtful scale, and on each photo that could not be read and is left out.
    """
    file = check_file_path(path)
    if file.suffix.lower() not in (".html", ".htm"):
        raise ParameterError(f"a report's name must end in .html, unlike {file.name}")
    prepared, notes = prepare(discs, mm_per_px, dpi, last_year)
    page, lost_photos = render(prepared, latewood)
    write_atomically(file, page)
    return notes + lost_photos


def render(prepared: Sequence[Disc | Core], latewood: bool = False) -> tuple[bytes, list[str]]:
    """Return the page, and a note on each photo that could not be read."""
    side = max(round(LARGEST_SIDE / math.sqrt(len(prepared))), SMALLEST_SIDE)
    parts, notes = [], []
    for disc in prepared:
        try:
            pixels = photo_of(disc)
        except InputError as error:
            pixels = None
            notes.append(f"The rings of {disc.name} are drawn without a photo: {error}.")
        late = latewood and pixels is not None
        if isinstance(disc, Core):
            late |= latewood and bool(np.isfinite(track_of(disc).latewood_shares).any())
            picture: Picture | CorePicture = CorePicture(disc, pixels, side, late)
        else:
            picture = Picture(disc, pixels, side, late)
        parts.append((Section(disc, late), picture, Charts(disc) if rings_of(disc) else None))
    modules = (
        resources.files(__name__).joinpath(name).read_text("utf-8") for name in ("viewer.js", "report.js")
    )
    # One file can import nothing, so the two modules become one.
    script = re.sub(r"(?m)^import .*\n", "", "".join(modules))
    digest = hashlib.sha256(script.encode()).digest()
    page = (
        pages()
        .get_template("report.html")
        .render(parts=parts, script=script, digest=digest, pens=PENS, version=__version__, doubtful=DOUBTFUL)
    )
    return page.encode("utf-8", errors="replace"), notes


def pages() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: f"{value:.7g}" if isinstance(value, float) else value,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment
