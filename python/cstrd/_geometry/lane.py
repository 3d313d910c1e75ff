"""Positions along and beside a polyline, and the way between them and the picture."""

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import ParameterError
from .._base.types import Floats

_NEWTON_STEPS = 12


class Lane:
    """A band that follows a polyline, and runs straight on beyond its ends.

    A position is (along, aside) in pixels: the way from the line's first point, and the way to the right
    of one who walks it, which is down in the picture for a line that runs from left to right.
    The direction across turns gradually at a bend, so that transects neither break nor cross there.
    """

    def __init__(self, line: ArrayLike, half_width: float) -> None:
        try:
            points = np.array(line, np.float64)
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
            raise ParameterError("a path must be a list of finite (x, y) points")
        if not 0 <= half_width < np.inf:
            raise ParameterError(f"a path's half width must be 0 or more, not {half_width}")
        self.line: Floats = points[np.linalg.norm(np.diff(points, axis=0, prepend=np.inf), axis=1) > 1e-6]
        if len(self.line) < 2:
            raise ParameterError("a path needs at least two different points")
        self.half_width = float(half_width)
        legs = np.diff(self.line, axis=0)
        lengths = np.linalg.norm(legs, axis=1)
        self._headings = legs / lengths[:, None]
        self._stations = np.append(0, np.cumsum(lengths))
        self.length = float(self._stations[-1])

    def middle(self, along: ArrayLike) -> Floats:
        """Return the points of the line itself, (..., 2)."""
        along = np.asarray(along, np.float64)
        leg = np.searchsorted(self._stations[1:-1], along)
        return np.asarray(self.line[leg] + (along - self._stations[leg])[..., None] * self._headings[leg])

    def across(self, along: ArrayLike) -> Floats:
        """Return the unit vectors in which `aside` grows, (..., 2)."""
        reach = max(2 * self.half_width, 1.0)
        chord = self.middle(np.add(along, reach)) - self.middle(np.subtract(along, reach))
        length = np.maximum(np.linalg.norm(chord, axis=-1, keepdims=True), 1e-9)
        return np.asarray(chord[..., ::-1] * (-1, 1) / length)

    def to_picture(self, positions: ArrayLike) -> Floats:
        """Turn (..., 2) along, aside into x, y."""
        positions = np.asarray(positions, np.float64)
        along, aside = positions[..., 0], positions[..., 1:]
        return np.asarray(self.middle(along) + aside * self.across(along))

    def from_picture(self, points: ArrayLike) -> Floats:
        """The inverse of `to_picture`. Far inside a bend, where transects cross, it gives one of them."""
        points = np.asarray(points, np.float64)
        along = self.nearest(points)

        def ahead(along: Floats) -> Floats:
            offset, across = points - self.middle(along), self.across(along)
            return np.asarray(offset[..., 0] * across[..., 1] - offset[..., 1] * across[..., 0])

        for _ in range(_NEWTON_STEPS):
            miss = ahead(along)
            along = along + miss / np.maximum((miss - ahead(along + 0.01)) / 0.01, 0.2)
        aside = ((points - self.middle(along)) * self.across(along)).sum(axis=-1)
        return np.stack([along, aside], axis=-1)

    def nearest(self, points: Floats) -> Floats:
        """Return how far along the line each point's nearest place is; beyond an end, as if it ran on."""
        along, least = np.zeros(points.shape[:-1]), np.full(points.shape[:-1], np.inf)
        for leg, heading in enumerate(self._headings if points.size else ()):
            offset, (start, end) = points - self.line[leg], self._stations[leg : leg + 2]
            ahead = offset @ heading
            way = np.clip(ahead, 0, end - start)
            # Where the line runs back over itself, a point at a vertex belongs to that vertex.
            at_vertex = np.minimum(way, end - start - way) < 1e-7
            distance = np.linalg.norm(offset - way[..., None] * heading, axis=-1) - 1e-7 * at_vertex
            is_beyond = (ahead < 0) & (leg == 0) | (ahead > way) & (end == self.length)
            along = np.where(distance < least, start + np.where(is_beyond, ahead, way), along)
            least = np.minimum(distance, least)
        return along
