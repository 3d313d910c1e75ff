"""Handing jobs to whatever runs them, a bounded number at a time."""

import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait

from .job import Job, Product, run_job
from .summary import Outcome, failure

# An executor does not tell its size. This fills a large cluster, and a waiting job is only a path.
JOBS_PER_EXECUTOR = 256

Finished = list[Outcome] | tuple[Job, Product]


def dispatch(
    work: Iterable[Job | list[Outcome]], images: int, executor: Executor | None, workers: int | None
) -> Generator[Finished, None, None]:
    """Yield each job with its product as it ends. Outcomes among the work pass straight through."""
    if executor is not None:
        yield from _windowed(work, lambda job: executor.submit(run_job, job), workers or JOBS_PER_EXECUTOR)
    elif images <= 1:
        yield from (item if isinstance(item, list) else (item, run_job(item)) for item in work)
    else:
        from .local import LocalWorkers
        from .machine import cores

        count = min(workers or cores(), images)
        with contextlib.closing(LocalWorkers(count)) as local:
            # One job in reserve for each worker, so that none waits while we write files.
            yield from _windowed(work, local.submit, 2 * count)


def _windowed(
    work: Iterable[Job | list[Outcome]], submit: Callable[[Job], Future[Product]], window: int
) -> Iterator[Finished]:
    running: dict[Future[Product], Job] = {}
    try:
        for item in itertools.chain(work, [None]):
            if isinstance(item, list):
                yield item
            elif item is not None:
                try:
                    running[submit(item)] = item
                except Exception as error:
                    yield _lost(item, error)
            while len(running) >= (1 if item is None else window):
                # The timeout lets Ctrl-C through on Windows. Not every executor announces a cancellation.
                wait(running, timeout=1, return_when=FIRST_COMPLETED)
                for future in [future for future in running if future.done()]:
                    yield _collect(running.pop(future), future)
    finally:
        for future in running:
            future.cancel()


def _collect(job: Job, future: Future[Product]) -> Finished:
    if future.cancelled():
        return [failure(job.image, "the executor cancelled the job")]
    error = future.exception()
    return (job, future.result()) if error is None else _lost(job, error)


def _lost(job: Job, error: BaseException) -> list[Outcome]:
    return [failure(job.image, f"the executor could not run the job: {type(error).__name__}: {error}")]
