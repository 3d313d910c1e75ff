"""The work on one image. It may run on another machine, so it reads the image and writes nothing."""

from dataclasses import dataclass, field
from pathlib import Path

from .. import _core
from .._base.errors import Error
from .._drawing import overlay, stage_pictures
from .._formats.photo import copies, relative_name
from .._image import encode
from .._pipeline import detect
from .._rings.stages import watching
from .._sample.sample import photo_of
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


def _produce(job: Job) -> Product:
    if job.version != _core.__version__:
        raise Error(f"the worker has cstrd {_core.__version__}, and this machine has {job.version}")
    # Hashed first: if the image changes while we work, the next run sees a difference and does it again.
    image_sha256 = file_digest(job.image)
    with watching(keep_results=job.stages) as stages:
        disc = detect(job.image, **job.options.arguments)
    pictures = {OVERLAY: encode(overlay(disc, photo_of(disc)), ".jpg")}
    for content in copies(disc, job.result).values():
        pictures[COPY] = content
    if job.stages:
        for name, picture in stage_pictures(disc, stages).items():
            pictures[f"stage-{name}.jpg"] = encode(picture, ".jpg")
    digests = {suffix: digest(content) for suffix, content in pictures.items()}
    record = Record(relative_name(job.image, job.result), image_sha256, job.options.recorded, digests)
    return Product(
        outcome_of(disc, job.image, job.result, "done"), sealed(disc, job.result, record), pictures
    )
