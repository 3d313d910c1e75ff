"""Splitting each ring where it is half-way from its brightest wood to its darkest.

This is done on each ray. The darkest wood is sought in the last 40% of the ring, and the crossing inward from
there, so a density band in the earlywood does not count. Stain, heartwood and uneven light scale both ends
alike, and a change that runs through several years is taken out first.

A person's click sets the ring's share all the way round, between that ring's clicks. A drag bends it only
nearby.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from .._base.errors import InputError
from .._base.types import Floats, Pixels, Point
from .._geometry.rays import points_on_rays
from .._geometry.widths import known_means
from .._sample.disc import Disc, is_left_out, polar_of, radii_on_wood
from .._sample.sample import Sample, photo_of, ring_at, source_of, state_of

RAYS = 720
SAMPLES = 80
# A camera blurs a narrower ring, in pixels, too much for its two kinds of wood to show.
NARROWEST = 6
# In a narrower ring, the end of the latewood is too blurred to be placed better than its line is.
_WIDE = 10
# Latewood is at least this share darker than earlywood.
_FAINTEST = 0.03
# The darkest wood is sought in this last share of the ring, so that a dark band in spring is none.
_LATE = 0.4
# Grain is averaged away along the ring, over this many degrees, or a quarter of the ring's width if more.
_DEGREES = 2.0
# A local correction fades out over this many degrees to each side.
FADE = 30.0


@dataclass(frozen=True, eq=False)
class Latewood:
    """Its shares of each ring; NaN where a ring cannot be split."""

    shares: Floats
    """(rings, RAYS), of the width on each ray."""
    starts: Floats
    """(rings, RAYS, 2) points at which it begins."""
    of_width: Floats
    of_area: Floats

    def along(self, degrees: float) -> Floats:
        return self.shares[:, round(-degrees / 360 * RAYS) % RAYS]


def latewood_of(disc: Disc) -> Latewood:
    """Work it out from the photo, the rings as they are now, and what a person has marked."""
    source, degrees = source_of(disc), np.arange(RAYS) * -360 / RAYS
    outer = radii_on_wood(disc, degrees)
    inner = np.vstack([np.full(RAYS, 0 if source.pith_on_wood else np.nan), outer])[:-1]
    state = state_of(disc)[:2], disc.image_path
    if source.memo.get("latewood", [None])[0] != state:
        source.memo["latewood"] = state, _by_rule(disc, inner, outer)
    shares = _as_marked(disc, source.memo["latewood"][1], inner, outer)
    outer[:, is_left_out(disc, degrees)] = np.nan
    return _summed_up(np.where(np.isnan(outer - inner), np.nan, shares), inner, outer, disc.pith)


def photo_for_latewood(sample: Sample) -> Pixels:
    try:
        return photo_of(sample)
    except InputError as error:
        raise InputError(f"latewood cannot be measured without the photo: {error}") from None


def split(profiles: Floats, widths: Floats) -> Floats:
    """Turn (rings, SAMPLES, rays) brightness and (rings, rays) widths into the shares of latewood."""
    shares = _shares(_levelled(profiles)) + _lags(profiles, widths) / widths.clip(1)
    return np.where(widths >= NARROWEST, shares, np.nan).clip(0, 1)


def _by_rule(disc: Disc, inner: Floats, outer: Floats) -> Floats:
    pixels = photo_for_latewood(disc)
    profiles = np.reshape(
        [_profiles(pixels, disc.pith, *pair) for pair in zip(inner, outer, strict=True)], (-1, SAMPLES, RAYS)
    )
    return split(profiles, outer - inner)


def _as_marked(disc: Disc, by_rule: Floats, inner: Floats, outer: Floats) -> Floats:
    """Marks that hold all round replace the rule in their ring. The local ones then bend what there is."""
    shares, rays, all_round = by_rule.copy(), np.arange(RAYS), dict[int, dict[int, float]]()
    for mark in sorted(source_of(disc).latewood, key=lambda mark: mark.local):
        index, (degrees, radius) = ring_at(disc, mark.point) - 1, polar_of(disc, mark.point)
        ray = round(-degrees / 360 * RAYS) % RAYS
        if index >= len(shares) or not (width := outer[index, ray] - inner[index, ray]) > 0:
            continue
        share = (outer[index, ray] - radius) / width
        if mark.local and np.isfinite(shares[index, ray]):
            away = np.abs((rays - ray + RAYS // 2) % RAYS - RAYS // 2) * 360 / RAYS / FADE
            shares[index] += (share - shares[index, ray]) * np.cos(np.pi / 2 * away.clip(0, 1)) ** 2
        else:
            marked = all_round[index] = all_round.get(index, {}) | {ray: share}
            shares[index] = np.interp(rays, list(marked), list(marked.values()), period=RAYS)
    return shares.clip(0, 1)


def _summed_up(shares: Floats, inner: Floats, outer: Floats, pith: Point) -> Latewood:
    widths = outer - inner
    starts = outer - shares * widths
    is_split = np.isfinite(shares)
    # A ring that is mostly too narrow or too faint gets no figure from the rest.
    enough = np.where(np.nansum(widths * is_split, axis=1) > 0.5 * np.nansum(widths, axis=1), 1, np.nan)

    def share_of(power: int) -> Floats:
        late, whole = (
            known_means(np.where(is_split, outer**power - start**power, np.nan)) for start in (starts, inner)
        )
        return np.asarray(enough * late / whole)

    return Latewood(shares, points_on_rays(starts * enough[:, None], pith), share_of(1), share_of(2))


def _profiles(pixels: Pixels, pith: Point, inner: Floats, outer: Floats) -> Floats:
    """Return the (samples, rays) brightness across one ring, smoothed along it."""
    widths = np.nan_to_num(outer - inner)
    radii = np.nan_to_num(inner) + (np.arange(SAMPLES)[:, None] + 0.5) / SAMPLES * widths
    points = points_on_rays(radii, pith).astype(np.float32)
    x, y = points[..., 0], points[..., 1]
    colours = cv2.remap(pixels, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE).astype(np.float32)
    grey = colours if colours.ndim == 2 else colours.mean(axis=2)
    weights = (
        (widths > 0) & (x[-1] > -1) & (y[-1] > -1) & (x[-1] < pixels.shape[1]) & (y[-1] < pixels.shape[0])
    ) * 1.0
    sigma = RAYS * max(_DEGREES / 360, 0.25 * widths.mean() / (2 * np.pi * max(radii.mean(), 1)))
    pad = int(3 * sigma) + 1
    wrapped = np.pad(np.vstack([grey * weights, weights]), ((0, 0), (pad, pad)), "wrap")
    sums = np.asarray(cv2.GaussianBlur(wrapped, (2 * pad + 1, 1), sigma)[:, pad:-pad], np.float64)
    across = cv2.GaussianBlur(
        sums[:-1] / sums[-1].clip(1e-6), (1, 7), 0, sigmaY=1, borderType=cv2.BORDER_REPLICATE
    )
    return np.asarray((across + 1) * np.where(weights, 1, np.nan))


def _lags(profiles: Floats, widths: Floats) -> Floats:
    """Return how many pixels beyond each ring's line its wood is half-way to the next year's.

    Latewood must end by the rule by which it begins, or a narrow ring would lose some.
    """
    means, sizes = known_means(profiles), known_means(widths) / SAMPLES
    falling, rising = means[:-1, : SAMPLES // 2 : -1], means[1:, : SAMPLES // 2]
    half = (falling.min(axis=1, keepdims=True) + rising.max(axis=1, keepdims=True)) / 2
    before = np.logical_and.accumulate(falling > half, axis=1).sum(axis=1) * sizes[:-1]
    after = np.logical_and.accumulate(rising < half, axis=1).sum(axis=1) * sizes[1:]
    return np.append(np.where(sizes[:-1] * SAMPLES > _WIDE, np.nan_to_num(after - before).clip(-1, 1), 0), 0)[
        : len(widths), None
    ]


def _levelled(profiles: Floats) -> Floats:
    """Take out a change of brightness that runs on through several years, as from heartwood to sapwood."""
    levels = np.log(profiles[:, : SAMPLES // 2].max(axis=1))
    steps = np.nan_to_num(np.diff(levels, axis=0, prepend=levels[:1], append=levels[-1:]))
    before, after = steps[:-1], steps[1:]
    slopes = np.where(before * after > 0, np.where(abs(before) < abs(after), before, after), 0)
    return np.asarray(profiles * np.exp(-slopes[:, None] * np.linspace(0, 1, SAMPLES)[:, None]))


def _shares(profiles: Floats) -> Floats:
    """From the darkest wood, go inward to the first place that is half-way to the brightest."""
    places, late = np.arange(SAMPLES)[:, None], int((1 - _LATE) * SAMPLES)
    darkest = late + np.nan_to_num(profiles[:, late:]).argmin(axis=1, keepdims=True)
    earlier = np.where(places < darkest, np.nan_to_num(profiles), 0)
    bright, dark = earlier.max(axis=1, keepdims=True), np.take_along_axis(profiles, darkest, axis=1)
    half = (bright + dark) / 2
    last = ((earlier > half) * places).max(axis=1, keepdims=True).clip(0, SAMPLES - 2)
    above, below = (np.take_along_axis(profiles, last + step, axis=1) for step in (0, 1))
    crossing = last + 0.5 + ((above - half) / np.maximum(above - below, 1e-9)).clip(0, 1)
    return np.asarray(np.where(dark < (1 - _FAINTEST) * bright, 1 - crossing / SAMPLES, np.nan)[:, 0])
