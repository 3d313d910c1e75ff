"""An executor on a Dask cluster that is already running."""

import contextlib
import logging
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

from .._errors import Error, ParameterError

CONNECT_SECONDS = 10.0
# Long enough for Dask to restart a worker that died, or for a queue to start the first one.
NO_WORKER_SECONDS = 120.0


@contextlib.contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """Connect to a scheduler. Jobs are cancelled, not left hanging, if it goes away or has no workers."""
    client = _connect(address)
    finished = threading.Event()
    causes: list[str] = []
    watchman = threading.Thread(target=_watch, args=(client, finished, causes), daemon=True)
    watchman.start()
    try:
        # Not pure: the same job means other work once its image has changed.
        yield client.get_executor(pure=False)
    finally:
        finished.set()
        watchman.join()
        client.close()
    if causes:
        raise Error(f"the Dask scheduler at {address} {causes[0]}; run again to carry on")


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError as error:
        raise ParameterError("--scheduler needs Dask: pip install distributed") from error
    # Dask logs a traceback for each failure that we report in one line.
    for name in ("distributed", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    client_type: Any = distributed.Client
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return client_type(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise ParameterError(f"{address!r} is not a scheduler's address, like tcp://HOST:8786") from error
    except Exception as error:
        raise Error(f"cannot reach a Dask scheduler at {address}") from error


def _watch(client: Any, finished: threading.Event, causes: list[str]) -> None:
    last_seen = time.monotonic()
    while not causes and not finished.wait(1):
        try:
            if client.nthreads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > NO_WORKER_SECONDS:
                causes.append(f"has had no workers for {NO_WORKER_SECONDS:g} s")
        except Exception:
            causes.append("has gone away")
    if causes:
        client.close()
