"""Finding the pith: the point that the rings circle, and that cracks and rays point at."""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from .. import _core
from .._base.types import Floats, Pixels, Point, Singles
from .._geometry.box import Box
from .._geometry.raster import mask_of
from .._image.window import Window
from .grain import grain, grain_of_all_widths, lines_of

_CELL = 8
# How far the coarse search listens, as shares of the picture's long side: for a disc that fills it, for a
# small one, and for a tiny one.
_REACHES = (0.5, 0.2, 0.08)
# The windows of the fine search, as shares of the disc's radius. Outer rings are eccentric, inner ones less.
_ZOOMS = (0.4, 0.2, 0.1, 0.05)
_ZOOM_SIDE = 200
# How far off the pith's dark spot may be, as a share of the radius, and by what factor it must outdo any
# other. Only a blank core is searched beyond the first, and more strictly, as dirt makes spots too.
_SPOT_SEARCHES: Sequence[tuple[float, float]] = ((0.04, 1.5), (0.12, 2.0), (0.22, 2.0))
_SPOT_AMONG_KNOTS = ((0.07, 0.8),)
_BLANK = 0.1
# The stem's own rings are asked at these shares of the radius, beyond a whorl of knots or a rotten core.
_STEM_RINGS = (0.4, 0.65)
# A point is not the pith if they are clear, it is this share of the radius from their centre, and no rings
# close around it even nearby.
_CLEAR_FIT = 0.25
_ASTRAY = 0.09
_NEAR_RINGS = 0.2
_CLOSING = 0.5
# Crossing cracks and the rays of a knot stay below this score.
_STAR = 0.5
# Noise, cloth and boards stay below this support, except that a few pixels can agree by luck.
_SURE = 0.035
_LUCK = 250


@dataclass(frozen=True)
class Pith:
    """A point of the photo, and how well the grain around it fits: 0 is chance, 0.5 perfect."""

    point: Point
    support: float
    radius: float
    estimated: bool = False
    """Whether the point is only the centre of the rings, as nothing there shows the pith itself."""

    @property
    def sure(self) -> bool:
        """Whether the fit is well above what noise, cloth or a board gives."""
        return self.support >= _SURE + _LUCK / max(self.radius, 1) ** 2


def likely_piths(window: Window, region: Floats) -> Iterator[tuple[Point, float]]:
    """Yield rough places of the pith within a polygon, each with a radius: that of the largest disc first."""
    directions = grain_of_all_widths(window.grey, _CELL)
    rows, columns = directions.shape[:2]
    inside = mask_of([np.rint(window.from_photo(region, _CELL))], (columns, rows))
    # A region thinner than a cell may hold no cell's centre.
    inside |= not inside.any()
    y, x = np.ogrid[:rows, :columns]
    # Of several discs, the photographer meant the one in the middle.
    central = 1 - ((x - columns / 2) ** 2 + (y - rows / 2) ** 2) * 2 / (columns**2 + rows**2)
    for share in _REACHES:
        reach = max(2, round(share * max(rows, columns)))
        score = _concentricity(directions * inside[..., None], reach)
        # The offset keeps the peak inside the region, and in the middle where nothing stands out.
        score = (score.clip(0) + 1e-4) * central * inside
        for _ in range(2):
            row, column = np.unravel_index(np.argmax(score), score.shape)
            peak = window.to_photo((column, row), _CELL)
            yield (float(peak[0]), float(peak[1])), reach * _CELL * window.factor * 0.6
            score *= np.where(np.hypot(x - column, y - row) < reach / 2, 1e-9, 1)


