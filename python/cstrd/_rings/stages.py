"""What each stage of a detection leaves behind, for pictures and for timing."""

import time
from dataclasses import dataclass
from typing import Any

from .. import _core
from .._base.types import Floats, Pixels, Point


@dataclass(frozen=True)
class Stages:
    """The panels of the paper's overview figure.

    Each curve is an (n, 2) array of x, y in `preprocessed`; a closed one repeats its first point.
    """

    preprocessed: Pixels
    pith: Point
    border: Floats
    edges: list[Floats]
    filtered: list[Floats]
    chains: list[Floats]
    connected: list[Floats]
    completed: list[Floats]


class Recorder:
    """Times each stage, and keeps its result if pictures are wanted."""

    def __init__(self, *, pictures: bool = False) -> None:
        self.seconds: dict[str, float] = {}
        self._pictures = pictures
        self._panels: dict[str, Any] = {}
        self._since = time.perf_counter()

    def lap(self, stage: str) -> None:
        now = time.perf_counter()
        self.seconds[stage] = self.seconds.get(stage, 0.0) + now - self._since
        self._since = now

    def preprocessed(self, image: Pixels, pith: Point, border: Floats) -> None:
        self.lap("preprocessed")
        if self._pictures:
            self._panels.update(preprocessed=image, pith=pith, border=border)

    def curves(self, stage: str, web: _core.SpiderWeb) -> None:
        self.lap(stage)
        if self._pictures:
            self._panels[stage] = web.polylines()

    def stages(self) -> Stages:
        return Stages(**self._panels)
