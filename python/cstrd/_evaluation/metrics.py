"""Scoring detected rings against true ones: the paper's influence-area metric, mAR and ARAND."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._base.checks import check_number
from .._base.errors import ParameterError
from .._base.parameters import THRESHOLD
from .._base.types import Bools, Floats, Point
from .._geometry.rays import ray_angles
from .._sample.disc import Disc, polygons_of
from .overlap import adapted_rand_error, mean_average_recall, overlap_table

RAYS = 360
COUNTS = ("tp", "fp", "fn")
RATES = ("precision", "recall", "f", "rmse")
AREA_SCORES = ("mar", "arand")
YEAR_SCORES = ("right_years", "dated_right")


@dataclass(frozen=True, eq=False)
class Matching:
    """Which detection stands for which true ring.

    `detected` and `truth` are (rings, RAYS) radii around `pith`, in the order of each disc's rings.
    `pairs` maps the index of each true ring that was found to the index of its detection.
    """

    pith: Point
    detected: Floats
    truth: Floats
    pairs: dict[int, int]

    @property
    def errors(self) -> Floats:
        """Detected minus true radius, (pairs, RAYS)."""
        return self.detected[list(self.pairs.values())] - self.truth[list(self.pairs)]

    @property
    def missed(self) -> list[int]:
        return sorted(set(range(len(self.truth))) - set(self.pairs))

    @property
    def false(self) -> list[int]:
        return sorted(set(range(len(self.detected))) - set(self.pairs.values()))


@dataclass(frozen=True)
class Tally:
    """Counts of rings, on one disc or on many, and the rates that follow from them."""

    tp: int
    fp: int
    fn: int
    rmse: float

    @property
    def precision(self) -> float:
        return self._share(self.tp, self.tp + self.fp)

    @property
    def recall(self) -> float:
        return self._share(self.tp, self.tp + self.fn)

    @property
    def f(self) -> float:
        return self._share(2 * self.tp, 2 * self.tp + self.fp + self.fn)

    def _share(self, part: int, whole: int) -> float:
        return part / whole if whole else float(self.fp == self.fn == 0)


@dataclass(frozen=True, repr=False)
class Score(Tally):
    """How well one disc's rings were found.

    Attributes:
        tp, fp, fn: The numbers of rings that were found, invented and missed.
        precision, recall, f: From 0 to 1. All are 1 if neither disc has a ring, and 0 if only one has.
        rmse: The root mean square radial error of a found ring, in pixels, averaged over those rings;
            NaN if there is none.
        mar: Mean average recall of the rings' areas, paired one to one, at IoU 0.50, 0.55, ..., 0.95. From
            0 to 1 (best); NaN with no true ring.
        arand: Adapted Rand error, which is 1 minus the F-score of "these two pixels are in one ring" over
            the true rings' pixels. From 0 (best) to 1; NaN with no true ring.
        right_years: The share of the true rings, the first aside, on which the detection with the same
            count from the bark lies; NaN with fewer than two.
        dated_right: Whether that holds for every true ring from the third outward.
    """

    _matching: Matching = field(compare=False)
    _polygons: tuple[list[Floats], list[Floats]] = field(compare=False)
    _image_size: tuple[int, int] | None = field(compare=False)

    @property
    def right_years(self) -> float:
        return _average(right_years(self._matching.detected, self._matching.truth)[1:].tolist())

    @property
    def dated_right(self) -> bool:
        return bool(right_years(self._matching.detected, self._matching.truth)[2:].all())

    @property
    def mar(self) -> float:
        return mean_average_recall(self._overlap)

    @property
    def arand(self) -> float:
        return adapted_rand_error(self._overlap)

    @cached_property
    def _overlap(self) -> Floats:
        return overlap_table(*self._polygons, self._image_size)

    def __repr__(self) -> str:
        counts = [f"{name}={getattr(self, name)}" for name in COUNTS]
        rates = [f"{name}={getattr(self, name):.3f}" for name in RATES]
        return f"Score({', '.join(counts + rates)}, dated_right={self.dated_right})"


def evaluate(detected: Disc, truth: Disc, *, threshold: float = THRESHOLD) -> Score:
    """Score detected rings against the true rings of the same image.

    Both are sampled on 360 rays from the true pith. A true ring's influence area reaches halfway to its
    neighbours, the first from the pith and the last as far out as in. Each detection claims the nearest true
    ring, which is found if its nearest claimant lies mostly inside that area.

    `mar` and `arand` compare the rings as areas, as INBD and DeepCS-TRD do. Rings under 0.1% of the image
    are dropped for them, and a disc is drawn at most 4096 pixels across.

    Args:
        detected: From `detect` or `load`.
        truth: The rings taken as right, usually from `load`.
        threshold: The share of rays, from 0 to 1, on which a detection must be in the influence area.

    Returns:
        A `Score`.
    """
    for name, disc in (("detected", detected), ("truth", truth)):
        if not isinstance(disc, Disc):
            raise ParameterError(f"{name} must be a Disc from detect or load, not {type(disc).__name__}")
    matching = match_rings(detected, truth, threshold)
    found = len(matching.pairs)
    return Score(
        tp=found,
        fp=len(detected.rings) - found,
        fn=len(truth.rings) - found,
        rmse=_average(_rms(matching.errors)),
        _matching=matching,
        _polygons=(polygons_of(truth), polygons_of(detected)),
        _image_size=truth.image_size or detected.image_size,
    )


def matching_of(score: Score) -> Matching:
    return score._matching


def match_rings(detected: Disc, truth: Disc, threshold: float = THRESHOLD) -> Matching:
    """Let each detection claim its nearest true ring, and keep the closest claimant if it is close enough."""
    threshold = check_number("threshold", threshold, 0, 1)
    found, true = radii_of(detected, truth.pith), radii_of(truth, truth.pith)
    pairs = {}
    if len(found) and len(true):
        inner, outer = _influence_areas(true)
        distances = np.array([_rms(true - ring) for ring in found])
        claims = distances.argmin(axis=1)
        for ring in np.unique(claims):
            best = np.where(claims == ring, distances[:, ring], np.inf).argmin()
            if np.mean((inner[ring] <= found[best]) & (found[best] < outer[ring])) >= threshold:
                pairs[int(ring)] = int(best)
    return Matching(truth.pith, found, true, pairs)


def right_years(detected: Floats, truth: Floats) -> Bools:
    """For each true ring, whether the detection as many years from the bark is nearest to it.

    Both are (rings, rays) radii, from the pith outward.
    """
    right = np.zeros(len(truth), np.bool_)
    for age, ring in enumerate(detected[::-1][: len(truth)], 1):
        right[-age] = np.abs(truth - ring).mean(axis=1).argmin() == len(truth) - age
    return right


def pooled(scores: Sequence[Tally]) -> Tally:
    """Score the rings of all discs as one set, so that a disc weighs as much as it has rings."""
    tp, fp, fn = (sum(getattr(score, name) for score in scores) for name in COUNTS)
    error = sum(score.rmse * score.tp for score in scores if score.tp)
    return Tally(tp, fp, fn, error / tp if tp else math.nan)


def mean(scores: Sequence[Tally], name: str) -> float:
    """Average one figure over the discs on which it is defined, as the paper's tables do."""
    return _average(getattr(score, name) for score in scores)


