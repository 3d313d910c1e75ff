"""Our ring file: Labelme JSON with one extra key. docs/formats.md specifies it."""

import hashlib
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._base.checks import MAX_COORDINATE, check_file_path, check_number, check_point
from .._base.errors import InputError, ParameterError
from .._base.files import is_file, write_atomically
from .._base.types import Bools, Floats, PathLike, Point
from .._disc.disc import Disc, Origin, Ring, warnings_after_edit
from .._disc.scale import check_scale, check_year
from .._geometry.polygons import surrounds
from . import photo, shapes
from .json_file import read_json

FORMAT = 1
LABELME_VERSION = "5.0.1"
MAX_SHAPES = 5000
GUESSED_PITH = "The pith is taken as the centre of the innermost ring; give it with --pith X Y (pith=)."


def load(path: PathLike, *, pith: Point | None = None) -> Disc:
    """Read a Labelme JSON file: one of ours, edited or not, or anybody's with rings drawn as polygons.

    The rings are ordered by size, whatever their labels. Shapes that are no rings are named in
    `warnings`, and are written back by `Disc.save` along with other people's keys.

    Args:
        path: The JSON file.
        pith: x, y in the upright image. By default the file's own, or the centre of the innermost ring.

    Raises:
        InputError: The file is not a ring file, is of a newer format, or `pith` does not fit its rings.
    """
    file = check_file_path(path)
    given = None if pith is None else check_point("pith", pith)
    try:
        return _read(file, given)
    except (InputError, ParameterError) as error:
        raise InputError(f"cannot use {file}: {error}") from None


def save(disc: Disc, path: PathLike) -> None:
    """Write the ring file, after the copy of the photo if it needs one."""
    file = check_file_path(path)
    photo.refuse_to_replace(disc, file)
    if file.suffix.lower() in (".csv", ".rwl", ".fh", ".pos", ".png", ".tif", ".jpg", ".html"):
        raise ParameterError(f"save writes JSON; for {file.suffix} use cstrd.export or cstrd.report")
    for target, content in {**photo.copies(disc, file), file: dumps(disc, file)}.items():
        write_atomically(target, content)


def dumps(disc: Disc, path: PathLike, *, extra: Mapping[str, Any] | None = None) -> bytes:
    """Return what `save` writes at `path`, with further top-level keys; `extra["cstrd"]` joins ours."""
    file = check_file_path(path)
    keys = disc._origin.keys if disc._origin else {}
    copy = photo.copy_path(disc, file)
    original = photo.relative_name(Path(disc.image_path), file) if disc.image_path else None
    width, height = map(int, disc.image_size) if disc.image_size else (None, None)
    pith = check_point("pith", disc.pith)
    written = [_write_ring(ring, number) for number, ring in enumerate(disc.rings, 1)]
    remarks = disc._origin.remarks if disc._origin else []
    document = {
        "version": LABELME_VERSION,
        "flags": {},
        **keys,
        "imagePath": copy.name if copy else original or "",
        "imageData": photo.embedded_photo(disc),
        "imageHeight": height,
        "imageWidth": width,
        **(extra or {}),
        "cstrd": {
            # A batch's record vouches for the bytes that the batch wrote, and for no later version.
            **{key: value for key, value in keys.get("cstrd", {}).items() if key != "batch"},
            **(extra or {}).get("cstrd", {}),
            "format": FORMAT,
            "pith": None if disc._origin and pith == disc._origin.guessed_pith else pith,
            "mm_per_px": check_scale(disc.mm_per_px),
            "last_year": check_year(disc.last_year),
            "original_image": original if copy else None,
            "parameters": disc.parameters,
            "warnings": [text for text in disc._current_warnings() if text not in remarks],
            "rings": [record for _, record in written],
            "outline": None if disc._outline is None else disc._outline.round(3).tolist(),
        },
    }
    others = [
        {**shape, "points": [pith]} if shapes.marked_pith(shape) else shape
        for shape in (disc._origin.other_shapes if disc._origin else [])
    ]
    try:
        lines = [f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in document.items()]
    except TypeError as error:
        raise ParameterError(f"a disc's parameters and warnings must be plain values: {error}") from None
    shape_lines = ",\n    ".join([text for text, _ in written] + [json.dumps(shape) for shape in others])
    return f'{{\n{"".join(lines)}  "shapes": [\n    {shape_lines}\n  ]\n}}\n'.encode("ascii")


