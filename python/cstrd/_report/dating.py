"""The page that plots each dated series over what it was held against."""

from dataclasses import dataclass

import numpy as np

from .._base.types import Floats
from .._dating.pool import SWINGS, Master, Sample
from .._dating.slips import years_with
from .._dating.verdict import Dating
from . import pages

WIDTH, HEIGHT, MARGIN = 1000, 150, 24


@dataclass(frozen=True)
class Plot:
    dating: Dating
    notes: list[str]
    own: str = ""
    shared: str = ""
    years: tuple[tuple[float, int], ...] = ()
    slips: tuple[tuple[float, str], ...] = ()


def plot(sample: Sample, dating: Dating, master: Master, notes: list[str]) -> Plot:
    """Each ring stands at the year that its slips give it."""
    if dating.best_year is None:
        return Plot(dating, notes)
    years = years_with(dating.slips, len(sample.series.widths), dating.best_year)
    span = range(years[0], years[-1] + 1)

    def across(year: float) -> float:
        return round(MARGIN + (WIDTH - 2 * MARGIN) * (year - span.start) / max(len(span) - 1, 1), 1)

    def line(at: range | list[int], values: Floats) -> str:
        heights = HEIGHT / 2 - values * (HEIGHT / 2 - MARGIN) / 3
        starts = np.isnan(np.r_[np.nan, values[:-1]])
        points = zip(at, heights, starts, strict=True)
        return "".join(f"{'M' if new else 'L'}{across(x)},{y:.1f}" for x, y, new in points if not np.isnan(y))

    step = next(step for step in (2, 5, 10, 20, 50, 100, 500, 2000) if len(span) <= 16 * step)
    return Plot(
        dating,
        notes,
        line(years, sample.signals[SWINGS]),
        line(span, master.between(span[0], span[-1])[SWINGS]),
        tuple((across(year), year) for year in span if year % step == 0),
        tuple((across(years[slip.ring - 1]), f"{slip.kind}: ring {slip.ring}") for slip in dating.slips),
    )


def render(plots: list[Plot]) -> bytes:
    page = pages().get_template("dating.html").render(plots=plots, width=WIDTH, height=HEIGHT)
    return page.encode("utf-8", errors="replace")
