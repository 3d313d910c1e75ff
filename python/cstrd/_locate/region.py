"""The outline of a piece on any background: what has the colours of the ringed area, and joins on to it."""

import cv2
import numpy as np

from .._base.types import Bools, Floats, Pixels, Point, Singles
from .._geometry.raster import mask_of
from .._geometry.rays import radii_at, ray_angles
from .._image.window import Window
from .fit import CELL, Cells
from .outline import tidied, with_hollow
from .plain import Scene

_SECTORS = 40
# Against the clearest wood: what is surely wood, and what shows no rings.
_RINGED, _BLANK = 0.6, 0.25
# A colour is unlike the wood's from this many of its deviations away.
_UNLIKE = 4.0
# Any wood varies by this much, from heart to sap: in log brightness, and in two hues.
_VARIES = (0.17, 0.05, 0.1)
# A cut-out's white is no wood, however pale that is.
_WHITE = 250
# A rectangle on a plain background is a photo, not a slab, if this share of it is no wood.
_FOREIGN = 0.1


class Grid:
    """A window's cells: how well each fits a pith, and how unlike the ringed cells it is in colour."""

    def __init__(
        self, window: Window, cells: Cells, pith: Point, within: Floats, wood: Floats | None = None
    ) -> None:
        """Only what is `within` counts, and the colour is learnt from inside `wood` if that is given."""
        self.window, self.size = window, cells.grain.shape[1::-1]
        self.offsets = cells.places - complex(*pith)
        self.allowed = self.inside(within)
        self.votes: Singles = cells.votes(self.offsets) * self.allowed
        # The median leaves out a lone edge, such as the outline itself.
        self.ringed = cv2.GaussianBlur(cv2.medianBlur(self.votes, 5), (0, 0), 1)
        self.clear = max(float(np.sort(self.ringed[self.allowed])[-1 - self.allowed.sum() // 20]), 1e-3)
        self.plain = self.ringed >= _RINGED * self.clear
        _, patches = cv2.connectedComponents(
            (self.plain & self.inside(within if wood is None else wood)).view(np.uint8)
        )
        self.seeds = patches == np.bincount(patches.ravel(), patches.ravel() > 0).argmax()
        part = window.pixels[: self.size[1] * CELL, : self.size[0] * CELL]
        small = cv2.resize(part, self.size, interpolation=cv2.INTER_AREA)
        self.colours = small if small.ndim == 3 else cv2.cvtColor(small, cv2.COLOR_GRAY2RGB)
        self.core = cv2.erode(self.seeds.view(np.uint8), np.ones((3, 3), np.uint8)) > 0
        red, green, blue = np.log(self.colours + np.float32(8)).transpose(2, 0, 1)
        looks = np.dstack([red, red - green, green - blue])
        sample = looks[self.core if self.core.any() else self.seeds]
        low, middle, high = np.sort(sample, axis=0)[np.arange(1, 4) * len(sample) // 4]
        self.strangeness = np.sqrt(
            np.square((looks - middle) / np.hypot(0.75 * (high - low), _VARIES)).sum(axis=2)
        )
        self.strangeness[self.colours.min(axis=2) > _WHITE] = 3 * _UNLIKE
        self.unlike: Bools = self.strangeness > _UNLIKE
        # The sides of a crack point at the pith, but only rings vouch for a strange colour.
        circling = (cells.grain * self.offsets.conj() ** 2).real / (np.abs(self.offsets) ** 2 + 1)
        self.foreign = self.unlike & (np.minimum(self.ringed, circling) < _BLANK * self.clear)

    def inside(self, outline: Floats) -> Bools:
        inside = mask_of([self.window.from_photo(outline, CELL)], self.size)
        return np.asarray(inside | (not inside.any()))

    def merit(self, outline: Floats, usual: float) -> float:
        """Rate an outline by the rings that it holds, less the blank and the background. Bark is neither."""
        worth = np.where(self.unlike, self.foreign * -1.4 * usual, self.ringed - 0.4 * usual)
        return float(worth[self.inside(outline)].sum())

    def is_filled_by(self, outline: Floats, pith: Point) -> bool:
        """Whether a whole disc leaves no ringed wood outside it, and holds no background."""
        turns = np.angle(self.offsets) / (2 * np.pi) % 1
        depth = (
            np.abs(self.offsets) / radii_at(outline, pith, ray_angles(360)).clip(1)[(turns * 359).astype(int)]
        )
        sectors = (turns * _SECTORS).astype(int) % _SECTORS

        def fullest(flags: Bools, band: Bools) -> float:
            return float(
                (
                    np.bincount(sectors[band], flags[band], _SECTORS)
                    / (np.bincount(sectors[band], None, _SECTORS) + 4)
                ).max()
            )

        # A table's grain passes for rings too, but bark or a shadow parts it from the disc.
        left_out = fullest(self.plain & ~self.unlike, (depth > 0.9) & (depth < 1.35)) - 0.2
        # One wide ring, which shows no grain, does so too. Beyond that there is as much ringed wood again.
        ringed = self.plain & ~self.unlike
        return bool(
            ringed[depth > 1].sum() < 0.5 * ringed[depth < 1].sum()
            and max(left_out, fullest(self.unlike, (depth > 0.5) & (depth < 0.9))) < 0.5
            and self.foreign[depth < 0.12].mean() < 0.5
        )

    def region(self, scene: Scene) -> Floats | None:
        """Return the wood's outline: the patch on a plain background if that is all wood, else by GrabCut."""
        mixed = (self.foreign & self.allowed).sum() > _FOREIGN * self.allowed.sum()
        if scene.patch is not None and not (mixed and scene.may_be_photo):
            return scene.patch
        square = np.ones((3, 3), np.uint8)
        blank = cv2.erode(self.ringed, square) < _BLANK * self.clear
        labels = np.where(
            (self.unlike | blank & (self.strangeness > _UNLIKE / 2)) & ~self.core,
            cv2.GC_PR_BGD,
            cv2.GC_PR_FGD,
        ).astype(np.uint8)
        labels[~self.unlike & (self.core | (self.strangeness < _UNLIKE / 2) & ~blank)] = cv2.GC_FGD
        labels[~self.allowed | blank & (cv2.erode(self.strangeness, square) > 2 * _UNLIKE)] = cv2.GC_BGD
        if min(np.bincount(labels.ravel() & 1, minlength=2)) >= 10:
            # Its clustering starts at random.
            cv2.setRNGSeed(0)
            cv2.grabCut(
                self.colours,
                labels,
                (0, 0, 0, 0),
                np.zeros((1, 65)),
                np.zeros((1, 65)),
                2,
                cv2.GC_INIT_WITH_MASK,
            )
        outline = with_hollow(tidied(self._sharpened(labels & np.uint8(1))), None)
        return None if outline is None else self.window.to_photo(outline)

    def _sharpened(self, wood: Pixels) -> Bools:
        """Move a border between cells onto the edge nearby."""
        square = np.ones((3, 3), np.uint8)
        markers = 2 * cv2.erode(wood, square) + 1 - cv2.dilate(wood, square)
        rows, columns = (
            np.arange(side).clip(0, cells * CELL - 1) // CELL
            for side, cells in zip(self.window.grey.shape, wood.shape, strict=True)
        )
        pixels = (
            self.window.pixels
            if self.window.pixels.ndim == 3
            else cv2.cvtColor(self.window.pixels, cv2.COLOR_GRAY2RGB)
        )
        # The watershed takes the outermost pixels for a border.
        basins = np.ascontiguousarray(np.pad(markers[rows][:, columns], 1, "edge"), np.int32)
        cv2.watershed(np.pad(pixels, ((1, 1), (1, 1), (0, 0)), "edge"), basins)
        return np.asarray(basins[1:-1, 1:-1] == 2)
