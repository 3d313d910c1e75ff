"""`method="paper"`: CS-TRD as published."""

from collections.abc import Iterator
from dataclasses import dataclass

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
from .preprocessing import preprocess, to_grey
from .review import Found
from .stages import record

# The method does not look for the edge of the wood, from which years are counted.
MISDATED = 0.9
# Two years look like one ring that is about twice as wide as those on either side.
WIDE_GAP = 1.9
# Beside the default method, the stages are pictured on a copy where the narrower rings are this many pixels
# wide, with a blur that is this share of their width, and this much room around the disc.
RING_PIXELS, SIGMA_PER_RING, MARGIN = 10.0, 0.15, 8


@dataclass(frozen=True)
class EdgeScale:
    """The part of the photo in which edges are found, its size then, and their blur."""

    box: Box
    size: tuple[int, int]
    sigma: float

    @classmethod
    def as_published(cls, pixels: Pixels, parameters: Parameters) -> "EdgeScale":
        size = parameters.size_for(*Box.of(pixels).sides) or (PAPER_SIZE, PAPER_SIZE)
        return cls(Box.of(pixels), size, PAPER_SIGMA if parameters.sigma is None else parameters.sigma)

    @classmethod
    def for_rings(cls, pixels: Pixels, outline: Floats, radii: Floats, parameters: Parameters) -> "EdgeScale":
        """The disc alone, at a size and blur that suit the narrower of these rings."""
        widths = np.sort(np.diff(radii.mean(axis=1), prepend=0))
        ring_width = max(float(widths[len(widths) // 3]), 1) if len(widths) else RING_PIXELS
        scale = min(1.0, RING_PIXELS / ring_width)
        box = Box.of(pixels).around(outline, MARGIN / scale)
        width, height = (max(1, round(side * scale)) for side in box.sides)
        size = parameters.size_for(*box.sides) or (width, height)
        sigma = round(float(np.clip(SIGMA_PER_RING * ring_width * sum(size) / sum(box.sides), 1, 50)), 2)
        return cls(box, size, sigma if parameters.sigma is None else parameters.sigma)


def as_published(pixels: Pixels, location: Location, scale: EdgeScale, parameters: Parameters) -> Found:
    """The paper's Algorithm 1, a line at a time. Its rings are the closed chains."""
    grey = to_grey(pixels)
    window = Window.resize(grey, scale.box, scale.size)
    preprocessed, web = preprocess(window, location, parameters.rays)
    web.detect_edges(preprocessed, scale.sigma, parameters.th_low, parameters.th_high)
    record("edges", web.polylines)
    web.filter_edges(parameters.alpha)
    record("filtered", web.polylines)
    web.sample_edges(parameters.min_chain_length)
    record("chains", web.polylines)
    web.connect_chains()
    record("connected", web.polylines)
    web.complete_chains()
    record("completed", web.polylines)
    return _rings(web, window, is_circled(grey, location))


def _rings(web: _core.SpiderWeb, window: Window, circled: bool) -> Found:
    """Undo the resize. It changes the aspect, and so the angles of the rays."""
    radii, seen = web.rings()
    rays = radii.shape[1]
    directions = points_on_rays(np.ones(rays), (0, 0)) / window.steps
    position = np.arctan2(directions[:, 1], directions[:, 0]) / ray_angles(rays)[1]
    before = np.floor(position).astype(int)
    share = position - before
    between = radii[:, before % rays] * (1 - share) + radii[:, (before + 1) % rays] * share
    seen = seen[:, np.round(position).astype(int) % rays]
    # Squaring makes a ring doubtful once about three tenths of it are interpolated.
    confidences = seen.mean(axis=1) ** 2 * (1 if circled else 0.4)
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
