"""The samples that the paths given to `cstrd edit` stand for, and the rows that its edits owe the summary."""

import contextlib
import dataclasses
import functools
import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._base.errors import Error, InputError
from .._base.files import absolute, exists, is_folder, json_files, real
from .._base.paths import same_file
from .._batch.inputs import Input, find_inputs
from .._batch.names import assign_results
from .._batch.record import read_saved
from .._batch.run import SummaryInUseError, plan_batch
from .._batch.summary import Outcome, write_summary
from .._editor.document import Document, Sample, Saved, bare_picture, is_bare
from .._formats import labelme
from .._formats.json_file import read_json
from .._formats.photo import relative_name
from .._image import read_header
from .._sample.doubts import Doubt
from .._sample.records import check_records
from .._sample.sample import amended
from .._sample.scale import given_scale
from .._sample.wording import Kind
from .progress import reporting
from .terminal import complain

# Under `cstrd`, a ring file that was made from a .pos file names that.
CONVERTED_FROM = "converted_from"


class WaitingRows:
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


class Gathering:
    def __init__(self, output: Path, saved: Saved, rows: WaitingRows) -> None:
        self._output, self._saved, self._rows = output, saved, rows
        self._documents: dict[Path, Document] = {}
        self._json_in = functools.cache(lambda folder: sorted(folder.glob("*.json")))

    @property
    def has_work(self) -> bool:
        """Whether there is anything but errors to show."""
        return any(
            not is_bare(one.sample) or _opens(one.sample.image_path) for one in self._documents.values()
        )

    def gather(self, paths: list[Path], detection: dict[str, Any]) -> list[Document]:
        """Open the ring files and .pos files. Then detect the photos that none of them is about."""
        folders = list(filter(is_folder, paths))
        files = [path for path in paths if path not in folders and path.suffix.lower() in (".json", ".pos")]
        for file in [*files, *(file for folder in folders for file in json_files(folder, ".pos"))]:
            (self._open_points if file.suffix.lower() == ".pos" else self._open)(file)
        for document in list(self._documents.values()):
            self._open_beside(document.path, document.sample.image_path)
        known = {absolute(one.sample.image_path) for one in self._documents.values() if one.sample.image_path}
        others = [path for path in paths if path not in files]
        inputs = [
            one
            for one in find_inputs(others, self._output)
            if one.path not in known and not is_folder(one.path)
        ]
        results = assign_results(inputs, self._output, detection["cores"])
        missing = [one for one in inputs if one.error or not self._open_beside(results[one.path], one.path)]
        if missing:
            self._detect(others, missing, results, detection)
        return list(self._documents.values())

    def _open(self, file: Path, stand_in: Sample | None = None) -> None:
        if real(file) not in self._documents:
            try:
                self._documents[real(file)] = document = Document(real(file), self._saved, stand_in)
                if document.fault:
                    complain(document.fault)
            except InputError as error:
                complain(str(error))

    def _open_beside(self, result: Path, image: Path | None) -> bool:
        """Open a photo's result, and its cores and lines beside that. Return whether it has any."""
        if image is None:
            return False
        stems = f"{result.stem}_", f"{image.stem}_"
        named = (file for file in self._json_in(result.parent) if file.name.startswith(stems))
        files = [
            file
            for file in named
            if (saved := read_saved(file)) and saved.image and same_file(saved.image, image)
        ]
        for file in [result] * exists(result) + files:
            self._open(file)
        return exists(result) or bool(files)

    def _open_points(self, file: Path) -> None:
        """The .pos file is never changed: the first edit makes a ring file of it in the output folder."""
        stems = itertools.chain([file.stem, file.name], (f"{file.name}.{n}" for n in itertools.count(2)))
        targets = (self._output / f"{stem}.json" for stem in stems)
        origin = relative_name(file, self._output / file.name)
        target = next(
            one
            for one in targets
            if (_origin_of(one) == origin if exists(one) else real(one) not in self._documents)
        )
        try:
            self._open(target, amended(labelme.load(file), keys={"cstrd": {CONVERTED_FROM: origin}}))
        except InputError as error:
            complain(str(error))
            self._open(target, _failed(bare_picture(None, file.stem), str(error)))

    def _detect(
        self, paths: list[Path], inputs: list[Input], results: dict[Path, Path], detection: dict[str, Any]
    ) -> None:
        batch = dataclasses.replace(plan_batch(paths, self._output, **detection), inputs=inputs)
        try:
            with reporting(batch) as progress:
                outcomes = batch.run(progress=progress)
        except SummaryInUseError as error:
            outcomes = error.outcomes
            self._rows.add(self._output, lambda: write_summary(self._output, outcomes))
            self._rows.warn(error)
        for outcome in outcomes:
            if outcome.result:
                self._open(outcome.result)
            else:
                options = batch.options.with_sample((batch.samples or {}).get(outcome.image, {})).recorded
                self._open(results[outcome.image], _undetected(outcome, results[outcome.image].stem, options))


def _undetected(outcome: Outcome, name: str, options: dict[str, Any]) -> Sample:
    """What was said of the picture still holds for the lines that are drawn on it."""
    scale = given_scale(options["mm_per_px"], options["dpi"])
    bare = dataclasses.replace(
        bare_picture(outcome.image, name), mm_per_px=scale, last_year=options["last_year"]
    )
    # Only decoding could tell whether Labelme shows it upright.
    bare = amended(bare, records=check_records(options.get("records", {})), labelme_readable=False)
    return _failed(bare, str(outcome.error))


def _failed(sample: Sample, error: str) -> Sample:
    return amended(
        sample, doubts=[Doubt(Kind.NOTE, facts={"text": f"{error[:1].upper()}{error[1:]}."}, saved=False)]
    )


def _opens(image: Path | None) -> bool:
    with contextlib.suppress(InputError):
        return image is not None and bool(read_header(image))
    return False


def _origin_of(file: Path) -> object:
    with contextlib.suppress(InputError, LookupError, TypeError):
        return read_json(file)[0]["cstrd"][CONVERTED_FROM]
    return None
