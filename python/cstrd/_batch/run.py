"""A batch from start to end."""

import contextlib
import dataclasses
import itertools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._base.checks import check_number, check_path
from .._base.errors import InputError, InUseError, OutputError, ParameterError
from .._base.files import real
from .._base.parameters import DEFAULT_OUTPUT
from .._base.types import PathLike
from .._formats.image_table import read_image_table
from . import store
from .dispatch import dispatch
from .inputs import Input, find_inputs
from .job import Job
from .names import assign_results
from .options import Options, check_options
from .summary import Outcome, failure, write_summary

Progress = Callable[[Outcome, int, int], object]
MAX_WORKERS = 100_000


class SummaryInUseError(InUseError):
    """A batch has finished and saved everything but its summary."""

    outcomes: list[Outcome]


def detect_batch(
    paths: PathLike | Iterable[PathLike],
    output: PathLike = DEFAULT_OUTPUT,
    *,
    table: PathLike | None = None,
    stages: bool = False,
    overwrite: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> list[Outcome]:
    """Detect the rings in many images, and save a JSON and an overlay for each, and summary.csv.

    An image that fails does not stop the others. Run it again to carry on after any interruption: only what
    is missing, or whose image or options have changed, is done again. A JSON that was edited is kept.
    A full disk stops the batch, and no worker outlives it.

    Where a name is taken, in either case, an image gets the next free one and keeps it: `a.json`,
    `a.png.json`, `a.png.2.json`.

    summary.csv has a row for every result in the folder and every image that failed, with ` | ` between
    warnings. Nothing depends on it; one whose columns or separator were changed is renamed to summary.1.csv
    rather than replaced.

    Args:
        paths: An image or a folder, or several. Folders are searched at every depth. Hidden names, system
            folders such as `__MACOSX`, the output folder, the mask and cstrd's own pictures are passed over.
        output: The folder to write to.
        table: A CSV with the column image and any of pith_x, pith_y, mm_per_px, dpi and last_year.
            Its values take the place of those in `options`. It may also hold records, such as site and tree.
            The image's column may also be titled file, filename, path, photo or name; the pith's x and y,
            or cx and cy; the scale's mm/px or scale; and the last year's year.
        stages: Also save `<stem>.stage-*.jpg`, with each of the paper's stages and the default method's
            accepted and rejected curves.
        overwrite: Do every image again, and replace even a JSON that was edited.
        workers: How many images to work on at once. By default one per core, or 256 with an executor.
            On this machine an image waits until it fits into half of the memory, and is tried once more,
            alone, if its worker dies.
        executor: Any `concurrent.futures` executor to use instead of this machine's cores. Its workers must
            be able to read the images at the same absolute paths; they write nothing, and their memory is
            the executor's to limit. It is left open. For Dask, pass `client.get_executor(pure=False)`.
        progress: Called with each outcome, the number of images that are finished, and the total.
        **options: Any option of `detect`, for all images; `mask` must be a path. With `cores=True`, the
            images are scans of increment cores, and the options are those of `detect_cores` but `path`.

    Returns:
        An `Outcome` for each image, or each core, in the order of `paths`.

    Raises:
        ParameterError: An argument is wrong. No image has been read.
        InputError: The table, mask or model cannot be read.
        OutputError: The folder cannot be written, or the disk is full. Also if summary.csv is open in
            another program, but only after everything else is done and saved.
    """
    if executor is not None and not isinstance(executor, Executor):
        raise ParameterError(
            "executor must be a concurrent.futures.Executor; for Dask, client.get_executor()"
        )
    if progress is not None and not callable(progress):
        raise ParameterError("progress must be a function of the outcome, the number finished and the total")
    batch = plan_batch(
        paths, output, table=table, stages=stages, overwrite=overwrite, workers=workers, **options
    )
    return batch.run(executor, progress)


@dataclass(frozen=True)
class Batch:
    """A batch whose arguments have all been checked."""

    inputs: list[Input]
    output: Path
    options: Options
    samples: dict[Path, dict[str, Any]] | None
    stages: bool
    overwrite: bool
    workers: int | None

    def run(self, executor: Executor | None = None, progress: Progress | None = None) -> list[Outcome]:
        """Do the work. However it ends, the summary is written for the images that were finished."""
        sound = [item for item in self.inputs if not item.error]
        results = assign_results(sound, self.output, self.options.are_for_cores)
        store.prepare(self.output, results.values())
        outcomes: dict[Path, list[Outcome]] = {}
        finishing = dispatch(self._work(results), len(results), executor, self.workers)
        try:
            with contextlib.closing(finishing):
                for ended in finishing:
                    saved = ended if isinstance(ended, list) else store.save(*ended, self.overwrite)
                    outcomes[saved[0].image] = saved = list(map(self._with_table_warning, saved))
                    if progress:
                        for outcome in saved:
                            progress(outcome, len(outcomes), len(self.inputs))
        except BaseException:
            with contextlib.suppress(OutputError):
                write_summary(self.output, itertools.chain(*outcomes.values()))
            raise
        in_order = [outcome for item in self.inputs for outcome in outcomes[item.path]]
        try:
            write_summary(self.output, in_order)
        except InUseError as error:
            unlisted = SummaryInUseError(f"{error}; everything else is saved")
            unlisted.outcomes = in_order
            raise unlisted from error
        return in_order

    def _work(self, results: dict[Path, Path]) -> Iterator[Job | list[Outcome]]:
        for item in self.inputs:
            if item.error:
                yield [failure(item.path, item.error)]
                continue
            options = self.options.with_sample((self.samples or {}).get(item.path, {}))
            job = Job(item.path, results[item.path], options, self.stages)
            yield job if self.overwrite else store.what_remains(job)

    def _with_table_warning(self, outcome: Outcome) -> Outcome:
        if self.samples is None or outcome.image in self.samples or outcome.error:
            return outcome
        return dataclasses.replace(
            outcome, warnings=(*outcome.warnings, "The table has no row for this image.")
        )


def plan_batch(
    paths: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    table: PathLike | None = None,
    stages: bool = False,
    overwrite: bool = False,
    workers: int | None = None,
    **options: Any,
) -> Batch:
    """Check the arguments of `detect_batch` and list the images, without reading any or writing anything."""
    several = [paths] if isinstance(paths, str | bytes) or not isinstance(paths, Iterable) else paths
    given = [check_path("each image", path) for path in several]
    if not given:
        raise ParameterError("no image or folder was given")
    folder = real(check_path("output", output))
    if workers is not None:
        workers = int(check_number("workers", workers, 1, MAX_WORKERS, whole=True))
    checked = check_options(options)
    if stages and checked.are_for_cores:
        raise ParameterError("there are pictures of the stages for discs, and not for cores")
    inputs = find_inputs(given, folder)
    inputs = [item for item in inputs if item.path != checked.arguments.get("mask")] or inputs
    if not inputs:
        raise InputError(f"{given[0]} is a picture that cstrd drew; give the photo that it was made from")
    samples = None
    if table is not None:
        samples = read_image_table(
            check_path("table", table), {i.path: i.name for i in inputs if not i.error}
        )
    return Batch(inputs, folder, checked, samples, bool(stages), bool(overwrite), workers)
