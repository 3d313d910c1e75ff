"""Rings and widths on pieces that are cut from whole discs, with no options.

python benchmarks/pieces.py [shapes] [on_table] [oaks]
"""

import csv
import math
from collections.abc import Callable
from itertools import product

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Bools, Floats, Pixels
from cstrd._geometry.rays import points_on_rays, radii_at, ray_angles
from cstrd._image import read_image
from known_discs import Known, on_all_cores, regrown, traced
from parts import run_parts
from real_discs import DISCS

SOURCES = (("photo/C14C", None), ("photo/C11C", 0), ("photo/C14C", 1))
TURNS = (0, 70, 160, 295)
GROUNDS = ("white", "black", "grey", "cloth")

# What is kept, by the distance along the piece and across it, in radii from the pith.
SHAPES: dict[str, Callable[[Floats, Floats], Bools]] = {
    "whole": lambda along, across: along < 9,
    "half": lambda along, across: along > 0,
    "quarter": lambda along, across: along > abs(across),
    "slab": lambda along, across: abs(across) < 0.22,
    "slab beside": lambda along, across: (across > 0.15) & (across < 0.55),
    "wedge 60": lambda along, across: abs(across) < along * math.tan(math.pi / 6),
    "wedge 30": lambda along, across: abs(across) < along * math.tan(math.pi / 12),
    "wedge, no tip": lambda along, across: (abs(across) < along * math.tan(math.pi / 12)) & (along > 0.35),
    "hollow": lambda along, across: np.hypot(along, 1.2 * across) > 0.3,
    "sector gone": lambda along, across: along < 1.5 * abs(across),
    "V crack": lambda along, across: along - 0.05 < 9 * abs(across),
}
# The frame's left, top, right and bottom, likewise.
CROPS = {
    "cropped, 1 side": (-0.5, -9, 9, 9),
    "cropped, 2 sides": (-0.2, -0.2, 9, 9),
    "cropped, 4 sides": (-0.75, -0.8, 0.85, 0.8),
    "cropped, no pith": (0.2, -0.5, 9, 0.6),
}

Case = tuple[str, tuple[str, int | None], int]


def cut(shape: str, source: tuple[str, int | None], turn: int) -> tuple[Known, Bools]:
    name, seed = source
    known = traced(name) if seed is None else regrown(name, "plain", seed)
    return cut_from(
        known,
        shape,
        90 * turn if shape in CROPS else TURNS[turn],
        GROUNDS[(turn + SOURCES.index(source)) % len(GROUNDS)],
    )


