"""The work on one image. It may run on another machine, so it reads the image and writes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .. import _core, _pipeline
from .._base.errors import Error
from .._drawing import overlay_jpeg, stage_pictures
from .._formats.photo import copies, relative_name
from .._image import encode
from .._pipeline import detect
from .._rings.stages import watching
from .._sample.core import Core, numbered_name
from .._sample.disc import Disc
from .._sample.records import check_records
from .._sample.sample import amended, photo_of
from .names import COPY, OVERLAY
from .options import Options
from .record import Record, digest, file_digest, sealed
from .summary import Outcome, failure, outcome_of


@dataclass(frozen=True)
class Job:
    """One image, the JSON that is to hold its rings, and how to find them.

    Several cores go to files of that name with `_1`, `_2` and so on.
    """

    image: Path
    result: Path
    options: Options
    stages: bool
    version: str = _core.__version__


@dataclass(frozen=True)
class Part:
    """One disc's or core's files; none if the job failed. Pictures are keyed by the end of their names."""

    outcome: Outcome
    json: bytes | None = None
    pictures: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Product:
    parts: list[Part]

    @classmethod
    def failed(cls, job: Job, error: object) -> "Product":
        return cls([Part(failure(job.image, error))])


def run_job(job: Job) -> Product:
    """Detect the rings and encode the files. A failure is returned, so that it needs no traceback."""
    try:
        return _produce(job)
    except Error as error:
        return Product.failed(job, error)
    except MemoryError:
        return Product.failed(job, f"not enough memory for {job.image}")
    except Exception as error:
        return Product.failed(job, f"a fault in cstrd, please report it: {error!r}")


def _produce(job: Job) -> Product:
    if job.version != _core.__version__:
        raise Error(f"the worker has cstrd {_core.__version__}, and this machine has {job.version}")
    # Hashed first: if the image changes while we work, the next run sees a difference and does it again.
    image_sha256 = file_digest(job.image)
    samples: Sequence[Disc | Core]
    shared = {}
    if job.options.are_for_cores:
        samples = _pipeline.detect_cores(job.image, **job.options.arguments)
        if not samples:
            raise Error(f"no core was found in {job.image}")
    else:
        with watching(keep_results=job.stages) as stages:
            disc = detect(job.image, **job.options.arguments)
        for name, picture in stage_pictures(disc, stages).items() if job.stages else ():
            shared[f"stage-{name}.jpg"] = encode(picture, ".jpg")
        samples = [disc]
    # The copy for Labelme, if one is needed, is encoded once for all cores.
    shared = dict(zip([COPY], copies(samples[0], job.result).values(), strict=False)) | shared
    parts, count = [], len(samples) if job.options.are_for_cores else None
    records = check_records(job.options.recorded.get("records", {}))
    samples = [amended(sample, records=records) for sample in samples]
    for number, sample in enumerate(samples, 1):
        result = job.result.with_name(f"{numbered_name(job.result.stem, number, len(samples))}.json")
        pictures = {OVERLAY: overlay_jpeg(sample, photo_of(sample)), **shared}
        digests = {suffix: digest(content) for suffix, content in pictures.items()}
        record = Record(relative_name(job.image, result), image_sha256, job.options.recorded, digests, count)
        parts.append(
            Part(outcome_of(sample, job.image, result, "done"), sealed(sample, result, record), pictures)
        )
    return Product(parts)
