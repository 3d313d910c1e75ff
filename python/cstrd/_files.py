"""Writing files so that each is whole or absent."""

import contextlib
import os
import secrets
from pathlib import Path

from ._errors import OutputError
from ._types import PathLike


def write_atomically(path: PathLike, content: bytes) -> None:
    """Replace `path` by `content` in one step, making its folder if need be."""
    target = Path(path)
    partial = target.parent / f".cstrd-{secrets.token_hex(6)}.partial"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise OutputError(f"cannot write {target}: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
