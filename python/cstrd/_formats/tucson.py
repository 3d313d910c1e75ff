"""Tucson decadal files (.rwl), in units of 0.001 mm."""

import datetime
from itertools import groupby

from .._base.errors import ParameterError
from .._measure.series import Series
from .dos import dos_text

# This end mark also declares the unit. With the other one, 999 for 0.01 mm, a ring of 9.99 mm is lost.
END_MARK = -9999
# An earlier year would run into the series name.
FIRST_YEAR = -999


def dumps(series: list[Series]) -> bytes:
    lines = []
    for one in series:
        if one.years.start < FIRST_YEAR or one.years.stop > 9999:
            raise ParameterError(f"a .rwl file holds the years {FIRST_YEAR} to 9998 only; use .fh or .csv")
        dated = enumerate([*one.micrometres, END_MARK], one.years.start)
        for _, decade in groupby(dated, key=lambda entry: entry[0] // 10):
            years, values = zip(*decade, strict=True)
            lines.append(f"{one.code:<8}{years[0]:>4}" + "".join(f"{value:>6}" for value in values))
    return dos_text(lines)


def notes(series: list[Series]) -> list[str]:
    """Say what some readers of this format will stumble over."""
    found = (
        f"{one.disc.name} {trouble}."
        for one in series
        for trouble, applies in {
            "has a ring of 100 mm or more, which readers that split at spaces misread": max(one.micrometres)
            >= 100_000,
            "has a ring of 0.999 mm, which CDendro and older readers may take for the end mark 999": 999
            in one.micrometres,
            "has three absent rings in a row, where COFECHA ends the series": any(
                not width and len(list(run)) >= 3 for width, run in groupby(one.micrometres)
            ),
            "ends in a future year, which some readers refuse": one.years[-1] > datetime.date.today().year,
        }.items()
        if applies
    )
    return list(dict.fromkeys(found))
