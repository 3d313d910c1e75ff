"""The photo that a ring file points at: naming it, finding it again, and copying it for Labelme.

`imagePath` is relative to the ring file, so the two can move together, and it may have backslashes.

Labelme cannot open an array, nor files such as CMYK JPEG or 16-bit PNG. It may show a TIFF with an
orientation, or a picture turned by XMP alone, the wrong way up. For those, an upright 8-bit copy is written
beside the ring file, and `imagePath` names it.
"""

import os
from pathlib import Path, PureWindowsPath

from .._base.errors import ParameterError
from .._base.files import absolute, is_file, real
from .._image import encode
from .._sample.sample import Sample, photo_of, source_of

COPY_SUFFIX = ".photo.jpg"
COPY_QUALITY = 92
MAX_JPEG_SIDE = 65_500


def relative_name(photo: Path, beside: Path) -> str:
    """Return the path from the folder of the file `beside` to `photo`, with forward slashes."""
    # The system follows a linked folder before it applies "..", so both folders must be the real ones.
    target = absolute(photo)
    try:
        return Path(os.path.relpath(target, real(beside.parent))).as_posix()
    except ValueError:  # Another Windows drive.
        return target.as_posix()


def find_photo(name: object, ring_file: Path) -> Path | None:
    """Return the file that `name` means: where it says, or else beside the ring file. It may not exist."""
    if not isinstance(name, str) or not name or "\0" in name:
        return None
    folder = real(ring_file.parent)
    stated = folder / name.replace("\\", "/")
    places = (folder / name, stated, folder / PureWindowsPath(name).name)
    return Path(os.path.normpath(next((place for place in places if is_file(place)), stated)))


def refuse_to_replace(sample: Sample, target: Path) -> None:
    if (
        sample.image_path
        and is_file(sample.image_path)
        and is_file(target)
        and target.samefile(sample.image_path)
    ):
        raise ParameterError(f"{target} is the photo itself; write to another name")


def copy_path(sample: Sample, ring_file: Path) -> Path | None:
    """Return where the 8-bit copy of the photo goes, if Labelme needs one and one can be made."""
    source = source_of(sample)
    if source.embedded_photo or max(sample.image_size or (0, 0)) > MAX_JPEG_SIDE:
        return None
    on_disk = sample.image_path is not None and is_file(sample.image_path)
    if (on_disk and source.labelme_readable) or (not on_disk and source.pixels is None):
        return None
    return ring_file.with_name(ring_file.stem + COPY_SUFFIX)


def copies(sample: Sample, ring_file: Path) -> dict[Path, bytes]:
    """Return the copy that `labelme.dumps` points at, by its path; nothing if the photo itself will do."""
    target = copy_path(sample, ring_file)
    if target is None:
        return {}
    return {target: encode(photo_of(sample), ".jpg", COPY_QUALITY)}
