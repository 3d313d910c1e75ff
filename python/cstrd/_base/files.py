"""The file system: looking at paths without raising, and writing files so that each is whole or absent.

Windows does not let a file be replaced while another program has it open. Writing tries for 0.3 s, in case
that is only a virus scanner, and then names the file and leaves it as it is. Everything else is saved:

- summary.csv keeps its old rows. The editor warns, and writes its rows at the first edit after the file is
  closed, or at Ctrl-C.
- A ring file fails its image in a batch. The editor refuses the edit, which can be made again later.
- A picture fails its image too, though the image's other files are saved. The editor draws the other
  overlays at Ctrl-C, and exits with 1.
"""

import contextlib
import errno
import os
import stat
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import BinaryIO

from .errors import InputError, InUseError, OutputError
from .types import PathLike

PARTIAL_FILES = ".cstrd-*.partial"
# Virus scanners and cloud folders hold a fresh file for a moment. A person holds one for longer.
_PAUSES_SECONDS = (0.02, 0.08, 0.2)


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


def json_files(folder: Path, *others: str) -> list[Path]:
    """Return the JSON files in and below a folder, and any with other suffixes, in order. None is hidden."""
    suffixes = ".json", *others
    named = (path for path in folder.rglob("*") if path.suffix.lower() in suffixes and not is_folder(path))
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
        _replace(partial, target)
    except OSError as error:
        raise OutputError(f"cannot write {target}: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def write_each(files: Iterable[tuple[Path, bytes]], written: Callable[[Path], None] | None = None) -> None:
    """Write files that do not depend on each other. Any that are in use are named once the rest are saved."""
    refusals = []
    for path, content in files:
        try:
            write_atomically(path, content)
        except InUseError as error:
            refusals.append(str(error))
        else:
            if written:
                written(path)
    if refusals:
        raise InUseError("; ".join(refusals))


def refusal(verb: str, path: Path, error: OSError) -> OutputError:
    """Word the failure to read, replace or rename an output file that is already there."""
    message = f"cannot {verb} {path}: {error.strerror or error}"
    if _may_be_in_use(error):
        return InUseError(f"{message} (if it is open in another program, close it there)")
    return OutputError(message)


def _may_be_in_use(error: OSError) -> bool:
    """Windows reports a file in use as it does a lack of permission. Its shares, on Linux, say "busy"."""
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY


def _replace(partial: Path, target: Path) -> None:
    for pause in (*_PAUSES_SECONDS, None):
        try:
            partial.replace(target)
            return
        except OSError as error:
            if pause is None or not _may_be_in_use(error) or is_folder(target):
                raise refusal("write", target, error) from error
            time.sleep(pause)
