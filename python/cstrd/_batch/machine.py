"""How many cores and how much memory this process may use, and what an image takes of them."""

import contextlib
import math
import os
from pathlib import Path

import psutil

from .._base.errors import InputError
from .._image import read_header

_CGROUP = Path("/sys/fs/cgroup")
# A worker's peak: the interpreter and the fixed-size stages, plus decoding, which costs most for 16-bit RGB.
_BYTES_PER_WORKER = 200 << 20
_BYTES_PER_PIXEL = 18


def cores() -> int:
    """Count the cores, within the limits of a container or a cluster job."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):
        quota, period = map(int, (_CGROUP / "cpu.max").read_text().split())
        count = min(count, math.ceil(quota / period))
    return count


def memory_budget() -> int:
    """Return how many bytes the workers may use together: half of the machine's, or of a container's."""
    limits = [int(psutil.virtual_memory().total)]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int((_CGROUP / name).read_text()))
    return min(limits) // 2


def memory_needed(image: Path) -> int:
    """Estimate a worker's peak from the image's header."""
    try:
        width, height = read_header(image)[0]
    except InputError:
        return _BYTES_PER_WORKER
    return _BYTES_PER_WORKER + _BYTES_PER_PIXEL * width * height
