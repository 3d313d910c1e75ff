"""Giving each image a JSON of its own, which it gets again in every later run."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from .._base.files import exists
from .._base.paths import folded, same_file
from .._formats.photo import COPY_SUFFIX
from .inputs import Input
from .record import Saved, has_digest, read_saved

OVERLAY = "rings.jpg"
COPY = COPY_SUFFIX.removeprefix(".")
_ANY_NUMBER = "/"


def picture_path(result: Path, suffix: str) -> Path:
    """Return where a picture such as rings.jpg goes, beside its JSON."""
    return result.with_name(f"{result.stem}.{suffix}")


def scan_stem(stem: str) -> str | None:
    """Return the name that a core's would be numbered from: `a` for `a_2`."""
    numbered = re.fullmatch(r"(?s)(.+)_[1-9][0-9]{0,2}", stem)
    return numbered[1] if numbered else None


def numbered_files(result: Path) -> list[Path]:
    """Return the files that are named as the cores of a scan with this JSON are, in order."""
    names = [
        name for name in _entries(result.parent) if name.startswith(result.stem) and name[-5:] == ".json"
    ]
    numbered = [name for name in names if scan_stem(name[:-5]) == result.stem]
    return [result.with_name(name) for name in sorted(numbered, key=lambda name: (len(name), name))]


def assign_results(inputs: list[Input], output: Path, cores: bool = False) -> dict[Path, Path]:
    """Map each image to its JSON: the one that it already has, or else the first free name.

    The names for a.png are a.json, a.png.json, a.png.2.json and so on. With `cores`, whoever has
    a.json also has a_1.json, a_2.json and so on.
    """
    folder = _OutputFolder(output, inputs, cores)
    results: dict[Path, Path] = {}
    # Each round has a weaker claim than the one before, so it must wait until all images have had that one.
    for choose in (folder.own, folder.orphaned, folder.plain_name, folder.any_name):
        for item in inputs:
            if item.path not in results and (result := choose(item)):
                results[item.path] = result
                folder.take(result)
    return results


class _Owner(NamedTuple):
    image: Path | None
    image_sha256: str | None
    readable: bool


class _Claim(NamedTuple):
    """A file that is there, and the name that it stands for: its own, or that of its scan."""

    result: Path
    file: Path


class _OutputFolder:
    def __init__(self, root: Path, inputs: list[Input], cores: bool) -> None:
        self.root, self.cores = root, cores
        self.taken: set[str] = set()
        # Names that are not taken themselves, but one of whose cores' names is.
        self.blocked: set[str] = set()
        self.images = {folded(str(item.path)) for item in inputs}
        self.listings: dict[Path, dict[str, list[_Claim]]] = {}
        self.owners: dict[Path, _Owner] = {}

    def take(self, result: Path) -> None:
        self.taken.add(folded(str(result)))
        if scan := self._scan_of(result):
            self.blocked.add(folded(str(scan)))

    def _scan_of(self, result: Path) -> Path | None:
        stem = scan_stem(result.stem) if self.cores else None
        return result.with_name(f"{stem}.json") if stem else None

    def own(self, item: Input) -> Path | None:
        """The JSON that names this image, also from a run that was given a folder above or below."""
        parts = item.path.parent.parts
        others = [PurePosixPath(*parts[start:]) for start in range(len(parts), 0, -1)]
        for below in dict.fromkeys([item.name.parent, *others]):
            for result, file in self._present(item, self.root / below):
                owner = self._owner(file).image
                if owner and same_file(owner, item.path):
                    return result
        return None

    def orphaned(self, item: Input) -> Path | None:
        """A JSON whose image is not where it says, if this may be that image after a move."""
        for result, file in self._present(item, self.root / item.name.parent):
            owner, image_sha256, readable = self._owner(file)
            if owner is None:
                # One that is in use may be this image's under any of its names, so it gets no second one.
                fits = not readable or folded(file.stem) == folded(item.name.stem)
            else:
                fits = folded(owner.name) == folded(item.path.name) and not exists(owner)
            if fits and (image_sha256 is None or has_digest(item.path, image_sha256)):
                return result
        return None

    def plain_name(self, item: Input) -> Path | None:
        result = next(self._names(item))
        return result if self._is_free(result) else None

    def any_name(self, item: Input) -> Path:
        return next(filter(self._is_free, self._names(item)))

    def _names(self, item: Input) -> Iterator[Path]:
        numbered = (f"{item.name.name}.{number}" for number in itertools.count(2))
        for stem in itertools.chain([item.name.stem, item.name.name], numbered):
            yield self.root / item.name.parent / f"{stem}.json"

    def _is_free(self, result: Path) -> bool:
        scan = self._scan_of(result)
        return not (
            folded(str(result)) in self.taken
            or folded(str(result)) in self.blocked
            or (scan is not None and (folded(str(scan)) in self.taken or exists(scan)))
            or folded(result.stem) in self._listing(result.parent)
            or any(folded(str(picture_path(result, suffix))) in self.images for suffix in (OVERLAY, COPY))
        )

    def _present(self, item: Input, folder: Path) -> list[_Claim]:
        """The files in a folder that have one of this image's names and no claim on them yet."""
        listing = self._listing(folder)
        keys = (item.name.stem, item.name.name, item.name.name + _ANY_NUMBER)
        found = [claim for key in keys for claim in listing.get(folded(key), [])]
        return [one for one in found if folded(str(one.result)) not in self.taken and one.file.is_file()]

    def _listing(self, folder: Path) -> dict[str, list[_Claim]]:
        """A folder's JSON files by folded stem; a.png.2.json is also listed as a.png with any number."""
        if folder not in self.listings:
            listing = self.listings[folder] = defaultdict(list)
            for name in sorted(_entries(folder), key=lambda name: (len(name), name)):
                file = folder / name
                for result in (
                    filter(None, [file, self._scan_of(file)]) if folded(name).endswith(".json") else ()
                ):
                    stem = folded(result.name).removesuffix(".json")
                    listing[stem].append(_Claim(result, file))
                    if numbered := re.fullmatch(r"(?s)(.+)\.\d+", stem):
                        listing[numbered[1] + _ANY_NUMBER].append(_Claim(result, file))
        return self.listings[folder]

    def _owner(self, result: Path) -> _Owner:
        if result not in self.owners:
            saved = read_saved(result) or Saved()
            image_sha256 = saved.record.image_sha256 if saved.record else None
            self.owners[result] = _Owner(saved.image, image_sha256, saved.unreadable is None)
        return self.owners[result]


def _entries(folder: Path) -> list[str]:
    try:
        return [path.name for path in folder.iterdir()]
    except OSError:
        return []
