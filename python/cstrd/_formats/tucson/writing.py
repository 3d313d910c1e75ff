"""Writing widths (.rwl), in units of 0.001 mm: in 0.01 mm, a ring of 9.99 mm would be the end mark.

The end mark is -9999. If all series have one recorded site, which starts with a letter, the data bank's three
header lines give it and any common species; else there is no header.

Years run from -999 to 9998, with a year 0. A `Series` may start earlier, as some in the data bank do, and the
year then takes columns from the names. A ring of 100 mm or more fills its six columns, and one of 1000 mm or
more is refused. `notes` names what other programs would misread.
"""

import datetime
import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..._base.errors import ParameterError
from ..._measure.series import Series, span_of
from ..._sample.sample import Sample
from ..dos import dos_text, without_accents
from ..entries import CODE_LENGTH, Entry
from .rows import FINE_MARK, YEAR_ENDS

# An earlier year takes columns from the name, which not all readers expect.
FIRST_YEAR = -999


def code_length(sources: Sequence[Sample | Series]) -> int:
    """Return how many columns the years leave to the names."""
    first = min((span_of(one).start for one in sources if isinstance(one, Series)), default=0)
    return min(CODE_LENGTH, YEAR_ENDS - len(str(first)))


def dumps(entries: list[Entry]) -> bytes:
    """A series with unknown widths is written in parts, each with an end mark."""
    lines = _header(entries)
    for one in entries:
        for years, widths in one.runs():
            # A laboratory's own series keeps its years, as the data bank's longest ones do.
            if years.stop > 9999 or (years.start < FIRST_YEAR and not isinstance(one.source, Series)):
                raise ParameterError(
                    f"a .rwl file holds the years {FIRST_YEAR} to 9998 only; use .fh or .csv"
                )
            dated = enumerate([*widths, FINE_MARK], years.start)
            for _, decade in groupby(dated, key=lambda entry: entry[0] // 10):
                starts, values = zip(*decade, strict=True)
                head = one.code + str(starts[0]).rjust(YEAR_ENDS - len(one.code))
                lines.append(head + "".join(f"{value:>6}" for value in values))
    return dos_text(lines)


def _header(entries: list[Entry]) -> list[str]:
    """Return the data bank's three lines, if all are of one site. Readers know them by their letters."""
    site, *others = {without_accents(one.records.site) for one in entries}
    if others or not re.match("[A-Za-z]", site):
        return []
    species, *others = {without_accents(one.records.species) for one in entries}
    code, species = ("", "") if others else (entries[0].species_code, species)
    spans = [span_of(one.series) for one in entries]
    years = f"{min(span[0] for span in spans):>4} {max(span[-1] for span in spans):>4}"
    name = re.sub("[^A-Za-z0-9]", "", site)[:6].upper()
    lines = [f"{site:<52.52}{code}", f"{'Unknown':<13}{species:<45.18}{years}", "Measured with cstrd"]
    return [f"{name:<6} {number} {line}".replace("#", " ").rstrip() for number, line in enumerate(lines, 1)]


def notes(entries: list[Entry]) -> list[str]:
    """Say what some readers of this format will stumble over."""
    found = (
        f"{one.source.name} {trouble}."
        for one in entries
        for years, widths in one.runs()
        for trouble, applies in {
            "has a ring of 100 mm or more, which readers that split at spaces misread": max(widths)
            >= 100_000,
            "has a ring of 0.999 mm, which CDendro and older readers may take for the end mark 999": 999
            in widths,
            "has three absent rings in a row, where COFECHA ends the series": any(
                not width and len(list(run)) >= 3 for width, run in groupby(widths)
            ),
            "has a gap, which dplR reads as rings of no width; a .csv file keeps it": len(widths)
            < np.isfinite(one.series.widths).sum(),
            f"starts before {FIRST_YEAR}, for which dplR needs long=TRUE": years.start < FIRST_YEAR,
            "ends in a future year, which some readers refuse": years[-1] > datetime.date.today().year,
        }.items()
        if applies
    )
    return list(dict.fromkeys(found))
