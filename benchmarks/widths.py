"""Our measurements against the expert's, on the real discs that have them.

Areas and perimeters are of the expert's own rings, so they test the arithmetic alone. Widths are of the
rings that `detect` finds in the photo with no options, along the expert's four radii.
"""

import argparse
import csv
from dataclasses import replace
from pathlib import Path

import cstrd
import numpy as np
from cstrd._base.types import Floats
from cstrd._evaluation.metrics import match_rings
from real_discs import real_discs

LAST_YEAR = 2022


def expert_rows(truth: Path, kind: str) -> list[dict[str, str]]:
    with truth.with_name(f"{truth.stem}_{kind}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def expert_radii(truth: Path) -> list[Floats]:
    """Return the clicks on each radius, the pith first."""
    clicks: dict[str, list[tuple[float, float]]] = {}
    for row in expert_rows(truth, "clicks"):
        clicks.setdefault(row["radius"], []).append((float(row["x"]), float(row["y"])))
    return [np.array(points) for points in clicks.values()]


def width_errors(disc: cstrd.Disc, truth: cstrd.Disc, radii: list[Floats]) -> list[float]:
    """Return the relative error of each width whose two boundaries were found, from the disc's own pith."""
    found = match_rings(disc, truth).pairs
    errors = []
    for clicks in radii:
        if len(clicks) != len(truth.rings) + 1:
            raise SystemExit(f"{truth.name}: a radius has {len(clicks)} clicks for {len(truth.rings)} rings")
        right, down = clicks[-1] - clicks[0]
        reach = disc.widths(np.degrees(np.arctan2(-down, right)))[:, 0].cumsum()
        expected = np.hypot(*np.diff(clicks, axis=0).T)
        errors += [
            abs((reach[found[ring]] - reach[found[ring - 1]]) / expected[ring] - 1)
            for ring in found
            if ring - 1 in found
        ]
    return errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", choices=["refined", "paper"], default="refined")
    method = parser.parse_args().method
    errors: dict[str, list[float]] = {}
    total = 0
    for real in real_discs("photo/"):
        if real.truth is None:
            continue
        truth = cstrd.load(real.truth, pith=real.pith)
        table = cstrd.measure(truth, mm_per_px=real.mm_per_px, last_year=LAST_YEAR)
        published = {int(row["year"]): row for row in expert_rows(real.truth, "areas")}
        for column in ("area_mm2", "perimeter_mm"):
            off = np.abs(table[column] / [float(published[year][column]) for year in table["year"]] - 1)
            print(f"{truth.name} {column}: at most {off[1:].max():.2%} off (the first ring {off[0]:.2%})")

        radii = expert_radii(real.truth)
        total += len(radii) * (len(truth.rings) - 1)
        disc = cstrd.detect(real.path, method=method)
        for case, measured in {
            "detected rings, from the detected pith": disc,
            "detected rings, from the expert's pith": replace(disc, pith=real.pith),
            "the expert's rings (the floor)": truth,
        }.items():
            errors.setdefault(case, []).extend(width_errors(measured, truth, radii))

    print(f"\n{'Widths against the clicks':42}{'compared':>12}{'median':>9}{'90% under':>11}")
    for case, values in errors.items():
        median, most = np.percentile(values, [50, 90]) if values else (np.nan, np.nan)
        print(f"{case:42}{f'{len(values)} of {total}':>12}{median:9.2%}{most:11.1%}")


if __name__ == "__main__":
    main()
