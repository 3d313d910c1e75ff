"""What every reader of series shares: its notes, and what becomes of a series that cannot be read."""

import contextlib
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .._base.errors import InputError, ParameterError, ReadingNote
from .._measure.series import Series
from .dos import Lines, at_line

MAX_SERIES = 20_000
# With gaps, a short file could stand for any number of years.
MAX_WIDTHS = 20_000_000
# A reader yields each series with the line where it starts.
Found = Iterator[tuple[int, Series]]

_PER_MILLIMETRE = {
    "micro": 1000,
    "\u03bc": 1000,
    "u": 1000,
    "milli": 1,
    "m": 1,
    "centi": 0.1,
    "c": 0.1,
    "": 0.001,
}
_UNIT = re.compile(r"(?:1/([1-9][0-9]{0,3})(?:th)?)?(micro|milli|centi|[\u03bcumc]?)(?:m|metres?|meters?)")


@dataclass
class Reading:
    """One pass over one file."""

    path: Path
    skip_faulty: bool = False
    notes: list[tuple[int, str]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    def note(self, line: int, text: str) -> None:
        """Record what was repaired, guessed or passed over."""
        self.notes.append((line, text))

    def error(self, line: int, cause: str) -> InputError:
        return at_line(self.path, line, cause)

    def check_size(self, series: int, widths: int) -> None:
        if series > MAX_SERIES or widths > MAX_WIDTHS:
            raise InputError(f"{self.path} has more than {MAX_SERIES} series, or {MAX_WIDTHS} widths")

    def named(self, name: str, line: int, count: int) -> str:
        """Return the name, or one made from the file's for the series that is `count`th in it."""
        if not name:
            self.note(line, f"a series with no name is called {self.path.stem} {count}")
        return name or f"{self.path.stem} {count}"

    @contextlib.contextmanager
    def one_series(self, name: str, line: int) -> Iterator[None]:
        """Confine an error to the series that is read within."""
        before = len(self.notes)
        try:
            yield
        except (InputError, ParameterError) as error:
            cause = error if isinstance(error, InputError) else self.error(line, str(error))
            if not self.skip_faulty:
                raise InputError(f"{cause}; --skip-faulty (skip_faulty=True) leaves {name:.60} out") from None
            del self.notes[before:]
            self.left_out.append(f"{cause}; {name:.60} is left out")

    def warn(self) -> None:
        """Give the notes to whoever called the caller."""
        for note in self.sentences():
            warnings.warn(note, ReadingNote, stacklevel=3)

    def sentences(self) -> list[str]:
        """Return each note once, with the lines that it concerns."""
        places: dict[str, list[int]] = {}
        for line, text in sorted(set(self.notes)):
            places.setdefault(text, []).append(line)
        notes = [f"{self.path}, line {first}: {text}{_also(more)}" for text, (first, *more) in places.items()]
        return self.left_out + notes


def _also(lines: list[int]) -> str:
    shown = ", ".join(map(str, lines[:5])) + (f" and {len(lines) - 5} more" if len(lines) > 5 else "")
    return f" (also line{'s' * (len(lines) > 1)} {shown})" if lines else ""


def split_lines(text: str) -> list[str]:
    """A byte that the file's code page has no letter for becomes a question mark, which can be printed."""
    return re.split(r"\r\r?\n|[\r\n]", text.encode(errors="replace").decode())


def lines_of(text: str) -> Lines:
    """Blanks at the end of a line are kept, since they may stand for values."""
    lines = split_lines(text.replace("\xa0", " "))
    cleaned = (line.strip("\ufeff\x1a\f\0") for line in lines)
    return [(number, line) for number, line in enumerate(cleaned, 1) if line.strip()]


def decimal(text: str) -> float | None:
    """Return a number that has a point or a comma for its decimals, and no other separator."""
    fits = re.fullmatch(r"[+-]?([0-9]{1,9}([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?0?[0-9]{1,2})?", text.strip())
    return float(fits[0].replace(",", ".")) if fits else None


def whole(text: str) -> int | None:
    number = decimal(text)
    return int(number) if number is not None and number.is_integer() else None


def per_millimetre(unit: str) -> float | None:
    """Return how many of a unit, such as `1/100th millimetres` or `cm`, make a millimetre."""
    fits = _UNIT.fullmatch("".join(unit.casefold().split()).replace("micron", "micrometre"))
    return int(fits[1] or 1) * _PER_MILLIMETRE[fits[2]] if fits else None
