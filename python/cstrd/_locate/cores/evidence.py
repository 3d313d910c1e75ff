"""What speaks for a core's side: the change along it stops there, or the colour steps."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..._base.types import Bools, Pixels, Singles
from ..._image.straightened import Straightened

# Tones are square roots of grey levels, in which a dark X-ray's rings are as plain as a pale scan's.
_TONES = np.sqrt(np.arange(256, dtype=np.float32))
# A change in tone from pixel to pixel that is no more than a scanner's noise.
NOISE = 0.02
# A step in tone that is plainly an edge: about 15 grey levels in pale wood.
PLAIN_STEP = 0.6


def tones(pixels: Pixels) -> Singles:
    return np.asarray(cv2.LUT(pixels, _TONES), np.float32)


def brightness(colour: Singles) -> Singles:
    return np.asarray(cv2.transform(colour, np.full((1, 3), 1 / 3)), np.float32)


def slopes(tone: Singles, blur: float) -> tuple[Singles, Singles]:
    """Return the change for each pixel along and across."""
    smooth = cv2.GaussianBlur(tone, (0, 0), blur)
    along, across = (cv2.Sobel(smooth, cv2.CV_32F, dx, 1 - dx, scale=1 / 8) for dx in (1, 0))
    return np.asarray(along, np.float32), np.asarray(across, np.float32)


@dataclass(frozen=True)
class Evidence:
    """Maps over a straightened view. Both are 0 beyond the picture."""

    colour: Singles
    unrest: Singles
    """The root of the change along the view, so that many rings count for more than a few strokes of ink."""

    @classmethod
    def of(cls, view: Straightened) -> "Evidence":
        colour = tones(view.pixels)
        along, across = slopes(brightness(colour), 0.8)
        # A long edge that is not quite parallel to the view also changes a little along it.
        unrest = np.sqrt(np.maximum(np.abs(along) - 0.2 * np.abs(across), 0)) * view.inside
        return cls(np.asarray(cv2.copyTo(colour, view.inside.view(np.uint8)), np.float32), unrest)

    def pooled(self, columns: int, rows: int, margin: int = 0) -> "Evidence":
        """Return the means in a coarser grid, with `margin` empty rows above and below."""
        colour, unrest = (
            cv2.copyMakeBorder(
                cv2.resize(one, (columns, rows), interpolation=cv2.INTER_AREA),
                *(margin, margin, 0, 0),
                cv2.BORDER_CONSTANT,
            )
            for one in (self.colour, self.unrest)
        )
        return Evidence(np.asarray(colour, np.float32), np.asarray(unrest, np.float32))

    @property
    def level(self) -> Singles:
        """The unrest as a logarithm, whose differences do not depend on contrast. Calm is 0."""
        return np.asarray(np.log1p(self.unrest**2 / NOISE), np.float32)

    def steps(self, depth: int) -> Singles:
        """Return, from 0 to 1, how plainly the colour steps at the top of each row."""
        colour = np.pad(self.colour, ((depth, depth), (0, 0), (0, 0)), "edge")
        means = running_means(colour, depth)
        step = np.maximum.reduce(cv2.split(np.abs(means[depth:] - means[:-depth])))
        return np.asarray(step / (step + PLAIN_STEP), np.float32)


def running_means(values: Singles, count: int) -> Singles:
    """Return the mean of each row and the next ones, `count` in all."""
    return np.asarray(cv2.blur(values, (1, count), anchor=(0, 0))[: len(values) - count + 1], np.float32)


def runs(flags: Bools, gap: float) -> list[tuple[int, int]]:
    """Return the first and last index of each stretch of flags that has no hole longer than `gap`."""
    at = np.flatnonzero(flags)
    return [
        (int(run[0]), int(run[-1]))
        for run in np.split(at, np.flatnonzero(np.diff(at) > gap + 1) + 1)
        if len(run)
    ]