def star_of_rays(window: Window) -> Floats | None:
    """Return the point from which a hardwood's rays spread, if they do so from any."""
    score = _concentricity(
        -grain(lines_of(window.grey, 15), 4, blur=0.7), max(2, max(window.grey.shape) // 32)
    )
    row, column = np.unravel_index(np.argmax(score), score.shape)
    return window.to_photo((column, row), 4) if score[row, column] > _STAR else None


def _concentricity(directions: Singles, reach: int) -> Floats:
    """Score every cell as the centre of those within `reach`, all at once, as a convolution.

    The second harmonic of the angle between grain and radius favours rings; the fourth favours rings and
    cracks alike. Straight grain and saw marks cancel in both.
    """
    rows, columns = directions.shape[:2]
    shape = cv2.getOptimalDFTSize(rows + reach), cv2.getOptimalDFTSize(columns + reach)
    dy, dx = (np.fft.fftfreq(side, 1 / side).astype(np.float32) for side in shape)
    offset = dx + 1j * dy[:, None]
    distance = np.abs(offset)
    weight = (1 - distance / reach).clip(0) / (distance + 2)
    turn = (offset.conj() / (distance + 1e-9)) ** 2
    second = directions[..., 0] + 1j * directions[..., 1]
    fourth = second**2 / (np.abs(second) + 1e-9)
    spectrum = np.fft.fft2(second, shape) * np.fft.fft2(weight * turn)
    spectrum += 2 * np.fft.fft2(fourth, shape) * np.fft.fft2(weight * turn**2)
    return np.asarray(np.fft.ifft2(spectrum).real[:rows, :columns] / weight.sum(), np.float64)


class _Zoom:
    """The grain near a point, at a resolution that suits the reach."""

    def __init__(self, pixels: Pixels, centre: Floats, reach: float, *, lines_only: bool = False) -> None:
        self._window = Window.shrink(pixels, Box.of(pixels).around(centre, reach), _ZOOM_SIDE)
        self._cell = 2 if max(self._window.grey.shape) > _ZOOM_SIDE / 2 else 1
        grey = lines_of(self._window.grey, 9) if lines_only else self._window.grey
        self._directions = grain(grey, self._cell, blur=1.2 / self._cell)
        self._grain = _core.Grain(self._directions.reshape(len(self._directions), -1))
        self._reach = 0.85 * reach / (self._window.factor * self._cell)

    def scores(self, points: Floats) -> Floats:
        """Return how well the grain fits each of (n, 2) points of the photo."""
        cells = self._window.from_photo(points, self._cell).tolist()
        return np.array(self._grain.alignment(cells, self._reach))

    def centre_of_rings(self, near: Floats, radius: float, rounds: int = 4) -> tuple[Floats, float]:
        """Return where the normals of the grain meet, about `radius` around a point, and how well they do."""
        second = self._directions.view(np.complex64).ravel()
        rows, columns = np.indices(self._directions.shape[:2])
        cells = (columns + 1j * rows).ravel()
        centre = complex(*self._window.from_photo(near, self._cell))
        radius /= self._window.factor * self._cell
        for _ in range(rounds):
            ring = np.flatnonzero(np.abs(np.abs(cells - centre) - radius) < 0.25 * radius)
            offsets, grain = cells[ring] - centre, second[ring]
            fit = (grain * (offsets.conj() / np.abs(offsets)) ** 2).real
            weights, turn = fit.clip(0) ** 2, grain / (np.abs(grain) + 1e-9)
            # Least squares for the distance from each normal, with directions as doubled angles.
            a, b, c = weights.sum() + 1e-6, weights @ turn, weights @ (offsets - turn * offsets.conj())
            centre += (a * c + b * c.conjugate()) / max(a * a - abs(b) ** 2, 0.2 * a * a)
        return self._window.to_photo((centre.real, centre.imag), self._cell), float(
            fit.sum() / (len(fit) + 1)
        )


@functools.cache
def stencil(radius: int) -> Floats:
    """Return the whole x, y steps within about `radius`, nearest first, so that a tie means no move."""
    steps = np.mgrid[-radius : radius + 1, -radius : radius + 1].reshape(2, -1).T.astype(np.float64)
    lengths = np.hypot(*steps.T)
    return steps[np.argsort(lengths, kind="stable")[: np.count_nonzero(lengths < radius + 0.5)]]


def refine_pith(pixels: Pixels, start: Point, radius: float) -> Pith:
    """Close in on the pith of a disc of this radius. A knot has rings too, so the stem's must agree."""
    point, blank = _zoom_in(pixels, np.array(start), radius)
    zoom = _Zoom(pixels, point, max(radius, 8), lines_only=True)
    (inner, fit), (outer, _) = (zoom.centre_of_rings(point, share * radius) for share in _STEM_RINGS)
    # Rings grow more eccentric with age, so their centres lie along a line that leads back to the pith.
    centre = 2 * inner - outer
    astray = (
        fit > _CLEAR_FIT
        and zoom.centre_of_rings(point, _NEAR_RINGS * radius, rounds=1)[1] < _CLOSING * fit
        and math.dist(point, (centre + inner) / 2) > _ASTRAY * radius
    )
    if astray:
        point = centre
    searches = _SPOT_AMONG_KNOTS if astray else _SPOT_SEARCHES[: None if blank else 1]
    spots = (dark_spot(pixels, point, radius, *search) for search in searches)
    spot = next((spot for spot in spots if spot is not None), None)
    x, y = (round(float(value), 1) for value in (point if spot is None else spot))
    return replace(judge_pith(pixels, (x, y), radius), estimated=astray and spot is None)


def _zoom_in(pixels: Pixels, point: Floats, radius: float) -> tuple[Floats, bool]:
    """Return the best point in ever smaller windows, and whether the last ones were blank.

    The wider windows keep their say. Wide first rings leave a blank core, in which the grain says little.
    """
    last = np.array(pixels.shape[1::-1]) - 1
    zooms: list[_Zoom] = []
    for share in _ZOOMS:
        reach = max(share * radius, 8)
        zooms.append(_Zoom(pixels, point, reach))
        for steps in (stencil(3) / 12, stencil(1) / 24, stencil(1) / 48):
            points = (point + steps * reach).clip(0, last)
            point = points[np.argmax(sum(zoom.scores(points) for zoom in zooms))]
    return point, bool(np.mean([zoom.scores(point[None])[0] for zoom in zooms[-2:]]) < _BLANK)


def dark_spot(pixels: Pixels, near: Floats, radius: float, share: float, lead: float) -> Floats | None:
    """Return the centre of the pith's own tissue, a round dark spot, if one stands out within a share."""
    radius = max(radius, 80)
    reach = share + 0.06
    window = Window.shrink(pixels, Box.of(pixels).around(near, reach * radius), round(640 * reach))
    grey = window.grey.astype(np.float32)
    spots = np.zeros_like(grey)
    for sigma in np.array([0.0047, 0.0075, 0.012]) * radius / window.factor:
        blurred = cv2.GaussianBlur(grey, (0, 0), sigma)
        xx, xy, yy = (cv2.Sobel(blurred, -1, dx, 2 - dx) for dx in (2, 1, 0))
        spots = np.maximum(spots, float(sigma**2) * (xx + yy - cv2.magnitude(xx - yy, 2 * xy)))
    y, x = np.ogrid[: grey.shape[0], : grey.shape[1]]
    cx, cy = window.from_photo(near)
    close = (x - cx) ** 2 + (y - cy) ** 2 < (share * radius / window.factor) ** 2
    row, column = np.unravel_index(np.argmax(spots * close), grey.shape)
    elsewhere = (x - column) ** 2 + (y - row) ** 2 > (0.03 * radius / window.factor) ** 2
    if spots[row, column] * close[row, column] > lead * spots.max(where=elsewhere, initial=1):
        return window.to_photo((column, row))
    return None


def judge_pith(pixels: Pixels, point: Point, radius: float) -> Pith:
    """Measure how well the grain of a disc of this radius fits a pith."""
    centre = np.array([point])
    scores = [
        _Zoom(pixels, centre, max(share * radius, 8), lines_only=True).scores(centre)[0]
        for share in (0.9, 0.4)
    ]
    return Pith(point, float(np.mean(scores)), radius)
