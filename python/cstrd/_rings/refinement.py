"""The refined method: the paper's stages at a scale that suits the disc, and then the refinement stage."""

import functools

import numpy as np

from .. import _core
from .._base.errors import InputError
from .._base.parameters import Parameters
from .._base.types import Bools, Floats, Pixels
from .._geometry.box import Box
from .._geometry.rays import points_on_rays, radii_at, ray_angles
from .._geometry.wood import RAYS as OUTLINE_RAYS
from .._image.window import Window
from .._locate.location import Location
from .._sample.doubts import Doubt
from .._sample.wording import Kind
from .dark_wood import bark_rings
from .paper import is_circled
from .preprocessing import to_grey
from .review import Found
from .risks import doubts_about, fitted
from .stages import record

# The core indexes pixels with 32-bit numbers.
MAX_BYTES = 2**31
# The chains are traced on a copy in which the narrower rings are this many pixels wide...
RING_PIXELS = 10.0
# ...with a blur that is this share of their width, which keeps a thin latewood and drops the grain.
SIGMA_PER_RING = 0.15
# Room around the disc for that blur, in pixels of the copy.
MARGIN = 8
# An outline that reaches this many times as far as the rim may hold wet sapwood, which is as dark as bark.
THICK_BARK, THICKEST_SAPWOOD = 1.14, 1.6
# It does if this many rings are found out there.
SAPWOOD_RINGS = 3
# Two curves that are this many pixels apart lie on one boundary.
RESOLVED = 1.5


class Refinement:
    """The disc alone, at a size and blur that suit its rings. The chains then guide a search of the photo."""

    def __init__(self, pixels: Pixels, location: Location, parameters: Parameters) -> None:
        if pixels.size >= MAX_BYTES:
            raise InputError("the image takes over 2 GB, too much for the refined method; halve its size")
        grey = to_grey(pixels)
        self._survey_of = functools.partial(
            _core.Survey, grey, pixels.reshape(len(pixels), -1), location.pith
        )
        self._wood, self._outline = location.wood, location.wood.reach
        self._survey = self._survey_of(self._outline.tolist(), self._wood.stretches.tolist(), False)
        self._pith, self._rays, self._frame = location.pith, parameters.rays, Box.of(grey).corners
        self._grey, self._circled = grey, is_circled(grey, location)
        record("surveyed")

        ring_width = self._survey.ring_width()
        scale = min(1.0, RING_PIXELS / ring_width)
        box = Box.of(grey).around(location.outline, MARGIN / scale)
        width, height = (max(1, round(side * scale)) for side in box.sides)
        self.window = Window.resize(grey, box, parameters.size_for(*box.sides) or (width, height))
        sigma = round(float(np.clip(SIGMA_PER_RING * ring_width / self.window.factor, 1, 50)), 2)
        self.sigma = sigma if parameters.sigma is None else parameters.sigma

    def rings(self, web: _core.SpiderWeb) -> Found:
        across, down = self.window.steps
        arguments = web, (1 / across, 1 / down), self._circled, fitted()["rows"], fitted()["offset"]
        refined, outline = self._survey.refine(*arguments), None
        rim = refined.rings(self._rays)[0].max(axis=0, initial=0)
        rim = np.interp(ray_angles(OUTLINE_RAYS), ray_angles(self._rays), rim, period=2 * np.pi)
        beyond = float(np.quantile(self._outline / rim.clip(1), 0.85))
        whole = self._wood.is_whole and len(refined.gaps()) > 0
        if whole and THICK_BARK < beyond < THICKEST_SAPWOOD:
            # Bark has no rings. Where the backdrop is as dark, the outline has lost this layer too.
            frame = radii_at(self._frame, self._pith, ray_angles(OUTLINE_RAYS))
            wider = np.maximum(self._outline, np.minimum(beyond * rim, frame))
            again = self._survey_of(wider.tolist(), self._wood.stretches.tolist(), True).refine(*arguments)
            if sum(np.mean(ring.radii) > rim.mean() for ring in again.accepted()) >= SAPWOOD_RINGS:
                refined, outline = again, points_on_rays(wider, self._pith)
        record("refined", lambda: refined)
        radii, seen, confidences = refined.rings(self._rays)
        doubts, bark = (
            doubts_about(refined, radii, self._pith),
            bark_rings(self._grey, radii, self._pith, self._wood.holds(radii)),
        )
        count = len(radii) - (bark or 0)
        doubts = [doubt for doubt in doubts if max(doubt.rings, default=0) <= count]
        if bark is not None or outline is not None:
            doubts.append(Doubt(Kind.DARK_SAPWOOD, weight=0.5))
        return Found(
            _merged(radii[:count], self._wood.holds(radii[:count])),
            seen[:count],
            confidences[:count],
            doubts,
            outline,
        )


def _merged(radii: Floats, on_wood: Bools) -> Floats:
    """Close a wedging ring where it did not grow. The change fades out where it is twice as wide."""
    widths = np.diff(radii, axis=0)
    known = on_wood[1:] & on_wood[:-1]
    thin, wide = ((known & flags).sum(axis=1) for flags in (widths < RESOLVED, widths > 3 * RESOLVED))
    wedging = np.minimum(thin, wide) > 0.05 * known.sum(axis=1)
    closed = wedging[:, None] * (widths - np.clip(2 * (widths - RESOLVED), 0, widths)) / 2
    merged = radii.copy()
    merged[1:] -= closed
    merged[:-1] += closed
    return np.asarray(np.maximum.accumulate(merged))
