"""`cstrd edit`: correcting discs in the browser."""

import contextlib
import dataclasses
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

from .._base.checks import check_number
from .._base.errors import Error, InputError
from .._base.files import absolute, exists, is_folder, json_files, real, write_each
from .._batch.inputs import find_inputs
from .._batch.names import OVERLAY, assign_results, picture_path
from .._batch.run import SummaryInUseError, plan_batch
from .._batch.summary import renew_row, write_summary
from .._dating.crossdating import reference_series
from .._drawing import overlay
from .._editor.document import Document
from .._editor.server import Editor, serve
from .._image import encode
from .._sample.disc import Disc
from .._sample.sample import photo_if_any
from .._sample.wording import counted
from . import options
from .options import command, flag, option
from .progress import reporting
from .terminal import complain, say


@command("edit photos -o results")
@options.paths()
@options.output_folder("The folder of the photos' results.")
@options.references
@option("--port", "N", int, "The port to listen on; 0 takes a free one.", default=0)
@flag("--no-browser", "Only print the page's address.")
def edit(
    paths: tuple[Path, ...], output: Path, reference: tuple[Path, ...], port: int, no_browser: bool
) -> None:
    """Check and correct discs in the browser.

    It takes photos, ring files, or folders of either. Photos without a result are detected first. Each edit
    is saved at once; Ctrl-C stops.
    """
    check_number("--port", port, 0, 65535, whole=True)
    dated = reference_series(reference or None)
    edited: dict[Path, Disc] = {}
    rows = _WaitingRows()

    def saved(path: Path, disc: Disc) -> None:
        edited[path] = disc
        rows.add(path, lambda: renew_row(disc, path))
        rows.write()

    def opened(files: list[Path]) -> dict[Path, Document]:
        documents = {}
        for file in files:
            try:
                documents[real(file)] = Document(real(file), saved)
            except InputError as error:
                complain(str(error))
        return documents

    ring_files = [path for path in paths if path.suffix.lower() == ".json" and not is_folder(path)]
    documents = opened(ring_files + [file for path in paths if is_folder(path) for file in json_files(path)])
    known = {absolute(one.disc.image_path) for one in documents.values() if one.disc.image_path}
    results = _results([path for path in paths if path not in ring_files], known, real(output), rows)
    documents |= opened([result for result in results if real(result) not in documents])
    if not documents:
        raise InputError(f"there is no photo or ring file to edit in {', '.join(map(str, paths)):.200}")

    def ready(address: str) -> None:
        say(f"Editing {counted(len(documents), 'disc')} at {address}")
        say("Each edit is saved at once. Press Ctrl-C to stop.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with contextlib.suppress(KeyboardInterrupt):
        serve(Editor(list(documents.values()), dated), port, ready)
    rows.write(last_chance=True)
    write_each(
        (picture_path(path, OVERLAY), encode(overlay(disc, photo_if_any(disc)), ".jpg"))
        for path, disc in edited.items()
        if exists(picture_path(path, OVERLAY))
    )


class _WaitingRows:
    """Changes to summaries, kept until they can be made: people keep the summary open as they edit."""

    def __init__(self) -> None:
        self._changes: dict[Path, Callable[[], None]] = {}
        self._warned = False

    def add(self, subject: Path, change: Callable[[], None]) -> None:
        self._changes[subject] = change

    def warn(self, error: Error) -> None:
        """Say it once, and not after every edit."""
        if not self._warned:
            complain(f"{error}; its rows wait for the next edit, or for Ctrl-C", "warning")
        self._warned = True

    def write(self, *, last_chance: bool = False) -> None:
        for subject, change in list(self._changes.items()):
            try:
                change()
                del self._changes[subject]
            except Error as error:
                self.warn(error)
                # Each refusal takes a moment, and the page is waiting.
                if not last_chance:
                    return
        if self._changes:
            complain("the summary is out of date; cstrd detect on the same photos renews it", "warning")
        self._warned = False


def _results(paths: list[Path], known: set[Path], output: Path, rows: _WaitingRows) -> list[Path]:
    """Return the ring file of each photo that is not `known`. One that exists is never made again."""
    inputs = [
        item for item in find_inputs(paths, output) if item.path not in known and not is_folder(item.path)
    ]
    results = assign_results([item for item in inputs if not item.error], output)
    missing = [item for item in inputs if item.error or not exists(results[item.path])]
    if missing:
        batch = dataclasses.replace(plan_batch(paths, output), inputs=missing)
        try:
            with reporting(batch) as progress:
                outcomes = batch.run(progress=progress)
        except SummaryInUseError as error:
            outcomes = error.outcomes
            rows.add(output, lambda: write_summary(output, outcomes))
            rows.warn(error)
        results |= {one.image: one.result for one in outcomes if one.result}
    return [result for result in results.values() if exists(result)]
