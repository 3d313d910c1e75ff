"""Turning the files and folders that were named into a list of images."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from .._base.files import absolute, exists, is_folder, real
from .._formats.photo import COPY_SUFFIX
from .._image import IMAGE_SUFFIXES

_DRAWING = re.compile(r".+\.(rings|(stage|score)-[\w-]+)\.jpg", re.IGNORECASE | re.DOTALL)
# What archivers and network drives add to a folder of photos, besides names that start with a dot.
_CLUTTER = frozenset({"__MACOSX", "@eaDir", "$RECYCLE.BIN", "System Volume Information"})


@dataclass(frozen=True)
class Input:
    """An image, or a path that should have led to one."""

    path: Path
    name: PurePosixPath
    """The path below the folder that was named; only the file's name if the file itself was."""
    error: str | None = None


def find_inputs(paths: Iterable[Path], output: Path) -> list[Input]:
    """List each image once, in a fixed order. Folders are searched at every depth, except `output`."""
    found: dict[Path, Input] = {}
    for path in paths:
        for item in _expand(path, output):
            found.setdefault(item.path, item)
    return list(found.values())


def _expand(given: Path, output: Path) -> list[Input]:
    if is_folder(given):
        folder = real(given)
        nothing = Input(folder, PurePosixPath(folder.name), f"{folder} holds no images")
        return list(_walk(folder, PurePosixPath(), {folder, output})) or [nothing]
    # A wildcard such as *.jpg also catches the overlays of an earlier run.
    if _belongs_to_result(given) and exists(given):
        return []
    return [_file(absolute(given), PurePosixPath(given.name))]


def _walk(folder: Path, below: PurePosixPath, visited: set[Path]) -> Iterator[Input]:
    try:
        entries = sorted((entry.name, is_folder(entry)) for entry in folder.iterdir())
    except OSError as error:
        yield Input(folder, below, f"cannot read {folder}: {error.strerror}")
        return
    shown = [entry for entry in entries if not entry[0].startswith(".") and entry[0] not in _CLUTTER]
    for name, is_subfolder in shown:
        is_image = not is_subfolder and Path(name).suffix.lower() in IMAGE_SUFFIXES
        if is_image and not _DRAWING.fullmatch(name) and not _belongs_to_result(folder / name):
            yield _file(folder / name, below / name)
    for name, is_subfolder in shown:
        if is_subfolder and (inner := real(folder / name)) not in visited:
            visited.add(inner)
            yield from _walk(inner, below / name, visited)


def _belongs_to_result(path: Path) -> bool:
    named_like_ours = _DRAWING.fullmatch(path.name) or path.name.endswith(COPY_SUFFIX)
    return bool(named_like_ours) and exists(path.with_suffix("").with_suffix(".json"))


def _file(path: Path, name: PurePosixPath) -> Input:
    try:
        path.stat()
    except FileNotFoundError:
        return Input(path, name, f"cannot read {path}: no such file or folder")
    except OSError as error:
        return Input(path, name, f"cannot read {path}: {error.strerror}")
    return Input(path, name)
