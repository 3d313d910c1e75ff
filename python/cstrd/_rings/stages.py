"""Watching a detection: how long each stage takes, and what it leaves behind."""

import contextlib
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Stages:
    """Each stage's seconds and, if they are kept, its results, by its name."""

    keeps_results: bool | tuple[str, ...]
    """Or the names of the only stages whose results are kept."""
    seconds: dict[str, float] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    since: float = field(default_factory=time.perf_counter)


_WATCHING: ContextVar[Stages | None] = ContextVar("stages", default=None)


@contextlib.contextmanager
def watching(*, keep_results: bool | tuple[str, ...] = True) -> Iterator[Stages]:
    """Record the stages of the detection that this thread runs within the block."""
    stages = Stages(keep_results)
    token = _WATCHING.set(stages)
    try:
        yield stages
    finally:
        _WATCHING.reset(token)


def is_pictured() -> bool:
    """Whether somebody wants each stage's result."""
    stages = _WATCHING.get()
    return stages is not None and stages.keeps_results is True


def record(stage: str, result: Callable[[], Any] | None = None) -> None:
    """Mark the end of a stage. `result` is called only if somebody wants it."""
    if stages := _WATCHING.get():
        stages.seconds[stage] = time.perf_counter() - stages.since
        if result and (stages.keeps_results is True or stage in (stages.keeps_results or ())):
            stages.results[stage] = result()
        stages.since = time.perf_counter()
