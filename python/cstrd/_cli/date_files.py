"""Which files `cstrd date` reads, and which it may write."""

import contextlib
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from .._base.errors import InputError, OutputError, ParameterError
from .._base.files import exists, is_file, is_folder, json_files, real
from .._base.paths import folded
from .._batch.summary import SUMMARY
from .._dating import record
from .._dating.crossdating import Item, gathered
from .._formats.series_file import GENERAL_SUFFIXES, SUFFIXES
from .._image.files import IMAGE_SUFFIXES
from .._measure.series import Series
from .._measure.table import prepare

TABLE, PAGE = "dating.csv", "dating.html"
# How dating.csv and summary.csv begin, under whatever name.
_OUR_TABLES = (b"name,last_year,slips,sentences,", b"image,result,status,rings,")
_NO_SERIES = {*IMAGE_SUFFIXES, ".json", ".html"}


def read_inputs(
    paths: Sequence[Path],
    output: Path | None,
    read: Callable[[Path], Sequence[Item]],
    skip: Callable[[str], None],
) -> tuple[list[Item], list[Path]]:
    """Return the samples, and every file that was looked at. `skip` is told of each that was passed over."""
    named = {real(path) for path in paths}
    files = list({real(file): file for path in paths for file in _files(path, output, skip)}.values())
    found: dict[Path, list[Item]] = {}
    for file in files:
        try:
            found[file] = gathered(file, read)
        except InputError as error:
            # A text or a table that merely lies in the folder may hold anything.
            if real(file) in named or file.suffix.lower() not in GENERAL_SUFFIXES:
                raise
            skip(f"skipped {file}: {error}")
    discs = [item for items in found.values() for item in items if not isinstance(item, Series)]
    discs = prepare(discs, None, None, None)[0] if discs else []
    names = {disc.name for disc in discs}
    for file, items in list(found.items()):
        if real(file) not in named and all(isinstance(one, Series) and one.name in names for one in items):
            skip(f"skipped {file}: it only repeats the discs' widths")
            del found[file]
    if not found:
        raise InputError(f"there is no ring file or series file in {', '.join(map(str, paths)):.200}")
    return [
        item if isinstance(item, Series) else discs.pop(0) for items in found.values() for item in items
    ], files


def _files(path: Path, output: Path | None, skip: Callable[[str], None]) -> list[Path]:
    """An earlier run's copies would confirm their own originals."""
    if not is_folder(path):
        return [path]

    def is_input(file: Path) -> bool:
        hidden = any(part.startswith(".") for part in file.relative_to(path).parts)
        return not hidden and not (
            output and real(path) in real(output).parents and real(output) in real(file).parents
        )

    found = list(filter(is_input, json_files(path)))
    for file in sorted(filter(is_input, path.rglob("*"))):
        suffix = file.suffix.lower()
        if suffix in _NO_SERIES or is_folder(file) or _is_our_table(file):
            continue
        known = suffix in (*SUFFIXES, *GENERAL_SUFFIXES)
        if known and file.parent == path:
            found.append(file)
        elif known:
            skip(f"skipped {file}: it is in a subfolder; name it to have it read")
        elif file.parent == path:
            skip(f"skipped {file}: its suffix is not that of a series file; name it to have it read")
    if not found:
        raise InputError(f"there is no ring file or series file in {path}")
    return found


def _is_our_table(file: Path) -> bool:
    if is_file(file):
        with contextlib.suppress(OSError), file.open("rb") as stream:
            start = stream.read(80).removeprefix(b"\xef\xbb\xbf")
            # A spreadsheet may have saved it again in its own way.
            return start.replace(b'"', b"").replace(b";", b",").startswith(_OUR_TABLES)
    return False


def targets_of(items: list[Item], output: Path, inputs: list[Path]) -> dict[str, Path]:
    """Choose each sample's ring file, and refuse before any is written if one would destroy something."""
    targets, taken = {}, set()
    for name in (item.name for item in items if not isinstance(item, Series)):
        stem = re.sub(r"[/\\]", "-", name)
        while folded(stem) in taken:
            stem += "-2"
        taken.add(folded(stem))
        targets[name] = output / f"{stem}.json"
    # By identity and not by name, since links and file systems give one file many.
    read = set(map(_identity, inputs))
    tables = [TABLE, PAGE, SUMMARY] if targets else [TABLE, PAGE]
    # A path through a folder that does not exist yet, as `new/../d`, leads somewhere only once resolved.
    for target in filter(exists, map(real, [*targets.values(), *(output / name for name in tables)])):
        if _identity(target) in read:
            raise ParameterError(
                f"{target} is an input, and inputs are never changed; give another folder to -o"
            )
        if target.suffix == ".json" and not record.is_untouched(target):
            raise OutputError(
                f"{target} was edited, or not written by cstrd date; move it, or give another -o"
            )
    return targets


def _identity(path: Path) -> object:
    with contextlib.suppress(OSError):
        status = path.stat()
        # Some network drives number no file.
        if status.st_ino:
            return status.st_dev, status.st_ino
    return folded(str(real(path)))
