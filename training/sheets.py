"""Parts of sheets for the network to learn from: known wood, regrown to other widths and then spoilt.

Lengths are in columns of the sheet, and brightness is a logarithm.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from bands import Random, between
from cstrd._base.types import Floats, Singles
from cstrd._rings.boundaries import features
from woods import Wood, blobs

COLUMNS = 320
ALONG = np.arange(COLUMNS, dtype=np.float32)
# The wood is enlarged at most this much, as a sheet's columns are never much finer than the pixels.
MOST_ENLARGED = 1.5
# The photo goes on for up to this many columns beyond the outline.
RIM = 7


@dataclass
class Sheet:
    brightness: Singles
    roughness: Singles
    rings: Floats
    """(boundaries, rows). The last is the cambium, or lies beyond the sheet."""
    outline: Floats
    first_known: float
    """The column from which the boundaries are known."""
    depths: Singles
    cut: tuple[Floats, Floats]
    """On each row, the columns between which there is a picture."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.brightness.shape

    def cover(self, share: Floats | Singles, brightness: Singles, roughness: Singles) -> None:
        share = share.clip(0, 1).astype(np.float32)
        self.brightness += share * (brightness - self.brightness)
        self.roughness += share * (roughness - self.roughness)

    def beyond(self, curve: Floats) -> Singles:
        return ALONG - curve.astype(np.float32)[:, None]

    def years(self) -> Singles:
        """The number of boundaries before each place, and how far through its year it is."""
        counts = np.arange(len(self.rings))
        return np.array([np.interp(ALONG, row, counts) for row in self.rings.T], np.float32)


def wave(rng: Random, rows: int, length: float) -> Singles:
    return blobs(rng, (rows, 1), length, 1)[:, 0]


def along_years(values: Floats, sigma: float) -> Floats:
    return np.asarray(cv2.GaussianBlur(values, (1, 0), 0, sigmaY=sigma), np.float64)


def regrown_widths(rng: Random, widths: Floats, last: int) -> Floats:
    """Return other (years, rows) widths: about even, as on a sheet, but with hard years up to the `last`."""
    (years, rows), means = widths.shape, widths.mean(axis=1, keepdims=True).clip(1)
    trend = np.exp(along_years(np.log(means), 2.5) * rng.uniform(0.4, 1))
    typical = between(rng, 4, 12) if rng.random() < 0.22 else between(rng, 12, 36)
    typical = between(rng, 36, 80) if rng.random() < 0.1 else typical
    factors = (typical / np.median(means / trend) / trend).clip(max=MOST_ENLARGED)
    factors = factors * np.exp(rng.normal(0, between(rng, 0.05, 0.45), (years, 1)).clip(max=0.5))
    narrow = rng.random(years) < rng.choice([0, 0.04, 0.12])
    if rng.random() < 0.3:
        end = last if rng.random() < 0.6 else rng.integers(years)
        narrow[max(end - rng.choice([0, 0, 0, 1, 3, 5, 8]), 0) : end + 1] = True
    narrow[last] |= rng.random() < 0.08
    narrow[:2] = False
    factors[narrow] = np.minimum(factors, rng.uniform(2.5, 7, (years, 1)) / means)[narrow]
    widths = widths * factors
    for year in np.flatnonzero(rng.random(years) < rng.choice([0, 0, 0.1])):
        widths[year] *= (0.4 + 0.6 * wave(rng, rows, between(rng, 15, 40))).clip(0, 1)
    return np.asarray(widths, np.float64)


