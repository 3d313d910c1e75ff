"""How much each place on a straight sheet looks like the end of a year, and like the end of the wood.

A year may end in a rise of brightness, a fall, a thin line or a change of texture, and bands and stains mimic
each. A small U-Net tells them apart by the years around. `training/boundaries.py` fits it.
"""

from pathlib import Path

import cv2
import numpy as np

from .._base.types import Singles
from .network import run

NETWORK = Path(__file__).with_name("boundaries.onnx")
# The network halves its columns four times, and its rows three. A core fills this many rows.
_MULTIPLE, _CORE_ROWS = 16, 16
# A disc goes through it in halves, which saves memory, with so many rows more before and after each.
_BEFORE, _AFTER = 6, 8
# Rings of this many columns, about twice the usual, are better seen from this many times as far.
_WIDE, _FURTHER = 48, 3
# A narrow ring is lost from there, so that view counts only as the close one has these many times its rings.
_CROWDED = 1.1, 1.5
# A core shows one place of the cambium, where the colours tell more than the rings do.
_ON_A_CORE = 0.2
# The first years are unlike the others within about this share of the radius.
_YOUNG = 0.1


def features(brightness: Singles, roughness: Singles, ground: Singles, depths: Singles) -> Singles:
    """Return the network's (8, rows, columns) input, in which faint wood looks as clear wood does.

    `ground` is 1 on the sample, -1 just beyond its bark and 0 where there is no picture.
    `depths` are shares of the radius.
    """
    seen = np.abs(ground)
    on_sample = np.maximum(ground, np.float32(1e-3)) * seen
    rough, slope = np.log(roughness + np.float32(0.003)), np.gradient(brightness, axis=1)
    level, usual_rough = _pooled([brightness, rough], on_sample, (41, 1))
    detail = brightness - level
    # By their roots, so that no crack sets the standard.
    sizes = _pooled([np.sqrt(np.abs(detail)), np.sqrt(np.abs(slope))], on_sample, (61, 9))
    usual_detail, usual_slope = sizes[0] ** 2 + np.float32(0.003), sizes[1] ** 2 + np.float32(0.001)
    overall = (brightness * on_sample).sum() / (on_sample.sum() + np.float32(1e-6))

    planes = np.empty((8, *ground.shape), np.float32)
    planes[0] = _squashed(0.7 * detail / usual_detail)
    planes[1] = _squashed(0.5 * slope / usual_slope)
    planes[2] = _squashed(2 * (brightness - overall))
    planes[3] = 0.5 * np.log(usual_detail / 0.05)
    planes[4] = _squashed(1.5 * (rough - usual_rough))
    planes[5] = _squashed(usual_rough - np.log(usual_slope))
    planes[6], planes[7] = ground, np.exp(-depths / _YOUNG)
    planes *= seen
    return planes


def _pooled(planes: list[Singles], weights: Singles, size: tuple[int, int]) -> list[Singles]:
    """Return the weighted means over about so many columns and rows."""
    total, *sums = (
        np.asarray(cv2.blur(cv2.blur(plane, size), (size[0], 1)), np.float32)
        for plane in (weights, *(plane * weights for plane in planes))
    )
    total += np.float32(1e-6)
    return [np.divide(one, total, out=one) for one in sums]


def _squashed(plane: Singles) -> Singles:
    sizes = plane * plane
    sizes += 9
    plane *= 3
    plane /= np.sqrt(sizes, out=sizes)
    return plane


def ends_of_years(
    brightness: Singles, roughness: Singles, ground: Singles, depths: Singles, *, is_core: bool
) -> tuple[Singles, Singles]:
    """Return, for every two rows, the chance of a boundary in each cell, and the log odds of the cambium."""
    count = len(ground)

    def view(start: int, stop: int) -> list[Singles]:
        return [
            *(plane[np.arange(start, stop) % count] for plane in (brightness, roughness, ground)),
            depths[None],
        ]

    if is_core:
        near, own = view(0, _CORE_ROWS), np.arange(count // 2) % (_CORE_ROWS // 2)
        boundaries, cambium = _answer(near)
        boundaries, cambium = _from_afar_too(near, boundaries)[own], _ON_A_CORE * cambium[own]
    else:
        halves = [_answer(view(start - _BEFORE, start + count // 2 + _AFTER)) for start in (0, count // 2)]
        boundaries, cambium = np.hstack([half[:, _BEFORE // 2 : -_AFTER // 2] for half in halves])
    return boundaries * np.abs(ground[::2] + ground[1::2]).clip(max=1), cambium


def _answer(view: list[Singles]) -> Singles:
    planes = run(NETWORK, features(*view))[:2]
    planes[0] = 1 / (1 + np.exp(-planes[0].clip(-20)))
    return planes


def _from_afar_too(view: list[Singles], near: Singles) -> Singles:
    """In a scan, vessels may pass for the spacing of the rings, which leaves those too wide to be seen."""
    columns = _MULTIPLE * -(-near.shape[1] // (_FURTHER * _MULTIPLE))
    small = [cv2.resize(plane, (columns, len(plane)), interpolation=cv2.INTER_AREA) for plane in view]
    far, _ = _answer([np.asarray(plane, np.float32) for plane in small])
    far = np.asarray(cv2.resize(far, near.shape[::-1]) * (columns / near.shape[1]), np.float32)
    # A sure boundary adds up to 2.5.
    close, wide = (
        2.5 / (cv2.GaussianBlur(one.mean(axis=0)[None], (0, 1), _WIDE) + 1e-6) for one in (near, far)
    )
    share = (2 * wide / _WIDE - 1).clip(0, 1) * np.interp(wide / close, _CROWDED, (0, 1))
    return np.asarray(near + (far - near) * share, np.float32)
