"""Laying cores, labels and a ruler on a scanner, and where that puts each boundary."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ..._base.errors import ParameterError
from ..._base.types import Floats, Pixels
from ..noise import Texture
from .paint import Painter
from .plan import CorePlan, Layout

GROUNDS = [(244, 244, 240), (18, 18, 20), (150, 152, 156), (40, 130, 124), (214, 206, 190)]
FILM = (7, 7, 7)
# The rows at which a true boundary is given, in half widths.
ACROSS = np.linspace(-0.9, 0.9, 19)
TILE = 384
MARGIN_MM, LABEL_MM, RULER_MM = 4.0, 5.0, 9.0


@dataclass(frozen=True, eq=False)
class DrawnCore:
    """The truth about one core. Points are x, y in the scan, and lengths are in pixels."""

    plan: CorePlan
    path: Floats
    """The middle line, from the bark end to the other."""
    half_width: float
    points: Floats
    """(rings + 1, 2): where the path crosses each boundary, oldest first. The last is the cambium."""
    boundaries: list[Floats]
    """A polyline across the core through each of `points`."""
    widths: Floats
    """(rings,), oldest first, square to the boundaries and without the gaps."""
    repeated: Floats
    """(n, 2): where the path crosses the oldest boundaries again, beyond the pith."""
    gaps: Floats
    """(n, 2, 2): where the path enters and leaves each break or crack, oldest first."""
    pith: Floats
    """As seen from the oldest boundary, if the core were straight from there on."""
    distance_to_pith: float
    years_to_pith: int


@dataclass(frozen=True, eq=False)
class DrawnScan:
    pixels: Pixels
    dpi: float
    cores: list[DrawnCore]
    """Top to bottom before the scan is turned."""


def draw_scan(
    seed: int = 0,
    plans: Sequence[CorePlan] = (CorePlan(),),
    *,
    dpi: float = 600,
    angle: float = 0.0,
    mount: bool = True,
    labels: bool = False,
    ruler: bool = False,
    fill: bool = False,
    zoom: int = 1,
    bare: bool = False,
) -> DrawnScan:
    """Draw an RGB scan of cores that lie side by side.

    Args:
        angle: Degrees by which all is turned to the left.
        mount: Whether each core is glued to a lath. X-rays have none.
        fill: Crop to the wood of a single core, which is then drawn straight.
        zoom: Draw at `dpi / zoom` and enlarge, which is much quicker for a large scan.
        bare: Leave the cores out, and draw all the rest.
    """
    xray = [plan.wood == "xray" for plan in plans]
    if not plans or any(xray) != all(xray) or (fill and (len(plans) > 1 or angle % 90)):
        raise ParameterError(
            "a scan needs cores, all or none of them X-rays, and one unturned core to fill it"
        )
    rng, mm = np.random.default_rng([seed, 0]), dpi / zoom / 25.4
    texture = Texture(rng)
    layouts = [Layout(np.random.default_rng([seed, 2, k]), plan, mm) for k, plan in enumerate(plans)]
    shoulder = rng.uniform(2, 4.5) * mm * (mount and not xray[0])
    poses, captions, size = _arrange(rng, plans, layouts, mm, shoulder, labels and not fill, fill)
    ruler = ruler and not fill
    size[1] += ruler * (RULER_MM + 2) * mm

    cos, sin = np.round([np.cos(np.radians(angle)), np.sin(np.radians(angle))], 12)
    turn = np.array([[cos, sin], [-sin, cos]])
    frame = np.ceil(np.abs(turn) @ size).astype(int)
    to_scan = np.column_stack([turn, (frame - 1) / 2 - turn @ size / 2])
    ground = FILM if xray[0] else GROUNDS[rng.integers(len(GROUNDS))]
    pixels = _stationery(rng, size, ground, mm, captions, ruler)
    pixels = np.asarray(cv2.warpAffine(pixels, to_scan, frame.tolist(), borderValue=ground), np.uint8)

    cores = []
    for plan, layout, on_sheet in zip(plans, layouts, poses, strict=True):
        pose = on_sheet.moved(to_scan)
        painter = Painter(int(rng.integers(2**32)), texture, plan, layout, mm)
        _paint(pixels, painter, layout, pose, shoulder, bare)
        cores.append(_truth(plan, layout, pose, zoom))
    cv2.GaussianBlur(pixels, (0, 0), rng.uniform(0.4, 0.8), dst=pixels)
    noise = rng.normal(0, rng.uniform(0.3, 1) if xray[0] else rng.uniform(0.8, 2.5), (TILE, TILE, 1))
    for tile, _, _ in _tiles(pixels):
        tile[:] = (tile + (noise[: len(tile), : tile.shape[1]] + 0.5).astype(np.float32)).clip(0, 255)
    if zoom > 1:
        pixels = np.asarray(cv2.resize(pixels, None, fx=zoom, fy=zoom), np.uint8)
    return DrawnScan(pixels, dpi, [] if bare else cores)


@dataclass(frozen=True)
class _Pose:
    """Bends a core along an arc about its middle, and then moves it rigidly by a 2 x 3 matrix."""

    middle: float
    curvature: float
    matrix: Floats

    def moved(self, by: Floats) -> "_Pose":
        return _Pose(self.middle, self.curvature, by @ np.vstack([self.matrix, [0, 0, 1]]))

    def to_scan(self, points: ArrayLike) -> Floats:
        u, v = np.moveaxis(np.subtract(points, (self.middle, 0)), -1, 0)
        k = self.curvature
        x, y = ((1 / k - v) * np.sin(k * u), 1 / k - (1 / k - v) * np.cos(k * u)) if k else (u, v)
        return np.asarray(np.stack([x, y], axis=-1) @ self.matrix[:, :2].T + self.matrix[:, 2])

    def from_scan(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        (a, b, left), (c, d, top) = self.matrix
        u, v, k = a * (x - left) + c * (y - top), b * (x - left) + d * (y - top), self.curvature
        if k:
            u, v = np.arctan2(k * u, 1 - k * v) / k, (1 - np.hypot(k * u, 1 - k * v)) / k
        return u + self.middle, v


def _arrange(
    rng: np.random.Generator,
    plans: Sequence[CorePlan],
    layouts: list[Layout],
    mm: float,
    shoulder: float,
    labels: bool,
    fill: bool,
) -> tuple[list[_Pose], list[tuple[float, float]], Floats]:
    """Return each core's pose on a sheet, where each label starts, and the sheet's size."""
    longest = max(layout.length for layout in layouts)
    margin = 0 if fill else MARGIN_MM * mm
    size = np.array([longest + 2 * margin + 4 * shoulder * (not fill), margin])
    poses, captions = [], []
    for plan, layout in zip(plans, layouts, strict=True):
        bend, tilt = (0, 0) if fill else (np.radians(plan.bend), rng.normal(0, 0.4 * mm / layout.length))
        room = (
            0.9 * layout.half
            if fill
            else layout.half + shoulder + layout.length * (abs(bend) / 8 + abs(tilt) / 2)
        )
        x = size[0] / 2 + rng.uniform(-0.5, 0.5) * (longest - layout.length)
        way = -1 if plan.bark_left else 1
        cos, sin = way * np.cos(tilt), way * np.sin(tilt)
        matrix = np.array([[cos, -sin, x], [sin, cos, size[1] + room]])
        poses.append(_Pose(layout.length / 2, bend / layout.length, matrix))
        size[1] += 2 * room + (0 if fill else rng.uniform(0.5, 3) * mm)
        if labels:
            captions.append((x - rng.uniform(0.1, 0.5) * layout.length, size[1]))
            size[1] += (LABEL_MM + 1) * mm
    size[1] += margin
    return poses, captions, size


def _stationery(
    rng: np.random.Generator,
    size: Floats,
    ground: tuple[int, int, int],
    mm: float,
    captions: list[tuple[float, float]],
    ruler: bool,
) -> Pixels:
    """Return the sheet with its labels, and a ruler along the bottom."""
    sheet = np.empty((int(size[1]) + 1, int(size[0]) + 1, 3), np.uint8)
    sheet[:] = np.full((sheet.shape[1], 3), ground, np.uint8)
    paper, ink = (FILM, (235,) * 3) if ground == FILM else ((238, 236, 226), (30, 30, 50))
    pen = max(1, round(0.25 * mm))

    def write(text: str, x: float, y: float, height_mm: float) -> None:
        scale = cv2.getFontScaleFromHeight(cv2.FONT_HERSHEY_SIMPLEX, round(height_mm * mm), pen)
        cv2.putText(sheet, text, (int(x), int(y)), cv2.FONT_HERSHEY_SIMPLEX, scale, ink, pen, cv2.LINE_AA)

    for number, (x, y) in enumerate(captions):
        text = f"PLOT{rng.integers(100):02} tree {number + 1}A" + " 1.3 m north" * int(rng.integers(2))
        sheet[int(y) : int(y + LABEL_MM * mm), int(x) : int(x + 2.3 * mm * len(text))] = paper
        write(text, x + mm, y + 0.8 * LABEL_MM * mm, 3)
    if ruler:
        top = size[1] - (RULER_MM + MARGIN_MM) * mm
        sheet[int(top) : int(top + RULER_MM * mm), int(mm) : -int(mm)] = paper
        for tick in range(int(size[0] / mm) - 5):
            x, long = (tick + 3) * mm, 2.5 + (tick % 5 == 0) + (tick % 10 == 0)
            sheet[int(top) : int(top + long * mm), round(x) : round(x) + pen] = ink
            if tick % 10 == 0:
                write(str(tick // 10), x - mm, top + 8 * mm, 2.5)
    return sheet


def _tiles(pixels: Pixels) -> Iterator[tuple[Pixels, int, int]]:
    for top in range(0, pixels.shape[0], TILE):
        for left in range(0, pixels.shape[1], TILE):
            yield pixels[top : top + TILE, left : left + TILE], left, top


def _paint(
    pixels: Pixels, painter: Painter, layout: Layout, pose: _Pose, shoulder: float, bare: bool
) -> None:
    for tile, left, top in _tiles(pixels):
        if (
            abs(pose.from_scan(np.array(left + TILE / 2), np.array(top + TILE / 2))[1])
            > 1.2 * layout.half + shoulder + 0.75 * TILE
        ):
            continue
        x, y = np.meshgrid(np.arange(float(tile.shape[1])), np.arange(float(len(tile))))
        u, v = pose.from_scan(x + left, y + top)
        beyond = np.abs(u - pose.middle) - pose.middle
        depth = np.minimum(layout.half + shoulder - np.abs(v), 2 * shoulder - beyond) + 0.5
        if shoulder and (here := depth > 0).any():
            tile[here] = _over(tile[here], painter.mount(u[here], v[here]), depth[here].clip(0, 1))
        if not bare and (here := (np.abs(v) < 1.2 * layout.half) & (beyond < 1.5 * layout.half)).any():
            tile[here] = _over(tile[here], *painter.core(u[here], v[here]))


def _over(under: Pixels, colour: ArrayLike, cover: ArrayLike) -> Pixels:
    return np.asarray(
        under + (np.minimum(colour, 254) - under.T).T * np.asarray(cover)[:, None] + 0.5, np.uint8
    )


def _truth(plan: CorePlan, layout: Layout, pose: _Pose, zoom: int) -> DrawnCore:
    def place(points: ArrayLike) -> Floats:
        return (pose.to_scan(points) + 0.5) * zoom - 0.5

    def on_path(u: ArrayLike) -> Floats:
        return place(np.stack([u, np.zeros_like(u)], axis=-1))

    crossings, again = (
        np.concatenate([layout.boundary(radius, np.zeros(1), way)[:, 0] for radius in layout.radii])
        for way in (1, -1)
    )
    oldest = np.array([crossings[0], 0])
    to_pith = np.subtract(layout.pith, [layout.closed(oldest[:1], oldest[1:])[0][0], 0])
    frame = place(oldest + np.eye(2)) - place(oldest)
    return DrawnCore(
        plan=plan,
        path=on_path(np.linspace(layout.length, 0, 41)),
        half_width=layout.half * zoom,
        points=on_path(crossings),
        boundaries=[place(layout.boundary(radius, ACROSS * layout.half)) for radius in layout.radii],
        widths=np.diff(layout.radii) * zoom,
        repeated=on_path(again[again > 0]),
        gaps=on_path(np.column_stack([layout.gap_starts, layout.gap_starts + layout.gap_sizes])),
        pith=place(oldest) + to_pith @ frame,
        distance_to_pith=float(np.linalg.norm(to_pith)) * zoom,
        years_to_pith=len(layout.bounds) - len(layout.radii),
    )
