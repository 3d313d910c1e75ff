"""Writing widths (.rwl), in units of 0.001 mm: in 0.01 mm, a ring of 9.99 mm would be the end mark."""

import datetime
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..._base.errors import ParameterError
from ..._measure.series import Series, span_of
from ..._sample.sample import Sample
from ..dos import dos_text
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
    lines = []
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
