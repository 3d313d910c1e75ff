"""The real discs beside the checkout, as their manifest lists them."""

import csv
import itertools
from dataclasses import dataclass
from pathlib import Path

import cstrd
import numpy as np
from cstrd._base.types import Floats
from cstrd._evaluation.metrics import right_years

SHARED = Path(__file__).resolve().parents[2] / "shared"
DISCS = SHARED / "discs"


@dataclass(frozen=True)
class RealDisc:
    name: str
    path: Path
    pith: tuple[float, float]
    rings: int | None
    truth: Path | None
    mask: Path | None
    mm_per_px: float | None


def real_discs(*prefixes: str) -> list[RealDisc]:
    """Return the discs whose name, such as white/F02c.jpg, starts with a prefix; all of them by default."""
    if not DISCS.is_dir():
        raise SystemExit(f"this benchmark needs the real discs in {DISCS}")
    with (DISCS / "manifest.csv").open(encoding="utf-8", newline="") as file:
        return [
            RealDisc(
                name=row["image"],
                path=DISCS / row["image"],
                pith=(float(row["pith_x"]), float(row["pith_y"])),
                rings=int(row["rings"]) if row["rings"] else None,
                truth=DISCS / row["truth"] if row["truth"] else None,
                mask=DISCS / row["mask"] if row["mask"] else None,
                mm_per_px=float(row["mm_per_px"]) if row["mm_per_px"] else None,
            )
            for row in csv.DictReader(file)
            if row["image"].startswith(prefixes or "")
        ]


def measured_radii() -> dict[str, tuple[Floats, Floats]]:
    """Return, by disc, the angles of its four measured sides and the (years, 4) radii on them in mm."""
    with (DISCS / "radii.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    sides = {"north": 90, "east": 0, "south": -90, "west": 180}
    measured = {}
    for name, group in itertools.groupby(rows, lambda row: row["disc"]):
        years = list(group)
        radii = np.array([[float(year[f"{side}_mm"]) for side in sides] for year in years])
        measured[name] = np.array([*sides.values()]) - float(years[0]["north_deg"]), radii
    return measured


def dated_as_measured(disc: cstrd.Disc, angles: Floats, radii: Floats) -> bool:
    """Whether the rings from the third outward lie on the measured ones, each side scaled to its last."""
    found = disc.widths(angles % 360).cumsum(axis=0)
    return bool(len(found) and right_years(found, radii * found[-1] / radii[-1])[2:].all())
