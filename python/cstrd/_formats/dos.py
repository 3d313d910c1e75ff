"""Text as the programs that read series expect it, and as they write it."""

import unicodedata
from pathlib import Path

from .._base.errors import InputError

# The lines that are not blank, each with its number.
Lines = list[tuple[int, str]]


def at_line(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{path}, line {line}: {cause}")


def without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def dos_text(lines: list[str]) -> bytes:
    """Return ASCII, with CR LF after each line."""
    return "".join(f"{line}\r\n" for line in lines).encode("ascii", errors="replace")
