"""Series that are too alike to be from two trees: a copy, or a core under another name."""

from collections.abc import Sequence

import numpy as np

from .._base.types import Floats
from .._measure.series import span_of
from .pool import INDEX, TreeSeries

# Fewer years in common show nothing.
LEAST_YEARS = 20
# A correlation counts as what it is at least: this many standard errors lower.
CAUTION = 2
# Trees of a dry site reach 0.9, and those of a mild one 0.5. So a pair must exceed the site's median
# by this much, in Fisher's z.
BEYOND_THE_SITE = 0.6
# With fewer pairs the median is not known, and the limit is that of the driest sites.
LEAST_PAIRS, ANY_SITE = 6, 0.9
# Whatever the others are like, this is a copy.
COPY = 0.985
# Rows of the table of all pairs that are held at once.
BLOCK = 256


def twins(samples: Sequence[TreeSeries], count: int) -> dict[int, tuple[int, float, int]]:
    """For those of the first `count` dated samples that have a twin: its number, their r, and the overlap."""
    spans = [span_of(one.series) for one in samples]
    years = np.unique(np.concatenate([np.arange(0), *map(np.array, spans)]))
    values, known = np.zeros((2, len(samples), len(years)), np.float32)
    for row, (sample, span) in enumerate(zip(samples, spans, strict=True)):
        first, index = years.searchsorted(span.start), sample.signals[INDEX]
        values[row, first : first + len(span)] = np.nan_to_num(index)
        known[row, first : first + len(span)] = np.isfinite(index)
    trees, squares = np.unique([one.tree for one in samples], return_inverse=True)[1], values**2
    closest: list[tuple[float, int, float, int]] = []
    pairs: list[Floats] = [np.empty(0)]
    for start in range(0, count, BLOCK):
        rows = slice(start, min(start + BLOCK, count))
        overlap = known[rows] @ known.T
        r = values[rows] @ values.T / np.sqrt((squares[rows] @ known.T) * (known[rows] @ squares.T) + 1e-9)
        compared = (overlap >= LEAST_YEARS) & (trees[rows, None] != trees)
        z = np.arctanh(r.clip(-0.9999, 0.9999))
        least = np.where(compared, z - CAUTION / np.sqrt((overlap - 3).clip(1)), -np.inf)
        pairs.append(z[np.triu(compared, start + 1)])
        closest += [
            (least[row, other], int(other), float(r[row, other]), int(overlap[row, other]))
            for row, other in enumerate(least.argmax(axis=1))
        ]
    usual = np.concatenate(pairs)
    limit = np.median(usual) + BEYOND_THE_SITE if len(usual) >= LEAST_PAIRS else np.arctanh(ANY_SITE)
    limit = min(limit, np.arctanh(COPY))
    return {number: pair[1:] for number, pair in enumerate(closest) if pair[0] > limit}
