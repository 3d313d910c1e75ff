"""The output folder's side of a job: whether it is needed, and saving its files with nothing lost."""

import contextlib
import dataclasses
import errno
import functools
import time
from collections.abc import Callable, Container, Iterable
from pathlib import Path

from .._base.errors import Error, InputError, OutputError
from .._base.files import PARTIAL_FILES, exists, partial_in, refusal, write_atomically, write_each
from .._base.paths import folded, same_file
from .._drawing import overlay_jpeg
from .._formats import disc_file, labelme
from .._formats.photo import find_photo
from .._image import read_image
from .job import Job, Part, Product
from .names import COPY, OVERLAY, numbered_files, picture_path
from .record import Record, Saved, has_digest, read_saved
from .summary import Outcome, failure, outcome_of, stored_outcome

# After one of these, every further image would be computed only to fail in the same way.
_HOPELESS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)
_ABANDONED_AFTER_SECONDS = 60
# Whether the job's image has this SHA-256.
_ImageTest = Callable[[str], bool]


def prepare(output: Path, results: Iterable[Path]) -> None:
    """Make sure that the folder can be written, and sweep up the half files of a run that was killed."""
    try:
        output.mkdir(parents=True, exist_ok=True)
        # Not `tempfile`, which on Windows takes a denial for a clash of names and tries others without end.
        probe = partial_in(output)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise OutputError(f"cannot write to {output}: {cause}") from error
    for folder in {output, *(result.parent for result in results)}:
        with contextlib.suppress(OSError):
            for partial in folder.glob(PARTIAL_FILES):
                if time.time() - partial.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                    partial.unlink()


def what_remains(job: Job) -> Job | list[Outcome]:
    """Return the outcomes if what an earlier run left is to stay, and otherwise the job to run."""
    earlier, is_image = _earlier_files(job), _image_test(job)
    # An edited file may be from a run that found another number of cores.
    witnesses = [saved for saved in earlier.values() if saved.untouched] or earlier.values()
    counts = [saved.record.cores or 1 for saved in witnesses if saved.record and job.options.are_for_cores]
    if len(earlier) < max(counts, default=1):
        return job
    outcomes = []
    for result, saved in earlier.items():
        remains = _what_remains_of(dataclasses.replace(job, result=result), saved, is_image)
        if isinstance(remains, Job):
            return dataclasses.replace(remains, result=job.result)
        outcomes.append(remains)
    return outcomes


def _earlier_files(job: Job) -> dict[Path, Saved]:
    """Return the job's own JSON, if it is there, and those of the image's cores."""
    if not job.options.are_for_cores:
        return {job.result: saved} if (saved := read_saved(job.result)) else {}
    found = {file: saved for file in [job.result, *numbered_files(job.result)] if (saved := read_saved(file))}

    def is_ours(file: Path, owner: Path | None) -> bool:
        if owner is None or exists(owner):
            return same_file(owner, job.image) if owner else file == job.result
        return folded(owner.name) == folded(job.image.name)

    return {file: saved for file, saved in found.items() if is_ours(file, saved.image)}


def _image_test(job: Job) -> _ImageTest:
    """A scan is hashed once, however many cores it has."""
    return functools.cache(functools.partial(has_digest, job.image))


def _what_remains_of(job: Job, saved: Saved, is_image: _ImageTest) -> Job | Outcome:
    try:
        if not saved.untouched:
            return _edited(job, saved, is_image)
        if saved.record is None or not _is_current(job, saved, is_image):
            return job
        pictures = saved.record.pictures
        stages = pictures.keys() - {OVERLAY, COPY}
        wanted = pictures.keys() - (set() if job.stages else stages)
        whole = all(has_digest(picture_path(job.result, suffix), pictures[suffix]) for suffix in wanted)
        if whole and (stages or not job.stages):
            return _unchanged(job, saved)
    except Error as error:
        return _failed(job, error)
    # The new record must go on listing the stage pictures, or they could never be told stale.
    return dataclasses.replace(job, stages=job.stages or bool(stages))


