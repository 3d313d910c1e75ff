"""Our ring file: Labelme JSON with one extra key.

A disc is written in format 2, and a core in format 3. Format 1, which lacks `doubts` and `no_growth`, is read
whole, and a newer format is refused. Later releases add optional keys and kinds of doubt, and a reader passes
over those that it does not know. Points are x, y in the upright image, to 0.001 pixel.

These keys under `cstrd` are common to both. Each but `format` may be null or absent.

- `mm_per_px`, `last_year`: the scale, and the year of the outermost ring.
- `original_image`: the photo's path, when `imagePath` names a copy.
- `parameters`: the settings of the detection, with the `sigma`, `height` and `width` that the method chose.
- `confidence`: the chance that the sample is dated right, by its photo alone.
- `checked`: true if a person marked it so. Like `confidence`, it holds only while the shapes match their
  checksums.
- `warnings`: sentences on what to check.
- `doubts`: the data behind each `sentence`: its `kind`, the `rings` that it concerns (0 is the pith), the
  `facts` that fill its blanks, and its `weight`, the chance that it misdates the sample. One whose sentence
  is not among the `warnings` is only marked in pictures.
- `converted_from`: the path of the .pos file that the editor made this one from.

`disc_file`, `core_file`, `person_keys`, `verdict_key` and `_batch/record.py` specify the other keys, and
`json_file` the encodings and limits.

A doubt follows its rings through an edit, and is worded with their new numbers. It goes when they are moved
or deleted, when its gap is filled, or when the pith or the scale that it concerns is changed. A sentence
without a doubt, as in format 1, does the same if it starts with "Check ring", "Check the gap" or "No ring",
or suggests `--pith`.

Other people's keys, at the top, under `cstrd` or in a shape, are written back. So are their labels, shapes
that are no rings, and embedded `imageData`, which is used as the photo. Only our own numbers are renumbered.
"""

import contextlib
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, overload

from .._base.checks import MAX_COORDINATE, check_file_path, check_number, check_point
from .._base.errors import InputError, ParameterError
from .._base.files import is_file, write_atomically
from .._base.types import PathLike, Point
from .._sample.core import Core
from .._sample.disc import Disc
from .._sample.doubts import Doubt
from .._sample.sample import (
    amended,
    curves_of,
    doubts_of,
    is_checked,
    photo_confidence,
    source_of,
    verdict_on_rings,
)
from .._sample.scale import check_scale, check_year
from .._sample.wording import Kind
from . import core_file, core_points, cstrd_key, disc_file, person_keys, photo, verdict_key
from .json_file import read_json

# The newest that can be read. Each kind of sample is written in the oldest that holds it.
FORMAT = core_file.FORMAT
LABELME_VERSION = "5.0.1"
MAX_SHAPES = 5000
# A batch's record vouches for the bytes that the batch wrote, and for no later version.
_WRITTEN_AFRESH = ("batch", "dating", *person_keys.KEYS)
_NO_PITH = "it holds a core, which takes no pith; in Labelme, mark it with a point labelled 'pith'"


@overload
def load(path: PathLike, *, pith: Point) -> Disc: ...
@overload
def load(path: PathLike, *, pith: Point | None = None) -> Disc | Core: ...
def load(path: PathLike, *, pith: Point | None = None) -> Disc | Core:
    """Read a Labelme JSON file: one of ours, edited or not, or anybody's with rings drawn as polygons.

    The rings are ordered by their places, whatever their labels. Shapes that are no rings are named in
    `warnings`, and are written back by `save` along with other people's keys.

    Args:
        path: The JSON file; or a CooRecorder .pos file, which gives a core on the scan that it names.
        pith: A disc's, as x, y in the upright image. By default the file's own, or the centre of the
            innermost ring.

    Returns:
        A `Disc`, or a `Core` if the file holds one.

    Raises:
        InputError: The file is not a ring file, is of a newer format, or `pith` does not fit its rings.
    """
    file = check_file_path(path)
    given = None if pith is None else check_point("pith", pith)
    if file.suffix.lower() == ".pos":
        if given is not None:
            raise InputError(f"cannot use {file}: {_NO_PITH}")
        return core_points.load(file)
    try:
        return _read(file, given)
    except (InputError, ParameterError) as error:
        raise InputError(f"cannot use {file}: {error}") from None


