"""Cores whose boundaries are known: real and labelled, drawn, or a line across a disc whose rings are."""

import functools
import pickle
from dataclasses import dataclass, replace
from typing import get_args

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Floats, Pixels
from cstrd._geometry.lane import Lane
from cstrd._geometry.rays import points_on_rays
from cstrd._image import read_image
from cstrd._sample.core import track_of
from cstrd._synthetic.cores import DrawnCore, draw_scan, random_plan
from cstrd._synthetic.cores.plan import Wood
from known_discs import CACHE, Known, roughened, tool
from labels import labelled_discs


@dataclass(frozen=True)
class KnownCore:
    pixels: Pixels
    points: Floats
    """One on each boundary, oldest first."""
    path: Floats | None = None
    """The line to measure along, if the picture is no scan of a core."""
    whole: bool = True
    """Whether there are no boundaries before the first and after the last."""
    drawn: DrawnCore | None = None

    def detect(self) -> cstrd.Core:
        """Of the cores in the picture, return the one that is known."""
        return self._own(cstrd.detect_cores(self.pixels, path=self.path))

    def detect_alone(self) -> cstrd.Core | None:
        """The same, if it is the last that was measured, so that the stages on record are its own."""
        cores = cstrd.detect_cores(self.pixels, path=self.path)
        return cores[-1] if self._own(cores) is cores[-1] else None

    def _own(self, cores: list[cstrd.Core]) -> cstrd.Core:
        middle = self.points[len(self.points) // 2]
        return min(cores, key=lambda core: abs(track_of(core).lane.from_picture(middle)[1]))

    def resized(self, factor: float) -> "KnownCore":
        if factor == 1:
            return self
        way = cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC
        pixels = np.asarray(cv2.resize(self.pixels, None, fx=factor, fy=factor, interpolation=way), np.uint8)
        last = np.subtract(pixels.shape[1::-1], 1)
        path = None if self.path is None else ((self.path + 0.5) * factor - 0.5).clip(0, last)
        return KnownCore(pixels, (self.points + 0.5) * factor - 0.5, path, self.whole)

    def roughened(self, seed: int) -> "KnownCore":
        """A core is scanned more finely than a disc, so its fibres and vessels are larger."""
        return replace(self, pixels=roughened(self.pixels, seed, coarsest=3))

    def stations(self, core: cstrd.Core) -> tuple[Floats, Floats]:
        """Return where the core's boundaries, and the true ones, cross the true line. Both run outward."""
        lane, track = Lane(self.points, 0), track_of(core)
        courses = [lane.from_picture(course) for course in track.courses]
        found = [np.interp(0, *course[course[:, 1].argsort()].T[::-1]) for course in courses]
        return np.array(found), lane.nearest(self.points)

    def hits(self, core: cstrd.Core) -> Floats:
        """Return the hits, the detections and the true boundaries."""
        return np.asarray(tool("score").along(*self.stations(core), self.whole))

    def dated_right(self, core: cstrd.Core) -> bool:
        """Whether each boundary from the third outward is as many years from the bark as it should be."""
        found, true = self.stations(core)
        if not self.whole:
            found = found[found < 1.5 * true[-1] - 0.5 * true[-2]]
        nearest = np.abs(found[::-1, None] - true[::-1]).argmin(axis=1)[: len(true) - 2]
        return np.array_equal(nearest, np.arange(len(true) - 2))

    def grows_outward(self, core: cstrd.Core) -> bool:
        return bool(np.diff(track_of(core).path[[-1, 0]], axis=0)[0] @ (self.points[-1] - self.points[0]) > 0)


def drawn_core(seed: int) -> KnownCore:
    """Return a scan of one core. The kinds of wood take turns."""
    path = CACHE / f"core-{seed}.pickle"
    if not path.exists():
        rng = np.random.default_rng(seed)
        plan, fill = random_plan(rng, wood=get_args(Wood)[seed % 4]), rng.random() < 0.2
        angle = 0 if fill else rng.normal(0, 2)
        scan = draw_scan(
            seed, [plan], dpi=rng.uniform(450, 900), angle=angle, mount=rng.random() < 0.7, fill=fill
        )
        CACHE.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps((scan.pixels, scan.cores[0])))
    pixels, drawn = pickle.loads(path.read_bytes())
    return KnownCore(pixels, drawn.points, drawn=drawn)


def line_across(known: Known, degrees: int) -> KnownCore:
    """Return a radius from the bark to the first ring's middle."""
    radii = np.r_[known.radii[0, degrees] / 2, known.radii[:, degrees], known.radii[-1, degrees] + 4]
    points = points_on_rays(np.tile(radii[:, None], 360), known.pith)[:, degrees]
    # A year that did not grow here has no boundary of its own.
    shows = np.diff(radii[:-1]) > 1.5
    inside = np.clip(points[[-1, 0]], 0, np.subtract(known.pixels.shape[1::-1], 1))
    return KnownCore(known.pixels, points[1:-1][shows], inside)


@functools.cache
def labelled_radii() -> dict[str, KnownCore]:
    """Return the lines along which the boundaries of the other species' discs are labelled."""
    lines = {}
    for label in labelled_discs():
        if label.radius is not None and len(label.radius) > 3:
            pixels, points = read_image(label.path).pixels, label.radius
            ends = [points[-1] + 0.1 * (points[-1] - points[-2]), (points[0] + label.pith) / 2]
            path = np.clip(ends, 0, np.subtract(pixels.shape[1::-1], 1))
            lines[label.name] = KnownCore(pixels, points, path, whole=False)
    return lines
