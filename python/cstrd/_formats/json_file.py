"""Reading a JSON file that may be damaged, enormous or in any encoding."""

import json
from pathlib import Path
from typing import Any

from .._errors import InputError

# Room for an embedded scan, and for 700 rings of 7200 points.
MAX_BYTES = 256 * 2**20
MAX_VALUES = 10_000_000
MAX_DEPTH = 50


def read_json(path: Path) -> tuple[Any, list[str]]:
    """Return the file's content, and warnings. The errors leave naming the file to the caller."""
    content = _read_bytes(path)
    if content.count(b",") > MAX_VALUES:
        raise InputError(f"it holds more than {MAX_VALUES:,} values, too many for a ring file")
    text, warnings = _decode(content)
    if not text or text.isspace():
        raise InputError("the file is empty")
    too_deep = InputError(f"its JSON is nested more than {MAX_DEPTH} levels deep")
    try:
        # Ctrl-Z is how some Windows programs end a text file.
        document = json.loads(text.rstrip("\x1a"))
    except json.JSONDecodeError as error:
        raise InputError(f"it is not JSON ({error.msg}: line {error.lineno}, column {error.colno})") from None
    except ValueError:
        raise InputError("it holds a number with thousands of digits") from None
    except RecursionError:
        raise too_deep from None
    if _is_too_deep(document):
        raise too_deep
    return document, warnings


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


def _decode(content: bytes) -> tuple[str, list[str]]:
    try:
        return content.decode(json.detect_encoding(content)).lstrip("\ufeff"), []
    except UnicodeDecodeError:
        if not content.lstrip().startswith(b"{"):
            raise InputError("it is not a JSON text; for a photo, detect its rings first") from None
        # Older Labelme versions on Windows saved in the local code page. The numbers are the same in all.
        warning = "The file is not UTF-8, so its names and labels were read as Windows-1252 and may be wrong."
        return content.decode("cp1252", errors="replace"), [warning]


def _is_too_deep(document: Any) -> bool:
    level: list[Any] = [[document]]
    for _ in range(MAX_DEPTH + 1):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, (list, dict))
        ]
    return bool(level)