def radii_of(disc: Disc, pith: Point) -> Floats:
    """Sample each ring on the rays. Between two vertices it is taken to curve around the pith."""
    radii = np.empty((len(disc.rings), RAYS))
    for row, ring in zip(radii, disc.rings, strict=True):
        offsets = (ring.points - pith) @ np.array([1, 1j])
        row[:] = np.interp(ray_angles(RAYS), np.angle(offsets), np.abs(offsets), period=2 * np.pi)
    return radii


def _influence_areas(true: Floats) -> tuple[Floats, Floats]:
    """Return each area's inner and outer radii: the first starts at the pith, and the last is symmetric."""
    order = np.argsort(_rms(true), kind="stable")
    half_widths = np.diff(true[order], axis=0, prepend=0) / 2
    outer = true[order] + np.vstack([half_widths[1:], half_widths[-1]])
    inner = np.vstack([np.zeros(RAYS), outer[:-1]])
    rank = np.argsort(order)
    return inner[rank], outer[rank]


def _rms(rows: Floats) -> Floats:
    return np.asarray(np.sqrt(np.mean(rows**2, axis=1)), np.float64)


def _average(values: Iterable[float]) -> float:
    known = [value for value in values if not math.isnan(value)]
    return math.fsum(known) / len(known) if known else math.nan
