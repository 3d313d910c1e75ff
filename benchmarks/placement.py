"""Turning, scaling and moving a picture, and the rings that belong to it."""

import dataclasses

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Floats, Pixels, Point


@dataclasses.dataclass(frozen=True)
class Placement:
    """A turn and a scale, and then a place in the top right of a canvas that is `room` times as large."""

    name: str
    degrees: float = 0
    scale: float = 1
    room: float = 1
    surround: int = 255

    def _layout(self, width: int, height: int) -> tuple[Floats, tuple[int, int]]:
        """Return the affine map and the size of the canvas."""
        size = np.array([width, height])
        matrix = np.asarray(cv2.getRotationMatrix2D((0, 0), self.degrees, self.scale), np.float64)
        turned = np.abs(matrix[:, :2]) @ size
        spare = np.rint(turned * (self.room - 1) * [0.9, 0.2])
        matrix[:, 2] = spare + (turned - 1) / 2 - matrix[:, :2] @ (size - 1) / 2
        across, down = np.rint(turned * self.room)
        return matrix, (int(across), int(down))

    def picture(self, pixels: Pixels) -> Pixels:
        matrix, size = self._layout(*pixels.shape[1::-1])
        return np.asarray(cv2.warpAffine(pixels, matrix, size, borderValue=(self.surround,) * 3))

    def point(self, point: Point, original: Pixels) -> Point:
        x, y = self._layout(*original.shape[1::-1])[0] @ (*point, 1)
        return float(x), float(y)

    def disc(self, disc: cstrd.Disc, original: Pixels) -> cstrd.Disc:
        matrix, size = self._layout(*original.shape[1::-1])
        rings = [dataclasses.replace(r, points=r.points @ matrix[:, :2].T + matrix[:, 2]) for r in disc.rings]
        return cstrd.Disc(pith=self.point(disc.pith, original), rings=rings, image_size=size)
