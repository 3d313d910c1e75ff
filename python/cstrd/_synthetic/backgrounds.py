"""What the disc lies on, and the things that lie beside it."""

from typing import Literal, get_args

import cv2
import numpy as np

from .._base.types import Pixels
from .noise import Field, as_field, clouds, ramp

Background = Literal["white", "cloth", "table", "clutter"]
BACKGROUNDS = get_args(Background)

# Scenes are drawn with this short side and then resized, so that a seed gives one scene at any size.
SIDE = 1000
CLOTHS = [(44, 58, 84), (30, 30, 38), (48, 84, 70), (150, 156, 166)]
PLANKS = [(150, 146, 138), (196, 180, 150), (104, 98, 94)]
DEBRIS = [(70, 96, 44), (112, 128, 62), (128, 96, 56), (66, 48, 34), (140, 138, 130), (176, 150, 104)]
INK = (36, 36, 48)


def make_background(rng: np.random.Generator, kind: Background, cover: Pixels) -> Pixels | None:
    """Return an RGB scene the size of `cover`, with the disc's shadow on it; None for a cut-out."""
    if kind == "white":
        return None
    height, width = cover.shape
    scale = min(SIDE / min(width, height), 4 * SIDE / max(width, height))
    size = (round(width * scale), round(height * scale))
    ground = {"cloth": _cloth, "table": _table, "clutter": _forest_floor}[kind](rng, size)
    scene = np.asarray(cv2.convertScaleAbs(ground), np.uint8)
    if kind != "table":
        _draw_ruler(scene)
    _draw_label(rng, scene)

    small = cv2.resize(cover, (size[0] // 4, size[1] // 4), interpolation=cv2.INTER_AREA)
    shadow = cv2.resize(cv2.GaussianBlur(np.roll(small, (3, 2), (0, 1)), (0, 0), 3), size)
    shaded = cv2.multiply(scene, cv2.cvtColor(255 - shadow // 2, cv2.COLOR_GRAY2RGB), scale=1 / 255)
    resampling = cv2.INTER_AREA if scale > 1 else cv2.INTER_LINEAR
    return np.asarray(cv2.resize(shaded, (width, height), interpolation=resampling), np.uint8)


def _tinted(shade: Field, colour: tuple[int, int, int]) -> Field:
    brightness = np.exp(shade)
    return as_field(cv2.merge([brightness * channel for channel in colour]))


def _cloth(rng: np.random.Generator, size: tuple[int, int]) -> Field:
    colour = CLOTHS[rng.integers(len(CLOTHS))]
    drape = clouds(rng, (5, 4), size)
    folds = np.sin(2.5 * drape) * ramp(clouds(rng, (4, 4), size), -1, 1.5)
    weave = clouds(rng, (size[0] // 2, 60), size) + clouds(rng, (60, size[1] // 2), size)
    return _tinted(0.05 * drape + 0.13 * folds + 0.022 * weave, colour)


def _table(rng: np.random.Generator, size: tuple[int, int]) -> Field:
    colour = PLANKS[rng.integers(len(PLANKS))]
    figure = np.sin(clouds(rng, (3, 14), size) * 9)
    shade = 0.035 * figure + 0.05 * clouds(rng, (12, 330), size) + 0.04 * clouds(rng, (8, 8), size)
    plank = int(rng.integers(190, 300))
    for top in range(-int(rng.integers(plank)), size[1], plank):
        board = shade[max(top, 0) : top + plank]
        board[:] = np.roll(board[:, :: rng.choice([-1, 1])], 60, axis=0) + rng.normal(0, 0.06)
        board[-6:] -= 1.2
    return _tinted(as_field(shade), colour)


def _forest_floor(rng: np.random.Generator, size: tuple[int, int]) -> Field:
    """Return soil strewn with leaves, chips, stones and twigs."""
    floor = np.asarray(cv2.convertScaleAbs(_tinted(0.25 * clouds(rng, (60, 60), size), (74, 62, 48))))
    for _ in range(900):
        centre = (int(rng.integers(size[0])), int(rng.integers(size[1])))
        length = int(rng.integers(8, 60))
        axes = (length, int(length * rng.random() ** 2 * 0.5) + 1)
        colour = np.array(DEBRIS[rng.integers(len(DEBRIS))]) * rng.uniform(0.6, 1.2)
        angle = rng.uniform(0, 180)
        cv2.ellipse(floor, (centre[0] + 2, centre[1] + 3), axes, angle, 0, 360, (34, 28, 22), -1)
        cv2.ellipse(floor, centre, axes, angle, 0, 360, colour.tolist(), -1)
    grit = 0.1 * clouds(rng, (250, 250), size) + 0.12 * clouds(rng, (14, 14), size)
    return as_field(cv2.GaussianBlur(floor, (0, 0), 1) * np.exp(grit)[..., None])


def _draw_ruler(scene: Pixels) -> None:
    height, width = scene.shape[:2]
    top, left, right = height - 58, width // 2 - 320, width // 2 + 320
    cv2.rectangle(scene, (left - 14, top), (right + 22, top + 44), (222, 222, 214), -1)
    for tick, x in enumerate(range(left, right + 1, 4)):
        cv2.line(scene, (x, top), (x, top + (18 if tick % 10 == 0 else 12 if tick % 5 == 0 else 7)), INK)
        if tick % 10 == 0:
            cv2.putText(
                scene, str(tick // 10), (x - 5, top + 35), cv2.FONT_HERSHEY_SIMPLEX, 0.4, INK, 1, cv2.LINE_AA
            )


def _draw_label(rng: np.random.Generator, scene: Pixels) -> None:
    card = cv2.boxPoints(((92, 66), (124, 72), rng.uniform(-6, 6)))
    cv2.fillPoly(scene, [card.round().astype(np.int32)], (238, 236, 230), cv2.LINE_AA)
    name = f"{'ABCD'[rng.integers(4)]}{rng.integers(10, 100)}"
    cv2.putText(scene, name, (58, 78), cv2.FONT_HERSHEY_SIMPLEX, 1.1, INK, 2, cv2.LINE_AA)
