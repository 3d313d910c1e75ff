"""Users' tables with a row for each image: its pith, scale, last year and records.

The constants list the other titles that a column may have, and the words for yes and no. Texts may have 500
characters. What could be misread is an error: a name that fits two images, rows that disagree, an ambiguous
`1,204`, or the order `cy,cx`, since UruDendro's tables hold x under `cy`.
"""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from .._base.errors import InputError, ParameterError
from .._base.paths import folded, from_text
from .._image import IMAGE_SUFFIXES
from .._sample.records import COUNTS, FLAGS, TEXTS, check_records
from .._sample.scale import check_sample
from .table import BLANKS, Row, Table, column_key, read_table

IMAGE_TITLES = (
    "image",
    "file",
    "filename",
    "path",
    "imagename",
    "imagefile",
    "imagepath",
    "photo",
    "name",
    "imagen",
    "code",
)
TITLES = {
    "pith_x": ("pith_x", "pith_x_px", "x_pith", "cx", "x"),
    "pith_y": ("pith_y", "pith_y_px", "y_pith", "cy", "y"),
    "mm_per_px": (
        "mm_per_px",
        "mm_per_pixel",
        "mm/px",
        "mm/pixel",
        "scale_mm/px",
        "scale_mm_per_px",
        "scale",
    ),
    "dpi": ("dpi",),
    "last_year": ("last_year", "year"),
    **{name: (name,) for name in (*TEXTS, *FLAGS, *COUNTS)},
}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
# A column with such a word in its title is surely meant for us, so not understanding it is an error.
_TELLTALES = {"pith": "pith_x", "scale": "mm_per_px", "last": "last_year", "fell": "last_year"}


def read_image_table(
    path: Path, files: Mapping[Path, PurePosixPath], *, annotations: bool = False
) -> dict[Path, dict[str, Any]]:
    """Map each file that has a row to the options that the row sets. Rows for other files are ignored.

    `files` gives each one's name below the folder that was searched. They are images, or the `annotations`
    of a data set: then only piths are read, and the caller has to find out which coordinate is x.
    """
    table = read_table(path, known=[*IMAGE_TITLES, *(title for row in TITLES.values() for title in row)])
    image_column = table.column(*IMAGE_TITLES)
    if image_column is None:
        raise InputError(f"{path} has no column named image")
    columns = _pith_columns(table) if annotations else _value_columns(table)
    index = _ImageIndex(files, table.path.parent)
    matches: dict[Path, list[tuple[int, Row]]] = defaultdict(list)
    for row in table.rows:
        for name in table.spellings(row, image_column):
            stem, dot, suffix = name.rpartition(".")
            closeness, images = index.find(
                stem if annotations and dot + suffix.lower() in IMAGE_SUFFIXES else name
            )
            if len(images) > 1:
                raise table.error(
                    row, f"{name!r} fits both {images[0]} and {images[1]}; write more of its path"
                )
            if images:
                matches[images[0]].append((closeness, row))
                break
    if files and not matches and not annotations:
        raise InputError(f"no row of {path} names any of the images, such as {next(iter(files.values()))}")
    return {image: _closest_options(table, columns, rows) for image, rows in matches.items()}


def _pith_columns(table: Table) -> dict[str, int | None]:
    # UruDendro has x under cy.
    x, y = (table.column(title, *TITLES[name]) for title, name in (("cy", "pith_x"), ("cx", "pith_y")))
    if x is None or y is None or x == y:
        raise InputError(
            f"{table.path} needs the columns cx and cy, or x and y; it has {', '.join(table.header)}"
        )
    return {"pith_x": x, "pith_y": y}


def _value_columns(table: Table) -> dict[str, int | None]:
    columns = {name: table.column(*titles) for name, titles in TITLES.items()}
    keys = [column_key(title) for title in table.header]
    for word, name in _TELLTALES.items():
        for title, key in zip(table.header, keys, strict=True):
            if word in key and columns[name] is None and keys.index(key) not in columns.values():
                raise InputError(f"{table.path}: rename the column {title!r} to one of {', '.join(TITLES)}")
    x, y = columns["pith_x"], columns["pith_y"]
    if (x is None) != (y is None):
        raise InputError(f"{table.path} needs both of the columns pith_x and pith_y, or neither")
    if x is not None and y is not None and y < x and keys[y] == "cy":
        raise InputError(
            f"{table.path}: UruDendro's tables hold x under cy and y under cx; "
            "name the columns pith_x and pith_y to say which is which"
        )
    if all(column is None for column in columns.values()):
        raise InputError(f"{table.path} has none of the columns {', '.join(TITLES)}")
    return columns


def _closest_options(
    table: Table, columns: dict[str, int | None], rows: list[tuple[int, Row]]
) -> dict[str, Any]:
    best = max(closeness for closeness, _ in rows)
    first, *others = (row for closeness, row in rows if closeness == best)
    options = _options(table, columns, first)
    for row in others:
        if _options(table, columns, row) != options:
            raise table.error(row, f"line {first.line} gives other values for the same image")
    return options


def _options(table: Table, columns: dict[str, int | None], row: Row) -> dict[str, Any]:
    cells = {
        name: table.number(row, column) for name, column in columns.items() if name not in (*TEXTS, *FLAGS)
    }
    records: dict[str, Any] = {name: cells.pop(name, None) for name in COUNTS}
    for name in (*TEXTS, *FLAGS):
        if (column := columns.get(name)) is not None and row.cells[column].casefold() not in BLANKS:
            text = row.cells[column].encode(errors="replace").decode()
            records[name] = _ANSWERS.get(text.casefold(), text) if name in FLAGS else text
    x, y = cells.pop("pith_x"), cells.pop("pith_y")
    if (x is None) != (y is None):
        raise table.error(row, "the pith needs both x and y")
    try:
        values = check_sample(pith=None if x is None else (x, y), **cells)
        values["records"] = check_records(records).stated or None
    except ParameterError as error:
        raise table.error(row, str(error)) from error
    options = {name: value for name, value in values.items() if value is not None}
    if options.keys() & {"mm_per_px", "dpi"}:
        # The row's scale replaces the batch's, whichever way either is given.
        options = {"mm_per_px": None, "dpi": None} | options
    return options


class _ImageIndex:
    """Finds the images that a cell may mean: by path, by the end of a path, or without the suffix."""

    def __init__(self, files: Mapping[Path, PurePosixPath], folder: Path) -> None:
        self.folder = folder
        self.paths = set(files)
        self.tiers: list[dict[str, list[Path]]] = [defaultdict(list) for _ in range(5)]
        exact, named, ending, named_stem, ending_stem = self.tiers
        for path, name in files.items():
            exact[str(name)].append(path)
            named[folded(str(name))].append(path)
            named_stem[folded(str(name.parent / name.stem))].append(path)
            for start in range(1, len(path.parts)):
                tail = PurePosixPath(*path.parts[start:])
                ending[folded(str(tail))].append(path)
                ending_stem[folded(str(tail.parent / tail.stem))].append(path)

    def find(self, cell: str) -> tuple[int, list[Path]]:
        """Return how closely the cell names them, and the images that it names most closely."""
        name = PurePosixPath(cell.replace("\\", "/"))
        if cell and (path := from_text(cell, self.folder)) in self.paths:
            return 2 * len(path.parts), [path]
        for rank, tier in enumerate(self.tiers):
            if images := tier.get(folded(str(name)) if rank else str(name)):
                has_suffix = folded(images[0].name) == folded(name.name)
                return 2 * len(name.parts) + has_suffix, images
        return 0, []
