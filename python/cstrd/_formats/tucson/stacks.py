"""Gathering the rows of each series, wherever in the file they stand."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ..reading import Reading
from .rows import Row, alike


@dataclass
class Stack:
    """The rows of one series."""

    name: str
    rows: list[Row] = field(default_factory=list)
    holders: dict[int, Row] = field(default_factory=dict)
    """The row that has each year. It is filled only when the name comes again."""
    counted: int = 0

    def takes(self, run: list[Row]) -> bool:
        """Tell whether the rows are for other years than those here, or are copies."""
        for row in self.rows[self.counted :]:
            self.holders.update(dict.fromkeys(_years(row), row))
        self.counted = len(self.rows)
        return all(_same(self.holders.get(year, row), row) for row in run for year in _years(row))


def stacks_of(rows: list[Row], reading: Reading) -> list[Stack]:
    """Return each series with its rows in the order of their years."""
    stacks: list[Stack] = []
    named: dict[str, list[Stack]] = {}
    for run in _runs(_renamed(rows, reading)):
        name = run[0].name
        namesakes = named.setdefault(name, [])
        # Only its end mark tells a series without a name from the next.
        candidates = [one for one in namesakes[-1:] + namesakes[:1] if name or not one.rows[-1].ending[1]]
        stack = next((one for one in candidates if one.takes(run)), None)
        if stack is None:
            stacks.append(stack := Stack(name))
            namesakes.append(stack)
        elif stack is not stacks[-1] and any(row.year not in stack.holders for row in run if _years(row)):
            reading.note(run[0].line, f"{name} comes again for other years, and is read as one series")
        stack.rows += run
    return [Stack(stack.name, _in_order(stack, reading)) for stack in stacks]


def _renamed(rows: list[Row], reading: Reading) -> list[Row]:
    """Mend a name that changes where the series has no end mark and the years go on."""
    chains: list[list[Row]] = []
    for index, row in enumerate(rows):
        before, after = rows[index - 1], rows[(index + 1) % len(rows)]
        goes_on = index and row.year == before.next_year and not before.ending[1]
        if goes_on and not row.name:
            row = replace(row, name=chains[-1][-1].name)
        elif goes_on and not row.ending[1] and (after.name, after.year) == (before.name, row.next_year):
            if row.name != before.name:
                reading.note(row.line, f"{row.name} amid the rows of {before.name} is read as one of them")
            row = replace(row, name=before.name)
        if not goes_on or not alike(row.name, chains[-1][-1].name):
            chains.append([])
        chains[-1].append(row)
    for chain in chains:
        for before, row in pairwise(chain):
            if before.name != row.name:
                reading.note(row.line, f"{before.name} goes on as {row.name}, and is read as one series")
    return [
        row if row.name == chain[-1].name else replace(row, name=chain[-1].name)
        for chain in chains
        for row in chain
    ]


def _runs(rows: list[Row]) -> Iterator[list[Row]]:
    """Split where the name changes, and after an end mark unless the next row carries straight on."""
    run: list[Row] = []
    for row in rows:
        if run and (row.name != run[-1].name or (run[-1].ending[1] and not carries_on(run[-1], row))):
            yield run
            run = []
        run.append(row)
    if run:
        yield run


def carries_on(before: Row, row: Row) -> bool:
    """What looks like an end mark in a full row may be a width or a gap."""
    return before.next_year >= before.next_decade and row.year in (before.next_year, before.next_decade)


def _in_order(stack: Stack, reading: Reading) -> list[Row]:
    distinct: dict[tuple[int, tuple[float, ...]], Row] = {}
    for row in stack.rows:
        if distinct.setdefault((row.year, row.values), row) is not row:
            reading.note(row.line, f"a second copy of a row of {stack.name} is passed over")
    for before, row in pairwise(distinct.values()):
        if row.year < before.year:
            reading.note(row.line, f"the rows of {stack.name} are out of order, and go by their years")
    return sorted(distinct.values(), key=lambda row: row.year)


def _years(row: Row) -> range:
    return range(row.year, min(row.year + row.ending[0], row.next_decade))


def _same(first: Row, second: Row) -> bool:
    return (first.year, first.values) == (second.year, second.values)
