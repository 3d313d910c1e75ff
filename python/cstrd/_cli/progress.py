"""Telling how a batch goes: a line for each image, a bar on a terminal, and the totals."""

import contextlib
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from .._batch.run import Batch, Progress, SummaryInUseError
from .._batch.summary import SUMMARY, Outcome
from .._sample.wording import as_chance, counted
from .terminal import complain, printable, say, warn


@contextlib.contextmanager
def reporting(batch: Batch) -> Iterator[Progress]:
    """Yield the function for a batch to call after each image."""
    total = len(batch.inputs)
    counts: Counter[str] = Counter()
    images: set[Path] = set()

    def report(outcome: Outcome, _finished: int, _total: int) -> None:
        counts[outcome.status] += 1
        _describe(outcome)
        if outcome.image not in images:
            images.add(outcome.image)
            advance()

    def tell_totals(ending: str) -> None:
        if max(total, counts.total()) > 1:
            parts = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
            rows = f", {counts.total()} results" * (counts.total() > total)
            say(f"{counted(total, 'image')}{rows}: {parts}.{ending}")

    try:
        with _bar(total) as advance:
            yield report
    except KeyboardInterrupt:
        complain(f"interrupted after {len(images)} of {total}; run the same command again to carry on")
        raise
    except SummaryInUseError:
        tell_totals("")
        raise
    tell_totals(f" See {shown(batch.output / SUMMARY)}")


def shown(path: Path) -> str:
    """Shorten a path that lies below the working directory."""
    with contextlib.suppress(OSError, ValueError):
        return str(path.relative_to(Path.cwd()))
    return str(path)


def _describe(outcome: Outcome) -> None:
    image = shown(outcome.image)
    if outcome.result is None:
        error, in_full = printable(str(outcome.error)), printable(str(outcome.image))
        complain(error.replace(in_full, image) if in_full in error else f"{image}: {error}")
        return
    rings = counted(outcome.rings or 0, "ring")
    doubtful = f", {outcome.doubtful_rings} doubtful" if outcome.doubtful_rings else ""
    sure = "" if outcome.confidence is None else f", confidence {as_chance(outcome.confidence)}"
    status = "" if outcome.status == "done" else f" ({outcome.status})"
    say(f"{image}: {rings}{doubtful}{sure} -> {shown(outcome.result)}{status}")
    for warning in outcome.warnings:
        warn(outcome.result.stem, warning)


@contextlib.contextmanager
def _bar(total: int) -> Iterator[Callable[[], None]]:
    if total < 2 or not sys.stderr.isatty():
        yield lambda: None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    console = Console(stderr=True, soft_wrap=True)
    # Lines for the terminal must scroll above the bar; those for a file or a pipe must stay there.
    with progress.Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda: bar.advance(task)
