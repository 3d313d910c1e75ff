"""Folders of true rings: a plain one, or UruDendro in any of the layouts in which it is passed around.

The constants list where each part is sought. Failing those, the annotations are in the folder itself, and an
image is the one that its annotation names. A table of piths is read like a batch's, with names under `Image`,
`Imagen`, `Code` or `Name`. UruDendro is reported to have x under `cy`, so the order that puts more piths
inside their first ring is taken. These layouts were tested on synthetic discs, not on UruDendro itself.
"""

import contextlib
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from .._base.errors import InputError
from .._base.files import json_files
from .._base.types import Floats, Point
from .._formats.image_table import read_image_table
from .._formats.labelme import load_disc
from .._geometry.polygons import surrounds
from .._image import IMAGE_SUFFIXES
from .._sample.disc import Disc

# In each list the first that fits is used, so images without background are preferred, as in the paper.
ANNOTATION_FOLDERS = ("ring_annotations/ring_annotations", "annotations/labelme/images", "annotations")
IMAGE_FOLDERS = ("images_no_background/images", "images_no_bg", "images/segmented", "images", ".")
PITH_TABLES = ("pith_location.csv", "pith.csv", "dataset_ipol.csv")
# UruDendro keeps each annotator's own tracing beside the agreed one.
ONE_ANNOTATOR = re.compile(r"(.+)-[CMSV]")
URUDENDRO_NAME = re.compile(r"[FL]\d\d[a-z]")


@dataclass(frozen=True)
class Annotated:
    """One annotated disc. With no `image` or `pith`, those of the annotation itself are used."""

    name: str
    annotation: Path
    image: Path | None = None
    pith: Point | None = None

    def truth(self) -> Disc:
        disc = load_disc(self.annotation, pith=self.pith)
        disc.image_path = self.image or disc.image_path
        return disc


def read_dataset(folder: Path) -> tuple[list[Annotated], list[str]]:
    """Return the folder's annotated discs in order of name, and warnings about their piths."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    annotations = _annotations(folder)
    if not annotations:
        raise InputError(f"{folder} holds no .json file of true rings")
    images = _images(folder)
    table = next((folder / name for name in PITH_TABLES if (folder / name).is_file()), None)
    piths, warnings = _piths(table, annotations) if table else ({}, [])
    samples = [Annotated(name, path, images.get(name), piths.get(name)) for name, path in annotations.items()]
    return samples, warnings


def ring_files(folder: Path) -> dict[str, Path]:
    """Return the JSON files in and below a folder, by their relative path without the suffix."""
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in json_files(folder)}


def pair_up(names: list[str], files: dict[str, Path]) -> dict[str, Path]:
    """Give each name the file of the same relative path; failing that, the only one of the same name."""
    pairs = {name: files[name] for name in names if name in files}
    wanted = Counter(PurePosixPath(name).name for name in names)
    offered = Counter(path.stem for path in files.values())
    by_stem = {path.stem: path for path in files.values()}
    for name in names:
        stem = PurePosixPath(name).name
        if wanted[stem] == offered[stem] == 1:
            pairs[name] = by_stem[stem]
    return pairs


def _annotations(folder: Path) -> dict[str, Path]:
    in_layout = next(filter(None, (ring_files(folder / name) for name in ANNOTATION_FOLDERS)), None)
    files = in_layout or ring_files(folder)

    def is_one_annotators(name: str) -> bool:
        match = ONE_ANNOTATOR.fullmatch(name)
        if match is None or match[1] not in files:
            return False
        return bool(in_layout or URUDENDRO_NAME.fullmatch(files[match[1]].stem))

    return {name: path for name, path in files.items() if not is_one_annotators(name)}


def _images(folder: Path) -> dict[str, Path]:
    images: dict[str, Path] = {}
    for name in IMAGE_FOLDERS:
        for path in sorted((folder / name).glob("*")):
            if path.suffix.lower() in IMAGE_SUFFIXES:
                images.setdefault(path.stem, path)
    return images


def _piths(table: Path, annotations: dict[str, Path]) -> tuple[dict[str, Point], list[str]]:
    """Return the table's piths that lie in their disc's first ring, and warnings on the other discs."""
    rows = read_image_table(
        table, {path: PurePosixPath(f"{name}.json") for name, path in annotations.items()}, annotations=True
    )
    listed = {name: tuple(rows[path]["pith"]) for name, path in annotations.items() if rows.get(path)}
    first_rings: dict[str, Floats] = {}
    for name, path in annotations.items():
        # A file that cannot be read is reported when its disc is scored.
        with contextlib.suppress(InputError):
            if rings := load_disc(path).rings:
                first_rings[name] = rings[0].points

    # The columns' names cannot be trusted. Both orders fit a disc with x near y, so all discs vote.
    readings = [listed, {name: (y, x) for name, (x, y) in listed.items()}]
    fitting = [
        {
            name: pith
            for name, pith in piths.items()
            if name in first_rings and surrounds(first_rings[name], pith)
        }
        for piths in readings
    ]
    piths = max(fitting, key=len)
    warnings = [
        f"{name}: {table.name} has no pith {'inside its first ring' if name in listed else 'for it'}; "
        "the annotation's own pith, or the centre of that ring, is used"
        for name in first_rings
        if name not in piths
    ]
    return piths, warnings
