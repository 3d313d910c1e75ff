"""Our ring file: Labelme JSON with one extra key. docs/formats.md specifies it."""

import contextlib
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.checks import MAX_COORDINATE, check_file_path, check_number, check_point
from .._base.errors import InputError, ParameterError
from .._base.files import is_file, write_atomically
from .._base.types import Floats, PathLike, Point
from .._geometry.polygons import surrounds
from .._geometry.wood import holds_points, recentred
from .._sample.disc import Disc, polygons_of
from .._sample.doubts import Doubt, State, follow
from .._sample.sample import amended, doubts_of, is_checked, photo_confidence, source_of, verdict_on_rings
from .._sample.scale import check_scale, check_year
from .._sample.wording import Kind
from . import cstrd_key, photo, shapes, verdict_key
from .json_file import read_json

FORMAT = 2
LABELME_VERSION = "5.0.1"
MAX_SHAPES = 5000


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
    source = source_of(disc)
    keys = source.keys
    copy = photo.copy_path(disc, file)
    original = photo.relative_name(Path(disc.image_path), file) if disc.image_path else None
    width, height = map(int, disc.image_size) if disc.image_size else (None, None)
    pith = check_point("pith", disc.pith)
    written = [cstrd_key.write_ring(disc, number) for number in range(1, len(disc.rings) + 1)]
    doubts = [doubt for doubt in doubts_of(disc) if doubt.saved]
    confidence, checksums = photo_confidence(disc), [record["checksum"] for _, record in written]
    dating = verdict_key.write(verdict_on_rings(disc), checksums, verdict_key.record_in(keys))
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
            # A batch's record vouches for the bytes that the batch wrote, and for no later version.
            **{key: value for key, value in keys.get("cstrd", {}).items() if key not in ("batch", "dating")},
            **(extra or {}).get("cstrd", {}),
            "format": FORMAT,
            "pith": None if pith == source.guessed_pith else pith,
            "mm_per_px": check_scale(disc.mm_per_px),
            "last_year": check_year(disc.last_year),
            "original_image": original if copy else None,
            "parameters": disc.parameters,
            "confidence": None if math.isnan(confidence) else confidence,
            "checked": is_checked(disc),
            **({"dating": dating} if dating else {}),
            "warnings": [doubt.sentence for doubt in doubts if not doubt.quiet],
            "doubts": [cstrd_key.write_doubt(doubt) for doubt in doubts],
            "rings": [record for _, record in written],
            "outline": None if source.outline is None else source.outline.round(3).tolist(),
            **(
                {}
                if source.stretches is None
                else {"piece": cstrd_key.write_piece(source.stretches, source.pith_on_wood)}
            ),
        },
    }
    others = [
        {**shape, "points": [pith]} if shapes.marked_pith(shape) else shape for shape in source.other_shapes
    ]
    try:
        lines = [f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in document.items()]
    except TypeError as error:
        raise ParameterError(f"a disc's parameters and warnings must be plain values: {error}") from None
    shape_lines = ",\n    ".join([text for text, _ in written] + [json.dumps(shape) for shape in others])
    return f'{{\n{"".join(lines)}  "shapes": [\n    {shape_lines}\n  ]\n}}\n'.encode("ascii")


