"""Which cells of a photo are wood: those that look more like the ringed ones than like the ground."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from .._base.types import Bools, Floats, Point, Singles
from .._geometry.polygons import area, hull_of
from .appearance import binned, colour_bins, colour_channels, likeness
from .cuts import as_piece
from .grain import Complex, Grain
from .outline import Outline, outer_of, span_cracks, tidied, with_hollow

# Ringed cells have this share of the vote of the clearest wood.
_RINGED = 0.4
# The ground is learnt from this many cells beyond the wood, where there is no bark or shadow.
_CLEAR_OF_WOOD = 3
# Where rings fill this share of the frame, a blank place of a colour that rates so well as theirs is wood.
_FILLED, _WOODS_OWN = 0.45, 0.8
_NO_BINS = np.zeros(0, np.intp)
# The learning ends when less than this share of the wood changes.
_SETTLED = 0.04
_PLAINLY_GROUND = -1.0
# A cell within this share of the way out to wood is wood too, unless its colour rates lower than this.
_INNER, _GROUND_COLOUR = 0.6, -0.25
# Colour alone parts wood from ground if it rates them this far apart, of 2.
_DISTINCT = 1.5
# The border is good to this many of the window's pixels if it does, and if not.
_SHARP, _RAGGED = 1.5, 3
# A piece with a gap fills less than this share of its hull.
_CONVEX = 0.87


@dataclass(frozen=True, eq=False)
class Region:
    grain: Grain
    ringed: Singles
    """How well each cell fits the pith: 0 is chance, and 1 the clearest wood."""
    worth: Singles
    """From about 2 on wood to -2 on the ground."""
    wood: Bools
    coloured: Bools
    """Whether each cell's own colour is rather the wood's."""
    distinct: bool
    """Whether colour alone parts the wood from a ground that has no grain to pass for rings."""

    @classmethod
    def learn(cls, grain: Grain, frame: Floats, pith: Point, start: Bools) -> "Region":
        """Take the wood from `start` and the ground from the frame, and refine both by their appearance."""
        seen = grain.inside(frame)
        # The median leaves out a lone edge, such as the outline itself.
        votes = _blurred(cv2.medianBlur(grain.votes(complex(*pith)) * seen, 5))
        ringed = (votes / max(float(np.quantile(votes[start], 0.97)), 1e-3)).clip(0, 1)
        rows, columns = seen.shape
        cells = grain.window.pixels[: rows * grain.cell, : columns * grain.cell]
        small = np.asarray(cv2.resize(cells, (columns, rows), interpolation=cv2.INTER_AREA), np.uint8)
        # The grain of a table has one direction and contrast all over, and that of rings has not.
        along = grain.harmonics[0]
        appearance = (
            colour_bins(colour_channels(small)),
            binned(np.log2(grain.power) - 5, 4 * along.real, 4 * along.imag),
        )

        offsets = grain.places - complex(*pith)
        wood, ground = (
            start,
            grain.along(frame)
            & (ringed < _RINGED)
            & ~_behind(_main_part(ringed > _RINGED, ringed * start), offsets),
        )
        is_filled = (ringed > _RINGED)[grain.along(frame)].mean() > _FILLED
        for trust in (0, 1, 1, 1, 1):
            examples = wood & (ringed > _RINGED)
            if is_filled:
                ground = ground & (likeness(appearance[0][examples], _NO_BINS)[appearance[0]] < _WOODS_OWN)
            colour, texture = (likeness(bins[examples], bins[ground])[bins] for bins in appearance)
            worth = _blurred(colour + texture + trust * (ringed - _RINGED / 2))
            wood, before = _main_part((worth > 0) & seen, ringed * (start | wood)), wood
            behind = _behind(wood, offsets)
            ground = seen & ~_grown(wood, _CLEAR_OF_WOOD) & ~behind
            if trust and np.count_nonzero(wood != before) < _SETTLED * np.count_nonzero(wood):
                break
        # The first rings are often blank and of another colour, so there only the ground's own colour counts.
        wood = _main_part(wood | (behind & seen & (_blurred(colour) > _GROUND_COLOUR)), ringed * wood)
        distinct = wood.any() and ground.any() and colour[wood].mean() - colour[ground].mean() > _DISTINCT
        on_table = grain.of_table(frame)[grain.along(frame)].mean() > 0.5
        return cls(grain, ringed, worth, wood, colour > 0, bool(distinct and not on_table))

    @property
    def ground(self) -> Bools:
        """The cells that are plainly no wood."""
        return np.asarray((self.worth < _PLAINLY_GROUND) & ~self.wood)

    def within(self, disc: Bools) -> "Region":
        """Take all of a disc for wood, and nothing else, except where it rather looks like the ground."""
        return replace(self, wood=disc & (self.wood | (self.worth > _PLAINLY_GROUND / 2)))

    def outline(self, frame: Floats, *, fill_dents: bool) -> Outline | None:
        """Wood that looks like the ground leaves small dents in a sawn side, which can be filled."""
        window = self.grain.window
        polygon = with_hollow(tidied(self._sharpened()), None)
        if polygon is None:
            return None
        hull = hull_of(polygon)
        polygon = window.to_photo(
            hull if fill_dents and area(outer_of(polygon)) > _CONVEX * area(hull) else polygon
        )
        piece = as_piece(polygon, frame, window.factor * (_SHARP if self.distinct else _RAGGED))
        return replace(piece, sure=self.distinct) if piece else Outline(span_cracks(polygon), sure=False)

    def _sharpened(self) -> Bools:
        """Move the border between cells onto the edge nearby."""
        pixels, cell = self.grain.window.pixels, self.grain.cell
        # An edge has a strong grain, which spreads the wood by a cell.
        markers = 2 * (
            ~_grown(~self.wood, 2) & ~_grown(~self.coloured, 1 if self.distinct else 0)
        ) + 1 * ~_grown(self.wood, 1)
        rows, columns = (
            (np.arange(-1, side + 1) // cell).clip(0, cells - 1)
            for side, cells in zip(pixels.shape, self.wood.shape, strict=False)
        )
        # The watershed takes the outermost pixels for a border.
        basins = np.ascontiguousarray(markers.astype(np.int32)[rows][:, columns])
        colours = pixels if pixels.ndim == 3 else cv2.cvtColor(pixels, cv2.COLOR_GRAY2RGB)
        cv2.watershed(cv2.copyMakeBorder(colours, 1, 1, 1, 1, cv2.BORDER_REPLICATE), basins)
        return np.asarray(basins[1:-1, 1:-1] == 2)


def _blurred(values: NDArray[np.generic]) -> Singles:
    return np.asarray(cv2.GaussianBlur(values.astype(np.float32), (0, 0), 1), np.float32)


def _grown(cells: Bools, by: int) -> Bools:
    return np.asarray(cv2.dilate(cells.view(np.uint8), np.ones((2 * by + 1,) * 2, np.uint8)) > 0)


def _behind(wood: Bools, offsets: Complex) -> Bools:
    """Return the cells that lie well inside the wood's last on their ray, or near the pith."""
    rays, radii = (np.angle(offsets, deg=True) / 10 + 18).astype(np.intp), np.abs(offsets)
    last = np.zeros(37, np.float32)
    np.maximum.at(last, rays[wood], radii[wood])
    return np.asarray(radii < _INNER * np.maximum(last[rays], last.max() / 2))


def _main_part(cells: Bools, ringed: Singles) -> Bools:
    """Return the connected part that holds the most rings."""
    _, parts = cv2.connectedComponents(cells.view(np.uint8), connectivity=4)
    return np.asarray(cells & (parts == np.bincount(parts.ravel(), (ringed * cells).ravel()).argmax()))
