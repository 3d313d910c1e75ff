"""Where the rings are: a stem grown year by year, and placed in the frame."""

from dataclasses import dataclass

import numpy as np

from .._base.types import Floats, Point
from .._geometry.rays import points_on_rays
from .noise import ANGLES, polar_noise, ramp, turn_from, waves
from .traits import Build, History

# The share of the frame's short side that the disc spans; the rest leaves room for a ruler.
FILL = 0.84
# Narrower rings than this, in pixels, could not be counted by eye.
NARROWEST = 5.0
# Where growth is worked out, as shares of the stem's radius.
DEPTHS = np.linspace(0, 1, 128)


@dataclass(frozen=True)
class Knot:
    """A branch cut across. `depth` and `radius` are shares of the stem's radius."""

    angle: float
    depth: float
    radius: float


@dataclass(frozen=True)
class Stem:
    """`radii` is (rings, ANGLES) and `outline`, which includes the bark, is (ANGLES,), in pixels."""

    pith: Point
    radii: Floats
    outline: Floats
    knots: list[Knot]
    inner_bark: Floats
    """Its thickness on each ray."""
    pith_radius: float
    """0 unless the pith is large."""

    @property
    def radius(self) -> float:
        return float(self.radii[-1].mean())


def grow(
    rng: np.random.Generator,
    rings: int,
    frame: tuple[int, int],
    difficulty: float,
    bark: bool | None,
    history: History,
    whorl: list[Knot],
    build: Build,
) -> Stem:
    """Grow a stem and centre it in a frame of (width, height)."""
    yearly = _yearly_widths(rng, rings, difficulty)
    knots = [
        Knot(rng.uniform(0, 2 * np.pi), rng.uniform(0.25, 0.7), rng.uniform(0.022, 0.045))
        for _ in range(int(difficulty * rng.uniform(0.5, 3.9)))
    ]
    knots += whorl
    one_year = (0.03 + 0.08 * difficulty) * min(1, rings / 20) ** 0.5 * waves(rng, rings, 4)
    rates = _unevenness(rng, difficulty) * _swelling(knots) * np.exp(np.outer(DEPTHS, build.flutes))
    widths = _share_out(yearly, rates) * np.exp(one_year)
    thickness = _bark_thickness(rng, difficulty, bark) * build.cork + build.inner_bark

    span = FILL * min(frame)
    # In a frame too small for its rings the floor gives way, or all would be equally wide.
    floor = min(NARROWEST, 0.27 * span / rings * (1 - build.pith - 1.3 * build.inner_bark.max()))
    pith_radius = build.pith * span / 2
    scale = span / 2
    for _ in range(8):
        radii = pith_radius + np.cumsum(history.widths((floor**4 + (scale * widths) ** 4) ** 0.25), axis=0)
        outline = radii[-1] + thickness * span / 2
        edge = points_on_rays(outline, (0.0, 0.0))
        scale *= span / np.ptp(edge, axis=0).max()
    x, y = (np.array(frame) - 1 - edge.min(axis=0) - edge.max(axis=0)) / 2
    return Stem((float(x), float(y)), radii, outline, knots, build.inner_bark * span / 2, pith_radius)


def make_whorl(rng: np.random.Generator) -> list[Knot]:
    """Return the large knots of branches that all left the stem in one early year."""
    count = int(rng.integers(3, 7))
    angles = (np.arange(count) + rng.uniform(0, 0.4, count)) * 2 * np.pi / count + rng.uniform(0, 7)
    return [Knot(angle, rng.uniform(0.13, 0.2), rng.uniform(0.04, 0.06)) for angle in angles]


def _yearly_widths(rng: np.random.Generator, rings: int, difficulty: float) -> Floats:
    """Return widths that sum to 1: wide in youth, narrowing with age, and following the weather."""
    youth_years = rng.uniform(0.25, 0.5) * min(rings, 30 + rings / 5)
    vigour = (0.8 + 2.2 * difficulty) * rng.uniform(0.6, 1.3)
    youth = vigour * np.exp(-(((np.arange(rings) + 0.5) / youth_years) ** 1.5))
    # Good and bad years come in runs.
    weather = np.convolve(rng.standard_normal(rings + 3), [0.8, 0.45, 0.3, 0.2], "valid").clip(-2, 2)
    widths = (1 + youth) * np.exp((0.12 + 0.2 * difficulty) * weather)
    widths[0] *= rng.uniform(0.55, 0.95)
    return np.asarray(widths / widths.sum(), np.float64)


def _unevenness(rng: np.random.Generator, difficulty: float) -> Floats:
    """Return the rate of growth at each of DEPTHS on each ray."""
    # A leaning stem grows faster on one side for decades; flutes and ripples last a few years.
    lean = (0.08 + 0.28 * difficulty) * rng.uniform(0.5, 1) * np.cos(turn_from(rng.uniform(0, 2 * np.pi)))
    oval = (0.025 + 0.045 * difficulty) * polar_noise(rng, len(DEPTHS), 3, 1.2, lowest=2)
    flutes = (0.015 + 0.05 * difficulty) * polar_noise(rng, len(DEPTHS), 7, 7, lowest=4)
    ripples = (0.012 + 0.04 * difficulty) * polar_noise(rng, len(DEPTHS), 16, 24, lowest=8)
    # Near the pith there is no room for short waves.
    return np.asarray(np.exp(lean + oval + DEPTHS[:, None] * (flutes + ripples)), np.float64)


def _swelling(knots: list[Knot]) -> Floats:
    """Return the factor by which growth quickens at a knot, and slows beyond it as the bump heals over."""
    factor = np.ones((len(DEPTHS), ANGLES))
    for knot in knots:
        along = (DEPTHS - knot.depth) / knot.radius
        across = turn_from(knot.angle) * knot.depth / knot.radius
        bump = 0.5 * np.exp(-((along / 1.6) ** 2)) - 0.26 * np.exp(-(((along - 5) / 3.5) ** 2))
        factor *= np.exp(np.outer(bump, np.exp(-((across / 2.2) ** 2))))
    return factor


def _share_out(yearly: Floats, rates: Floats) -> Floats:
    """Return each ring's width on each ray: the growth at `rates` over that year's stretch of DEPTHS."""
    reached = (np.cumsum(rates, axis=0) - rates[0]) / len(DEPTHS)
    ends = np.concatenate([[0], np.cumsum(yearly)])
    return np.diff([np.interp(ends, DEPTHS, on_ray) for on_ray in reached.T]).T


def _bark_thickness(rng: np.random.Generator, difficulty: float, bark: bool | None) -> Floats:
    """Return the thickness on each ray as a share of the radius: plates, fissures and lost pieces."""
    peeled = rng.random() < 0.25 * difficulty
    plates = 1 + 0.16 * waves(rng, 1, 12)[0] + 0.05 * waves(rng, 1, 150)[0]
    fissures = 1 - 0.45 * (1 - ramp(np.abs(waves(rng, 1, 28)[0]), 0, 0.35))
    kept = ramp(waves(rng, 1, 4)[0] + 3.5 - 3 * difficulty * rng.random() ** 0.5, 0, 0.15)
    thickness = np.asarray(rng.uniform(0.04, 0.065) * plates * fissures * kept, np.float64)
    has_bark = not peeled if bark is None else bark
    return thickness if has_bark else np.zeros(ANGLES)
