"""Series as they are written, with the short names that the exchange formats demand.

A code has at most 8 ASCII letters and digits. It is the sample's name with its words shortened before its
numbers, and a letter for each angle in the order given. `Site A, #3` becomes `SiteA3`, or `SiteA3A` and
`SiteA3B`; `Site A 3` in the same file then becomes `SiteA3x2`, or `SiteAx2A` and `SiteAx2B`.
"""

import itertools
import re
import string
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base.errors import InputError, ParameterError
from .._measure.core_latewood import core_latewood
from .._measure.latewood import latewood_of
from .._measure.series import Series, as_series, known_runs, span_of
from .._sample.core import Core, place_on_scan
from .._sample.disc import Disc
from .._sample.records import Records
from .._sample.sample import sapwood_rings, source_of
from .dos import without_accents

CODE_LENGTH = 8
# Tucson and Heidelberg give a value six characters.
MAX_MICROMETRES = 999_999


@dataclass(frozen=True)
class Entry:
    """A series under its code. A disc's runs along one angle, or is its mean if `angle` is None."""

    source: Disc | Core | Series
    angle: float | None
    code: str
    series: Series
    part: str = ""
    """Earlywood or latewood, unless it is the whole ring."""

    @property
    def records(self) -> Records:
        """With the sapwood as a count of rings."""
        if isinstance(self.source, Series):
            return Records()
        return replace(source_of(self.source).records, sapwood_rings=sapwood_rings(self.source))

    @property
    def species_code(self) -> str:
        """The species, if it is given as the data bank's four capitals."""
        return self.records.species if re.fullmatch("[A-Z]{4}", self.records.species) else ""

    def runs(self) -> list[tuple[range, list[int]]]:
        """Return the years, and the widths in micrometres, of each stretch between unknown widths."""
        if (widest := np.nanmax(self.series.widths)) * 1000 > MAX_MICROMETRES + 0.5:
            raise InputError(f"{self.source.name} has a ring {widest:.0f} mm wide; check its scale")
        return [
            (span_of(run), [round(width * 1000) for width in run.widths.tolist()])
            for run in known_runs(self.series)
        ]


def has_rings(source: Disc | Core | Series) -> bool:
    return bool(np.isfinite(as_series(source).widths).any())


def entries_of(
    sources: Sequence[Disc | Core | Series],
    angles: list[float],
    latewood: bool = False,
    length: int = CODE_LENGTH,
) -> list[Entry]:
    """Return an entry for each angle of each source that has rings; without angles, or of a core, one."""
    measured = list(filter(has_rings, sources))
    if not measured:
        raise InputError(f"there are no rings to export in {', '.join(one.name for one in sources):.200}")
    endings = _endings(len(angles))
    stems = _stems(measured, length - len(endings[0]) - latewood)
    entries = []
    for source, stem in zip(measured, stems, strict=True):
        if not angles or isinstance(source, Core):
            entries.append(Entry(source, None, stem, as_series(source)))
        elif isinstance(source, Disc):
            entries += [
                Entry(source, angle, stem + ending, Series(source.name, widths, source.last_year))
                for angle, ending, widths in zip(angles, endings, source.widths(angles).T, strict=True)
                if np.isfinite(widths).any()
            ]
        else:
            raise ParameterError(f"{source.name} is a series, which has no angles")
    if not entries:
        raise InputError("there is no wood along those angles")
    return [part for entry in entries for part in _parts(entry)] if latewood else entries


def _parts(entry: Entry) -> list[Entry]:
    """Return the whole rings, the earlywood and the latewood, whose codes end in W, E and L."""
    if isinstance(entry.source, Series):
        raise ParameterError(f"{entry.source.name} is a series, which has no latewood")
    if isinstance(entry.source, Core):
        share = core_latewood(entry.source)
    else:
        late = latewood_of(entry.source)
        share = late.of_width if entry.angle is None else late.along(entry.angle)
    parts = [
        replace(
            entry,
            code=entry.code + letter,
            series=replace(entry.series, widths=entry.series.widths * factor),
            part=part,
        )
        for letter, part, factor in (("W", "", 1), ("E", "earlywood", 1 - share), ("L", "latewood", share))
    ]
    return [part for part in parts if has_rings(part.series)]


def _endings(radii: int) -> list[str]:
    """Letter the radii as laboratories letter the cores of a tree: A, B, C, or AA, AB, AC if need be."""
    letters = next(count for count in itertools.count(1) if 26**count >= radii) if radii else 0
    endings = itertools.product(string.ascii_uppercase, repeat=letters)
    return ["".join(ending) for ending in itertools.islice(endings, max(radii, 1))]


def _stems(sources: list[Disc | Core | Series], length: int) -> list[str]:
    """Shorten each name. Those that come out alike, in either case, end in a count instead."""
    names = [_short_name(one, length) for one in sources]
    reserved, used = {name.upper() for name in names}, set()
    stems = []
    for name in names:
        stem = name
        if name.upper() in used:
            counted = (f"{name[: max(length - len(str(n)) - 1, 0)]}x{n}" for n in itertools.count(2))
            stem = next(other for other in counted if other.upper() not in reserved)
        reserved.add(stem.upper())
        used.add(stem.upper())
        stems.append(stem)
    return stems


def _short_name(source: Disc | Core | Series, length: int) -> str:
    place = place_on_scan(source) if isinstance(source, Core) else None
    if place and length > len(place[1]) + 2:
        # Laboratories would read `CAM031` and `CAM032` as two cores of one tree.
        return f"{_shorten(place[0], length - len(place[1]) - 1, False)}n{place[1]}"
    # A series from a file keeps a name such as HNG03-1.
    return _shorten(source.name, length, not isinstance(source, Disc))


def _shorten(name: str, length: int, keep: bool) -> str:
    """Trim the words of a name before its numbers, which are what tells samples apart."""
    if len(name) <= length and re.fullmatch(r"[A-Za-z0-9]+([-_][A-Za-z0-9]+)*", name) and keep:
        return name
    plain = without_accents(name[-200:])
    parts: list[str] = re.findall(r"[A-Za-z]+|[0-9]+", plain) or ["disc"]
    while sum(map(len, parts)) > length:
        longest = max(reversed(range(len(parts))), key=lambda i: len(parts[i]) * parts[i].isalpha())
        if not parts[longest].isalpha() or len(parts[longest]) == 1:
            # Of a long number, such as a date and a count, the end changes most.
            return parts[0][0] + "".join(parts)[1 - length :]
        parts[longest] = parts[longest][:-1]
    return "".join(parts)
