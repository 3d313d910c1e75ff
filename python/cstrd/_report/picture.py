"""What the report draws of the photo and its rings, in the photo's own coordinates."""

from collections.abc import Sequence

import cv2
import numpy as np

from .._base.types import Floats, Pixels
from .._drawing.canvas import closed
from .._drawing.rings import arcs_of, doubtful_gaps, number_angle, rating_of, shown_curves, typical_width
from .._geometry.rays import points_on_rays, runs_of
from .._image import encode
from .._measure.latewood import RAYS, latewood_of
from .._sample.disc import Disc, is_piece, left_out_areas, polygons_of, radii_on_wood
from .._sample.sample import source_of

MARGIN = 0.03
# The picture's size on a page, in CSS pixels, and the room that a ring's number needs there.
SHOWN_SIDE = 620
NUMBER_ROOM = 15
ZOOM_STEPS = (1, 2, 4, 8, 16, 32)
# Rings closer than this on the page get thin lines.
CROWDED = 6


class Picture:
    """The photo is cropped to the disc, and reduced to at most `max_side` pixels."""

    def __init__(self, disc: Disc, pixels: Pixels | None, max_side: int, latewood: bool) -> None:
        self.left, self.top, self.width, self.height = window = _window(disc, pixels)
        self.pixel = max(self.width, self.height) / SHOWN_SIDE
        self.crowded = typical_width(polygons_of(disc)) < CROWDED * self.pixel
        self.pith, self.mm_per_px, self.px_per_px = disc.pith, disc.mm_per_px, 1
        self.start, self.cracks = None, svg_path(left_out_areas(disc))
        self.has_photo = pixels is not None
        self.photo = None if pixels is None else _photo(pixels, window, max_side)
        self.numbers = _numbers(disc, self.pixel)
        self.gaps = doubtful_gaps(disc)
        self.areas = [svg_path([ring.points]) + "Z" for ring in disc.rings]
        outline = source_of(disc).outline
        self.piece = svg_path([outline]) + "Z" if outline is not None and is_piece(disc) else None
        self.latewood = _latewood(disc) if latewood else None
        self.ratings = [rating_of(ring) for ring in disc.rings]
        self.arcs = [[svg_path(arcs) for arcs in arcs_of(ring)] for ring in disc.rings]


def _window(disc: Disc, pixels: Pixels | None) -> tuple[int, int, int, int]:
    """Return left, top, width and height of what to show, in whole pixels."""
    outline = source_of(disc).outline
    curves = shown_curves(disc)
    if not curves and pixels is not None:
        return 0, 0, pixels.shape[1], pixels.shape[0]
    points = np.vstack(curves or [np.array(disc.pith)])
    # Without an outline, leave room for the bark.
    margin = max(np.ptp(points, axis=0).max() * MARGIN * (2 if outline is None else 1), 4)
    left, top = np.floor(points.min(axis=0) - margin).astype(int).tolist()
    right, bottom = np.ceil(points.max(axis=0) + margin).astype(int).tolist()
    return left, top, right - left, bottom - top


def _photo(
    pixels: Pixels, window: tuple[int, int, int, int], max_side: int
) -> tuple[bytes, int, int, int, int] | None:
    """Return a JPEG, and the left, top, width and height of what it shows."""
    left, top = max(window[0], 0), max(window[1], 0)
    part = pixels[top : max(window[1] + window[3], 0), left : max(window[0] + window[2], 0)]
    if part.size == 0:
        return None
    height, width = part.shape[:2]
    shrink = min(max_side / max(height, width), 1)
    size = max(round(width * shrink), 1), max(round(height * shrink), 1)
    small = np.asarray(cv2.resize(part, size, interpolation=cv2.INTER_AREA), np.uint8)
    return encode(small, ".jpg"), left, top, width, height


def svg_path(curves: list[Floats]) -> str:
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in curve.tolist()) for curve in curves)


def _latewood(disc: Disc) -> str:
    """Return the path of the bands from where the latewood begins to the end of each ring."""
    ends = points_on_rays(radii_on_wood(disc, np.arange(RAYS) * -360 / RAYS), disc.pith)
    bands = []
    for inner, outer in zip(latewood_of(disc).starts, ends, strict=True):
        inner, outer = closed(inner[::2]), closed(outer[::2])
        bands += [np.vstack([inner[a:b], outer[a:b][::-1]]) for a, b in runs_of(np.isfinite(inner[:, 0]))]
    return svg_path(bands)


def _numbers(disc: Disc, pixel: float) -> list[tuple[int, float, float, int]]:
    """Return each ring's number, its x and y, and the zoom from which it has room."""
    if not disc.rings:
        return []
    angle = number_angle(disc)
    places = radii_on_wood(disc, [-np.degrees(angle)])[:, 0]
    spots = (disc.pith + places[:, None] * (np.cos(angle), np.sin(angle))).round(1).tolist()
    zooms = zooms_with_room(places, range(1, len(places) + 1), NUMBER_ROOM * pixel, taken=[0])
    return [(i + 1, spots[i][0], spots[i][1], zoom) for i, zoom in zooms.items()]


def zooms_with_room(
    places: Floats, numbers: range, room: float, taken: Sequence[float] = ()
) -> dict[int, int]:
    """Return, by its index, the zoom from which each number has room at its place on a line."""
    # Round numbers get their room first.
    order = sorted(
        range(len(places)), key=lambda i: (i + 1 != len(places), numbers[i] % 10 > 0, numbers[i] % 5 > 0)
    )
    from_zoom: dict[int, int] = {}
    for zoom in ZOOM_STEPS:
        for index in order:
            others = np.append(places[list(from_zoom)], taken)
            if np.abs(others - places[index]).min(initial=np.inf) * zoom >= room:
                from_zoom[index] = zoom
    return from_zoom
