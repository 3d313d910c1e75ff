"""Wood whose boundaries are known, unrolled as the network for the years sees it, but at its own scale."""

import math
from dataclasses import dataclass

import cstrd
import cv2
import numpy as np
from bands import Random, between
from cstrd._base.types import Floats, Singles
from cstrd._geometry.rays import radii_at, ray_angles
from cstrd._rings.preprocessing import to_grey
from cstrd._rings.stages import watching
from known_cores import KnownCore
from known_discs import Known

SECTORS, RAYS_PER_SECTOR, LINES_PER_RAY = 180, 4, 3
# The pixels that are kept beyond the outline.
MARGIN = 12


@dataclass(frozen=True)
class Wood:
    planes: Singles
    """(2, rows, pixels): log brightness, and how much it differs from ray to ray."""
    rings: Floats
    """(boundaries, rows)."""
    outline: Floats | None = None
    """Where each row leaves the bark, if the last boundary is the cambium."""
    pith: bool = False
    """Whether the rows start at the pith, and the first boundaries are known."""
    closed: bool = False
    traced: bool = True
    """Whether the rings can be trusted. The cambium always can."""

    @classmethod
    def of_disc(cls, known: Known, outline: Floats, *, pith: bool, traced: bool = True) -> "Wood":
        """The lines of each sector are laid ring on ring, as on a straight sheet."""
        lines = RAYS_PER_SECTOR * LINES_PER_RAY
        angles = ray_angles(SECTORS * lines)
        rings = np.array([np.interp(angles, ray_angles(360), ring, period=math.tau) for ring in known.radii])
        rings = np.maximum.accumulate(np.vstack([0 * angles, rings]))
        means = rings.reshape(len(rings), SECTORS, lines).mean(axis=2)
        ends = radii_at(outline, known.pith, angles).reshape(SECTORS, lines).mean(axis=1).clip(means[-1])
        along = np.arange(int(ends.max()) + MARGIN)
        steps = zip(rings.T, means.T.repeat(lines, axis=0), strict=True)
        radii = np.array([along + np.interp(along, mean, own - mean) for own, mean in steps])
        x, y = (
            (centre + radii * way(angles)[:, None]).astype(np.float32)
            for centre, way in zip(known.pith, (np.cos, np.sin), strict=True)
        )
        grey = cv2.remap(to_grey(known.pixels), x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        rays = np.asarray(grey, np.float32).reshape(-1, LINES_PER_RAY, len(along)).mean(axis=1)
        return cls(by_sector(rays), means[1:], ends, pith, closed=True, traced=traced)

    @classmethod
    def of_core(cls, known: KnownCore) -> "Wood | None":
        try:
            with watching(keep_results=("strip",)) as stages:
                core = known.detect_alone()
        except cstrd.InputError:
            return None
        if core is None:
            return None
        strip = stages.results["strip"]
        planes = by_sector(to_grey(np.ascontiguousarray(strip.pixels[1:])).astype(np.float32))
        columns = np.array([strip.place_of(point)[0] for point in known.points])
        columns = columns[(columns > 0) & (columns < strip.length - 1)]
        if len(columns) < 5:
            return None
        if columns[0] > columns[-1]:
            planes, columns = planes[..., ::-1], strip.length - 1 - columns
        rings = np.tile(np.sort(columns)[:, None], planes.shape[1])
        if known.whole and len(columns) == len(known.points):
            return cls(planes, rings, np.full(planes.shape[1], strip.length - 1.0))
        # The last label may be the cambium, which is no boundary between two years.
        return cls(planes, rings[:-1])

    @classmethod
    def invented(cls, seed: int) -> "Wood":
        """Return wood of no species, whose years are any mixture of the marks that real ones have."""
        rng, rows = np.random.default_rng(seed), 48
        typical = between(rng, 18, 70)
        rings = np.cumsum(typical * np.exp(rng.normal(0, between(rng, 0.1, 0.55), 30)))
        along = np.arange(int(rings[-1]))
        year, starts = np.searchsorted(rings, along), np.r_[0, rings]
        after, before = along - starts[year], rings[year] - along
        season = after / (after + before)
        pores = np.minimum(between(rng, 0.1, 0.35) * typical, 0.7 * (after + before))
        porous = ((pores - after) / between(rng, 1, 6) + 0.5).clip(0, 1)
        late = 1 - between(rng, 0.07, 0.55) * np.exp(rng.normal(0, 0.2, len(rings)))[year]
        marks = np.array(
            [
                -(season ** between(rng, 1, 8)),
                -((season - late) / between(rng, 0.03, 0.5) + 0.5).clip(0, 1),
                rng.choice([-1, -1, 1])
                * np.exp(-((np.minimum(before, after + 1) / between(rng, 1, 3)) ** 2)),
                rng.choice([-1, -1, 1]) * porous,
            ]
        )
        # A drawing has one mark, and no texture at all.
        is_drawing = seed % 5 == 0
        shares = np.eye(4)[rng.choice([0, 0, 1, 2])] if is_drawing else rng.random(4) ** 4
        profile = shares @ marks / shares.max() * np.exp(rng.normal(0, 0.3, len(rings)))[year]
        profile = np.tanh(between(rng, 1, 3) * profile) if is_drawing and shares[2] else profile
        coarse = np.exp(rng.uniform(-0.3, 1.2) * (porous if shares.argmax() == 3 else 0.6 * (1 - season)))
        size, shape = between(rng, 1, 0.12 * typical), (rows, len(along))
        # A band of pores is never as smooth as latewood can be.
        speckle = between(rng, 0.03 + 0.15 * shares[3] / shares.max(), 0.55) * coarse
        # Bands of parenchyma and rows of vessels run along the rings, but not far.
        bands = between(rng, 0.02, 0.3) * blobs(rng, shape, between(rng, 1.5, 8), between(rng, 1.5, 6))
        if is_drawing:
            speckle, bands = 0 * speckle, 0 * bands
        cells = (
            profile * np.exp(0.3 * (not is_drawing) * blobs(rng, shape, 6, 40))
            + speckle * blobs(rng, shape, 1, size)
            + bands
        )
        rough = between(rng, 1, 3) * speckle * np.exp(0.35 * blobs(rng, shape, 1, size))
        planes = between(rng, 0.03, 0.9) * np.array([cells, rough], np.float32)
        return cls(planes, np.tile(rings[:-1, None], rows))


def by_sector(rays: Singles) -> Singles:
    logs = np.log((rays + 8) / 128).reshape(-1, RAYS_PER_SECTOR, rays.shape[1])
    return np.array([logs.mean(axis=1), np.abs(np.diff(logs, axis=1)).mean(axis=1)], np.float32)


def blobs(rng: Random, shape: tuple[int, ...], rows: float, columns: float) -> Singles:
    """Return noise whose blobs span about so many rows and columns."""
    coarse = rng.standard_normal((int(shape[0] / rows) + 1, int(shape[1] / columns) + 1), np.float32)
    return np.asarray(cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC), np.float32)
