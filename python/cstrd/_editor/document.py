"""One ring file under edit: every change is on disk before it is believed."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from .._base.errors import Error, InputError
from .._base.files import exists, refusal, write_atomically
from .._formats import labelme, photo
from .._sample.core import Core
from .._sample.disc import Disc
from .._sample.sample import amended, source_of

MAX_UNDO = 200
NO_FILE = "no file"
NO_PITH = (0.0, 0.0)

Sample = Disc | Core
# It is told of each save; the sample is None if its file was removed.
Saved = Callable[[Path, Sample | None], None]


class ChangedError(Error):
    """The page is behind the file, so its edit was not made."""


def bare_picture(image: Path | None, name: str, like: Sample | None = None) -> Disc:
    """Return what stands for a picture on which nothing is measured. It may take after a sample on it."""
    if like is None:
        return Disc(pith=NO_PITH, rings=[], image_path=image, name=name)
    source = source_of(like)
    bare = Disc(
        pith=NO_PITH,
        rings=[],
        image_path=image,
        image_size=like.image_size,
        mm_per_px=like.mm_per_px,
        last_year=like.last_year,
        name=name,
    )
    keys = {"imageData": source.embedded_photo} if source.embedded_photo else {}
    return amended(bare, keys=keys, labelme_readable=source.labelme_readable)


def is_bare(sample: Sample) -> bool:
    return isinstance(sample, Disc) and not sample.rings and sample.pith == NO_PITH


class Document:
    """While there is no file, or it cannot be read, a stand-in is shown."""

    def __init__(self, path: Path, saved: Saved, stand_in: Sample | None = None) -> None:
        self.path, self._saved, self._stand_in = path, saved, stand_in
        self._read(self._version_on_disk())

    def another(self, path: Path, stand_in: Sample) -> "Document":
        return Document(path, self._saved, stand_in)

    @property
    def sample(self) -> Sample:
        return self.filed or self._stand_in or bare_picture(None, self.path.stem)

    def _read(self, version: str) -> None:
        self.version = version
        self.fault: str | None = None
        self.filed: Sample | None = None
        self.past: list[Sample | None] = []
        self.future: list[Sample | None] = []
        if version != NO_FILE or self._stand_in is None:
            try:
                self.filed = labelme.load(self.path)
            except InputError as error:
                self.fault = str(error)

    def _version_on_disk(self) -> str:
        try:
            return hashlib.sha256(self.path.read_bytes()).hexdigest()
        except FileNotFoundError:
            return NO_FILE
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from error

    def refresh(self) -> None:
        """Take up what another program saved. Undoing past that would overwrite it, so the history goes."""
        if (version := self._version_on_disk()) != self.version:
            self._read(version)

    def require(self, version: object) -> None:
        self.refresh()
        if version != self.version:
            raise ChangedError(
                f"{self.path.name} was changed elsewhere, and is shown as it is now. Your edit was not made."
            )
        if self.fault:
            raise InputError(self.fault)

    def change(self, sample: Sample | None) -> None:
        """Save a sample, or with None remove the file."""
        before = self._write(sample)
        self.past, self.future = [*self.past[-MAX_UNDO:], before], []

    def undo(self) -> None:
        if self.past:
            self.future.append(self._write(self.past[-1]))
            self.past.pop()

    def redo(self) -> None:
        if self.future:
            self.past.append(self._write(self.future[-1]))
            self.future.pop()

    def _write(self, sample: Sample | None) -> Sample | None:
        """Return what the file held before."""
        before = self.filed
        if sample is None:
            self._remove()
        else:
            copy = photo.copy_path(sample, self.path)
            if copy and not exists(copy):
                write_atomically(copy, photo.copies(sample, self.path)[copy])
            content = labelme.dumps(sample, self.path)
            # A detection takes long enough for someone else to have saved meanwhile.
            self.require(self.version)
            write_atomically(self.path, content)
            # The history must not keep a photo alive.
            self.filed = amended(sample, pixels=None, memo={})
            self.version = hashlib.sha256(content).hexdigest()
        self._saved(self.path, self.filed)
        return before

    def _remove(self) -> None:
        self.require(self.version)
        try:
            self.path.unlink(missing_ok=True)
        except OSError as error:
            raise refusal("remove", self.path, error) from error
        self._stand_in = self._stand_in or bare_picture(self.sample.image_path, self.sample.name, self.sample)
        self.filed, self.version = None, NO_FILE
