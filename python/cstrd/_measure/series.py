"""Series of ring widths, with the short names that the exchange formats demand."""

import itertools
import re
import string
import unicodedata
from dataclasses import dataclass

from .._base.errors import InputError
from .._base.types import Floats
from .._disc.disc import Disc, years_of
from .table import ray_degrees

CODE_LENGTH = 8
# Tucson and Heidelberg give a value six characters.
MAX_MICROMETRES = 999_999


@dataclass(frozen=True)
class Series:
    """Widths in mm from the pith outwards, along one angle, or the mean if `angle` is None."""

    disc: Disc
    angle: float | None
    code: str
    widths: Floats

    @property
    def years(self) -> range:
        return years_of(self.disc)

    @property
    def micrometres(self) -> list[int]:
        values = [round(width * 1000) for width in self.widths.tolist()]
        if max(values) > MAX_MICROMETRES:
            raise InputError(f"{self.disc.name} has a ring {self.widths.max():.0f} mm wide; check its scale")
        return values


def series_of(discs: list[Disc], angles: list[float]) -> list[Series]:
    """Return a series for each angle of each disc that has rings; with no angles, one of mean widths."""
    measured = [disc for disc in discs if disc.rings]
    if not measured:
        raise InputError(f"there are no rings to export in {', '.join(disc.name for disc in discs):.200}")
    endings = _endings(len(angles))
    stems = _stems([disc.name for disc in measured], CODE_LENGTH - len(endings[0]))
    series = []
    for disc, stem in zip(measured, stems, strict=True):
        if angles:
            along = zip(angles, endings, disc.widths(angles).T, strict=True)
            series += [Series(disc, angle, stem + ending, widths) for angle, ending, widths in along]
        else:
            series.append(Series(disc, None, stem, disc.widths(ray_degrees(disc)).mean(axis=1)))
    return series


def _endings(radii: int) -> list[str]:
    """Letter the radii as laboratories letter the cores of a tree: A, B, C, or AA, AB, AC if need be."""
    letters = next(count for count in itertools.count(1) if 26**count >= radii) if radii else 0
    endings = itertools.product(string.ascii_uppercase, repeat=letters)
    return ["".join(ending) for ending in itertools.islice(endings, max(radii, 1))]


def _stems(names: list[str], length: int) -> list[str]:
    """Shorten each name. Those that come out alike, in either case, end in a count instead."""
    wishes = [_shorten(name, length) for name in names]
    reserved, used = {wish.upper() for wish in wishes}, set()
    stems = []
    for wish in wishes:
        stem = wish
        if wish.upper() in used:
            counted = (f"{wish[: max(length - len(str(n)) - 1, 0)]}x{n}" for n in itertools.count(2))
            stem = next(other for other in counted if other.upper() not in reserved)
        reserved.add(stem.upper())
        used.add(stem.upper())
        stems.append(stem)
    return stems


def _shorten(name: str, length: int) -> str:
    """Trim the words of a name before its numbers, which are what tells samples apart."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name[-200:]) if not unicodedata.combining(c))
    parts: list[str] = re.findall(r"[A-Za-z]+|[0-9]+", plain) or ["disc"]
    while sum(map(len, parts)) > length:
        longest = max(reversed(range(len(parts))), key=lambda i: len(parts[i]) * parts[i].isalpha())
        if not parts[longest].isalpha() or len(parts[longest]) == 1:
            # Of a long number, such as a date and a count, the end changes most.
            return parts[0][0] + "".join(parts)[1 - length :]
        parts[longest] = parts[longest][:-1]
    return "".join(parts)
