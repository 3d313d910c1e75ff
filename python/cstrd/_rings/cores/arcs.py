"""The pith that a core missed, from the curvature of its innermost boundaries."""

from collections.abc import Sequence

import numpy as np

from ..._base.types import Floats

# The centre is fitted to this many arcs. Those further out are flatter, and need not share it.
ARCS = 3
# An arc shows a centre within this many of its lengths. Further off, it bulges less than it waves.
FARTHEST = 8.0


def centre_of(courses: Sequence[Floats]) -> Floats | None:
    """Return the common centre of the first of these arcs, which run outward; None if they barely curve."""
    arcs = courses[:ARCS]
    if len(arcs) < 2:
        return None
    origin = arcs[0].mean(axis=0)
    size = max(float(np.linalg.norm(arc[-1] - arc[0])) for arc in arcs)
    outward = arcs[-1].mean(axis=0) - origin
    # On a circle about c, |p|² = 2 p·c + a constant. Noise pulls that fit in, so it only starts the true one.
    points = [arc - origin for arc in arcs]
    centre = _solve([(2 * arc, (arc**2).sum(axis=1)) for arc in points])
    for _ in range(8):
        radii = [np.linalg.norm(arc - centre, axis=1).clip(1e-6) for arc in points]
        centre += _solve(
            [((arc - centre) / radius[:, None], radius) for arc, radius in zip(points, radii, strict=True)]
        )
    return origin + centre if np.linalg.norm(centre) < FARTHEST * size and centre @ outward < 0 else None


def _solve(equations: list[tuple[Floats, Floats]]) -> Floats:
    """Least squares, with a constant of its own for each group of equations."""
    left, right = (
        np.concatenate([side - side.mean(axis=0) for side in sides]) for sides in zip(*equations, strict=True)
    )
    return np.asarray(np.linalg.lstsq(left, right, rcond=None)[0])