def cut_from(known: Known, shape: str, degrees: int, ground: str) -> tuple[Known, Bools]:
    """Return the picture of a piece with the whole disc's rings, and where there is wood."""
    radius = known.radii[-1].mean()
    if shape in CROPS:
        known = known.turned(degrees // 90 % 4 * 90, 1)
        left, top, right, bottom = (
            (np.reshape(CROPS[shape], (2, 2)) * radius + known.pith).clip(0).astype(int).ravel()
        )
        pixels = known.pixels[top:bottom, left:right].copy()
        return Known(pixels, known.radii, (known.pith[0] - left, known.pith[1] - top)), np.ones(
            pixels.shape[:2], bool
        )
    y, x = np.indices(known.pixels.shape[:2], np.float32)
    offsets = (x - known.pith[0] + 1j * (y - known.pith[1])) * np.exp(-1j * math.radians(degrees)) / radius
    kept = np.zeros(x.shape, np.uint8)
    cv2.fillPoly(kept, [points_on_rays(known.radii[-1] + 0.03 * radius, known.pith).astype(np.int32)], (1,))
    wood = (kept > 0) & SHAPES[shape](offsets.real, offsets.imag)
    return Known(
        np.where(wood[..., None], known.pixels, backdrop_of(ground, known.pixels)), known.radii, known.pith
    ), wood


def backdrop_of(kind: str, like: Pixels) -> Pixels:
    if kind == "table":
        height, width = like.shape[:2]
        streaks = np.random.default_rng(0).normal(1, 0.07, (height // 4, 6))
        grain = cv2.resize(streaks, (width, height), interpolation=cv2.INTER_CUBIC)
        return np.asarray((grain[..., None] * (150, 115, 70)).clip(0, 255), np.uint8)
    if kind != "cloth":
        return np.full_like(like, {"white": 255, "black": 8, "grey": 128}[kind])
    rng = np.random.default_rng(0)
    folds = cv2.resize(rng.normal(1, 0.25, (6, 6)), like.shape[1::-1], interpolation=cv2.INTER_CUBIC)
    return np.asarray(
        ((folds + rng.normal(0, 0.15, folds.shape))[..., None] * (50, 70, 95)).clip(0, 255), np.uint8
    )


def score(known: Known, wood: Bools, disc: cstrd.Disc) -> tuple[int, int, list[float]]:
    """Return the number of rings with the right year, the number in view, and the widths' errors."""
    angles = ray_angles(360)
    x, y = points_on_rays(known.radii, known.pith).round().astype(int).transpose(2, 0, 1)
    inside = (x >= 0) & (y >= 0) & (x < wood.shape[1]) & (y < wood.shape[0])
    in_view = inside & wood[y * inside, x * inside]
    # The first two rings shift no year, and a sliver is no ring.
    judged = [ring for ring in range(2, len(known.radii)) if in_view[ring].sum() >= 10]
    true = [points_on_rays(radii, known.pith) for radii in known.radii]
    radii = np.array([radii_at(polygon, disc.pith, -angles) for polygon in true])
    widths = disc.widths() / (disc.mm_per_px or 1)
    right, errors = 0, []
    for ring in judged:
        index = ring - len(true) + len(disc.rings)
        if index < 0 or not disc.rings[index].on_wood.any():
            continue
        offsets = (disc.rings[index].points[disc.rings[index].on_wood] - known.pith) @ (1, 1j)
        apart = [
            np.abs(np.interp(np.angle(offsets), angles, other, period=math.tau) - np.abs(offsets)).mean()
            for other in known.radii
        ]
        if np.argmin(apart) == ring:
            right += 1
            if (rays := np.isfinite(widths[index])).any():
                errors.append(
                    abs(widths[index, rays].mean() / (radii[ring] - radii[ring - 1])[rays].mean() - 1)
                )
    return right, len(judged), errors


def judge(case: Case) -> tuple[int, int, list[float], float]:
    known, wood = cut(*case)
    disc = cstrd.detect(known.pixels)
    return *score(known, wood, disc), disc.confidence


def shapes() -> None:
    """Each shape cut in four directions from C14C and two plain regrown discs, on four grounds"""
    cases = list(product([*SHAPES, *CROPS], SOURCES, range(len(TURNS))))
    results = dict(zip(cases, on_all_cores(judge, cases), strict=True))
    for shape in (*SHAPES, *CROPS):
        right, rings, errors, _ = zip(*(results[case] for case in cases if case[0] == shape), strict=True)
        share, error = sum(right) / sum(rings), np.median(np.concatenate(errors))
        print(f"  {shape}: {share:.0%} right, widths {error:.1%} off")
    sure = [right == rings for right, rings, _, confidence in results.values() if confidence >= 0.9]
    print(f"  {sum(sure)} of the {len(sure)} sure pieces have every year right")


def judge_on_table(case: tuple[str, int]) -> tuple[int, int]:
    known, wood = cut_from(traced("photo/C14C"), *case, "table")
    return score(known, wood, cstrd.detect(known.pixels))[:2]


def on_table() -> None:
    """Each sawn shape, cut from C14C in four directions, on straight grain of about its own colour"""
    right, rings = np.sum(on_all_cores(judge_on_table, list(product(list(SHAPES)[1:], TURNS))), axis=0)
    print(f"  {right / rings:.0%} right")


def oak_scores() -> dict[str, tuple[float, float, float]]:
    scores = {}
    with (DISCS / "hard/manifest.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["image"].startswith("oak")]
    for row in rows:
        pixels = read_image(DISCS / "hard" / row["image"]).pixels
        disc, wood = cstrd.detect(pixels), pixels[..., 0] > 30
        error = math.dist(disc.pith, (float(row["pith_x"]), float(row["pith_y"]))) / max(pixels.shape)
        overlap = (disc.mask & wood).sum() / (disc.mask | wood).sum()
        scores[row["image"]] = float(overlap), error, disc.confidence
    return scores


def oaks() -> None:
    """The oaks: IoU with a threshold on the black ground, and the pith's error as a share of the side"""
    for name, (overlap, error, confidence) in oak_scores().items():
        print(f"  {name}: IoU {overlap:.3f}, pith {error:.1%}, confidence {confidence:.2f}")


if __name__ == "__main__":
    run_parts(shapes, on_table, oaks)
