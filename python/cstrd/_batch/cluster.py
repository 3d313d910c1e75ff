"""The command line's way onto a Dask cluster that is already running."""

import contextlib
import logging
import threading
import time
import warnings
from typing import Any

from .._errors import Error, ParameterError
from .run import Batch, Progress
from .summary import Outcome

CONNECT_SECONDS = 10.0
# Long enough for Dask to restart a worker that died, or for a queue to start the first one.
NO_WORKER_SECONDS = 120.0


def run_on_cluster(batch: Batch, address: str, progress: Progress) -> list[Outcome]:
    """Run a batch. It ends with an error, and does not hang, if the scheduler goes or has no workers."""
    client = _connect(address)
    finished, deserted = threading.Event(), threading.Event()

    def stop_or_report(outcome: Outcome, count: int, total: int) -> None:
        if outcome.error and client.status != "running":
            cause = (
                f"has had no workers for {NO_WORKER_SECONDS:g} s" if deserted.is_set() else "has gone away"
            )
            raise Error(f"the Dask scheduler at {address} {cause}; run the same command again to carry on")
        progress(outcome, count, total)

    threading.Thread(target=_watch, args=(client, finished, deserted), daemon=True).start()
    try:
        # Not pure: the same job means other work once its image has changed.
        return batch.run(client.get_executor(pure=False), stop_or_report)
    finally:
        finished.set()
        client.close()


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


def _watch(client: Any, finished: threading.Event, deserted: threading.Event) -> None:
    """Close the client, which cancels its jobs, once there has been no worker for too long."""
    last_seen = time.monotonic()
    while not finished.wait(1):
        with contextlib.suppress(Exception):
            if client.nthreads():
                last_seen = time.monotonic()
        if time.monotonic() - last_seen > NO_WORKER_SECONDS:
            deserted.set()
            client.close()
            return
