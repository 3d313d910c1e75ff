"""The colours of the wood and the bark.

They are painted on the stem unrolled, where each ring is a straight band as wide as its mean width,
and that sheet is then wrapped around the pith so that each band lands on its ring.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from .._base.types import Floats, Pixels
from .growth import Stem
from .noise import ANGLES, Field, as_field, polar_noise, ramp, stretch, turn_from, waves
from .traits import History

ROWS_PER_PIXEL = 2
# The softness of a latewood edge, in pixels.
BLUR = 0.75
# Ring contrast changes slowly around the stem, so it is worked out on every so many rays.
COARSE = 12

# Earlywood, latewood and heartwood of fresh pine, dry pine, Douglas fir and spruce.
PALETTES = [
    ((232, 194, 136), (168, 104, 52), (216, 164, 106)),
    ((230, 212, 192), (178, 134, 106), (222, 194, 170)),
    ((230, 196, 152), (166, 112, 74), (204, 148, 110)),
    ((226, 200, 150), (164, 122, 72), (220, 188, 136)),
]
BARK = (98, 64, 44)
BLUE_STAIN = (0.72, 0.6, 0.42)
WET = (0.75, 0.7, 0.55)
PITH = (0.55, 0.85, 1.0)


def row_blocks(size: tuple[int, int]) -> Iterator[tuple[slice, Field, Field]]:
    """Yield the rows, and each pixel's x and y, of pieces of a picture that are small enough to cache."""
    width, height = size
    step = max(1, 100_000 // width)
    for top in range(0, height, step):
        rows = slice(top, min(top + step, height))
        x, y = np.meshgrid(np.arange(width, dtype=np.float32), np.arange(top, rows.stop, dtype=np.float32))
        yield rows, x, y


def paint_wood(
    rng: np.random.Generator,
    stem: Stem,
    frame: tuple[int, int],
    difficulty: float,
    history: History,
    traits: frozenset[str],
) -> tuple[Pixels, Pixels]:
    """Return the RGB surface, and how much of each pixel the disc covers, from 0 to 255."""
    bounds = np.concatenate([[0], stem.radii.mean(axis=1)])
    sheet = _close_seam(_unrolled(rng, stem, bounds, difficulty, history, traits))
    sheet_rows = _close_seam(_sheet_rows(stem, bounds))
    outline = _close_seam(as_field(stem.outline[None]))

    surface = np.empty((frame[1], frame[0], 3), np.uint8)
    cover = np.empty(surface.shape[:2], np.uint8)
    for rows, x, y in row_blocks(frame):
        x, y = x - np.float32(stem.pith[0]), y - np.float32(stem.pith[1])
        radius = np.sqrt(x * x + y * y)
        ray = np.arctan2(-y, -x) * np.float32(ANGLES / (2 * np.pi)) + np.float32(ANGLES / 2)
        surface[rows] = _look_up(sheet, ray, _look_up(sheet_rows, ray, radius))
        cover[rows] = (_look_up(outline, ray, np.zeros_like(ray)) - radius + 0.5).clip(0, 1) * 255
    return surface, cover


def _close_seam(table: Field) -> Field:
    return np.concatenate([table, table[:, :1]], axis=1)


def _look_up(table: Field, column: Field, row: Field) -> Field:
    return as_field(cv2.remap(table, column, row, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE))


def _sheet_rows(stem: Stem, bounds: Floats) -> Field:
    """Return the row of the unrolled sheet for each whole radius on each ray."""
    reach = stem.outline.max() + 2
    radii = np.vstack([np.zeros(ANGLES), stem.radii, stem.radii[-1] + reach])
    rows = np.append(bounds, bounds[-1] + reach) * ROWS_PER_PIXEL
    steps = np.arange(reach)
    return as_field(np.stack([np.interp(steps, on_ray, rows) for on_ray in radii.T], axis=1))


def _unrolled(
    rng: np.random.Generator,
    stem: Stem,
    bounds: Floats,
    difficulty: float,
    history: History,
    traits: frozenset[str],
) -> Field:
    """Return the sheet: RGB, with rows from the pith to beyond the bark and a column for each ray."""
    thickness = stem.outline - stem.radii[-1]
    radius = np.arange(0, bounds[-1] + 3, 1 / ROWS_PER_PIXEL)
    depth = as_field(radius / bounds[-1])[:, None]
    early, late, heart = np.log(PALETTES[rng.integers(len(PALETTES))]) + rng.normal(0, 0.012, 3)

    heartwood = rng.uniform(0.3, 0.7) + 0.012 * waves(rng, 1, 6)[:, ::COARSE]
    pith_radius = min(0.3 * bounds[1], max(1.5, 0.009 * bounds[-1]))
    # Pigments multiply, so their logarithms add.
    pigments = [
        (_latewood(rng, radius, bounds, difficulty, history, "porous" in traits), late - early),
        ((0.4 + 0.6 * difficulty) * ramp(depth - heartwood, 0.05, -0.05), heart - early),
        (ramp(radius[:, None], 1.4 * pith_radius, 0.5 * pith_radius), -np.array(PITH)),
        (0.03 * polar_noise(rng, len(radius), 7, 5)[:, ::COARSE] * ramp(depth, 0, 0.2), late - early),
    ]
    if "wet_sapwood" in traits:
        # Water fills the outer rings' cells, which makes them nearly as dark as the bark.
        pigments.append((ramp(depth - 0.3 * heartwood, 0.64, 0.67), -np.array(WET)))
    colour = as_field(np.exp(sum((amount[..., None] * tint for amount, tint in pigments), early)))
    sheet = stretch(colour, (ANGLES, len(radius)))
    sheet *= stretch(_streaks(rng, difficulty), (ANGLES, len(radius)))

    beyond = np.arange(radius[-1], bounds[-1] + thickness.max() + 4, 1 / ROWS_PER_PIXEL)[1:]
    sheet = np.concatenate([sheet, np.repeat(sheet[-1:], len(beyond), axis=0)])
    first = int((bounds[-1] - 3) * ROWS_PER_PIXEL)
    outside = np.arange(first, len(sheet))[:, None] / ROWS_PER_PIXEL - bounds[-1]
    share = (ramp(outside, -1.2, 1.2) * ramp(thickness, 0, 1))[..., None]
    sheet[first:] += share * (_bark(rng, outside / bounds[-1]) - sheet[first:])
    return sheet.clip(0, 254, out=sheet)


def _latewood(
    rng: np.random.Generator,
    radius: Floats,
    bounds: Floats,
    difficulty: float,
    history: History,
    porous: bool,
) -> Field:
    """Return the wood's density, from 0 in earlywood to about 1, on every COARSE-th ray."""
    count, widths = len(bounds) - 1, np.diff(bounds)
    ring = (np.searchsorted(bounds, radius, side="right") - 1).clip(0, count - 1)
    phase = ((radius - bounds[ring]) / widths[ring])[:, None]

    def around(lobes: float) -> Field:
        return waves(rng, count, lobes)[:, ::COARSE]

    # Juvenile wood has a thin, pale latewood that sets in gradually.
    maturity = ramp(bounds[1:] / bounds[-1], 0, 0.5)[:, None]
    faint = np.where(rng.random(count) < 0.14 * difficulty, rng.uniform(0.35, 0.55, count), 1)
    contrast = (0.7 + 0.3 * maturity) * (faint * rng.uniform(0.8, 1.1, count))[:, None]
    contrast = contrast * np.exp((0.05 + 0.13 * difficulty) * around(5)) * (1 - 0.15 * difficulty)
    share = (0.2 + 0.17 * maturity) * rng.uniform(0.75, 1.25, (count, 1)) * np.exp(0.12 * around(4))
    onset = 1 - share[ring]
    density = 0.25 * ramp(phase, 0.1, 1) + 0.75 * ramp(phase, onset - 0.17, onset + 0.15)

    if porous:
        # Ring-porous wood opens each year with a band of large vessels, which look dark and speckled.
        vessels = ramp(phase * widths[ring, None], np.clip(0.6 * widths, 4, 16)[ring, None], 0)
        density = 0.15 * ramp(phase, 0.3, 1) + vessels * (0.9 + 0.3 * around(50)[ring])
    for year, factor in history.contrast.items():
        contrast[year] *= factor[::COARSE]

    # A summer drought leaves a band that fades on both sides. Only a wide ring has room for one.
    banded = (rng.random(count) < 0.4 * difficulty) & (widths > max(14, 0.9 * np.median(widths)))
    strength = (banded * rng.uniform(0.2, 0.5, count))[:, None] * ramp(around(2) + 0.4, -0.5, 0.7)
    middle = rng.uniform(0.35, 0.6, (count, 1)) + 0.02 * around(3)
    spread = np.maximum(rng.uniform(0.06, 0.1, count), 2 / widths)[ring, None]
    density += strength[ring] * np.exp(-(((phase - middle[ring]) / spread) ** 2))
    density += (0.015 + 0.02 * difficulty) * polar_noise(rng, len(radius), 260, 4)[:, ::COARSE]

    # A row on a boundary is shared between two rings, which puts the edge in place to a fraction of a row.
    density = as_field(density * contrast[ring])
    for bound in bounds[1:-1] * ROWS_PER_PIXEL:
        row = round(bound)
        density[row] = density[row + 1] + (bound - row + 0.5) * (density[row - 1] - density[row + 1])
    return as_field(cv2.GaussianBlur(density, (1, 0), 0, sigmaY=BLUR * ROWS_PER_PIXEL))


def _streaks(rng: np.random.Generator, difficulty: float) -> Field:
    """Return RGB factors for what runs along the radius: wood rays, and the fungus that follows them."""
    rows = 160
    depth = np.linspace(0, 1, rows)[:, None]
    fine = polar_noise(rng, rows, 36, 420)
    coarse = polar_noise(rng, rows, 9, 70)
    stain = np.zeros((rows, ANGLES), np.float32)
    for _ in range(int(difficulty * rng.uniform(1, 6))):
        across = turn_from(rng.uniform(0, 2 * np.pi)) / rng.uniform(0.08, 0.45)
        start = rng.uniform(0.2, 0.7)
        patch = np.exp(-(across**2)) * ramp(depth + 0.05 * coarse, start, start + 0.2)
        stain = np.maximum(stain, patch * rng.uniform(0.5, 1))
    stain *= difficulty**0.5 * (0.85 + 0.25 * coarse + 0.18 * fine).clip(0, 1.4)
    rays = (0.016 * fine + 0.008 * coarse) * ramp(depth, 0, 0.3)
    return as_field(np.exp(rays[..., None] - stain[..., None] * as_field(np.array(BLUE_STAIN))))


def _bark(rng: np.random.Generator, outside: Floats) -> Field:
    """Return RGB rows of bark: dark living tissue next to the wood, then layers of cork."""
    rows = len(outside)
    layers = 0.16 * polar_noise(rng, rows, 18, 45) + 0.1 * polar_noise(rng, rows, 12, 300)
    tone = np.exp(layers + 0.08 * polar_noise(rng, rows, 3, 12)) * (0.7 + 0.3 * ramp(outside, 0.004, 0.016))
    return as_field(tone[..., None] * np.array(BARK) * rng.uniform(0.8, 1.1))
