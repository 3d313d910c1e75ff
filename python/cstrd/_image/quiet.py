"""Keeping the decoders' remarks off the user's terminal while they work for us.

Their switches hold for the whole process, so the first thread in turns them off and the last one out restores
them. What matters still arrives, as an exception.
"""

import contextlib
import logging
import os
import threading
import warnings
from collections.abc import Iterator

import cv2


class _Silence:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._undo = contextlib.ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                for switch in (_no_pillow_warnings, _no_opencv_log, _no_tifffile_log):
                    self._undo.enter_context(switch())
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._undo.close()

    def after_fork(self) -> None:
        """The threads that were inside do not exist in a child."""
        self._lock, self._users = threading.Lock(), 0
        self._undo.close()


@contextlib.contextmanager
def _no_pillow_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"PIL\.")
        yield


@contextlib.contextmanager
def _no_opencv_log() -> Iterator[None]:
    # Older versions of OpenCV have these functions at the top level.
    log = getattr(cv2.utils, "logging", cv2)
    level = log.getLogLevel()
    log.setLogLevel(0)
    yield
    log.setLogLevel(level)


@contextlib.contextmanager
def _no_tifffile_log() -> Iterator[None]:
    log = logging.getLogger("tifffile")
    disabled, log.disabled = log.disabled, True
    yield
    log.disabled = disabled


silence = _Silence()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=silence.after_fork)
