"""Which end of a core is the bark's."""

import cv2
import numpy as np

from ..._base.types import Singles
from .strip import MIDDLE, CoreStrip

# The log odds that each sign gives when it is as plain as it gets.
WEIGHTS = {"abruptness": 5.0, "curvature": 3.0, "slant": 2.0, "widths": 1.0}


def odds_of_growth(strip: CoreStrip) -> float:
    """Return the log odds that the tree grew to the right."""
    return sum(WEIGHTS[name] * sign for name, sign in signs_of_growth(strip).items())


def signs_of_growth(strip: CoreStrip) -> dict[str, float]:
    """From -1 to 1, how far each sign says that the tree grew to the right. The strip is levelled."""
    margin = min(round(strip.half_width), strip.length // 5)
    inner = strip[margin : strip.length - margin]
    profile = inner.logs[5:-5].mean(axis=0)
    shifts = (inner.places[[0, -1], :, 0] - inner.places[MIDDLE, :, 0]) / strip.half_width
    third = max(1, inner.length // 3)
    slants = np.abs(shifts[0] - shifts[1]) / 2
    return {
        "abruptness": float(
            np.tanh(_abruptness(profile, strip.half_width) * _polarity(inner, profile) / 0.3)
        ),
        # Rings are arcs about the pith, so their ends lag behind their middle.
        "curvature": float(np.tanh(-shifts.mean() / 0.03)),
        # A core that misses the pith meets the inner rings at a slant.
        "slant": float(np.tanh((slants[:third].mean() - slants[-third:].mean()) / 0.4)),
        # Young trees grow the widest rings.
        "widths": float(
            np.tanh(
                np.log(
                    _fineness(profile[-third:], strip.half_width)
                    / _fineness(profile[:third], strip.half_width)
                )
                / 0.4
            )
        ),
    }


def _blurred(values: Singles, sigma: float) -> Singles:
    return np.asarray(cv2.GaussianBlur(values[None], (0, 1), sigma)[0], np.float32)


def _evened(values: Singles, half_width: float) -> Singles:
    """Scale values by those nearby and squash them, so that no crack or stain decides."""
    size = np.sqrt(cv2.blur(values[None] ** 2, (max(round(6 * half_width), 101), 1))[0].clip(0)) + 1e-6
    return np.asarray(np.tanh(values / (3 * size)), np.float32)


def _skew(values: Singles) -> float:
    return float((values**3).sum() / (np.abs(values**3).sum() + 1e-12))


def _abruptness(profile: Singles, half_width: float) -> float:
    """A year ends at once and darkens slowly, so outward the steepest slopes are rises."""
    slopes = (np.gradient(_blurred(profile, sigma * max(1, half_width / 60))) for sigma in (0.8, 1.6, 3.2))
    return float(np.mean([_skew(_evened(one, half_width)) for one in slopes]))


def _polarity(strip: CoreStrip, profile: Singles) -> float:
    """1 if latewood is dark. Only a grey picture can be an X-ray, and latewood is the year's lesser part."""
    if strip.pixels.ndim == 3 and np.ptp(strip.pixels[MIDDLE], axis=1).mean() > 4:
        return 1
    detail = _blurred(profile, 1.5) - _blurred(profile, max(strip.half_width, 15))
    return float(np.tanh(-_skew(_evened(detail, strip.half_width)) / 0.15))


def _fineness(profile: Singles, half_width: float) -> float:
    """How often the profile swings, which is inversely as the rings' width."""
    detail = _blurred(profile, max(1.5, half_width / 25)) - _blurred(profile, max(half_width, 15))
    return float((np.abs(np.diff(detail, append=detail[-1])).mean() + 1e-9) / (np.abs(detail).mean() + 1e-9))
