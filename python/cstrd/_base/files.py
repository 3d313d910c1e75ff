"""The file system: looking at paths without raising, and writing files so that each is whole or absent."""

import contextlib
import os
import stat
from pathlib import Path
from typing import BinaryIO

from .errors import InputError, OutputError
from .types import PathLike

PARTIAL_FILES = ".cstrd-*.partial"


def real(path: Path) -> Path:
    """Follow every link. `Path.resolve` raises on one that leads in a circle."""
    return Path(os.path.realpath(path))


def absolute(path: Path) -> Path:
    """Resolve the folder but not the file: two links to one image are two images."""
    return real(path.parent) / path.name


def exists(path: Path) -> bool:
    """Like `Path.exists`, but false for a path that cannot be looked at."""
    return os.path.exists(path)  # noqa: PTH110


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112


def json_files(folder: Path) -> list[Path]:
    """Return the JSON files in and below a folder, in order, except hidden ones."""
    named = (path for path in folder.rglob("*") if path.suffix.lower() == ".json" and not is_folder(path))
    return sorted(p for p in named if not any(part.startswith(".") for part in p.relative_to(folder).parts))


def open_file(path: Path) -> BinaryIO:
    """Open a regular file that has some content, or say why not."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            cause = "it is a folder"
        elif not stat.S_ISREG(status.st_mode):
            cause = "it is not a regular file"
        elif status.st_size == 0:
            cause = "the file is empty"
        else:
            return path.open("rb")
    except FileNotFoundError:
        cause = "no such file"
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
    raise InputError(f"cannot read {path}: {cause}")


def partial_in(folder: Path) -> Path:
    """Return a fresh hidden name for a file that is still being written."""
    return folder / PARTIAL_FILES.replace("*", os.urandom(6).hex())


def write_atomically(path: PathLike, content: bytes) -> None:
    """Replace `path` by `content` in one step, making its folder if need be."""
    target = Path(path)
    partial = partial_in(target.parent)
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
