"""The work on one image. It may run on another machine, so it reads the image and writes nothing."""

from dataclasses import dataclass, field
from pathlib import Path

from .. import _core
from .._base.errors import Error
from .._disc.disc import Disc
from .._drawing import encode, overlay, stage_pictures
from .._formats.photo import copies, relative_name
from .._pipeline import detect, detect_with_stages
from .._rings.stages import Stages
from .names import COPY, OVERLAY
from .options import Options
from .record import Record, digest, file_digest, sealed
from .summary import Outcome, failure, outcome_of


@dataclass(frozen=True)
class Job:
    """One image, the JSON that is to hold its rings, and how to find them."""

    image: Path
    result: Path
    options: Options
    stages: bool
    version: str = _core.__version__


@dataclass(frozen=True)
class Product:
    """The content of a job's files; none if it failed. Pictures are keyed by the end of their names."""

    outcome: Outcome
    json: bytes | None = None
    pictures: dict[str, bytes] = field(default_factory=dict)


def run_job(job: Job) -> Product:
    """Detect the rings and encode the files. A failure is returned, so that it needs no traceback."""
    try:
        return _produce(job)
    except Error as error:
        return Product(failure(job.image, error))
    except MemoryError:
        return Product(failure(job.image, f"not enough memory for {job.image}"))
    except Exception as error:
        return Product(failure(job.image, f"a fault in cstrd, please report it: {error!r}"))


def detect_image(image: Path, options: Options, with_stages: bool) -> tuple[Disc, Stages | None]:
    if with_stages:
        return detect_with_stages(image, **options.arguments)
    return detect(image, **options.arguments), None


def _produce(job: Job) -> Product:
    if job.version != _core.__version__:
        raise Error(f"the worker has cstrd {_core.__version__}, and this machine has {job.version}")
    # Hashed first: if the image changes while we work, the next run sees a difference and does it again.
    image_sha256 = file_digest(job.image)
    disc, stages = detect_image(job.image, job.options, job.stages)
    pixels = disc._photo()
    pictures = {OVERLAY: encode(overlay(disc, pixels), ".jpg")}
    for content in copies(disc, job.result).values():
        pictures[COPY] = content
    if stages is not None:
        for name, picture in stage_pictures(disc, stages, pixels).items():
            pictures[f"stage-{name}.jpg"] = encode(picture, ".jpg")
    digests = {suffix: digest(content) for suffix, content in pictures.items()}
    record = Record(relative_name(job.image, job.result), image_sha256, job.options.recorded, digests)
    return Product(
        outcome_of(disc, job.image, job.result, "done"), sealed(disc, job.result, record), pictures
    )
