"""The real discs beside the checkout, as their manifest lists them."""

import csv
from dataclasses import dataclass
from pathlib import Path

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
