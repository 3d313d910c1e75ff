"""Doubts as data, and how they follow a sample through edits."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from .._base.types import Point
from .wording import Kind, Subject, as_note, sentence


@dataclass(frozen=True)
class Doubt:
    """Something that a person should check."""

    kind: Kind
    rings: tuple[int, ...] = ()
    """The place: the numbers of the rings, or of the two on either side of a gap. The pith, or a core's
    oldest boundary, is 0."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    weight: float = 0.0
    """From 0 to 1: how likely it is to be a mistake that shifts years."""
    saved: bool = True
    quiet: bool = False
    """Whether it is only marked in pictures, and is no warning."""

    @classmethod
    def of_sentence(cls, text: str) -> "Doubt":
        return cls(*as_note(text))

    @property
    def sentence(self) -> str:
        return sentence(self.kind, self.rings, self.facts)

    @property
    def place(self) -> Point | None:
        """The point that it names, if any."""
        named = all(isinstance(self.facts.get(axis), int | float) for axis in "xy")
        return (self.facts["x"], self.facts["y"]) if named else None


class State(NamedTuple):
    """What doubts rest on. An untouched ring is equal to itself in an earlier state."""

    rings: tuple[Hashable, ...]
    pith: tuple[float, ...]
    mm_per_px: float | None
    first: int = 1
    """The number of the first of `rings`: 0 on a core, whose oldest boundary ends no ring."""


def follow(doubts: Iterable[Doubt], before: State, now: State) -> list[Doubt]:
    """Return the doubts that still hold after an edit, with their rings renumbered."""
    if before == now:
        return list(doubts)
    places = defaultdict(list)
    for number, ring in enumerate(now.rings, now.first):
        places[ring].append(number)
    moved = {old: places[ring].pop(0) for old, ring in enumerate(before.rings, now.first) if places[ring]}
    moved |= {0: 0} if now.first else {}

    def holds(subject: Subject, rings: tuple[int, ...]) -> bool:
        return {
            Subject.DISC: True,
            Subject.PITH: before.pith == now.pith,
            Subject.SCALE: before.mm_per_px == now.mm_per_px,
            Subject.NO_RINGS: len(now.rings) + now.first < 2,
            Subject.RINGS: bool(rings),
            Subject.GAP: len(rings) == 2 and rings[1] == rings[0] + 1,
        }[subject]

    renumbered = (
        replace(doubt, rings=tuple(moved[n] for n in doubt.rings if n in moved)) for doubt in doubts
    )
    return [doubt for doubt in renumbered if holds(doubt.kind.subject, doubt.rings)]