def _read(file: Path, given: Point | None) -> Disc:
    document, in_code_page = read_json(file)
    ours = _our_key(document)
    drawn = document.pop("shapes")
    outlines, unusable = shapes.outlines_of(drawn)
    stored = _stored_point(ours, "pith")
    pith, guessed = _choose_pith(given, _marked_pith(drawn) or stored or _authors_pith(document), outlines)
    chosen, flaws = shapes.rings_around(pith, outlines, drawn)
    remarks = [Doubt(Kind.NOT_UTF8, saved=False)] * in_code_page + [
        Doubt(Kind.GUESSED_PITH, saved=False)
    ] * guessed

    records = cstrd_key.field_of(ours, "rings", list, of=dict)
    old = [str(record.get("checksum")) for record in records]
    new = [cstrd_key.checksum_of(outline.points) for outline in chosen]
    by_checksum = dict(zip(old, records, strict=True))
    our_labels = {str(number) for number in range(1, len(records) + 1)}
    piece = cstrd_key.field_of(ours, "piece", dict)
    stretches = cstrd_key.read_stretches(piece)
    rings = [
        cstrd_key.read_ring(outline.points, drawn[outline.index], by_checksum.get(checksum, {}), our_labels)
        for outline, checksum in zip(chosen, new, strict=True)
    ]
    if stretches is not None:
        # A ring that was drawn or changed elsewhere has no record of where it is on the wood.
        rings = [
            ring
            if checksum in by_checksum
            else replace(ring, on_wood=holds_points(stretches, stored or pith, ring.points))
            for ring, checksum in zip(rings, new, strict=True)
        ]
        stretches = recentred(stretches, stored or pith, pith)
    doubts = follow(
        cstrd_key.read_doubts(ours), State(tuple(old), stored or (), None), State(tuple(new), pith, None)
    )

    used = {outline.index for outline in chosen}
    other_shapes = [shape for index, shape in enumerate(drawn) if index not in used]
    shown = photo.find_photo(document.get("imagePath"), file)
    original = photo.find_photo(ours.get("original_image"), file)
    has_original = original is not None and is_file(original)
    if stray := _stray_edit(file, shown, records, drawn):
        remarks.append(Doubt(Kind.STRAY_EDIT, facts={"stray": stray}, weight=1, saved=False))
    disc = Disc(
        pith=pith,
        rings=rings,
        mm_per_px=check_scale(ours.get("mm_per_px")),
        last_year=check_year(ours.get("last_year")),
        image_path=original if has_original else shown,
        image_size=_image_size(document),
        parameters=cstrd_key.field_of(ours, "parameters", dict),
        # The authors' program gives every result the same name.
        name=shown.stem if shown and file.name == "labelme.json" else file.stem,
    )
    return amended(
        disc,
        doubts=doubts + remarks + unusable + flaws,
        outline=_stored_outline(ours),
        stretches=stretches,
        pith_on_wood=piece.get("pith_on_wood") is not False,
        labelme_readable=not has_original,
        ring_file=file,
        keys=document,
        other_shapes=other_shapes,
        guessed_pith=pith if guessed else None,
        confidence=cstrd_key.read_confidence(ours.get("confidence") if old == new else None),
        checked=ours.get("checked") is True and old == new,
        verdict=verdict_key.read(
            verdict_key.record_in(document), new, polygons_of(disc), disc.last_year, disc.mm_per_px
        ),
        rated=tuple(rings),
    )


def newer_namesakes(file: Path, shown: Path | None) -> Iterator[Path]:
    """Yield the newer files that Labelme may have saved by itself, under the name of a ring file's photo."""
    if shown and shown.name:
        for namesake in (shown.with_suffix(".json"), file.with_name(f"{shown.stem}.json")):
            with contextlib.suppress(OSError, ValueError):
                if namesake.stat().st_mtime > file.stat().st_mtime:
                    yield namesake


def _stray_edit(file: Path, shown: Path | None, records: list[Any], drawn: list[Any]) -> Path | None:
    """An edit that Labelme saved under another name has our records, and other shapes."""
    for stray in newer_namesakes(file, shown) if records else ():
        with contextlib.suppress(OSError, ValueError, InputError, LookupError, TypeError):
            other = read_json(stray)[0]
            edited = [shape["points"] for shape in other["shapes"]] != [shape["points"] for shape in drawn]
            if edited and other["cstrd"]["rings"] == records:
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
    number = check_number("cstrd.format", ours.get("format", FORMAT), 1, 1e9, whole=True)
    if number > FORMAT:
        raise InputError(f"it is in format {number}, and this cstrd reads up to {FORMAT}; upgrade cstrd")
    if not isinstance(document, dict) or not isinstance(document.get("shapes"), list):
        raise InputError("it has no list of 'shapes', so it is not a Labelme file")
    if len(document["shapes"]) > MAX_SHAPES:
        raise InputError(f"it has {len(document['shapes']):,} shapes; the limit is {MAX_SHAPES:,}")
    return ours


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

    def nesting(point: Point) -> int:
        return sum(surrounds(outline.points, point) for outline in outlines)

    def fits(point: Point) -> bool:
        around = nesting(point)
        return around == len(outlines) or around >= max(nesting(point[::-1]), 1)

    if given is not None:
        if not fits(given):
            hint = "; x and y may be swapped" if nesting(given[::-1]) else ""
            raise InputError(f"the pith ({given[0]:g}, {given[1]:g}) is outside the first ring{hint}")
        return given, False
    if stored is not None and fits(stored):
        return stored, False
    if not outlines:
        raise InputError("it has no polygon that could be a ring, and no pith")
    return shapes.innermost_centre(outlines), True


def _image_size(document: dict[str, Any]) -> tuple[int, int] | None:
    try:
        width, height = (
            int(check_number(key, document.get(key), 1, MAX_COORDINATE, whole=True))
            for key in ("imageWidth", "imageHeight")
        )
    except ParameterError:
        return None
    return width, height
