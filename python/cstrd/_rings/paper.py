"""What `method="paper"` does before and after the lines of Algorithm 1."""

from collections.abc import Iterator

import numpy as np

from .. import _core
from .._base.parameters import DOUBTFUL, PAPER_SIGMA, PAPER_SIZE, Parameters
from .._base.types import Floats, Pixels
from .._geometry.box import Box
from .._geometry.rays import LEAST_WIDTH, points_on_rays, radii_at, ray_angles
from .._image.window import Window
from .._locate.location import Location
from .._locate.pith import judge_pith
from .._sample.doubts import Doubt
from .._sample.wording import Kind
from .preprocessing import to_grey
from .review import Found

# The method does not look for the edge of the wood, from which years are counted.
MISDATED = 0.9
# Two years look like one ring that is about twice as wide as those on either side.
WIDE_GAP = 1.9


class Paper:
    """The whole picture at one size, with one blur. Its rings are the closed chains."""

    def __init__(self, pixels: Pixels, location: Location, parameters: Parameters) -> None:
        box, grey = Box.of(pixels), to_grey(pixels)
        size = parameters.size_for(*box.sides) or (PAPER_SIZE, PAPER_SIZE)
        self.window = Window.resize(grey, box, size)
        self.sigma = PAPER_SIGMA if parameters.sigma is None else parameters.sigma
        self._circled = is_circled(grey, location)

    def rings(self, web: _core.SpiderWeb) -> Found:
        """Undo the resize. It changes the aspect, and so the angles of the rays."""
        radii, seen = web.rings()
        rays = radii.shape[1]
        directions = points_on_rays(np.ones(rays), (0, 0)) / self.window.steps
        position = np.arctan2(directions[:, 1], directions[:, 0]) / ray_angles(rays)[1]
        before = np.floor(position).astype(int)
        share = position - before
        between = radii[:, before % rays] * (1 - share) + radii[:, (before + 1) % rays] * share
        seen = seen[:, np.round(position).astype(int) % rays]
        # Squaring makes a ring doubtful once about three tenths of it are interpolated.
        confidences = seen.mean(axis=1) ** 2 * (1 if self._circled else 0.4)
        radii = between / np.hypot(*directions.T)
        doubts = [Doubt(Kind.NO_LAST_RING, weight=MISDATED), *_wide_gaps(radii)]
        if faint := tuple((np.flatnonzero(confidences < DOUBTFUL) + 1).tolist()):
            doubts.append(Doubt(Kind.FAINT, faint, weight=0.5))
        return Found(radii, seen, confidences.tolist(), doubts)


def _wide_gaps(radii: Floats) -> Iterator[Doubt]:
    """Compare with each side apart, as widths fall steadily with age. The first ring is often narrow."""
    widths = np.diff(radii.mean(axis=1), prepend=0)
    for ring in range(2, len(widths)):
        sides = widths[max(1, ring - 2) : ring], widths[ring + 1 : ring + 3]
        times = float(widths[ring] / max(LEAST_WIDTH, *(side.mean() for side in sides if len(side))))
        if times > WIDE_GAP:
            yield Doubt(Kind.WIDE_GAP, (ring, ring + 1), {"times": round(times)}, 1 - 1 / times)


def is_circled(pixels: Pixels, location: Location) -> bool:
    """Whether the grain runs around the pith. Unlike a search for rings, this cannot find some in noise."""
    if location.ringed is not None:
        return location.ringed
    radius = radii_at(location.outline, location.pith, ray_angles(90)).mean()
    return judge_pith(pixels, location.pith, float(radius)).sure
