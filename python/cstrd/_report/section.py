"""The words and numbers of one disc or core in the report."""

import math
from pathlib import Path

import numpy as np

from .._base.parameters import DOUBTFUL
from .._formats.spreadsheet import table_bytes
from .._geometry.widths import known_means
from .._measure.table import table_of
from .._sample.core import Core, way_to_pith
from .._sample.disc import Disc
from .._sample.sample import doubts_of, noun_of, rings_of, sapwood_rings, source_of, verdict_of, years_of
from .._sample.wording import as_chance, counted


class Section:
    def __init__(self, disc: Disc | Core, latewood: bool) -> None:
        self.disc, self.years, self.table = disc, years_of(disc), table_of([disc], [], latewood)
        self.latewood, self.verdict = latewood, verdict_of(disc)
        self.noun = noun_of(disc)
        self.csv = table_bytes(self.table)
        self.unit = "px" if disc.mm_per_px is None else "mm"
        self.unrated = sum(math.isnan(ring.confidence) for ring in rings_of(disc))
        named = {number for doubt in doubts_of(disc) if not doubt.quiet for number in doubt.rings}
        self.to_check = [
            n for n, ring in enumerate(rings_of(disc), 1) if ring.confidence < DOUBTFUL or n in named
        ]

    def known(self, column: str) -> list[tuple[int, float]]:
        """Return the number and the value of each ring that has this length."""
        values = self.table.get(f"{column}_{self.unit}", np.empty(0)).tolist()
        return [(number, value) for number, value in enumerate(values, 1) if not math.isnan(value)]

    @property
    def facts(self) -> dict[str, str]:
        """The headline figures; blank where there is none."""
        unit, count = self.unit, len(self.years)
        width, radii = (
            known_means(self.table[f"width_{unit}"]),
            self.table.get(f"equivalent_radius_{unit}", np.empty(0)),
        )
        return {
            "Rings": str(count),
            "Years": f"{self.years[0]} to {self.years[-1]}" if count and "year" in self.table else "",
            "Mean ring width": _length(float(width), unit),
            "Last ring's diameter": _length(2 * radii[-1], unit) if len(radii) else "",
            "To the pith": way_to_pith(self.disc) if isinstance(self.disc, Core) else "",
            "Chance of right years": ""
            if math.isnan(self.disc.confidence)
            else as_chance(self.disc.confidence),
            "Cross-dating": self.verdict.word if self.verdict else "",
            "Rings to check": str(len(self.to_check)) if self.to_check or self.unrated < count else "",
        }

    @property
    def records(self) -> dict[str, str]:
        records, sapwood = source_of(self.disc).records, sapwood_rings(self.disc)
        return {
            "Site": records.site,
            "Tree": records.tree,
            "Species": records.species,
            "Sapwood": "" if sapwood is None else counted(sapwood, "ring"),
            "Bark": {True: "present", False: "absent", None: ""}[records.has_bark],
            "Last ring": {True: "complete", False: "incomplete", None: ""}[records.last_ring_complete],
            "Note": records.note,
        }

    @property
    def columns(self) -> list[tuple[str, str, list[str]]]:
        """Each column's heading, unit and cells."""
        table, unit = self.table, self.unit
        surface = "mm2" if unit == "mm" else "px"
        fine = max(_decimals(float(known_means(table[f"width_{unit}"]))), 2 if unit == "mm" else 1)
        areas = _decimals(float(known_means(table.get(f"area_{surface}", np.ones(1)))))
        layout = {
            "ring": ("Ring", "", 0),
            "year": ("Year", "", 0),
            f"width_{unit}": ("Width", unit, fine),
            f"width_min_{unit}": ("Least", unit, fine),
            f"width_max_{unit}": ("Greatest", unit, fine),
            f"earlywood_{unit}": ("Early", unit, fine),
            f"latewood_{unit}": ("Late", unit, fine),
            f"area_{surface}": ("Area", f"{unit}²", areas),
            f"cumulative_area_{surface}": ("Total", f"{unit}²", areas),
            f"equivalent_radius_{unit}": ("Radius", unit, fine - 1),
            f"perimeter_{unit}": ("Perimeter", unit, fine - 1),
            "eccentricity": ("Eccentr.", "", 2),
            "eccentricity_deg": ("Toward", "°", 0),
            "confidence": ("Confid.", "", 2),
        }
        return [
            (heading, under, ["" if math.isnan(value) else f"{value:.{places}f}" for value in table[key]])
            for key, (heading, under, places) in layout.items()
            if key in table
        ]

    @property
    def parameters(self) -> dict[str, str]:
        disc = self.disc
        entries = {
            "photo": Path(disc.image_path).name if disc.image_path else "",
            "photo size": "{} \N{MULTIPLICATION SIGN} {} px".format(*disc.image_size)
            if disc.image_size
            else "",
            "pith": "x {:.1f}, y {:.1f}".format(*disc.pith) if isinstance(disc, Disc) else "",
            "scale": "none" if disc.mm_per_px is None else f"{disc.mm_per_px:.5g} mm/px",
            "last year": "not given" if disc.last_year is None else str(disc.last_year),
        }
        for name, value in disc.parameters.items():
            text = (
                "automatic" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)
            )
            entries.setdefault(name, text)
        return entries


def _length(value: float, unit: str) -> str:
    return "" if math.isnan(value) else f"{value:.{_decimals(value)}f} {unit}"


def _decimals(typical: float) -> int:
    """Return the decimals that show a value of this size to three digits."""
    return min(max(2 - math.floor(math.log10(max(1e-9, typical))), 0), 5)
