"""The page to decide from: the site at a glance, and each sample over what it was held against."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from .._base.types import Floats
from .._dating.crossdating import TOO_ALIKE, Reference
from .._dating.pool import DETRENDED, INDEX, Master, TreeSeries
from .._dating.positions import Stretch, best_positions, stretches
from .._dating.result import Dating
from .._dating.slips import years_with
from .._sample.verdict import MEANINGS
from . import pages

WIDTH, HEIGHT, MARGIN = 800, 124, 20
# A longer curve goes on in another line, or its single years could not be seen.
YEARS_IN_A_LINE = 260
# The correlation from which a stretch is drawn darker.
STRONG = 0.6


class Entry(NamedTuple):
    sample: TreeSeries
    dating: Dating


class Line(NamedTuple):
    """A part of a curve, in the coordinates of its picture."""

    own: str
    shared: str
    years: list[tuple[float, int]]
    slips: list[tuple[float, str]]


class Card:
    """All that the page shows of one sample."""

    def __init__(self, entry: Entry, against: Reference) -> None:
        sample, self.dating = entry.sample, entry.dating
        self.sentences = [text.removeprefix(f"{self.dating.name}: ") for text in self.dating.sentences]
        master, self.stated, self.rings = (
            against.master_for(sample),
            sample.series.last_year,
            len(sample.series.widths),
        )
        # Samples that were only placed against each other have no years in their results.
        self.floating = self.dating.best_year is None and self.dating.overlap > 0
        placed = against.judge(sample) if self.floating else self.dating
        last = self.stated if placed.last_year is None else placed.last_year
        self.span = range(0) if last is None else range(last - self.rings + 1, last + 1)
        self.stretches = stretches(sample.signals[INDEX], master, self.span[-1]) if self.span else []
        self.flagged = [one for one in self.stretches if one.lag or not one.agrees]
        self.lines, self.drawn_at = _lines(sample, placed, master), placed.best_year
        self.slips = [(self.span[slip.ring - 1], slip) for slip in placed.slips if self.span]
        self.has_twin = any(TOO_ALIKE in text for text in self.sentences)
        self.positions = best_positions(sample, master)

    @property
    def last_year(self) -> str:
        """The year that the widths bear out, or what is left open."""
        dating = self.dating
        if dating.verdict == "ambiguous":
            return " or ".join(map(str, sorted({dating.best_year, dating.runner_up_year} - {None}, key=str)))
        if dating.last_year is None:
            return "" if self.stated is None else f"{self.stated}?"
        return f"{dating.last_year}" + f", not {self.stated}" * (self.stated not in (None, dating.last_year))

    @property
    def rank(self) -> tuple[float, ...]:
        """The worst first: by verdict, a twin, the share of stretches that do not fit, and r."""
        share = len(self.flagged) / max(len(self.stretches), 1)
        return (
            list(MEANINGS).index(self.dating.verdict),
            not self.has_twin,
            -share,
            np.nan_to_num(self.dating.r),
        )


def render(
    entries: list[Entry], against: Reference, trees: dict[str, list[str]], remarks: list[str]
) -> bytes:
    cards = sorted((Card(entry, against) for entry in entries), key=lambda card: card.rank)
    spans = [card.span for card in cards if card.span] or [range(0)]
    axis = range(min(span.start for span in spans), max(span.stop for span in spans))
    page = (
        pages()
        .get_template("dating.html")
        .render(
            cards=cards,
            counts=Counter(card.dating.verdict for card in cards),
            axis=axis,
            ticks=_round_years(axis, 10),
            trees=trees,
            remarks=remarks,
            has_reference=against.is_given,
            grade=_grade,
            width=WIDTH,
            height=HEIGHT,
        )
    )
    return page.encode("utf-8", errors="replace")


def _grade(stretch: Stretch) -> str:
    return (
        "shifted"
        if stretch.lag
        else "poor"
        if not stretch.agrees
        else "strong"
        if stretch.r >= STRONG
        else "fair"
    )


def _round_years(span: range, most: int) -> list[int]:
    step = next(
        (step for step in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if len(span) <= most * step), 5000
    )
    return list(span[-span.start % step :: step])


def _lines(sample: TreeSeries, dating: Dating, master: Master) -> list[Line]:
    """Each ring stands at the year that its slips give it."""
    if dating.best_year is None:
        return []
    years = np.array(years_with(dating.slips, len(sample.series.widths), dating.best_year))
    whole = range(years[0], years[-1] + 1)
    length = math.ceil(len(whole) / math.ceil(len(whole) / YEARS_IN_A_LINE))

    def line(span: range) -> Line:
        def across(year: float) -> float:
            return round(MARGIN + (WIDTH - 2 * MARGIN) * float(year - span.start) / max(length - 1, 1), 1)

        def path(at: Floats, values: Floats) -> str:
            heights = HEIGHT / 2 - values * (HEIGHT / 2 - MARGIN) / 3
            points = zip(at.tolist(), heights.tolist(), np.isnan(np.r_[np.nan, values[:-1]]), strict=False)
            return "".join(
                f"{'M' if new else 'L'}{across(x)},{y:.0f}" for x, y, new in points if not math.isnan(y)
            )

        inside = (years >= span.start) & (years < span.stop)
        slips = [slip for slip in dating.slips if inside[slip.ring - 1]]
        return Line(
            path(years[inside], sample.signals[DETRENDED, inside]),
            path(np.array(span), master.between(span[0], span[-1])[DETRENDED]),
            [(across(year), year) for year in _round_years(span, 14)],
            [(across(years[slip.ring - 1]), f"{slip.kind}: ring {slip.ring}") for slip in slips],
        )

    return [line(whole[start : start + length]) for start in range(0, len(whole), length)]
