"""Finding combs: straight, narrow bands of evenly spaced marks."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._base.types import Floats, Pixels, Singles
from ..grain import grain_and_roughness, lines_of

TILE, STRIDE = 64, 52
# A tile is searched for this many marks at least and at most. The next level takes over the wider ones.
_FEWEST, _MOST = 6, 27
# Larger levels cost too much. A ruler's half centimetres show on this one.
_LARGEST_SEARCHED = 4000
# So many tiles of each level are transformed, so many compared, and so many combs in all followed.
_LINED, _TILES, _COMBS = 300, 100, 10
# The length of the stretches whose spectra are averaged along a ruler, in pixels of its level.
_STRETCH = 256
# A comb has this many times the power of the periods beside its own.
_SHARP = 4
_EDGES_SIDE = 420
# A comb that strays by this many steps across its band blurs the lengths of the ticks.
_ASKEW = 0.5
# Marks are pooled in stretches of this many, over which a spacing that is a little off does no harm.
POOLED = 8
# How many steps along and aside each search reaches, and how far it may turn a comb, in radians.
Searches = Sequence[tuple[int, float, float]]
FROM_TILE = ((20, 9, 0.35), (48, 4, 0.08), (300, 3, 0.02))
FROM_NEIGHBOUR = ((300, 0.6, 0.012),)


@dataclass(frozen=True)
class Comb:
    """A point on it and the step from one mark to the next, as complex numbers in the photo's pixels."""

    point: complex
    step: complex


