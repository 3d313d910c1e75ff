"""Scoring ring files and whole folders, disc by disc, and the table of their scores."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from .._base.errors import Error, InputError
from .._base.files import write_atomically
from .._base.parameters import Parameters
from .._base.types import Pixels
from .._formats.labelme import load_disc
from .._image import encode
from .._pipeline import detect
from .._sample.disc import Disc
from .._sample.sample import doubts_of, photo_if_any, photo_of
from .._sample.wording import Kind
from .datasets import Annotated
from .metrics import AREA_SCORES, COUNTS, RATES, YEAR_SCORES, Score, evaluate, matching_of, mean, pooled
from .pictures import evaluation_pictures

COLUMNS = ("disc", *COUNTS, *RATES, *AREA_SCORES, *YEAR_SCORES)

# Gives the rings to score, given a sample and its true rings; None if there is no detection of it.
Detector = Callable[[Annotated, Disc], Disc | None]


@dataclass
class Scored:
    """What became of one disc. It has no score if its true rings could not be read."""

    name: str
    score: Score | None = None
    has_detection: bool = False
    warnings: list[str] = field(default_factory=list)
    error: Error | None = None


def from_files(files: dict[str, Path]) -> Detector:
    """Take each disc's detection from the ring file under its name."""

    def read(sample: Annotated, truth: Disc) -> Disc | None:
        if sample.name not in files:
            return None
        try:
            return load_disc(files[sample.name])
        except InputError:
            # A file with no rings need not have a pith. Any other fault is raised again.
            return load_disc(files[sample.name], pith=truth.pith)

    return read


def by_detecting(parameters: Parameters) -> Detector:
    """Detect the rings in each disc's image, from its true pith."""
    return lambda sample, truth: detect(image_of(sample, truth), pith=truth.pith, **asdict(parameters))


def image_of(sample: Annotated, truth: Disc) -> Path | Pixels:
    """Return the sample's image file, or else the photo that its annotation names or holds."""
    return sample.image or photo_of(truth)


def score_sample(sample: Annotated, detector: Detector, threshold: float, pictures: Path | None) -> Scored:
    """Score one disc, and write its pictures into a folder if one is given. No detection finds no ring."""
    outcome = Scored(sample.name)
    truth = detected = None
    try:
        truth = sample.truth()
        detected = detector(sample, truth)
    except Error as error:
        outcome.error = error
    if truth is None:
        return outcome
    outcome.has_detection = detected is not None
    detected = detected or Disc(pith=truth.pith, rings=[])
    outcome.warnings = list(_doubts(detected, truth))
    outcome.score = evaluate(detected, truth, threshold=threshold)
    if not outcome.has_detection:
        outcome.warnings.append(f"no detection, so its {outcome.score.fn} true rings count as missed")
    if pictures is not None and outcome.error is None:
        pixels = next((found for found in map(photo_if_any, (truth, detected)) if found is not None), None)
        for name, picture in evaluation_pictures(matching_of(outcome.score), pixels).items():
            write_atomically(pictures / f"{sample.name}.score-{name}.jpg", encode(picture, ".jpg"))
    return outcome


def summary(outcomes: list[Scored]) -> dict[str, Any]:
    """Return the figures of each scored disc, their mean and the pooled ones, with None where undefined."""
    scores = [outcome.score for outcome in outcomes if outcome.score]
    total = pooled(scores)
    return {
        "discs": [
            {
                "disc": outcome.name,
                **{name: _defined(getattr(outcome.score, name)) for name in COLUMNS[1:]},
                "missed": [index + 1 for index in matching_of(outcome.score).missed],
                "false": [index + 1 for index in matching_of(outcome.score).false],
                "has_detection": outcome.has_detection,
            }
            for outcome in outcomes
            if outcome.score
        ],
        "mean": {name: _defined(mean(scores, name)) for name in RATES + AREA_SCORES + YEAR_SCORES},
        "pooled": {name: _defined(getattr(total, name)) for name in COUNTS + RATES},
        "unscored": [outcome.name for outcome in outcomes if not outcome.score],
    }


def table_rows(figures: dict[str, Any], *, totals: bool) -> list[list[Any]]:
    """Lay a summary out under COLUMNS."""
    records = figures["discs"] + [{"disc": name, **figures[name]} for name in ("mean", "pooled") if totals]
    return [[record.get(column) for column in COLUMNS] for record in records]


def _defined(value: float) -> float | None:
    return None if math.isnan(value) else value if isinstance(value, bool) else round(value, 6)


def _doubts(detected: Disc, truth: Disc) -> Iterator[str]:
    """Yield what could make the score mislead."""
    for role, disc in (("true", truth), ("detected", detected)):
        for doubt in doubts_of(disc):
            if not doubt.saved and doubt.kind is not Kind.GUESSED_PITH:
                yield f"{role} rings: {doubt.sentence}"
    sizes = [disc.image_size for disc in (detected, truth) if disc.image_size]
    if len(set(sizes)) > 1:
        first, second = (f"{width}x{height}" for width, height in sizes)
        yield f"detected in an image of {first} pixels, but the true rings are of one of {second}"
