"""Knots, cracks and rot, drawn over the finished wood."""

import cv2
import numpy as np

from .._base.types import Floats, Pixels
from .._geometry.polygons import SUBPIXEL_BITS, fixed_point
from .._geometry.rays import points_on_rays
from .growth import Stem
from .noise import ANGLES, clouds, ramp, turn_from, waves

KNOT = np.array([128, 74, 40], np.float32)
RESIN = np.array([0.06, 0.16, 0.3], np.float32)
CRACK = (46, 32, 24)


def draw_knots(rng: np.random.Generator, surface: Pixels, stem: Stem) -> None:
    """Draw each knot as an oval with rings of its own, in a halo of resin."""
    for knot in stem.knots:
        cos, sin = np.cos(knot.angle), np.sin(knot.angle)
        distance = knot.depth * _edge(stem.radii[-1], knot.angle)
        x, y, radius = stem.pith[0] + distance * cos, stem.pith[1] + distance * sin, knot.radius * stem.radius
        left, top = max(0, int(x - 4 * radius)), max(0, int(y - 4 * radius))
        patch = surface[top : int(y + 4 * radius) + 1, left : int(x + 4 * radius) + 1]
        dy, dx = np.indices(patch.shape[:2]) + np.array([top - y, left - x])[:, None, None]
        reach = np.hypot((dx * cos + dy * sin) / 1.4, dy * cos - dx * sin) / radius
        reach = (reach * (1 + 0.05 * clouds(rng, (9, 9), (patch.shape[1], patch.shape[0]))))[..., None]
        tone = 1 + 0.09 * np.cos(reach * 22) - 0.35 * ramp(reach, 0.7, 1) - 0.4 * ramp(reach, 0.2, 0)
        around = patch * np.exp(-RESIN * 1.6 * ramp(reach, 2.2, 0.8))
        patch[:] = around + ramp(reach, 1.06, 0.94) * (KNOT * tone - around)


def draw_cracks(rng: np.random.Generator, surface: Pixels, stem: Stem, difficulty: float) -> None:
    """Draw cracks that open from the bark inward, and checks that open around the pith."""
    for _ in range(int(difficulty * rng.uniform(2, 7))):
        opening = (0.003 + 0.03 * difficulty * rng.random() ** 3) * np.linspace(0, 1, 80)
        _draw_crack(rng, surface, stem, np.linspace(rng.uniform(0.1, 0.8), 1.03, 80), opening)
    for _ in range(int(difficulty * rng.uniform(0, 3))):
        opening = rng.uniform(0.002, 0.007) * np.sin(np.linspace(0.2, np.pi, 40))
        _draw_crack(rng, surface, stem, np.linspace(0.02, rng.uniform(0.15, 0.5), 40), opening)


def _draw_crack(
    rng: np.random.Generator, surface: Pixels, stem: Stem, depth: Floats, opening: Floats
) -> None:
    angle = rng.uniform(0, 2 * np.pi)
    along = depth * _edge(stem.outline, angle)
    wander = np.cumsum(rng.normal(0, 0.0013, len(depth))) * stem.radius
    half = opening * stem.radius / 2 * rng.uniform(0.6, 1.3, (2, len(depth)))
    sides = np.concatenate([along + 1j * (wander + half[0]), (along + 1j * (wander - half[1]))[::-1]])
    corners = sides * np.exp(1j * angle) + complex(*stem.pith)
    polygon = fixed_point(np.stack([corners.real, corners.imag], axis=1))
    cv2.fillPoly(surface, [polygon], CRACK, cv2.LINE_AA, SUBPIXEL_BITS)


def _edge(radii: Floats, angle: float) -> float:
    return float(radii[int(angle / (2 * np.pi) * ANGLES) % ANGLES])


def draw_shake(rng: np.random.Generator, surface: Pixels, stem: Stem) -> None:
    """Draw a crack that runs most of the way round within one ring."""
    bounds = np.vstack([np.zeros(ANGLES), stem.radii])
    ring = len(stem.radii) // 2
    width = bounds[ring + 1] - bounds[ring]
    turn = np.abs(turn_from(rng.uniform(0, 2 * np.pi)))
    half = 0.17 * width * ramp(turn - np.pi * rng.uniform(0.6, 1.2), 0, -0.5)
    middle = bounds[ring] + rng.uniform(0.3, 0.55) * width
    sides = [fixed_point(points_on_rays(middle + side * half, stem.pith)) for side in (-1, 1)]
    crack = cv2.fillPoly(np.zeros(surface.shape[:2], np.uint8), sides[1:], (1,), shift=SUBPIXEL_BITS)
    surface[cv2.fillPoly(crack, sides[:1], (0,), shift=SUBPIXEL_BITS) > 0] = CRACK


def draw_rot(rng: np.random.Generator, surface: Pixels, stem: Stem) -> None:
    """Blot out the pith and the first few rings."""
    edge = stem.radii[min(3, len(stem.radii) // 3)] * (0.95 + 0.04 * waves(rng, 1, 8)[0])
    cv2.fillPoly(surface, [fixed_point(points_on_rays(edge, stem.pith))], CRACK, cv2.LINE_AA, SUBPIXEL_BITS)
