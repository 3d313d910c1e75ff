"""What the commands say."""

import contextlib
import sys
import warnings
from collections.abc import Iterator
from typing import Any

from .._base.errors import ReadingNote


def say(message: str) -> None:
    """Print one line of results."""
    print(printable(message), flush=True)


def complain(message: str, kind: str = "error") -> None:
    """Print an error or a warning as one line."""
    # With its own line end, since Ctrl-C can come between the text and the end that print adds.
    print(f"cstrd: {kind}: {printable(message)}\n", end="", file=sys.stderr)


def printable(text: str) -> str:
    """Keep line breaks and terminal escapes in a file's name from acting."""
    return "".join(character if character.isprintable() else " " for character in text)


def warn(disc: str, sentence: str) -> None:
    """Print a warning under the name that the disc has in tables."""
    complain(f"{disc}: {sentence}", "warning")


@contextlib.contextmanager
def reading_notes() -> Iterator[list[str]]:
    """Print what the readers of files warn of as notes, each once, and gather them in the list."""
    notes: list[str] = []
    seen, show_other = set(), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, ReadingNote):
            show_other(message, category, *place, **more)
        elif (note := str(message)) not in seen:
            seen.add(note)
            notes.append(note)
            complain(note, "note")

    with warnings.catch_warnings():
        warnings.simplefilter("always", ReadingNote)
        warnings.showwarning = show
        yield notes