class Pyramid:
    """A photo, halved again and again."""

    def __init__(self, grey: Pixels) -> None:
        self.levels = [grey]
        while min(self.levels[-1].shape) >= 2 * TILE:
            self.levels.append(np.asarray(cv2.pyrDown(self.levels[-1]), np.uint8))
        self.middle = complex(*grey.shape[::-1]) / 2
        self.diagonal = float(np.hypot(*grey.shape))

    def sample(self, comb: Comb, along: Floats, across: Floats) -> Singles:
        """Return (across, along) log brightness at so many steps from the point, on a suitable level."""
        level = int(np.clip(np.log2(abs(comb.step) / 5), 0, len(self.levels) - 1))
        line = ((comb.point + comb.step * along) / 2**level).astype(np.complex64)
        aside = (1j * comb.step * across[:, None] / 2**level).astype(np.complex64)
        x, y = line.real.copy() + aside.real, line.imag.copy() + aside.imag
        values = cv2.remap(self.levels[level], x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        return np.asarray(np.log(values + np.float32(20)), np.float32)

    def span(self, comb: Comb) -> tuple[int, int]:
        """Return the first and the last step at which a comb's line is in the picture."""
        most = min(int(self.diagonal / abs(comb.step)), 2000)
        steps = np.arange(-most, most + 1)
        places, (height, width) = comb.point + comb.step * steps, self.levels[0].shape
        inside = steps[
            (abs(places.real - width / 2) < width / 2) & (abs(places.imag - height / 2) < height / 2)
        ]
        return int(inside.min(initial=0)), int(inside.max(initial=0))


def likely_combs(pyramid: Pyramid) -> list[Comb]:
    """Return places where a tile's spectrum has a sharp peak that recurs in the tiles along its direction."""
    found = [
        (score, Comb(point * 2**level, step * 2**level))
        for level, grey in enumerate(pyramid.levels)
        if min(grey.shape) >= TILE and grey.size <= _LARGEST_SEARCHED**2
        for score, point, step in _on_level(grey)
    ]
    return [comb for _, comb in sorted(found, key=lambda one: -one[0])[:_COMBS]]


@functools.cache
def _bins() -> tuple[Singles, np.ndarray, np.ndarray, np.ndarray]:
    """Return the window, the bins that are searched, their waves, and the bins on either side of each."""
    waves = (np.arange(TILE // 2 + 1) + 1j * np.fft.fftfreq(TILE, 1 / TILE)[:, None]).ravel()
    bins = np.flatnonzero((abs(waves) >= _FEWEST) & (abs(waves) <= _MOST))
    sides = waves[bins] * (1 + np.array([[-2.6], [2.6]]) / abs(waves[bins]))
    beside = np.rint(sides.imag).astype(int) % TILE * (TILE // 2 + 1) + np.rint(sides.real).astype(int)
    taper = np.sin(np.pi * (np.arange(TILE) + 0.5) / TILE).astype(np.float32)
    return np.outer(taper, taper), bins, waves[bins], beside


def _on_level(grey: Pixels) -> Iterator[tuple[float, complex, complex]]:
    window, bins, waves, beside = _bins()
    # The tiles reach over the frame, along which a ruler often lies.
    padded = np.pad(lines_of(grey, 7), (TILE // 4, STRIDE), constant_values=128)
    tiles = sliding_window_view(padded, (TILE, TILE))[::STRIDE, ::STRIDE]
    directions, roughness = grain_and_roughness(padded[6:, 6:].copy(), STRIDE // 4)
    lined = cv2.dilate(np.hypot(*cv2.split(directions)) * roughness, np.ones((4, 4), np.uint8))[2::4, 2::4]
    likeliest = np.argsort(-lined[: tiles.shape[0], : tiles.shape[1]], axis=None, kind="stable")[:_LINED]
    rows, columns = np.divmod(likeliest, tiles.shape[1])
    # Only with a norm does NumPy keep to single precision, which is over twice as fast.
    spectra = np.abs(np.fft.rfft2((tiles[rows, columns] - np.float32(128)) * (window * TILE), norm="ortho"))
    spectra = spectra.reshape(len(rows), -1)
    own = spectra.take(bins, axis=1)
    # Against the mean of all tiles, a weave that covers the table counts for little.
    sides = np.maximum(spectra.take(beside[0], axis=1), spectra.take(beside[1], axis=1))
    sharpness = own / (sides + 0.25 * own + (1.5 * own.mean(axis=0) + 20))
    peaks = sharpness.argmax(axis=1)
    scores = sharpness[np.arange(len(peaks)), peaks] ** 2
    best = np.argsort(-scores, kind="stable")[:_TILES]
    points = (columns + 1j * rows)[best] * STRIDE + (TILE / 4 - 0.5) * (1 + 1j)
    wave, scores = waves[peaks[best]], scores[best]
    alike = np.minimum(abs(wave - wave[:, None]), abs(wave + wave[:, None])) < 3.2
    alike &= abs(abs(wave) - abs(wave[:, None])) < 1.2
    offsets = (points - points[:, None]) * (wave.conj() / abs(wave))[:, None]
    in_line = alike & (abs(offsets.imag) < 0.5 * TILE + 0.15 * abs(offsets.real))
    support = np.sqrt(scores * (in_line @ scores)) * (in_line @ scores) / (alike @ scores + 1e-9)
    for _ in range(_COMBS // 2):
        tile = int(support.argmax())
        if support[tile] > 0:
            yield float(support[tile]), complex(points[tile]), complex(TILE / wave[tile].conj())
        support[in_line[tile]] = 0


def straightened(pyramid: Pyramid, comb: Comb, searches: Searches) -> Comb | None:
    """Move a comb onto the middle of its band, and turn it along that, over an ever longer stretch."""
    pixel = 1 / max(abs(comb.step), 1)
    for reach, aside, turn in searches:
        first, last = np.clip(pyramid.span(comb), -reach, reach)
        count = (last - first) // POOLED
        if count < 2:
            return None
        along, across = (
            first + np.arange(4 * POOLED * count) / 4,
            np.arange(-aside, aside, max(aside / 30, 0.7 * pixel)),
        )
        strip = pyramid.sample(comb, along, across).reshape(len(across), count, -1)
        wave = np.hanning(4 * POOLED) * np.exp(-2j * np.pi * np.arange(4 * POOLED) / 4)
        # By how pure the wave is, since faint ticks must win against bold rings.
        waves = (
            (strip - strip.mean(axis=2, keepdims=True))
            @ wave.astype(np.complex64)
            / (strip.std(axis=2) + 0.03)
        )
        middles = along.reshape(count, -1).mean(axis=1)
        slopes = np.linspace(-turn, turn, 31)
        shifts = np.rint(slopes[:, None, None] * middles / (across[1] - across[0])).astype(int)
        rows = (np.arange(len(across))[:, None] + shifts).clip(-1, len(across))
        lines = np.vstack([waves, np.zeros(count, np.complex64)]).take(rows * count + np.arange(count))
        # A stretch that agrees with the next in its phase is no chance pattern.
        turns = (lines[..., 1:] * lines[..., :-1].conj()).sum(axis=2)
        strength = cv2.GaussianBlur(abs(turns), (0, 0), 1, sigmaY=0.5)
        slope, row = np.unravel_index(strength.argmax(), strength.shape)
        spacing = np.hypot(1, slopes[slope]) / (1 + np.angle(turns[slope, row]) / (2 * np.pi * POOLED))
        direction = np.exp(1j * np.arctan(slopes[slope]))
        comb = Comb(
            complex(comb.point + 1j * across[row] * comb.step), complex(comb.step * spacing * direction)
        )
    return comb


def centred(pyramid: Pyramid, comb: Comb, marks: Floats) -> Comb | None:
    """Turn a comb onto the middle of the band that these marks fill, if it runs askew through that."""
    count, across = len(marks) // POOLED, np.linspace(-4, 4, 33)
    if count < 4:
        return None
    marks = marks[: count * POOLED]
    a, b, c, d = (
        pyramid.sample(comb, marks + phase / 4, across).reshape(len(across), count, -1).mean(axis=2)
        for phase in range(4)
    )
    strength = np.hypot(a - c, b - d)
    weights = (strength - strength.max(axis=0) / 2).clip(1e-9)
    along = marks.reshape(count, -1).mean(axis=1)
    slope, offset = np.polyfit(along, across @ weights / weights.sum(axis=0), 1)
    if abs(slope) * np.ptp(along) < _ASKEW:
        return None
    return Comb(complex(comb.point + 1j * offset * comb.step), complex(comb.step * (1 + 1j * slope)))


def straight_edges(pyramid: Pyramid) -> list[tuple[complex, complex]]:
    """Return the ends of the longest straight edges, since a ruler has two."""
    level = next(
        i
        for i, grey in enumerate(pyramid.levels)
        if max(grey.shape) <= _EDGES_SIDE or grey is pyramid.levels[-1]
    )
    found = cv2.createLineSegmentDetector(scale=1).detect(pyramid.levels[level])[0]
    ends = np.empty((0, 2)) if found is None else found.reshape(-1, 2, 2) @ (1, 1j) * 2**level
    return [(start, stop) for start, stop in ends[np.argsort(-abs(ends[:, 1] - ends[:, 0]))[:4]].tolist()]


def neighbours(pyramid: Pyramid, start: complex, stop: complex, unit: float) -> list[Comb]:
    """Return the combs beside a line, sampled every `unit` pixels. Along a ruler, faint marks add up."""
    fine, length = Comb(start, (stop - start) / abs(stop - start) * unit), abs(stop - start) / unit
    count, across = min(max(int(length) // _STRETCH, 1), 6), np.linspace(-64, 64, 86)
    along = (length - count * _STRETCH) / 2 + np.arange(count * _STRETCH, dtype=np.float64)
    strip = pyramid.sample(fine, along, across).reshape(len(across), count, _STRETCH)
    power = np.square(
        abs(np.fft.rfft((strip - strip.mean(axis=2, keepdims=True)) * np.hanning(_STRETCH)))
    ).mean(axis=1)
    power = cv2.GaussianBlur(power, (1, 3), 0)
    sharpness = power / (np.roll(power, 3, axis=1) + np.roll(power, -3, axis=1) + 0.02 * power + 0.02)
    sharpness[:, :7] = sharpness[:, int(0.43 * _STRETCH) :] = 0
    found = []
    for _ in range(4):
        row, wave = np.unravel_index(sharpness.argmax(), sharpness.shape)
        if sharpness[row, wave] < _SHARP:
            break
        found.append(
            Comb(
                complex(fine.point + (along.mean() + 1j * across[row]) * fine.step),
                complex(fine.step * _STRETCH / max(wave, 1)),
            )
        )
        sharpness[:, max(wave - 2, 0) : wave + 3] = 0
    return found
