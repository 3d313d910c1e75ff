"""The rings of a cross-section, or of a piece of one."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.parameters import MAX_RAYS, Parameters, check_angles
from .._base.types import Bools, Floats, Point
from .._geometry.raster import mask_of
from .._geometry.rays import radii_along, radii_at, ray_angles
from .._geometry.wood import UNCUT
from .doubts import Doubt, State
from .sample import Sample, canvas_size, source_of
from .scale import check_scale
from .wording import Subject


@dataclass(frozen=True, eq=False, repr=False)
class Ring:
    """The outer boundary of one year's growth.

    Attributes:
        points: (n, 2) array of x, y in the upright image; one point per ray in a detected ring.
        confidence: From 0 to 1; NaN for a ring that cstrd did not place, or that was edited since.
        interpolated: (n,) bool array, true where the boundary was inferred and not seen.
        on_wood: (n,) bool array, false where a piece has no wood and the point is only a guess.
    """

    points: Floats
    confidence: float
    interpolated: Bools
    on_wood: Bools = field(default_factory=lambda: np.ones(0, np.bool_))
    # The Labelme shape that this ring was read from, so that other people's keys are written back.
    _shape: dict[str, Any] = field(default_factory=dict)
    # The points that a person said it passes through.
    _pins: tuple[Point, ...] = ()

    def __post_init__(self) -> None:
        if np.all(self.on_wood):
            object.__setattr__(self, "on_wood", np.ones(len(self.points), np.bool_))

    def __repr__(self) -> str:
        confidence = "" if math.isnan(self.confidence) else f", confidence {self.confidence:.2f}"
        return f"<Ring: {len(self.points)} points{confidence}>"


@dataclass(eq=False, kw_only=True, repr=False)
class Disc(Sample):
    """The rings of one cross-section.

    Attributes:
        pith: x, y in the upright image.
        rings: Innermost first.
        warnings: Plain sentences on what a person should check, the likeliest mistake first.
        mm_per_px: The scale, or None to measure in pixels.
        last_year: The year in which the outermost ring grew, or None.
        image_path: The photo's file, or None if it came as an array.
        image_size: Width and height of the upright photo, or None if the ring file does not say.
        parameters: The settings of the detection.
        name: What tables and series call this disc; the file's name without its suffix unless set.
    """

    pith: Point
    rings: list[Ring]

    @property
    def mask(self) -> Bools:
        """(height, width) bool array, true on the disc: with its bark if known, else to the last ring."""
        known = source_of(self).outline
        outline = [] if known is None else [known]
        return mask_of(
            outline if outline and is_piece(self) else polygons_of(self)[-1:] + outline, canvas_size(self)
        )

    def widths(self, angles: float | Iterable[float] = range(360)) -> Floats:
        """Return the (rings, angles) matrix of ring widths, in mm, or in pixels if there is no scale.

        A width is NaN where the ring, or the one before it, is not on the wood, and in a sector that was
        left out in the editor.

        Args:
            angles: Degrees anticlockwise from the right of the picture, so 90 is up. By default every
                whole degree, which makes a column's index its angle.
        """
        return widths_between(self, measured_radii(self, check_angles(angles)))

    def _rings(self) -> Sequence[Ring]:
        return self.rings

    def _state(self) -> State:
        return State(tuple(self.rings), tuple(self.pith), self.mm_per_px)

    def _curves(self) -> list[Floats]:
        return polygons_of(self)

    def _ring_at(self, point: Point) -> int:
        degrees, radius = polar_of(self, point)
        return 1 + int(np.count_nonzero(radii_along(polygons_of(self), self.pith, [degrees]) < radius))

    def _on_pith(self) -> list[str]:
        return [f"pith ({self.pith[0]:.1f}, {self.pith[1]:.1f})"]


def place_of(doubt: Doubt, disc: Disc) -> Point | None:
    """Return where to look: where the doubt says, or else where its first ring, or its gap, is widest."""
    if doubt.place:
        return doubt.place
    if not doubt.rings or not 0 <= min(doubt.rings) <= max(doubt.rings) <= len(disc.rings):
        return disc.pith if doubt.kind.subject is Subject.PITH else None
    in_gap = doubt.kind.subject is Subject.GAP
    number = doubt.rings[-1 if in_gap else 0]
    radii = np.vstack([np.zeros(360), radii_along(polygons_of(disc)[:number], disc.pith, range(360))])[-2:]
    on_wood = wood_along(disc.rings[max(number, 1) - 1], disc.pith, -ray_angles(360)) if disc.rings else True
    angle = int((np.ptp(radii, axis=0) * on_wood).argmax())
    radius = radii[:, angle].mean() if in_gap else radii[-1, angle]
    return disc.pith[0] + radius * math.cos(math.radians(angle)), disc.pith[1] - radius * math.sin(
        math.radians(angle)
    )


def polygons_of(disc: Disc) -> list[Floats]:
    return [ring.points for ring in disc.rings]


def is_piece(disc: Disc) -> bool:
    return source_of(disc).stretches is not None


def stretches_of(disc: Disc) -> Floats:
    stretches = source_of(disc).stretches
    return UNCUT if stretches is None else stretches


def wood_along(ring: Ring, pith: Point, angles: Floats) -> Bools:
    """Return whether a ring is on the wood at each of these angles, in radians as `ray_angles` has them."""
    if np.all(ring.on_wood):
        return np.ones(len(angles), np.bool_)
    x, y = (ring.points - pith).T
    return np.interp(angles, np.arctan2(y, x), np.asarray(ring.on_wood, np.float64), period=math.tau) > 0.5


def radii_on_wood(disc: Disc, degrees: Iterable[float]) -> Floats:
    """Return (rings, angles) distances from the pith in pixels, which are NaN off the wood."""
    degrees = list(degrees)
    radii = radii_along(polygons_of(disc), disc.pith, degrees)
    for row, ring in zip(radii, disc.rings, strict=True):
        row[~wood_along(ring, disc.pith, -np.radians(degrees))] = math.nan
    return radii


def measured_radii(disc: Disc, degrees: Iterable[float]) -> Floats:
    """Return `radii_on_wood`, which are also NaN in the sectors that are left out."""
    degrees = list(degrees)
    return np.where(is_left_out(disc, np.array(degrees)), np.nan, radii_on_wood(disc, degrees))


def is_left_out(disc: Disc, degrees: Floats) -> Bools:
    within = [(degrees - sector.start) % 360 <= sector.span for sector in source_of(disc).left_out]
    return np.asarray(np.any([np.zeros(len(degrees), np.bool_), *within], axis=0))


def left_out_areas(disc: Disc) -> list[Floats]:
    """Return a polygon for each such sector, from the pith to the last ring."""
    areas = []
    for sector in source_of(disc).left_out if disc.rings else ():
        angles = -np.radians(sector.start + np.linspace(0, sector.span, 2 + int(sector.span)))
        radii = radii_at(disc.rings[-1].points, disc.pith, angles)
        rim = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        areas.append(disc.pith + np.vstack([(0, 0), rim, (0, 0)]))
    return areas


def polar_of(disc: Disc, point: Point) -> tuple[float, float]:
    """Return a point's direction from the pith, in degrees anticlockwise from the right, and its distance."""
    right, up = point[0] - disc.pith[0], disc.pith[1] - point[1]
    return math.degrees(math.atan2(up, right)) % 360, math.hypot(right, up)


def widths_between(disc: Disc, radii: Floats) -> Floats:
    """Turn (rings, rays) radii in pixels into widths in the disc's unit."""
    start = 0.0 if source_of(disc).pith_on_wood else math.nan
    return np.diff(radii, axis=0, prepend=start) * (check_scale(disc.mm_per_px) or 1.0)


def shape_of(ring: Ring) -> dict[str, Any]:
    return ring._shape


def pins_of(ring: Ring) -> tuple[Point, ...]:
    return ring._pins


def pinned_ring(
    points: Floats, interpolated: Bools, on_wood: Bools, pins: Sequence[Point], old: Ring | None
) -> Ring:
    """Return a ring that a person placed. One that replaces an `old` one keeps its label and notes."""
    shape = {
        key: value
        for key, value in (old._shape if old else {}).items()
        if key not in ("points", "shape_type")
    }
    return Ring(points, math.nan, interpolated, on_wood, shape, tuple(pins))


def rays_of(disc: Disc) -> int:
    """Return the number of rays that found the rings; one per degree for rings that were drawn."""
    rays = disc.parameters.get("rays")
    return int(rays) if isinstance(rays, int | float) and 3 <= rays <= MAX_RAYS else Parameters.rays
