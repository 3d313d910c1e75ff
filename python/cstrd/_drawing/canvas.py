"""A picture to draw on, in the coordinates of the photo that it shows a part of."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Pixels, Point
from .._geometry.polygons import SUBPIXEL_BITS, fixed_point
from .._geometry.raster import mask_of

Colour = tuple[int, int, int]
WHITE: Colour = (255, 255, 255)
BLACK: Colour = (24, 24, 24)

# A picture's long side, in pixels: small discs are enlarged, and only narrow rings get more than usual.
SMALLEST_SIDE = 1000
USUAL_SIDE = 1600
LARGEST_SIDE = 4000
# The room, in pixels, that a ring of median width needs for wood to show between the lines.
RING_ROOM = 8
MARGIN = 0.04
FONT = cv2.FONT_HERSHEY_SIMPLEX


@dataclass(frozen=True)
class Pen:
    """A line's colour and width in pixels."""

    colour: Colour
    width: int = 2
    dashed: bool = False


class Canvas:
    """The part of a photo around some curves, at a size fit for a screen, above a strip for a legend."""

    def __init__(self, pixels: Pixels | None, around: Sequence[Floats], ring_width: float = math.inf) -> None:
        """Show the photo, or white if there is none. `ring_width` is the typical one, in photo pixels."""
        low, high = _window(pixels, around)
        extent = high - low
        side = np.clip(extent.max(), SMALLEST_SIDE, USUAL_SIDE)
        side = np.clip(RING_ROOM * extent.max() / max(ring_width, 1), side, LARGEST_SIDE)
        self.text_height = round(max(12, min(side, 2400) / 100))
        self.width, self.height = (max(1, round(length * side / extent.max())) for length in extent)
        # The legend needs its width also under a tall, narrow picture.
        shape = (self.height + 3 * self.text_height, max(self.width, 80 * self.text_height), 3)
        self.pixels: Pixels = np.full(shape, 255, np.uint8)
        self._view = self.pixels[: self.height, : self.width]
        if pixels is not None:
            extent = _fit(pixels[int(low[1]) : int(high[1]), int(low[0]) : int(high[0])], self._view)
        self._origin = low
        self._scale = np.array([self.width, self.height]) / extent
        self._legend_end = self.text_height

    @property
    def scale(self) -> float:
        return float(self._scale.mean())

    def place(self, points: Floats) -> Floats:
        """Turn x, y in the photo into x, y in the picture."""
        return np.asarray((points - self._origin + 0.5) * self._scale - 0.5, np.float64)

    def fade(self, share: float) -> None:
        """Blend the picture towards white, so that thin lines stand out."""
        cv2.convertScaleAbs(self._view, self._view, 1 - share, 255 * share)

    def blank_outside(self, polygon: Floats) -> None:
        self._view[~mask_of([self.place(polygon)], (self.width, self.height))] = WHITE

    def lines(self, curves: Sequence[Floats], pen: Pen) -> None:
        """Draw open curves; a closed one repeats its first point."""
        _stroke(self._view, [self.place(curve) for curve in curves if len(curve)], pen)

    def cross(self, point: Point) -> None:
        arms = self.place(np.array(point)) + np.array([[[-1, 0], [1, 0]], [[0, -1], [0, 1]]]) * 8
        _stroke(self._view, list(arms), Pen(WHITE, 5))
        _stroke(self._view, list(arms), Pen(BLACK, 2))

    def dot(self, point: Floats) -> None:
        centre = self.place(point).round().clip(-1e6, 1e6).astype(int).tolist()
        cv2.circle(self._view, centre, 4, WHITE, -1, cv2.LINE_AA)
        cv2.circle(self._view, centre, 3, BLACK, -1, cv2.LINE_AA)

    def tag_size(self, text: str) -> tuple[int, int]:
        return _text_width(text, self.text_height) + 6, self.text_height + 6

    def tag(self, text: str, centre: Floats, colour: Colour, ink: Colour = WHITE) -> None:
        """Write on a coloured plate, whose centre is in the picture's own coordinates."""
        width, height = self.tag_size(text)
        left, top = round(centre[0] - width / 2), round(centre[1] - height / 2)
        cv2.rectangle(self._view, (left, top), (left + width, top + height), colour, -1)
        _write(self._view, text, (left + 3, top + height - 3), self.text_height, ink)

    def legend(self, text: str, sample: Pen | Pixels | None = None) -> None:
        """Add an entry to the strip: the text, after a stroke of the pen or a (n, 3) scale of colours."""
        unit, left = self.text_height, self._legend_end
        middle = self.height + 3 * unit // 2
        if isinstance(sample, Pen):
            _stroke(self.pixels, [np.array([[left, middle], [left + 2.0 * unit, middle]])], sample)
            left += 5 * unit // 2
        elif sample is not None:
            steps = np.linspace(0, len(sample) - 1, 16 * unit).astype(int)
            self.pixels[middle - unit // 2 : middle + unit // 2, left : left + len(steps)] = sample[steps]
            left += len(steps) + unit
        _write(self.pixels, text, (left, middle + unit // 2), unit, BLACK)
        self._legend_end = left + _text_width(text, unit) + unit


def closed(polygon: Floats) -> Floats:
    return np.concatenate([polygon, polygon[:1]])


def _window(pixels: Pixels | None, around: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Return the first pixel to show, and the one past the last; all of the photo if no curve is on it."""
    frame = np.array([SMALLEST_SIDE] * 2 if pixels is None else pixels.shape[1::-1], np.float64)
    if around:
        points = np.concatenate(around).T.copy()
        low, high = points.min(axis=1), points.max(axis=1)
        margin = max(MARGIN * (high - low).max(), 8)
        low, high = np.floor(low - margin), np.ceil(high + margin)
        if pixels is not None:
            low, high = low.clip(0, frame), high.clip(0, frame)
        if (high > low).all():
            return low, high
    return np.zeros(2), frame


def _fit(photo: Pixels, view: Pixels) -> Floats:
    """Resize the photo into the view, and return the width and height of the part that was used."""
    height, width = photo.shape[:2]
    # Averaging whole blocks is fast, and leaves a step small enough for linear interpolation.
    block = max(1, min(width // view.shape[1], height // view.shape[0]))
    width, height = width - width % block, height - height % block
    source: cv2.typing.MatLike = photo[:height, :width]
    if block > 1:
        source = cv2.resize(source, (width // block, height // block), interpolation=cv2.INTER_AREA)
    if photo.ndim == 2:
        cv2.cvtColor(cv2.resize(source, view.shape[1::-1]), cv2.COLOR_GRAY2RGB, view)
    else:
        cv2.resize(source, view.shape[1::-1], view)
    return np.array([width, height], np.float64)


def _stroke(target: Pixels, curves: list[Floats], pen: Pen) -> None:
    if pen.dashed:
        curves = [dash for curve in curves for dash in _dashes(curve, 3 + pen.width)]
    if not curves:
        return
    points = np.concatenate(curves)
    ends = np.cumsum([0, *map(len, curves)])
    # OpenCV's thick lines are slow, and a pixel wider than asked; two thin ones side by side are neither.
    aside = 0.4 * _normals(points, ends) if pen.width == 2 else None
    for line in map(fixed_point, [points] if aside is None else [points + aside, points - aside]):
        pieces = [line[start:stop] for start, stop in pairwise(ends.tolist())]
        cv2.polylines(target, pieces, False, pen.colour, max(1, pen.width - 1), cv2.LINE_AA, SUBPIXEL_BITS)


def _normals(points: Floats, ends: NDArray[np.intp]) -> Floats:
    """Return unit vectors across curves that lie end to end in `points`."""
    steps = np.diff(points, axis=0, prepend=0, append=0)
    steps[ends] = 0
    along = steps[1:] + steps[:-1]
    return np.asarray(along[:, ::-1] * (1, -1) / np.maximum(np.hypot(*along.T), 1e-9)[:, None], np.float64)


def _dashes(curve: Floats, length: float) -> Floats:
    """Return (n, 2, 2) strokes of `length` along the curve, with somewhat longer gaps between them."""
    run = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(curve, axis=0).T))])
    count = min(max(1, int(run[-1] / (2.4 * length))), 2000)
    ends = (np.arange(count)[:, None] + 0.5) * run[-1] / count + (-length / 2, length / 2)
    return np.stack([np.interp(ends, run, axis) for axis in curve.T], axis=-1)


def _font_scale(height: int) -> float:
    """Return the scale at which digits are `height` pixels tall."""
    return height / 21


def _text_width(text: str, height: int) -> int:
    return cv2.getTextSize(text, FONT, _font_scale(height), 1)[0][0]


def _write(target: Pixels, text: str, corner: tuple[int, int], height: int, colour: Colour) -> None:
    cv2.putText(target, text, corner, FONT, _font_scale(height), colour, 1, cv2.LINE_AA)