def load_disc(path: PathLike, *, pith: Point | None = None) -> Disc:
    """Load a file for what works on discs alone."""
    disc = load(path, pith=pith)
    if not isinstance(disc, Disc):
        raise InputError(f"cannot use {path}: it holds a core, and this takes only discs")
    return disc


def save(sample: Disc | Core, path: PathLike) -> None:
    """Write the ring file, after the copy of the photo if it needs one."""
    file = check_file_path(path)
    photo.refuse_to_replace(sample, file)
    if file.suffix.lower() in (".csv", ".rwl", ".fh", ".pos", ".png", ".tif", ".jpg", ".html"):
        raise ParameterError(f"save writes JSON; for {file.suffix} use cstrd.export or cstrd.report")
    for target, content in {**photo.copies(sample, file), file: dumps(sample, file)}.items():
        write_atomically(target, content)


def dumps(sample: Disc | Core, path: PathLike, *, extra: Mapping[str, Any] | None = None) -> bytes:
    """Return what `save` writes at `path`, with further top-level keys; `extra["cstrd"]` joins ours."""
    file = check_file_path(path)
    source = source_of(sample)
    keys = source.keys
    copy = photo.copy_path(sample, file)
    original = photo.relative_name(Path(sample.image_path), file) if sample.image_path else None
    width, height = map(int, sample.image_size) if sample.image_size else (None, None)
    written = core_file.write(sample) if isinstance(sample, Core) else disc_file.write(sample)
    if isinstance(sample, Core) and len(written.shapes) > MAX_SHAPES:
        raise ParameterError(f"a ring file holds {MAX_SHAPES:,} shapes, and {sample.name} has more")
    doubts, confidence = [doubt for doubt in doubts_of(sample) if doubt.saved], photo_confidence(sample)
    dating = verdict_key.write(verdict_on_rings(sample), written.checksums, verdict_key.record_in(keys))
    document = {
        "version": LABELME_VERSION,
        "flags": {},
        **keys,
        "imagePath": copy.name if copy else original or "",
        "imageData": source.embedded_photo,
        "imageHeight": height,
        "imageWidth": width,
        **(extra or {}),
        "cstrd": {
            **{key: value for key, value in keys.get("cstrd", {}).items() if key not in _WRITTEN_AFRESH},
            **(extra or {}).get("cstrd", {}),
            **{key: written.keys[key] for key in ("format", "pith")},
            "mm_per_px": check_scale(sample.mm_per_px),
            "last_year": check_year(sample.last_year),
            "original_image": original if copy else None,
            "parameters": sample.parameters,
            "confidence": None if math.isnan(confidence) else confidence,
            "checked": is_checked(sample),
            **({"dating": dating} if dating else {}),
            "warnings": [doubt.sentence for doubt in doubts if not doubt.quiet],
            "doubts": [cstrd_key.write_doubt(doubt) for doubt in doubts],
            **person_keys.write(source),
            **written.keys,
        },
    }
    try:
        lines = [f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in document.items()]
    except TypeError as error:
        raise ParameterError(f"a sample's parameters and warnings must be plain values: {error}") from None
    shape_lines = ",\n    ".join(written.shapes)
    return f'{{\n{"".join(lines)}  "shapes": [\n    {shape_lines}\n  ]\n}}\n'.encode("ascii")


