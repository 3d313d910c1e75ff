"""What each stage of a detection leaves behind, for pictures and for timing."""

from dataclasses import dataclass

from ._types import Floats, Pixels, Point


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
