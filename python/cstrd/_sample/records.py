"""What a laboratory records of a sample, besides its rings."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from .._base.checks import brief, check_number, check_point
from .._base.errors import ParameterError
from .._base.types import Point

TEXTS = ("site", "tree", "species", "note")
FLAGS = ("has_bark", "last_ring_complete")
COUNTS = ("first_sapwood_ring", "sapwood_rings")
LONGEST_TEXT = 500
MOST_RINGS = 20_000


@dataclass(frozen=True)
class Records:
    """None, or empty text, is what nobody has said. Of the three ways to give the sapwood, the last wins."""

    site: str = ""
    tree: str = ""
    species: str = ""
    note: str = ""
    has_bark: bool | None = None
    last_ring_complete: bool | None = None
    sapwood_rings: int | None = None
    first_sapwood_ring: int | None = None
    sapwood_point: Point | None = None
    """A point in the first sapwood ring, which stays there whatever rings are added or deleted."""

    @property
    def stated(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value not in (None, "")}


def check_records(given: Mapping[str, Any]) -> Records:
    """Return the records among some values from a file, a table or the editor."""
    values = {name: given[name] for name in asdict(Records()) if given.get(name) is not None}
    for name, value in values.items():
        if name in TEXTS:
            if not isinstance(value, str) or len(value) > LONGEST_TEXT:
                raise ParameterError(f"{name} must be text of at most {LONGEST_TEXT} characters")
            values[name] = " ".join(value.split())
        elif name in FLAGS and not isinstance(value, bool):
            raise ParameterError(f"{name} must be yes or no, not {brief(value)}")
        elif name in COUNTS:
            values[name] = check_number(name, value, name == "first_sapwood_ring", MOST_RINGS, whole=True)
        elif name == "sapwood_point":
            values[name] = check_point(name, value)
    return Records(**values)
