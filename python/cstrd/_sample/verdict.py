"""What cross-dating said of a sample's years. It knows nothing of the sample's shape."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

Word = Literal[
    "contradicted",
    "redated",
    "ambiguous",
    "slipped",
    "unconfirmed",
    "undated",
    "untested",
    "likely",
    "secure",
]

# Below this t after Baillie and Pilcher, laboratories do not call a match secure.
SECURE_T = 3.5


class Meaning(NamedTuple):
    phrase: str
    ceiling: float = 1.0
    """The most confidence that such a sample may show, however clear its photo."""


# The worst first. About nine in ten slips are real; the other doubts leave at best an even chance.
MEANINGS: dict[Word, Meaning] = {
    "contradicted": Meaning("Cross-dating gave another last year, {year}", 0.1),
    "redated": Meaning("Cross-dating contradicted the stated last year, and gave {year}", 0.5),
    "ambiguous": Meaning("Cross-dating left open whether the last year is {year}", 0.5),
    "slipped": Meaning("Cross-dating found a ring missing or extra, so the older years are wrong", 0.1),
    "unconfirmed": Meaning("Cross-dating did not confirm {year}", 0.5),
    "undated": Meaning("Cross-dating found no year"),
    "untested": Meaning("Cross-dating had nothing to check the years against"),
    "likely": Meaning("Cross-dating supports {year}, but weakly"),
    "secure": Meaning("Cross-dated securely to {year}"),
}
# These come with a last year that the widths bear out.
WITH_A_YEAR = ("secure", "likely", "slipped", "redated")


@dataclass(frozen=True)
class Verdict:
    word: Word
    year: int | None
    """The last year that the sample had once it was judged."""
    sentences: tuple[str, ...] = ()
    overlap: int = 0
    r: float = math.nan
    t: float = math.nan

    @property
    def ceiling(self) -> float:
        return MEANINGS[self.word].ceiling

    @property
    def is_doubt(self) -> bool:
        return self.ceiling < 1

    @property
    def summary(self) -> str:
        phrase = MEANINGS[self.word].phrase.format(year=self.year)
        return f"{phrase} ({figures(self.r, self.t, self.overlap)})." if self.overlap else f"{phrase}."

    def given(self, last_year: int | None) -> "Verdict | None":
        """Return what is left of the verdict once the sample is said to end in this year."""
        if last_year == self.year:
            return self
        if self.word in WITH_A_YEAR and None not in (last_year, self.year):
            return replace(self, word="contradicted", sentences=())
        return None


def figures(r: float, t: float, overlap: int) -> str:
    return f"r = {r:.2f}{'' if math.isnan(t) else f', t = {t:.1f}'} over {overlap} years"