def _read(file: Path, given: Point | None) -> Disc | Core:
    document, in_code_page = read_json(file)
    ours = _our_key(document)
    drawn = document.pop("shapes")
    shown = photo.find_photo(document.get("imagePath"), file)
    original = photo.find_photo(ours.get("original_image"), file)
    has_original = original is not None and is_file(original)
    attributes = {
        "mm_per_px": check_scale(ours.get("mm_per_px")),
        "last_year": check_year(ours.get("last_year")),
        "image_path": original if has_original else shown,
        "image_size": _image_size(document),
        "parameters": cstrd_key.field_of(ours, "parameters", dict),
        # The authors' program gives every result the same name.
        "name": shown.stem if shown and file.name == "labelme.json" else file.stem,
    }
    read: cstrd_key.Read[Disc] | cstrd_key.Read[Core]
    if not is_core(ours):
        read = disc_file.read(document, drawn, attributes, given)
    elif given is None:
        read = core_file.read(document, drawn, attributes)
    else:
        raise InputError(_NO_PITH)
    remarks = [Doubt(Kind.NOT_UTF8, saved=False)] * in_code_page
    if stray := _stray_edit(file, shown, ours, drawn):
        remarks.append(Doubt(Kind.STRAY_EDIT, facts={"stray": stray}, weight=1, saved=False))
    sample: Disc | Core = read.sample
    is_unchanged = read.recorded == read.checksums
    return amended(
        sample,
        doubts=read.doubts + remarks + read.remarks,
        labelme_readable=not has_original,
        ring_file=file,
        keys=document,
        confidence=cstrd_key.read_confidence(ours.get("confidence") if is_unchanged else None),
        checked=ours.get("checked") is True and is_unchanged,
        verdict=verdict_key.read(
            verdict_key.record_in(document),
            read.checksums,
            curves_of(sample),
            sample.last_year,
            sample.mm_per_px,
        ),
        **person_keys.read(ours),
        **read.source,
    )


def is_core(ours: dict[str, Any]) -> bool:
    return ours.get("format") == core_file.FORMAT and ours.get("kind") == core_file.KIND


def records_in(ours: dict[str, Any]) -> Any:
    """Return the record of each ring's outer boundary."""
    return (ours.get("boundaries") or [])[1:] if is_core(ours) else ours.get("rings")


def newer_namesakes(file: Path, shown: Path | None) -> Iterator[Path]:
    """Yield the newer files that Labelme may have saved by itself, under the name of a ring file's photo."""
    if shown and shown.name:
        for namesake in (shown.with_suffix(".json"), file.with_name(f"{shown.stem}.json")):
            with contextlib.suppress(OSError, ValueError):
                if namesake.stat().st_mtime > file.stat().st_mtime:
                    yield namesake


def _stray_edit(file: Path, shown: Path | None, ours: dict[str, Any], drawn: list[Any]) -> Path | None:
    """An edit that Labelme saved under another name has our records, and other shapes."""
    records = records_in(ours)
    for stray in newer_namesakes(file, shown) if records else ():
        with contextlib.suppress(OSError, ValueError, InputError, LookupError, TypeError, AttributeError):
            other = read_json(stray)[0]
            edited = [shape["points"] for shape in other["shapes"]] != [shape["points"] for shape in drawn]
            if edited and records_in(other["cstrd"]) == records:
                return stray
    return None


def head_of(content: bytes) -> dict[str, Any] | None:
    """Return all but the shapes, which take most of the time, of a file laid out by `dumps`; else None."""
    head, shapes_follow, _ = content.partition(b',\n  "shapes": [\n')
    with contextlib.suppress(ValueError, RecursionError):
        document: dict[str, Any] = json.loads(head + b"}") if shapes_follow else {}
        if document.keys() >= {"imagePath", "cstrd"}:
            return document
    return None


def _our_key(document: Any) -> dict[str, Any]:
    """Check that this is a ring file that we can read, and return its `cstrd` key, if it has one."""
    ours = document.get("cstrd", {}) if isinstance(document, dict) else {}
    if not isinstance(ours, dict):
        raise InputError("its 'cstrd' key is not an object")
    number = check_number("cstrd.format", ours.get("format", 1), 1, 1e9, whole=True)
    if number > FORMAT:
        raise InputError(f"it is in format {number}, and this cstrd reads up to {FORMAT}; upgrade cstrd")
    if number > disc_file.FORMAT and not is_core(ours):
        raise InputError(f"it is in format {number}, of a kind that this cstrd does not read; upgrade cstrd")
    if not isinstance(document, dict) or not isinstance(document.get("shapes"), list):
        raise InputError("it has no list of 'shapes', so it is not a Labelme file")
    if len(document["shapes"]) > MAX_SHAPES:
        raise InputError(f"it has {len(document['shapes']):,} shapes; the limit is {MAX_SHAPES:,}")
    return ours


def _image_size(document: dict[str, Any]) -> tuple[int, int] | None:
    try:
        width, height = (
            int(check_number(key, document.get(key), 1, MAX_COORDINATE, whole=True))
            for key in ("imageWidth", "imageHeight")
        )
    except ParameterError:
        return None
    return width, height
