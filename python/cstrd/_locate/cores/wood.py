"""Telling rings from the other things that come in long bands."""

import cv2
import numpy as np

from ..._base.types import Pixels, Singles
from ..._image.straightened import straighten
from .course import Course
from .evidence import brightness, slopes, tones

ROWS = 32
# Pores alone give about 0.5, and a mount's grain 0.3 or less.
LEAST_CROSSWISE = 0.42
# Down and up again for each of four rings.
FEWEST_SWINGS = 8
NOISE_LEVELS = 4
# Rulers and squared paper give over 0.9, and rings under 0.4.
MOST_REGULAR = 0.55


def has_rings(pixels: Pixels, course: Course) -> bool:
    """Whether a band is wood with rings, and no bare mount, step wedge, ruler or line of writing."""
    view = straighten(pixels, course.line, 0.85 * course.half_width, max(1.0, 2 * course.half_width / ROWS))
    tone = brightness(tones(view.pixels))
    # The ends are edges whatever the band is.
    rim = min(len(tone) // 2, tone.shape[1] // 8)
    tone = np.ascontiguousarray(tone[:, rim : tone.shape[1] - rim])
    along, across = slopes(tone, 1.0)
    dark, pale = (float(one) for one in np.quantile(tone, [0.02, 0.98]))
    # Writing is strong strokes in all directions on a flat ground.
    contrast, ground, coherence = pale - dark, _ground(tone, dark, pale), _coherence(along, across)
    pencil = contrast > 3 and ground > 0.4 and coherence < 0.65
    ink = contrast > 7 and ground > 0.3 and coherence < 0.8
    # A swing is more than noise, which is a few grey levels, and no mere ripple on the band's contrast.
    swing = max(NOISE_LEVELS / (2 * max(float(tone.mean()), 1)), 0.03 * contrast)
    return (
        not (pencil or ink)
        and _crosswise(along, across) > LEAST_CROSSWISE
        and _swings(tone, swing) >= FEWEST_SWINGS
        and _regularity(along) < MOST_REGULAR
    )


def _crosswise(along: Singles, across: Singles) -> float:
    """Return the share of the change that is along the band: 1 for square rings, 0 for lengthwise grain."""
    lengthwise, sideways = (np.abs(slope).mean() for slope in (along, across))
    return float(lengthwise / (lengthwise + sideways + 1e-9))


def _swings(tone: Singles, least: float) -> int:
    """Count how often the tone along the middle turns back by `least`. A step wedge only ever climbs."""
    rows = len(tone)
    profile = cv2.GaussianBlur(tone[rows // 3 : rows - rows // 3].mean(axis=0), (0, 0), 0.8).ravel().tolist()
    count, way, extreme = 0, 1, profile[0]
    for value in profile:
        if way * (value - extreme) > 0:
            extreme = value
        elif way * (extreme - value) > least:
            count, way, extreme = count + 1, -way, value
    return count


def _regularity(along: Singles) -> float:
    """Return how well the band matches itself several widths on. Ticks keep step so far, and years do not."""
    length = along.shape[1]
    most = 0.0
    for part in np.array_split(along, 3):
        profile = part.mean(axis=0)
        # A few strong edges, such as the bark's and a break's, must not decide.
        profile = np.tanh(profile / (3 * profile.std() + 1e-9))
        products = np.fft.irfft(np.abs(np.fft.rfft(profile, 2 * length)) ** 2)[:length]
        matches = products / (products[0] + 1e-9) * length / np.arange(length, 0, -1)
        # Chance may bring rings into step at one distance, but not at three.
        ranges = np.array_split(matches[length // 12 : length // 2], 3)
        most = max(most, min(float(one.max(initial=0)) for one in ranges))
    return most


def _coherence(along: Singles, across: Singles) -> float:
    """Return how far the edges in each square of the band share one direction, by the structure tensor."""
    squares = max(1, along.shape[1] // len(along)), 1
    xx, yy, xy = (
        cv2.resize(one, squares, interpolation=cv2.INTER_AREA)
        for one in (along * along, across * across, along * across)
    )
    return float(np.hypot(xx - yy, 2 * xy).sum() / ((xx + yy).sum() + 1e-9))


def _ground(tone: Singles, dark: float, pale: float) -> float:
    """Return the share of the band that has its palest or its darkest tone, as the paper under ink has."""
    near = 0.12 * (pale - dark)
    return float(max(np.mean(tone <= dark + near), np.mean(tone >= pale - near)))
