"""Reading a JSON file that may be damaged, enormous or in any encoding.

It may be UTF-8, UTF-16 or UTF-32; anything else is read as Windows-1252, with a warning. It is refused above
256 MB, 3 million points or 50 levels of nesting, and by `labelme` above 5000 shapes. Comments and trailing
commas are not JSON.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError

# Room for an embedded scan, and for 400 rings of 7200 points.
MAX_BYTES = 256 * 2**20
MAX_POINTS = 3_000_000
MAX_DEPTH = 50
_NOT_PUNCTUATION = bytes(byte for byte in range(256) if byte not in b'[]{},"')
_NESTING = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], dtype=np.int8)


def read_json(path: Path) -> tuple[Any, bool]:
    """Return the file's content, and whether it is in an old code page. Errors do not name the file."""
    text, in_code_page = _decode(_read_bytes(path))
    if not text or text.isspace():
        raise InputError("the file is empty")
    _check_structure(text)
    try:
        # Ctrl-Z is how some Windows programs end a text file.
        document = json.loads(text.rstrip("\x1a"))
    except json.JSONDecodeError as error:
        if in_code_page:
            raise InputError("it is in an unknown encoding; save it as UTF-8 in a text editor") from None
        hint = "; a ring file is needed, as cstrd detect writes it" * (path.suffix.lower() != ".json")
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"it is not JSON ({error.msg}: {where}){hint}") from None
    except ValueError:
        raise InputError("it holds a number with thousands of digits") from None
    return document, in_code_page


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("it is a folder")
        if path.stat().st_size <= MAX_BYTES:
            with path.open("rb") as file:
                # A pipe has no size until it is read.
                content = file.read(MAX_BYTES + 1)
            if len(content) <= MAX_BYTES:
                return content
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or str(error)) from error
    raise InputError(f"it is larger than {MAX_BYTES >> 20} MB, too large for a ring file")


def _decode(content: bytes) -> tuple[str, bool]:
    try:
        return content.decode(json.detect_encoding(content)).lstrip("\ufeff"), False
    except UnicodeDecodeError:
        if not content.lstrip().startswith(b"{"):
            raise InputError("it is not a JSON text; for a photo, detect its rings first") from None
        # Older Labelme versions on Windows saved in the local code page. The numbers are the same in all.
        return content.decode("cp1252", errors="replace"), True


def _check_structure(text: str) -> None:
    """Refuse from its punctuation alone a text that would take minutes, or all the stack, to parse."""
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_PUNCTUATION), dtype=np.uint8)
    # A point takes two brackets and two commas.
    if len(marks) > 4 * MAX_POINTS:
        raise InputError(f"it holds too many values for a ring file, whose limit is {MAX_POINTS:,} points")
    outside_strings = marks[~np.logical_xor.accumulate(marks == ord('"'))]
    if np.cumsum(_NESTING[outside_strings], dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise InputError(f"its JSON is nested more than {MAX_DEPTH} levels deep")
