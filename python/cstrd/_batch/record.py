"""The record inside a result's JSON: what it was made from, and whether anyone has touched it since.

It lives in the file that it describes, so that no side file can be missing or out of step.
Later releases must go on reading this format.

`cstrd.batch` has these keys, whose digests are in lower-case hexadecimal. `save` leaves it out.

- `format`: 1.
- `image`, `image_sha256`: the path from the JSON, with forward slashes, and the file's digest.
- `options`: all of `detect` but `max_megapixels`, with masks and models as their SHA-256. For a core, those
  of `detect_cores`, with `cores` true.
- `pictures`: the SHA-256 of each, by what follows the stem.
- `cores`: for a core, how many its scan gave.
- `checksum`: the SHA-256 of the JSON's own bytes, with LF line ends and these 64 digits as zeros.

A JSON is untouched if its checksum holds and its `format` is known, so a rerun need not load its rings.
"""

import contextlib
import hashlib
import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from .._base.errors import InputError, OutputError
from .._base.files import exists, open_file, refusal
from .._base.paths import from_text
from .._formats import labelme
from .._formats.photo import COPY_SUFFIX
from .._sample.core import Core
from .._sample.disc import Disc

FORMAT = 1
_UNSEALED = "0" * 64
_PICTURE_SUFFIX = re.compile(r"[\w-]+\.jpg")


@dataclass(frozen=True)
class Record:
    """What went into a result, and the SHA-256 of each picture that came out, by the end of its name."""

    image: str
    image_sha256: str
    options: dict[str, Any]
    pictures: dict[str, str]
    cores: int | None = None
    """How many the scan gave, so that a missing file shows."""


@dataclass(frozen=True)
class Saved:
    """What a JSON that is already there tells about itself."""

    image: Path | None = None
    record: Record | None = None
    untouched: bool = False
    head: dict[str, Any] = field(default_factory=dict)
    """The top-level keys of a file with a record; the shapes may be left out."""
    unreadable: OutputError | None = None


def sealed(sample: Disc | Core, path: Path, record: Record, extra: dict[str, Any] | None = None) -> bytes:
    """Return the JSON to save at `path`, holding the record and a checksum of itself."""
    known = {key: value for key, value in asdict(record).items() if value is not None}
    batch = {"format": FORMAT, **known, "checksum": _UNSEALED}
    content = labelme.dumps(sample, path, extra={**(extra or {}), "cstrd": {"batch": batch}})
    return _swap_checksum(content, _UNSEALED, digest(content))


def read_saved(path: Path) -> Saved | None:
    """Return None if there is no such file. One that makes no sense counts as edited."""
    try:
        # Git and file transfers change line ends, which is no edit.
        content = path.read_bytes().replace(b"\r\n", b"\n")
    except OSError as error:
        return Saved(unreadable=refusal("read", path, error)) if exists(path) else None
    document = labelme.head_of(content) or _parse(content)
    match document:
        case {
            "cstrd": {
                "batch": {
                    "format": version,
                    "image": str(image),
                    "image_sha256": str(image_sha256),
                    "options": dict(options),
                    "pictures": dict(pictures),
                    "checksum": str(checksum),
                }
            }
        } if all(map(_PICTURE_SUFFIX.fullmatch, pictures)) and checksum.isascii():
            intact = digest(_swap_checksum(content, checksum, _UNSEALED)) == checksum
            count = document["cstrd"]["batch"].get("cores")
            record = Record(image, image_sha256, options, pictures, count if isinstance(count, int) else None)
            return Saved(from_text(image, path.parent), record, intact and version == FORMAT, document)
        case {"cstrd": {"original_image": str(image)}} | {"imagePath": str(image)}:
            if image and not image.endswith(COPY_SUFFIX):
                return Saved(from_text(image, path.parent))
    return Saved()


def digest(content: bytes) -> str:
    """Return the SHA-256, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str:
    """Return the SHA-256 of a file of any size."""
    sha256 = hashlib.sha256()
    try:
        with open_file(path) as file:
            while block := file.read(1 << 20):
                sha256.update(block)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    return sha256.hexdigest()


def has_digest(path: Path, expected: str) -> bool:
    """Tell whether a file is there and has this SHA-256."""
    try:
        return file_digest(path) == expected
    except InputError:
        return False


def _parse(content: bytes) -> Any:
    with contextlib.suppress(ValueError, RecursionError):
        return json.loads(content)
    # A slip in a text editor broke the file. It still says whose it is.
    with contextlib.suppress(ValueError):
        if member := re.search(rb'"imagePath"\s*:\s*"[^"]*"', content):
            return json.loads(b"{" + member[0] + b"}")
    return None


def _swap_checksum(content: bytes, old: str, new: str) -> bytes:
    return content.replace(f'"{old}"'.encode(), f'"{new}"'.encode())
