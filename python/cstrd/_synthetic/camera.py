"""The last steps: the sawn surface, the light, and the sensor."""

import cv2
import numpy as np

from .._base.types import Pixels
from .noise import Field, as_field, clouds, ramp
from .wood import row_blocks

# Fields that change slowly across the picture are made at this size.
MAP = (256, 256)
# The number of saw strokes in the table of their depths.
STROKES = 420


def photograph(
    rng: np.random.Generator, surface: Pixels, cover: Pixels, scene: Pixels | None, difficulty: float
) -> Pixels:
    """Lay the disc on its scene, or on pure white if there is none, and return the RGB picture."""
    height, width = cover.shape
    light = 1 - (0.02 + 0.36 * difficulty * rng.uniform(0.4, 1)) * ramp(clouds(rng, (3, 3), MAP), -1.5, 1.5)
    roughness = 0.075 * difficulty**1.5 * rng.random() * ramp(clouds(rng, (4, 4), MAP), -1.2, 1)
    strokes = clouds(rng, (STROKES, 12), (8 * STROKES, MAP[1]))
    slow = as_field(cv2.merge([light, roughness, *_saw_coordinates(rng, strokes.shape)]))
    grain = _grain(rng) * np.float32(0.012 + 0.025 * difficulty)
    sensor_noise = np.float32(0.8 + 3.2 * difficulty)

    pixels = np.empty_like(surface)
    for rows, x, y in row_blocks((width, height)):
        at = (x * np.float32((MAP[0] - 1) / width), y * np.float32((MAP[1] - 1) / height))
        lit, rough, stroke, along = cv2.split(cv2.remap(slow, *at, cv2.INTER_LINEAR))
        marks = 1 + rough * cv2.remap(strokes, stroke, along, cv2.INTER_LINEAR)
        marks += cv2.remap(grain, x, y, cv2.INTER_NEAREST, borderMode=cv2.BORDER_WRAP)
        share = cover[rows] / np.float32(255)
        noise = rng.standard_normal(x.shape, np.float32) * sensor_noise
        if scene is None:
            behind = _rgb(255 * (1 - share) + noise * share)
        else:
            behind = scene[rows] * _rgb(lit * (1 - share)) + _rgb(noise)
        pixels[rows] = (surface[rows] * _rgb(lit * marks * share) + behind + 0.5).clip(0, 255)
    return pixels


def _rgb(grey: cv2.typing.MatLike) -> Field:
    return as_field(cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB))


def _saw_coordinates(rng: np.random.Generator, shape: tuple[int, ...]) -> list[Field]:
    """Return each place's column and row in the table of strokes: arcs around a far pivot."""
    y, x = np.indices(MAP) / MAP[0] - 0.5
    seen = 1 - (x + 1j * y) / (rng.uniform(1.5, 6) * np.exp(1j * rng.uniform(0, 2 * np.pi)))
    return [
        as_field((values - values.min()) / np.ptp(values) * (side - 2))
        for values, side in ((np.abs(seen), shape[1]), (np.angle(seen), shape[0]))
    ]


def _grain(rng: np.random.Generator) -> Field:
    """Return a tile of the torn fibres' speckle."""
    return as_field(0.8 * clouds(rng, (400, 400), (701, 701)) + 0.4 * clouds(rng, (130, 130), (701, 701)))