def _write_ring(ring: Ring, number: int) -> tuple[str, dict[str, Any]]:
    """Return a ring's shape as JSON text, and its record for the `cstrd` key."""
    shape = {"label": str(number), "group_id": None, "description": "", "flags": {}, **ring._shape}
    shape |= {"label": str(shape["label"]), "shape_type": shape.get("shape_type") or "polygon"}
    points = np.asarray(ring.points, dtype=np.float64)
    if points.shape[1:] != (2,) or not np.isfinite(points).all() or len(ring.interpolated) != len(points):
        raise ParameterError(f"ring {number} needs finite (n, 2) points and n interpolated flags")
    drawn = shapes.as_points(shape.pop("points", None))
    as_drawn = drawn is not None and np.array_equal(drawn[shapes.distinct(drawn)], points)
    # Other people's finer points are not ours to round.
    if as_drawn and (points != points.round(3)).any():
        keep, text = shapes.distinct(points), json.dumps(ring._shape["points"])[1:-1]
    else:
        points = points.round(3)
        keep = shapes.distinct(points)
        # One format string is several times quicker than the JSON encoder.
        text = ("[%.3f,%.3f]," * int(keep.sum()) % tuple(points[keep].ravel().tolist()))[:-1]
    edges = np.flatnonzero(
        np.diff(np.asarray(ring.interpolated, np.bool_)[keep], prepend=False, append=False)
    )
    record = {
        "checksum": _checksum(points[keep]),
        "confidence": None if math.isnan(ring.confidence) else _confidence(ring.confidence),
        "interpolated": edges.reshape(-1, 2).tolist(),
    }
    return f'{json.dumps(shape)[:-1]}, "points": [{text}]}}', record


def _confidence(value: object) -> float:
    return check_number("a ring's confidence", value, 0, 1)


def _checksum(points: Floats) -> str:
    return hashlib.sha256(np.rint(points * 1000).astype("<i8").tobytes()).hexdigest()[:16]


def _read(file: Path, given: Point | None) -> Disc:
    document, remarks = read_json(file)
    ours = _our_key(document)
    drawn = document.pop("shapes")
    outlines, unusable = shapes.outlines_of(drawn)
    stored = _stored_point(ours, "pith")
    pith, guessed = _choose_pith(given, _marked_pith(drawn) or stored or _authors_pith(document), outlines)
    chosen, flaws = shapes.rings_around(pith, outlines, drawn)
    remarks += [GUESSED_PITH] * guessed + unusable + flaws

    records = _field(ours, "rings", list, of=dict)
    old = [str(record.get("checksum")) for record in records]
    new = [_checksum(outline.points) for outline in chosen]
    by_checksum = dict(zip(old, records, strict=True))
    our_labels = {str(number) for number in range(1, len(records) + 1)}
    rings = [
        _read_ring(outline.points, drawn[outline.index], by_checksum.get(checksum, {}), our_labels)
        for outline, checksum in zip(chosen, new, strict=True)
    ]
    warnings = warnings_after_edit(_field(ours, "warnings", list, of=str), old, new)
    if pith != stored:
        warnings = [text for text in warnings if "--pith" not in text]

    used = {outline.index for outline in chosen}
    other_shapes = [shape for index, shape in enumerate(drawn) if index not in used]
    shown = photo.find_photo(document.get("imagePath"), file)
    original = photo.find_photo(ours.get("original_image"), file)
    has_original = original is not None and is_file(original)
    return Disc(
        pith=pith,
        rings=rings,
        warnings=warnings + remarks,
        mm_per_px=check_scale(ours.get("mm_per_px")),
        last_year=check_year(ours.get("last_year")),
        image_path=original if has_original else shown,
        image_size=_image_size(document),
        parameters=_field(ours, "parameters", dict),
        # The authors' program gives every result the same name.
        name=shown.stem if shown and file.name == "labelme.json" else file.stem,
        _outline=_stored_outline(ours),
        _labelme_readable=not has_original,
        _origin=Origin(file, document, other_shapes, remarks, pith if guessed else None),
    )


