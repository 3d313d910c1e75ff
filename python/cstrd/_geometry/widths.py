"""From (rings, rays) radii or widths, which are NaN off the wood, to one figure for each ring."""

import numpy as np

from .._base.types import Floats

# A stem's lopsidedness is read from this many rings.
_RINGS = 5


def known_means(values: Floats, axis: int = -1) -> Floats:
    """Return the means of what is not NaN; NaN, and no warning, where nothing is."""
    counts = np.isfinite(values).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(counts, counts, np.nan))


def mean_widths(widths: Floats) -> Floats:
    """Return each ring's mean width, as if on the rays of the ring that has the most.

    A stem grows more on one side, so a plain mean would jump wherever the wood begins or ends on some rays.
    """
    means, known = known_means(widths), np.isfinite(widths)
    rings = np.flatnonzero(known.any(axis=1))
    if known[rings].all():
        return means
    patterns = widths / np.where(means > 0, means, np.nan)[:, None]
    steps = np.zeros(len(rings))
    for step in np.flatnonzero((known[rings[1:]] != known[rings[:-1]]).any(axis=1)) + 1:
        common = known[rings[step - 1]] & known[rings[step]]
        for sign, near in ((1, rings[:step][::-1]), (-1, rings[step:])):
            pattern = known_means(patterns[near[:_RINGS]], axis=0)
            own, shared = (known_means(pattern[rays]) for rays in (known[near[0]], common))
            steps[step] += sign * np.log(own / shared) if own > 0 and shared > 0 else 0
    corrections = steps.cumsum()
    means[rings] *= np.exp(corrections - corrections[known[rings].sum(axis=1).argmax()])
    return means


def way_to_pith(radii: Floats) -> tuple[float, int]:
    """Return the first ring's distance from the pith, and how many whole years as wide as the next fit in."""
    distance = float(np.nan_to_num(known_means(radii[:1].ravel())))
    width = float(known_means(known_means(np.diff(radii[: _RINGS + 1], axis=0))))
    return distance, max(round(distance / width) - 1, 0) if width > 0 else 0
