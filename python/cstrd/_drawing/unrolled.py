"""The disc unrolled and straightened: angles run across, and each ring is a level line, the bark on top."""

import cv2
import numpy as np

from .._base.types import Floats, Pixels
from .._geometry.box import Box
from .._geometry.rays import radii_at, ray_angles, runs_of
from .._image.window import Window
from .._sample.disc import Disc, polygons_of, wood_along

RAYS = 360
WIDTH = 2160
MAX_HEIGHT = 3000
# How far the picture goes on beyond the last ring, as a share of its radius.
BEYOND = 0.08


class Unrolled:
    """A row of `guides` has the radius, on each ray, that is shown at the height of that row of `levels`."""

    def __init__(self, disc: Disc) -> None:
        self.pith = disc.pith
        guides = [np.zeros(RAYS)]
        for polygon in polygons_of(disc):
            radii = _smoothed(radii_at(polygon, disc.pith, ray_angles(RAYS)))
            # A ring that thins out would smear a few pixels over its whole height.
            if (radii - guides[-1]).min() > max(0.25 * (radii - guides[-1]).mean(), 1):
                guides.append(radii)
        last = max((np.hypot(*(polygon - disc.pith).T).mean() for polygon in polygons_of(disc)), default=0)
        reach = last * (1 + BEYOND) if last else max(disc.image_size or (200, 200)) / 2
        self.guides = np.array([*guides, guides[-1] + max(reach - guides[-1].mean(), 4)])
        means = self.guides.mean(axis=1)
        self.height = int(np.clip(2 * means[-1], 400, MAX_HEIGHT))
        self.start, self.span = _arc_of_wood(disc)
        self.levels = self.height * (1 - means / means[-1])

    def heights(self, radii: Floats) -> Floats:
        """Return the height in the picture of a radius on each ray."""
        return np.array(
            [
                np.interp(radius, guide, self.levels)
                for radius, guide in zip(radii, self.guides.T, strict=True)
            ]
        )

    def line(self, radii: Floats) -> Floats:
        """Return the x, y in the picture of a closed curve, given by its radius on evenly spaced rays."""
        heights = self.heights(np.interp(ray_angles(RAYS), ray_angles(len(radii)), radii, period=2 * np.pi))
        across = np.linspace(0, 1, RAYS + 1)
        along = np.interp(self.start + self.span * across, np.arange(RAYS) / RAYS, heights, period=1)
        return np.column_stack([WIDTH * across - 0.5, along - 0.5])

    def picture(self, pixels: Pixels) -> Pixels:
        rows = np.arange(self.height) + 0.5
        radii = np.array(
            [np.interp(rows, self.levels[::-1], guide[::-1]) for guide in self.guides.T], np.float32
        ).T
        rays = ((np.arange(WIDTH, dtype=np.float32) + 0.5) / WIDTH * self.span + self.start) % 1 * RAYS
        before, share = rays.astype(int) % RAYS, rays % 1
        radii = np.asarray(radii[:, before] * (1 - share) + radii[:, (before + 1) % RAYS] * share, np.float32)
        # The photo is first reduced to about the picture's scale, or the samples would alias.
        window = Window.shrink(pixels, Box.of(pixels).around(self.pith, self.guides.max()), 2 * self.height)
        x, y = window.from_photo(self.pith).tolist()
        angles, radii = rays * np.float32(2 * np.pi / RAYS), radii / np.float32(window.factor)
        return np.asarray(
            cv2.remap(
                window.pixels, x + radii * np.cos(angles), y + radii * np.sin(angles), cv2.INTER_LINEAR
            ),
            np.uint8,
        )


def _arc_of_wood(disc: Disc) -> tuple[float, float]:
    """Return the start and the length, in turns, of the arc that holds a piece's outer rings."""
    rings = disc.rings[len(disc.rings) // 4 :]
    blank = ~np.any(
        [np.zeros(RAYS, np.bool_), *(wood_along(ring, disc.pith, ray_angles(RAYS)) for ring in rings)], axis=0
    )
    start, stop = max(runs_of(np.tile(blank, 2)).tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    if not 0.1 < (stop - start) / RAYS < 1:
        return 0.0, 1.0
    return (stop - 2) % RAYS / RAYS, 1 - (stop - start - 3) / RAYS


def _smoothed(radii: Floats) -> Floats:
    return np.convolve(np.r_[radii[-2:], radii, radii[:2]], np.array([1, 2, 3, 2, 1]) / 9, "valid")