def _our_key(document: Any) -> dict[str, Any]:
    """Check that this is a ring file that we can read, and return its `cstrd` key, if it has one."""
    ours = document.get("cstrd", {}) if isinstance(document, dict) else {}
    if not isinstance(ours, dict):
        raise InputError("its 'cstrd' key is not an object")
    number = check_number("cstrd.format", ours.get("format", FORMAT), 1, 1e9, whole=True)
    if number > FORMAT:
        raise InputError(f"it is in format {number}, and this cstrd reads up to {FORMAT}; upgrade cstrd")
    if not isinstance(document, dict) or not isinstance(document.get("shapes"), list):
        raise InputError("it has no list of 'shapes', so it is not a Labelme file")
    if len(document["shapes"]) > MAX_SHAPES:
        raise InputError(f"it has {len(document['shapes']):,} shapes; the limit is {MAX_SHAPES:,}")
    return ours


def _field(ours: dict[str, Any], key: str, kind: type, *, of: type = object) -> Any:
    value = kind() if ours.get(key) is None else ours[key]
    if not isinstance(value, kind) or not all(isinstance(item, of) for item in ours.get(key) or ()):
        raise InputError(f"cstrd.{key} is damaged: {value!r:.40}")
    return value


def _stored_point(ours: dict[str, Any], key: str) -> Point | None:
    return None if ours.get(key) is None else check_point(f"cstrd.{key}", ours[key])


def _stored_outline(ours: dict[str, Any]) -> Floats | None:
    if ours.get("outline") is None:
        return None
    outline = shapes.as_points(ours["outline"])
    if outline is None or len(outline) < 3:
        raise InputError("cstrd.outline is not a polygon")
    return outline


def _marked_pith(drawn: list[Any]) -> Point | None:
    marks = set(map(shapes.marked_pith, drawn)) - {None}
    if len(marks) > 1:
        raise InputError(f"{len(marks)} points are labelled 'pith'; keep one")
    return next(iter(marks), None)


def _authors_pith(document: dict[str, Any]) -> Point | None:
    """Return the `center` that the method's authors write, as y, x."""
    centre = shapes.as_points([document.get("center")])
    return None if centre is None else (float(centre[0, 1]), float(centre[0, 0]))


def _choose_pith(
    given: Point | None, stored: Point | None, outlines: list[shapes.Outline]
) -> tuple[Point, bool]:
    """Return the pith, and whether it had to be guessed."""

    def depth(point: Point) -> int:
        return sum(surrounds(outline.points, point) for outline in outlines)

    def fits(point: Point) -> bool:
        around = depth(point)
        return around == len(outlines) or around >= max(depth(point[::-1]), 1)

    if given is not None:
        if not fits(given):
            hint = "; x and y may be swapped" if depth(given[::-1]) else ""
            raise InputError(f"the pith ({given[0]:g}, {given[1]:g}) is outside the first ring{hint}")
        return given, False
    if stored is not None and fits(stored):
        return stored, False
    if not outlines:
        raise InputError("it has no polygon that could be a ring, and no pith")
    return shapes.innermost_centre(outlines), True


def _read_ring(points: Floats, shape: dict[str, Any], record: dict[str, Any], our_labels: set[str]) -> Ring:
    stored = record.get("confidence")
    confidence = math.nan if stored is None else _confidence(stored)
    # A number that we gave the ring is given afresh on saving; a person's label stays.
    renumber = shape.get("label") is None or str(shape["label"]) in our_labels
    kept = {key: value for key, value in shape.items() if key != "label" or not renumber}
    return Ring(points, confidence, _interpolated(record, len(points)), kept)


def _interpolated(record: dict[str, Any], count: int) -> Bools:
    arcs = shapes.as_points(record.get("interpolated", []))
    if arcs is None:
        raise InputError("a ring's interpolated arcs are not pairs of vertex numbers")
    flags = np.zeros(count, dtype=np.bool_)
    for start, stop in arcs.clip(0, count).astype(int):
        flags[start:stop] = True
    return flags


def _image_size(document: dict[str, Any]) -> tuple[int, int] | None:
    try:
        width, height = (
            int(check_number(key, document.get(key), 1, MAX_COORDINATE, whole=True))
            for key in ("imageWidth", "imageHeight")
        )
    except ParameterError:
        return None
    return width, height
