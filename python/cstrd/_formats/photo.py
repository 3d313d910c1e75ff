"""The photo that a ring file points at: naming it, finding it again, and copying it for Labelme."""

import base64
import io
import os
from pathlib import Path, PureWindowsPath

from .._base.errors import InputError, ParameterError
from .._base.files import absolute, is_file, real
from .._base.types import Pixels
from .._disc.disc import Disc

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


def refuse_to_replace(disc: Disc, target: Path) -> None:
    if disc.image_path and is_file(disc.image_path) and is_file(target) and target.samefile(disc.image_path):
        raise ParameterError(f"{target} is the photo itself; write to another name")


def embedded_photo(disc: Disc) -> str | None:
    data = disc._origin.keys.get("imageData") if disc._origin else None
    return data if isinstance(data, str) and data else None


def read_photo(disc: Disc) -> Pixels:
    """Decode the photo of a disc that does not hold its pixels."""
    from .._image import read_image

    if data := embedded_photo(disc):
        pixels = _decode_embedded(data, disc.name)
    elif disc.image_path is None:
        raise InputError(f"{disc.name} has no photo")
    else:
        pixels = read_image(disc.image_path).pixels
    height, width = pixels.shape[:2]
    if disc.image_size is not None and tuple(disc.image_size) != (width, height):
        raise InputError(
            f"the photo of {disc.name} is {width} x {height} pixels, "
            f"but the rings belong to one of {disc.image_size[0]} x {disc.image_size[1]}"
        )
    return pixels


def copy_path(disc: Disc, ring_file: Path) -> Path | None:
    """Return where the 8-bit copy of the photo goes, if Labelme needs one and one can be made."""
    if embedded_photo(disc) or max(disc.image_size or (0, 0)) > MAX_JPEG_SIDE:
        return None
    on_disk = disc.image_path is not None and is_file(disc.image_path)
    if (on_disk and disc._labelme_readable) or (not on_disk and disc._pixels is None):
        return None
    return ring_file.with_name(ring_file.stem + COPY_SUFFIX)


def copies(disc: Disc, ring_file: Path) -> dict[Path, bytes]:
    """Return the copy that `labelme.dumps` points at, by its path; nothing if the photo itself will do."""
    target = copy_path(disc, ring_file)
    if target is None:
        return {}
    from .._drawing import encode

    return {target: encode(disc._photo(), ".jpg", COPY_QUALITY)}


def _decode_embedded(data: str, name: str) -> Pixels:
    from PIL import ExifTags, Image

    from .._image import read_image

    try:
        with Image.open(io.BytesIO(base64.b64decode(data))) as image:
            # Labelme shows embedded pixels as they are stored.
            image.getexif().pop(ExifTags.Base.Orientation, None)
            return read_image(image).pixels
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"the photo embedded in {name} cannot be decoded") from error
