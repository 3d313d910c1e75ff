"""Running jobs on this machine's cores, each worker in a process of its own.

ProcessPoolExecutor will not do: one death breaks the whole pool, its workers outlive a killed parent,
and it runs the caller's script again in each of them unless that has a `__main__` guard. loky needs no
guard, but its workers outlive the parent too, and after Ctrl-C they and its tracker print tracebacks.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from . import machine
from .job import Job, Product

_WORKER = f"import sys; sys.path[:] = sys.argv[1:]; from {__package__}.worker import serve; serve()"


class LocalWorkers:
    """Up to `count` processes, started when needed. Fewer run at once when the images are large."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._memory = MemoryBudget(machine.memory_budget())
        self._threads = ThreadPoolExecutor(count, "cstrd-batch")
        self._workers = [_Worker() for _ in range(count)]
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)

    def submit(self, job: Job) -> Future[Product]:
        """Queue a job."""
        return self._threads.submit(self._run, job, machine.memory_needed(job.image))

    def close(self) -> None:
        """Drop what is queued and stop the workers at once: they write nothing, so nothing is cut short."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.retire()
        self._threads.shutdown()
        for worker in self._workers:
            worker.reap()

    def _run(self, job: Job, needed: int) -> Product:
        # A worker that was killed for lack of memory may not be the one at fault: try again, alone.
        for share in (min(needed, self._memory.total), self._memory.total):
            at_once = min(self._count, self._memory.total // share)
            with self._memory.reserve(share):
                worker = self._idle.get()
                try:
                    answer = worker.run(job, _threads_each(at_once))
                finally:
                    self._idle.put(worker)
            if isinstance(answer, Product):
                return answer
            how = f"signal {-answer}" if answer < 0 else f"exit status {answer}"
        return Product.failed(job, f"the worker died twice ({how}), perhaps for lack of memory")


class MemoryBudget:
    """Lets threads through in turn, while what they have reserved fits the total."""

    def __init__(self, total: int) -> None:
        self.total = self._free = total
        self._turn = threading.Lock()
        self._changed = threading.Condition()

    @contextlib.contextmanager
    def reserve(self, amount: int) -> Iterator[None]:
        """Wait for `amount`. Holding the turn meanwhile keeps small images from starving a large one."""
        with self._turn, self._changed:
            self._changed.wait_for(lambda: self._free >= amount)
            self._free -= amount
        try:
            yield
        finally:
            with self._changed:
                self._free += amount
                self._changed.notify_all()


class _Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._retired = False

    def run(self, job: Job, threads: int) -> Product | int:
        """Return the product, or the exit status of the process if it died."""
        with self._lock:
            if self._retired:
                return 0
            process = self._process = self._process or _start()
        assert process.stdin and process.stdout
        try:
            pickle.dump((job, threads), process.stdin)
            process.stdin.flush()
            product: Product = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            return self.reap()
        return product

    def retire(self) -> None:
        with self._lock:
            self._retired = True
            if self._process:
                self._process.kill()

    def reap(self) -> int:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return 0
        # Leaving the block closes the pipes and waits.
        with contextlib.suppress(OSError), process:
            pass
        return process.wait()


def _start() -> subprocess.Popen[bytes]:
    # Ctrl-C goes to the terminal's process group. The batch deals with it, so workers get their own.
    return subprocess.Popen(
        [sys.executable, "-c", _WORKER, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _threads_each(at_once: int) -> int:
    chosen = os.environ.get("RAYON_NUM_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    return max(1, machine.cores() // at_once)
