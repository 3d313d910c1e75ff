"""The pith of a piece, on the wood or off it: the point that its rings curve around and cracks point at."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Pixels, Point
from .._geometry.box import Box
from .._geometry.raster import mask_of
from .._image.window import Window
from .cuts import apex_of
from .grain import grain_of_all_widths, lines_of
from .outline import Outline
from .pith import Pith, dark_spot, likely_piths, refine_pith, star_of_rays, stencil

CELL = 8
_SIDE = 850
# As in rust/src/locate/alignment.rs.
_RADIAL, _CHANCE = 0.7, 35 / 128
# The closer looks, as shares of the piece's length. The innermost rings curve most, and are the roundest.
_ZOOMS = (0.3, 0.12, 0.06)
_ZOOM_SIDE = 200
# Within this share of a view, coming closer adds little weight.
_CORE = 0.1
# Rings curve if a point fits them this much better than parallel lines do, as over some 15 degrees.
_CURVED = 1.02
# A wedge is sawn towards the pith, so its apex is taken if it fits the grain nearly as well as any point.
_FITS = 0.85
# Fainter rings do not show how they curve, so the pith is sought only on the wood, and by its rays.
_CLEAR = 0.1
_ENOUGH_CELLS, _MOST_CELLS = 80, 1500

Complex = NDArray[np.complex64]


@dataclass(frozen=True, eq=False)
class Cells:
    """The grain as doubled directions, and where in the photo it was measured, both as complex numbers."""

    places: Complex
    grain: Complex

    @classmethod
    def of(cls, window: Window, cell: int = CELL) -> "Cells":
        grain = grain_of_all_widths(lines_of(window.grey, 15), cell).view(np.complex64)[..., 0]
        places = window.to_photo(np.indices(grain.shape)[::-1].transpose(1, 2, 0), cell)
        return cls(np.ascontiguousarray(places, np.float32).view(np.complex64)[..., 0], grain)

    def within(self, window: Window, outline: Floats, cell: int = CELL) -> "Cells":
        """Return a sample of those well inside an outline, whose edge is no ring."""
        inside = mask_of([window.from_photo(outline, cell)], self.grain.shape[1::-1])
        chosen = np.flatnonzero(cv2.erode(inside.view(np.uint8), np.ones((3, 3), np.uint8)))
        chosen = chosen[:: len(chosen) // _MOST_CELLS + 1]
        return Cells(self.places.ravel()[chosen], self.grain.ravel()[chosen])

    def votes(self, offsets: Complex) -> NDArray[np.float32]:
        """Return how well each cell fits a pith from which it has this offset: 0 is chance."""
        coherence = np.abs(self.grain)
        turn = offsets.conj() ** 2
        along = 0.5 + 0.5 * (self.grain * turn).real / (coherence * np.abs(turn) + 1e-12)
        ring, ray = np.square(np.square(along)), np.square(np.square(1 - along))
        return np.asarray(coherence * (ring + _RADIAL * ray - (1 + _RADIAL) * _CHANCE), np.float32)

    def scores(self, points: Floats, core: float, *, rivals: bool = False) -> Floats:
        """Return the mean vote for each of (n, 2) points, in which every distance has about the same say.

        `rivals` are all weighed as the first is, so that none gains by lying nearer to the clearest wood.
        """
        offsets = self.places - (points @ (1, 1j)).astype(np.complex64)[:, None]
        weights = 1 / (np.abs(offsets[: 1 if rivals else None]) + np.float32(core))
        return np.asarray((weights * self.votes(offsets)).sum(axis=1) / (weights.sum(axis=1) + 10 / core))


def rough_centre(cells: Cells, outline: Floats) -> Floats:
    """Try places on the piece, and ever more sparsely up to twice its length away."""
    length = float(np.ptp(outline, axis=0).max())
    steps = stencil(11) / 11
    points = outline.mean(axis=0) + length * steps * (0.7 + 1.8 * np.hypot(*steps.T)[:, None] ** 4)
    return _closed_in([(cells, length)], points[cells.scores(points, _CORE * length).argmax()], length / 12)


def _closed_in(views: list[tuple[Cells, float]], point: Floats, step: float) -> Floats:
    for share in (1, 1, 0.5, 0.25, 0.125):
        points = point + stencil(2) * step * share
        point = points[
            np.argmax(sum(cells.scores(points, _CORE * size, rivals=True) for cells, size in views))
        ]
    return point


def pith_of_piece(pixels: Pixels, outline: Floats, given: Point | None) -> Pith | None:
    """Find the pith, or judge the one that is given. Return None if the rings do not curve."""
    window = Window.shrink(pixels, Box.of(pixels).around(outline, 0), _SIDE)
    cells, length = Cells.of(window).within(window, outline), float(np.ptp(outline, axis=0).max())
    apex = None
    if given is None:
        rough, likely = rough_centre(cells, outline), np.array(next(likely_piths(window, outline))[0])
        ends = [_zoomed(pixels, outline, cells, start) for start in (likely, rough)]
        point, _ = max(ends, key=lambda end: end[1])
        if cells.scores(point[None], _CORE * length)[0] < _CLEAR:
            star = star_of_rays(window)
            point = (
                np.array(refine_pith(pixels, tuple(likely), Outline(outline).radius).point)
                if star is None
                else star
            )
        apex = apex_of(outline, window.factor)
        if apex is not None and cells.scores(np.array([apex, point]), length) @ (1, -_FITS) < 0:
            apex = None
        beside = cv2.pointPolygonTest(outline.astype(np.float32), point.tolist(), True) > -0.02 * length
        spot = dark_spot(pixels, point, np.hypot(*(outline - point).T).max(), 0.04, 1.5) if beside else None
        x, y = (apex if apex is not None else point if spot is None else spot).round(1).tolist()
    else:
        x, y = given
    support = cells.votes(cells.places - complex(x, y)).sum() / (len(cells.places) + 10)
    parallel = cells.votes(np.array([np.sqrt(cells.grain.sum())])).sum() / (len(cells.places) + 10)
    pith = Pith((x, y), float(support), math.sqrt(len(cells.places)) * 2 * CELL, estimated=apex is not None)
    straight = parallel > _CLEAR and support < _CURVED * parallel
    return None if straight and apex_of(outline, window.factor) is None else pith


def _zoomed(pixels: Pixels, outline: Floats, cells: Cells, point: Floats) -> tuple[Floats, float]:
    """Return the best point nearby, and its score. Closer views add to that only if they show wood."""
    length = float(np.ptp(outline, axis=0).max())
    views = [(cells, length)]
    for share in _ZOOMS:
        near = Window.shrink(pixels, Box.of(pixels).around(point, max(share * length, 8)), _ZOOM_SIDE)
        views.append((Cells.of(near, 4).within(near, outline, 4), 2 * share * length))
        # Outer rings are eccentric, so the closest views decide, if they show enough wood.
        point = _closed_in(
            views[-2:] if len(views[-1][0].places) > _ENOUGH_CELLS else views, point, share * length / 8
        )
    return point, float(sum(cells.scores(point[None], _CORE * size)[0] for cells, size in views))
