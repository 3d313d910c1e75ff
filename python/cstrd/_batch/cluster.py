"""The command line's way onto a Dask cluster that is already running.

If the scheduler goes away, or has no workers for two minutes, the command ends and a rerun carries on.
"""

import contextlib
import logging
import threading
import time
import warnings
from concurrent.futures import Executor, Future
from typing import Any

from .._base.errors import Error, ParameterError
from .run import Batch, Progress
from .summary import Outcome

CONNECT_SECONDS = 10.0
# Long enough for Dask to restart a worker that died, or for a queue to start the first one.
NO_WORKER_SECONDS = 120.0


def run_on_cluster(batch: Batch, address: str, progress: Progress) -> list[Outcome]:
    """Run a batch. It ends with an error, and does not hang, if the scheduler goes or has no workers."""
    cluster = _Cluster(_connect(address))

    def stop_or_report(outcome: Outcome, count: int, total: int) -> None:
        if outcome.error and not cluster.connected:
            cause = f"has had no workers for {NO_WORKER_SECONDS:g} s" if cluster.deserted else "has gone away"
            raise Error(f"the Dask scheduler at {address} {cause}; run the same command again to carry on")
        progress(outcome, count, total)

    with cluster:
        return batch.run(cluster, stop_or_report)


class _Cluster(Executor):
    """A Dask client's executor, watched so that every job ends."""

    def __init__(self, client: Any) -> None:
        self.deserted = False
        self._client = client
        # Not pure: the same job means other work once its image has changed.
        self._executor: Executor = client.get_executor(pure=False)
        self._pending: set[Future[Any]] = set()
        self._closing = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    @property
    def connected(self) -> bool:
        return bool(self._client.status == "running")

    def submit(self, function: Any, /, *arguments: Any, **options: Any) -> Future[Any]:
        future = self._executor.submit(function, *arguments, **options)
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closing.set()
        self._client.close()

    def _watch(self) -> None:
        last_seen = time.monotonic()
        while not self._closing.wait(1):
            if not self.connected:
                # Dask never ends a job whose result it was fetching when the scheduler went.
                for future in self._pending.copy():
                    future.cancel()
            elif self._has_workers():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > NO_WORKER_SECONDS:
                self.deserted = True
                self._client.close()

    def _has_workers(self) -> bool:
        with contextlib.suppress(Exception):
            return bool(self._client.nthreads())
        return False


def _connect(address: str) -> Any:
    try:
        import distributed
        from distributed.comm.addressing import get_address_host_port
    except ImportError as error:
        raise ParameterError("--scheduler needs Dask: pip install distributed") from error
    # Dask logs a traceback for each failure that we report in one line.
    logging.disable()
    client_type: Any = distributed.Client
    try:
        # Checked first, since a client with an empty address would start a cluster of its own.
        get_address_host_port(address)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return client_type(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise ParameterError(f"{address!r} is not a scheduler's address, like tcp://HOST:8786") from error
    except Exception as error:
        raise Error(f"cannot reach a Dask scheduler at {address}") from error