def grown(rng: Random, wood: Wood, rows: int) -> tuple[Sheet, bool]:
    """Return some years of the wood, and whether the sheet needs bark."""
    count = wood.rings.shape[1]
    chosen = rng.integers(count) + np.arange(rows) * (rng.uniform(0.3, 1) if rows < 32 else 1)
    chosen = (chosen % count if wood.closed else np.abs(chosen % (2 * count - 2) - count + 1)).astype(int)
    old = np.vstack([np.zeros(rows), wood.rings[:, chosen]])
    years, own_bark = len(old) - 1, wood.outline is not None and (rng.random() < 0.4 or not wood.traced)
    last = years - 1 if own_bark or rng.random() < 0.4 else int(rng.integers(years // 2, years))
    old = old[: last + 2]
    if not own_bark:
        # The tree may have been felled at any time of the year.
        old[-1] -= (old[-1] - old[-2]) * rng.choice([0.03, 0.03, rng.uniform(0, 0.6)]) + 0.5
    new = np.cumsum(np.vstack([old[:1], regrown_widths(rng, np.diff(old, axis=0).clip(0), last)]), axis=0)
    # Straightening takes out the shape that neighbouring rings share, but not all of it.
    new -= along_years(new - new.mean(axis=1, keepdims=True), between(rng, 0.6, 2.5))
    new += between(rng, 0.2, 5) * blobs(rng, new.shape, between(rng, 2, 8), between(rng, 3, 16))
    new += between(rng, 0.3, 8) * wave(rng, rows, between(rng, 10, 40))
    new = np.maximum.accumulate(new) + 1e-3 * np.arange(len(new))[:, None]

    radius, place = float(new[-1].mean()), rng.random() * wood.traced
    # Beyond the cambium, each column has so many pixels.
    pace = np.clip(
        (old[-1] - old[-min(len(old), 5)]).mean() / (new[-1] - new[-min(len(old), 5)]).mean(), 0.7, 3
    )
    outline = new[-1] + ((np.asarray(wood.outline)[chosen] - old[-1]) / pace if own_bark else 0)
    start = (
        radius - COLUMNS + between(rng, 8, 140) if place < 0.5 else rng.uniform(-100, max(radius - 250, 0))
    )
    start = 0 if place > 0.78 and wood.pith else max(start, 0)
    new, outline = new - start, outline - start
    old, new = np.vstack([old, old[-1] + pace * 1e4]), np.vstack([new, new[-1] + 1e4])
    edges = np.arange(COLUMNS + 1) - 0.5
    sources = np.array([np.interp(edges, *pair) for pair in zip(new.T, old.T, strict=True)], np.float32)
    if not own_bark:
        sources = np.minimum(sources, old[-2, :, None].astype(np.float32))
    first = max(int(sources.min()) - 1, 0)
    part = wood.planes[:, chosen, min(first, wood.planes.shape[2] - 9) : int(sources.max()) + 9]
    brightness, roughness = mean_between(part, sources + 0.5 - first)
    known = 0 if wood.pith else new[min(2, len(new) - 2) if wood.closed else 1].mean() - 3
    depths = (ALONG + np.float32(start)) / np.float32(radius) + np.float32(rows < 32 or not wood.closed)
    uncut = np.full(rows, -1.0), np.full(rows, float(COLUMNS))
    return Sheet(brightness, roughness, new[1:-1], outline, known, depths, uncut), not own_bark


def mean_between(planes: Singles, edges: Singles) -> list[Singles]:
    """Return the mean of each plane from one edge to the next, and over a pixel at least."""
    rows = np.repeat(np.arange(len(edges), dtype=np.float32)[:, None], COLUMNS, axis=1)
    lengths = np.diff(edges, axis=1).clip(1)
    starts = np.maximum((edges[:, 1:] + edges[:, :-1] - lengths) / 2, 0)
    starts = np.minimum(starts, planes.shape[2] - 1 - lengths)
    whole, part = np.divmod([starts, starts + lengths], 1)
    places = whole.astype(np.intp) + rows.astype(np.intp) * planes.shape[2]
    means = []
    for plane in planes:
        sums = (plane.cumsum(axis=1) - plane).take(places) + part * plane.take(places)
        means.append(np.asarray((sums[1] - sums[0]) / lengths, np.float32))
    return means


def weather(rng: Random, sheet: Sheet) -> None:
    """Fade the years, and add false rings, heartwood, stains and rays."""
    shape, years = sheet.shape, sheet.years()
    width = float(np.clip(np.median(np.diff(sheet.rings[:, 0], prepend=sheet.rings[0, 0] - 20)), 4, 40))
    in_wood = (-0.5 * sheet.beyond(sheet.rings[-1]) - 1).clip(0, 1)
    level = cv2.blur(sheet.brightness * in_wood, (int(1.5 * width) | 1, 1))
    level = level / (cv2.blur(in_wood, (int(1.5 * width) | 1, 1)) + 1e-4)
    detail = (sheet.brightness - level) * in_wood
    contrast = np.float32(np.abs(detail).sum() / (in_wood.sum() + 1) + 0.002)
    fading = between(rng, 0.05, 0.5) * blobs(rng, shape, between(rng, 3, 30), between(rng, 20, 200))
    if rng.random() < 0.25:
        # The last years are often smeared or soiled.
        outer = (2 + sheet.beyond(sheet.rings[-1]) / between(rng, 10, 60)).clip(0, 1)
        fading -= between(rng, 0.4, 2) * outer * (1 + 0.6 * wave(rng, shape[0], 10)).clip(0)[:, None]
    for year in np.flatnonzero(rng.random(len(sheet.rings)) < rng.choice([0, 0.05, 0.15])):
        faint = (between(rng, 0.4, 1.5) * (1 + 0.6 * wave(rng, shape[0], 15))).clip(0)
        fading -= faint[:, None] * (2.5 - 4 * np.abs(years - year + 0.1)).clip(0, 1)
    sheet.brightness += detail * np.expm1(fading.clip(-2.2, 0.4))
    for year in np.flatnonzero(rng.random(len(sheet.rings) - 1) < rng.choice([0, 0.05, 0.15, 0.3])):
        shows = (rng.uniform(0.2, 1) + 0.4 * wave(rng, shape[0], between(rng, 4, 20))).clip(0, 1.2)
        # A drought darkens the earlywood, and rain in autumn splits the latewood.
        late = rng.random() < 0.4
        season, depth = (
            (rng.uniform(0.75, 0.92), -between(rng, 0.4, 2))
            if late
            else (rng.uniform(0.3, 0.85), between(rng, 0.6, 3))
        )
        off = (years - year - season) / (between(rng, 0.03, 0.07) if late else between(rng, 0.04, 0.15))
        sheet.brightness -= contrast * depth * shows[:, None] / (1 + off * off) ** 2
    if rng.random() < 0.3:
        edge = rng.uniform(0, COLUMNS) + between(rng, 0.1, 1.5) * width * wave(
            rng, shape[0], between(rng, 3, 25)
        )
        inside = sheet.beyond(edge) / -between(rng, 1, 20)
        rim = rng.choice([0, 0, 1]) * np.exp(-np.abs(inside))
        sheet.brightness -= between(rng, 0.08, 0.7) * (inside.clip(-0.5, 0.5) * rng.choice([1, 1, -1]) + rim)
    if rng.random() < 0.4:
        stain = blobs(rng, shape, between(rng, 1, 10), between(rng, 8, 150)) - rng.uniform(0, 1.3)
        sheet.brightness -= between(rng, 0.08, 0.7) * stain.clip(0, 1)
    if rng.random() < 0.5:
        speckle, size = contrast * between(rng, 0.08, 1.3), between(rng, 1, 4)
        sheet.brightness += speckle * blobs(rng, shape, between(rng, 1, 1.6), size)
        rough = speckle * between(rng, 0.7, 3) * (1 + 0.35 * blobs(rng, shape, 1, size))
        sheet.roughness = np.hypot(sheet.roughness, rough)
    if rng.random() < 0.15:
        # Saw marks cross the rings, but for a few rows run along them.
        across = (np.arange(shape[0])[:, None] - rng.uniform(-10, shape[0] + 10)) * between(rng, 0.2, 0.8)
        marks = blobs(rng, (1, 1200), 1, between(rng, 1.5, 12))[0, (ALONG + across**2).astype(int) % 1200]
        sheet.brightness += contrast * between(rng, 0.3, 1.5) * marks / (1 + 0.25 * np.abs(across))
        sheet.roughness += contrast * 0.3


def add_bark(rng: Random, sheet: Sheet) -> None:
    shape, rows, cambium = sheet.shape, sheet.shape[0], sheet.rings[-1]
    beyond = sheet.beyond(cambium)
    near = (beyond < 0) & (beyond > -50)
    if not near.any():
        sheet.outline = cambium + COLUMNS * (cambium.mean() > COLUMNS)
        return
    level, rough = sheet.brightness[near].mean(), sheet.roughness[near].mean()

    def tissue(lighter: float, least: float, most: float) -> tuple[Singles, Singles]:
        strength, size = between(rng, least, most), between(rng, 1, 6)
        coarse = rng.random() * blobs(rng, shape, between(rng, 1, 8), between(rng, 3, 30))
        texture = strength * (blobs(rng, shape, 1, size) + coarse)
        roughness = np.hypot(strength * between(rng, 0.7, 2.5), rough * between(rng, 0.3, 1.5))
        return level + lighter + texture, roughness * np.exp(0.35 * blobs(rng, shape, 1, size))

    kept = (4 * (wave(rng, rows, 15) + (rng.uniform(-0.5, 1.2) if rng.random() < 0.25 else 9))).clip(0, 1)
    kept *= rng.random() < 0.75
    uneven = between(rng, 0.02, 0.25) * wave(rng, rows, 16) + between(rng, 0.01, 0.15) * wave(rng, rows, 2)
    inner = kept * (rng.random() < 0.7) * between(rng, 4, 160) * np.exp(uneven)
    ragged = (1 + between(rng, 0.05, 0.7) * wave(rng, rows, between(rng, 1, 5))).clip(0)
    # Only thick bast stays on the wood when the cork has gone.
    outer = inner + kept * (rng.random() < 0.8 or 0 < inner.mean() < 15) * between(rng, 3, 70) * ragged
    edge = between(rng, 1, 3)
    living, roughness = tissue(
        rng.normal(0, 0.15) if rng.random() < 0.4 else rng.uniform(-1.1, 0.1), 0.005, 0.1
    )
    through = (beyond / inner[:, None].clip(1)).clip(0, 1)
    living += rng.normal(0, 0.15) * through
    if rng.random() < 0.3:
        # Bast grows in layers.
        layers = blobs(rng, shape, between(rng, 3, 30), between(rng, 1.5, 12))
        living += between(rng, 0.02, 0.15) * np.take_along_axis(layers, beyond.astype(int) % COLUMNS, axis=1)
    if rng.random() < 0.45:
        shows = (rng.uniform(0.3, 1.5) + 0.5 * wave(rng, rows, between(rng, 2, 15))).clip(0, 1)[:, None]
        line = shows / (1 + (beyond / between(rng, 1, 5)) ** 2) ** 2
        living += between(rng, 0.1, 1.2) * rng.choice([-1, -1, -1, 0.4]) * line
    sheet.cover(beyond / edge + 0.5, living, roughness)
    cork = tissue(rng.uniform(-1.8, -0.4) if rng.random() < 0.7 else rng.uniform(-0.4, 0.1), 0.02, 0.25)
    sheet.cover((beyond - inner[:, None]) / edge + 0.5, *cork)
    flat = rng.random() < 0.6
    backdrop = np.full(shape, rng.choice([0.72, 0.72, -2, rng.uniform(-1.5, 0.6)]), np.float32)
    ground = (backdrop, 0 * backdrop) if flat else tissue(rng.uniform(-1.8, 0.6), 0.005, 0.2)
    sheet.cover((beyond - outer[:, None]) / edge + 0.5, *ground)
    # On a cluttered ground the outline errs on the wide side.
    slack = 0 if flat and rng.random() < 0.8 else between(rng, 2, 50) * (wave(rng, rows, 9) + 0.6).clip(-0.05)
    sheet.outline = cambium + outer + slack + rng.uniform(-1, 2)


def photograph(rng: Random, sheet: Sheet) -> None:
    rows, blur = sheet.shape[0], between(rng, 0.3, 1.4)
    if rng.random() < 0.2:
        crack = between(rng, 0.5, 2.5) - np.abs(np.arange(rows)[:, None] - rng.uniform(0, rows))
        seen = np.full(sheet.shape, rng.choice([0.7, -1.5, -1]), np.float32)
        sheet.cover(crack * (rng.uniform(-COLUMNS, COLUMNS) < ALONG), seen, 0.1 + 0 * seen)
    if rng.random() < 0.3:
        # Where the sheet is not straight, the rays of a sector disagree, and their mean is smeared.
        askew = blobs(rng, sheet.shape, between(rng, 1.5, 8), between(rng, 20, 150)) - rng.uniform(-0.3, 1)
        smeared = np.asarray(cv2.GaussianBlur(sheet.brightness, (0, 1), between(rng, 1, 3)), np.float32)
        sheet.cover(askew, smeared, np.hypot(sheet.roughness, np.abs(sheet.brightness - smeared)))
    gain = between(rng, 0.4, 1.5) * (-1 if rng.random() < 0.08 else 1)
    sheet.brightness = np.asarray(gain * cv2.GaussianBlur(sheet.brightness, (0, 1), blur), np.float32)
    sheet.roughness = np.asarray(cv2.GaussianBlur(sheet.roughness, (0, 1), blur), np.float32)
    sheet.roughness *= abs(gain) * between(rng, 0.5, 1.5)
    # No two rays meet a boundary at quite the same place.
    sheet.roughness += between(rng, 0.01, 0.3) * np.abs(np.gradient(sheet.brightness, axis=1))
    sheet.brightness += between(rng, 0.0003, 0.008) * blobs(rng, sheet.shape, 1, 1)
    if rng.random() < 0.25:
        # A saw or the frame cuts a piece, along the rays or aslant.
        slope = between(rng, 3, 300) * rng.choice([-1, 1])
        line = rng.uniform(0, COLUMNS) + slope * (np.arange(rows) - rng.uniform(0, rows))
        sheet.cut = (line, sheet.cut[1]) if rng.random() < 0.3 else (sheet.cut[0], line)
    elif rng.random() < 0.15:
        # The corner of a picture, or the tip of a slab, holds a few rows of each ring.
        aside = np.abs(np.arange(rows) - rng.uniform(0, rows))
        sheet.cut = sheet.cut[0], rng.uniform(150, 1.5 * COLUMNS) - between(rng, 40, 250) * aside**0.6
    elif rows < 32 and rng.random() < 0.3:
        sheet.cut = np.full(rows, rng.uniform(-COLUMNS, 150)), np.full(rows, rng.uniform(200, 2 * COLUMNS))


def example(rng: Random, wood: Wood, rows: int) -> Singles:
    """Return the features, and then the boundaries, the cambium, the wood, and where each is known."""
    sheet, needs_bark = grown(rng, wood, rows)
    if rng.random() < (0.8 if sheet.roughness.any() else 0.2):
        weather(rng, sheet)
    if needs_bark:
        add_bark(rng, sheet)
    photograph(rng, sheet)
    near, far = map(sheet.beyond, sheet.cut)
    outside = sheet.beyond(sheet.outline)
    ground = np.where(outside < 0, 1, -1) * ((near > 0) & (far < 0) & (outside < between(rng, 2, RIM)))
    rings = sheet.rings.reshape(len(sheet.rings), -1, 2).mean(axis=2).astype(np.float32)
    rings = np.vstack(
        [rings[:-1][(rings[:-1].max(axis=1) > -5) & (rings[:-1].min(axis=1) < COLUMNS)], rings[-1]]
    )
    beyond = ALONG - rings[..., None]
    boundaries = np.exp(-0.5 * np.square(beyond[:-1]).min(axis=0, initial=99)) * (beyond[-1] < -1)
    cambium = np.exp(-0.5 * np.square(beyond[-1] / 1.5).clip(max=99))
    known = (ground[::2] != 0) & (sheet.first_known <= ALONG)
    planes = features(sheet.brightness, sheet.roughness.clip(0), ground.astype(np.float32), sheet.depths)
    masks = known & (wood.traced | (beyond[-1] > -2)), known, known
    truth = np.array([boundaries, cambium, (0.5 - beyond[-1]).clip(0, 1), *masks], np.float32)
    return np.concatenate([planes, truth.repeat(2, axis=1)])
