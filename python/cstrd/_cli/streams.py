"""Standard output and standard error, made to act alike on every system."""

import contextlib
import errno
import io
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO

# What writing gives once the reader has gone: EINVAL is how Windows says it.
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)


@contextlib.contextmanager
def standard_streams() -> Iterator[None]:
    """Write UTF-8 to files and pipes, and carry on in silence after a reader such as `head` has gone."""
    before = sys.stdout, sys.stderr
    # Either is None in a program without a console.
    sys.stdout, sys.stderr = (stream and _Stream(stream) for stream in before)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = before


class _Stream:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file in a code page. A name that a terminal lacks is no reason to fail.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._until_broken():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._until_broken():
            self._stream.flush()

    @contextlib.contextmanager
    def _until_broken(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # What is left in the buffer must go somewhere, or Python complains of it at exit.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if error.errno not in _CLOSED_PIPE:
                raise
