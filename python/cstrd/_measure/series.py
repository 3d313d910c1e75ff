"""A series of ring widths, whether measured on a sample or read from a file."""

from dataclasses import dataclass

import numpy as np

from .._base.checks import brief
from .._base.errors import ParameterError
from .._base.types import Floats
from .._geometry.rays import runs_of
from .._geometry.widths import mean_widths
from .._sample.core import Core
from .._sample.disc import Disc
from .._sample.scale import check_year
from .._sample.wording import counted
from .table import ray_degrees

# Longer than the longest chronology.
MAX_YEARS = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class Series:
    """The ring widths of one radius, disc or chronology.

    Attributes:
        name: What files and sentences call it.
        widths: In mm, oldest first. 0 is an absent ring, and NaN an unknown width.
        last_year: The year of the last width, or None if it is undated. There is a year 0.
    """

    name: str
    widths: Floats
    last_year: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise ParameterError(f"a series' name must be text, not {brief(self.name)}")
        try:
            widths = np.array(self.widths, np.float64)
        except (TypeError, ValueError, OverflowError):
            widths = np.array(-1.0)
        if widths.ndim != 1 or len(widths) > MAX_YEARS or (widths < 0).any() or np.isinf(widths).any():
            raise ParameterError(
                f"the widths of {self.name:.40} must be a list of at most {MAX_YEARS} numbers, "
                f"each 0 or more or NaN, not {brief(self.widths)}"
            )
        widths.flags.writeable = False
        object.__setattr__(self, "widths", widths)
        object.__setattr__(self, "last_year", check_year(self.last_year))

    def __repr__(self) -> str:
        years = "undated" if self.last_year is None else f"{span_of(self).start} to {self.last_year}"
        return f"<Series {self.name!r}: {counted(len(self.widths), 'ring')}, {years}>"


def span_of(series: Series) -> range:
    """Return the year of each width. An undated series starts at year 1."""
    last = len(series.widths) if series.last_year is None else series.last_year
    return range(last - len(series.widths) + 1, last + 1)


def as_series(sample: Disc | Core | Series) -> Series:
    """A disc gives its mean widths."""
    if isinstance(sample, Series):
        return sample
    widths = sample.widths() if isinstance(sample, Core) else mean_widths(sample.widths(ray_degrees(sample)))
    return Series(str(sample.name), widths, sample.last_year)


def known_runs(series: Series) -> list[Series]:
    """Split a series at its unknown widths."""
    edges = runs_of(~np.isnan(series.widths))
    return [
        Series(series.name, series.widths[start:stop], span_of(series)[stop - 1]) for start, stop in edges
    ]


def trimmed(name: str, widths: Floats | list[float], last_year: int) -> list[Series]:
    """Return the series without the unknown widths at its ends, or nothing if all are."""
    known = np.flatnonzero(~np.isnan(widths))
    if not len(known):
        return []
    return [
        Series(
            name, np.array(widths[known[0] : known[-1] + 1]), last_year - (len(widths) - 1 - int(known[-1]))
        )
    ]
