"""Comparing and storing paths so that they mean the same on every file system."""

import contextlib
import os
import unicodedata
from pathlib import Path

from .files import absolute, exists


def folded(name: str) -> str:
    """Return what is left of a name on a file system that ignores case and the form of accents."""
    with contextlib.suppress(UnicodeError):
        # In an ASCII locale, Python hands over the bytes of other letters undecoded.
        name = name.encode(errors="surrogateescape").decode()
    return unicodedata.normalize("NFC", name).casefold()


def same_file(first: Path, second: Path) -> bool:
    """Tell whether two absolute paths are spellings of one."""
    if first == second:
        return True
    with contextlib.suppress(OSError, ValueError):
        return folded(str(first)) == folded(str(second)) and first.samefile(second)
    return False


def to_text(path: Path, folder: Path) -> str:
    """Write a path relative to a folder, so that both can move; in full if they share only the root."""
    if path.parts[:2] != folder.parts[:2]:
        return path.as_posix()
    relative = Path(os.path.relpath(path, folder)).as_posix()
    return relative if relative.startswith("../") else f"./{relative}"


def from_text(text: str, folder: Path) -> Path:
    """Read a path that `to_text` wrote, or that Labelme wrote on any system."""
    text = text.replace("\0", "")
    literal = absolute(folder / text)
    return literal if "\\" not in text or exists(literal) else absolute(folder / text.replace("\\", "/"))
