"""Every real disc that has a label, with whatever is known of it."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from cstrd._base.types import Floats, Point
from real_discs import DISCS, measured_radii, real_discs


@dataclass(frozen=True)
class Labelled:
    name: str
    wood: str
    """pine, conifer or hardwood."""
    pith: Point | None
    count: int | None = None
    truth: Path | None = None
    """The expert's rings."""
    measured: tuple[Floats, Floats] | None = None
    """The angles of four sides, and each year's radius on them."""
    edge: Floats | None = None
    """Points where the wood ends."""
    radius: Floats | None = None
    """The boundaries along one radius, outward."""
    to_the_end: bool = False
    """Whether the last of them is the cambium."""

    @property
    def path(self) -> Path:
        return DISCS / self.name


def _rows(name: str) -> list[dict[str, str]]:
    with (DISCS / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _pith(row: dict[str, str]) -> Point | None:
    return (float(row["pith_x"]), float(row["pith_y"])) if row["pith_x"] else None


def _other(row: dict[str, str], marks: list[dict[str, str]]) -> Labelled:
    own = [mark for mark in marks if mark["image"] == row["image"]]
    edge, radius = (
        np.array([(float(mark["x"]), float(mark["y"])) for mark in own if mark["what"] == what])
        for what in ("edge", "ring")
    )
    return Labelled(
        row["image"],
        row["wood"],
        _pith(row),
        edge=edge,
        radius=radius if len(radius) else None,
        to_the_end=any(mark["radius"] == "1" for mark in own),
    )


def labelled_discs() -> list[Labelled]:
    measured, marks = measured_radii(), _rows("other/points.csv")
    others = [_other(row, marks) for row in _rows("other/manifest.csv")]
    listed = [
        Labelled(
            real.name,
            "pine" if real.rings else "conifer",
            real.pith,
            real.rings,
            real.truth,
            measured.get(real.path.stem),
        )
        for real in real_discs()
        if real.name not in {other.name for other in others}
    ]
    hard = [
        Labelled(f"hard/{row['image']}", "hardwood" if "oak" in row["image"] else "conifer", _pith(row))
        for row in _rows("hard/manifest.csv")
        if row["pith_x"]
    ]
    return listed + others + hard
