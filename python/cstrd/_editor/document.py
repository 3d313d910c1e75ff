"""One ring file under edit: every change is on disk before it is believed."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from .._base.errors import Error, InputError
from .._base.files import exists, write_atomically
from .._formats import labelme, photo
from .._sample.disc import Disc
from .._sample.sample import amended

MAX_UNDO = 200


class ChangedError(Error):
    """The page is behind the file, so its edit was not made."""


class Document:
    def __init__(self, path: Path, saved: Callable[[Path, Disc], None]) -> None:
        self.path, self._saved = path, saved
        self._read(self._version_on_disk())

    def _read(self, version: str) -> None:
        self.disc, self.version = labelme.load_disc(self.path), version
        self.past: list[Disc] = []
        self.future: list[Disc] = []

    def _version_on_disk(self) -> str:
        try:
            return hashlib.sha256(self.path.read_bytes()).hexdigest()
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

    def change(self, disc: Disc) -> None:
        before = self._write(disc)
        self.past, self.future = [*self.past[-MAX_UNDO:], before], []

    def undo(self) -> None:
        if self.past:
            self.future.append(self._write(self.past[-1]))
            self.past.pop()

    def redo(self) -> None:
        if self.future:
            self.past.append(self._write(self.future[-1]))
            self.future.pop()

    def _write(self, disc: Disc) -> Disc:
        """Save a disc, and return the one that it replaces."""
        copy = photo.copy_path(disc, self.path)
        if copy and not exists(copy):
            write_atomically(copy, photo.copies(disc, self.path)[copy])
        content = labelme.dumps(disc, self.path)
        # A detection takes long enough for someone else to have saved meanwhile.
        self.require(self.version)
        write_atomically(self.path, content)
        # The history must not keep a photo alive.
        before, self.disc = self.disc, amended(disc, pixels=None, memo={})
        self.version = hashlib.sha256(content).hexdigest()
        self._saved(self.path, self.disc)
        return before