def save(job: Job, product: Product, overwrite: bool) -> list[Outcome]:
    """Write a job's files, and take away those of an earlier run that found another number of cores."""
    outcomes, is_image = [], _image_test(job)
    made = {part.outcome.result: part for part in product.parts}
    for result, part in made.items():
        own = dataclasses.replace(job, result=result or job.result)
        outcomes.append(_save_part(own, part, overwrite, is_image))
    is_whole = job.options.are_for_cores and not any(outcome.error for outcome in outcomes)
    for result, saved in _earlier_files(job).items() if is_whole else ():
        own = dataclasses.replace(job, result=result)
        try:
            if result not in made and (saved.untouched or overwrite):
                _remove(own, saved)
            elif result not in made:
                outcomes.append(_edited(own, saved, is_image))
        except Error as error:
            outcomes.append(_failed(own, error))
    return outcomes


def _remove(job: Job, saved: Saved) -> None:
    if saved.record:
        _remove_stale_pictures(job, saved.record, ())
    try:
        job.result.unlink(missing_ok=True)
    except OSError as error:
        raise refusal("remove", job.result, error) from error


def _save_part(job: Job, part: Part, overwrite: bool, is_image: _ImageTest) -> Outcome:
    """The JSON comes first: it claims the name, and tells which pictures belong to it."""
    if part.json is None:
        return part.outcome
    # Looked at again, since someone may have saved the file while the job ran.
    saved = read_saved(job.result)
    try:
        if saved and saved.image and exists(saved.image) and not same_file(saved.image, job.image):
            raise OutputError(f"another run has taken {job.result} for {saved.image}; run again")
        if saved and not saved.untouched and not overwrite:
            return _edited(job, saved, is_image)
        if saved and saved.record:
            _remove_stale_pictures(job, saved.record, part.pictures)
        write_atomically(job.result, part.json)
        write_each((picture_path(job.result, end), content) for end, content in part.pictures.items())
    except Error as error:
        return _failed(job, error)
    return part.outcome


def _failed(job: Job, error: Error) -> Outcome:
    if isinstance(error, OutputError) and getattr(error.__cause__, "errno", None) in _HOPELESS:
        raise error
    return failure(job.image, error)


def _is_current(job: Job, saved: Saved, is_image: _ImageTest) -> bool:
    return (
        saved.record is not None
        and saved.image is not None
        and same_file(saved.image, job.image)
        and saved.record.options == job.options.recorded
        and is_image(saved.record.image_sha256)
    )


def _remove_stale_pictures(job: Job, old: Record, kept: Container[str]) -> None:
    for suffix, sha256 in old.pictures.items():
        path = picture_path(job.result, suffix)
        if suffix not in kept and has_digest(path, sha256):
            with contextlib.suppress(OSError):
                path.unlink()


def _unchanged(job: Job, saved: Saved) -> Outcome:
    """The checksum vouches for the rings, so they are loaded only where that has something more to say."""
    ours, shown = saved.head["cstrd"], find_photo(saved.head.get("imagePath"), job.result)
    is_known = ours.get("format") in range(1, disc_file.FORMAT + 1) or labelme.is_core(ours)
    if not is_known or any(labelme.newer_namesakes(job.result, shown)):
        return outcome_of(labelme.load(job.result), job.image, job.result, "unchanged")
    return stored_outcome(ours, job.image, job.result)


def _edited(job: Job, saved: Saved, is_image: _ImageTest) -> Outcome:
    if saved.unreadable:
        raise saved.unreadable
    try:
        disc = labelme.load(job.result)
    except InputError as error:
        raise InputError(f"{error}; the file was kept: mend it, or replace it with --overwrite") from error
    record = saved.record
    same_image = record is not None and is_image(record.image_sha256)
    if same_image and not exists(picture_path(job.result, OVERLAY)):
        photo = read_image(job.image, max_megapixels=job.options.arguments["max_megapixels"])
        write_atomically(picture_path(job.result, OVERLAY), overlay_jpeg(disc, photo.pixels))
    if record is None:
        note = "was edited or not made by a batch, and is kept"
    elif same_image and record.options == job.options.recorded:
        note = "was edited, and is kept"
    else:
        note = f"was edited, and is kept although the {'options have' if same_image else 'image has'} changed"
    outcome = outcome_of(disc, job.image, job.result, "edited")
    warning = f"{job.result.name} {note}; --overwrite replaces it."
    return dataclasses.replace(outcome, warnings=(warning, *outcome.warnings))
