"""What became of each image, and summary.csv, which lists that for every image of an output folder."""

import csv
import io
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal

from .._base.files import exists, is_file, refusal, write_atomically
from .._base.parameters import DOUBTFUL
from .._base.paths import from_text, to_text
from .._base.types import Point
from .._formats import cstrd_key, labelme
from .._formats.spreadsheet import csv_bytes
from .._sample.core import Core
from .._sample.disc import Disc
from .._sample.sample import is_checked, rings_of, verdict_of

Status = Literal["done", "unchanged", "edited", "failed"]
SUMMARY = "summary.csv"


@dataclass(frozen=True)
class Outcome:
    """What became of one image of a batch, or of one core in it: a row of summary.csv.

    Attributes:
        image: The image's absolute path.
        result: The JSON's absolute path; None if the image failed.
        status: "done" in this run, "unchanged" since an earlier one, "edited" by someone and
            therefore kept, or "failed".
        rings: The number of rings in the JSON.
        doubtful_rings: How many of them have a low confidence and should be checked.
        pith_x, pith_y: In pixels of the upright image; None for a core.
        mm_per_px, last_year: As in the JSON; None if not given.
        warnings: Plain sentences.
        error: Why the image failed, in one line.
        confidence: The sample's; None if it has none.
        checked: Whether it was marked as checked in the editor; None if the image failed.
        dating: The verdict of `cstrd date`; None if there is none for the rings as they are.
    """

    image: Path
    result: Path | None
    status: Status
    rings: int | None = None
    doubtful_rings: int | None = None
    pith_x: float | None = None
    pith_y: float | None = None
    mm_per_px: float | None = None
    last_year: int | None = None
    warnings: tuple[str, ...] = ()
    error: str | None = None
    confidence: float | None = None
    checked: bool | None = None
    dating: str | None = None


HEADER = [field.name for field in fields(Outcome)]
# Columns are only ever added at the end, so an earlier release's summary has the first of them.
_OLDEST_COLUMNS = HEADER.index("error") + 1
_TEXT = ("image", "result", "status", "warnings", "error")


def outcome_of(disc: Disc | Core, image: Path, result: Path, status: Status) -> Outcome:
    """Sum up a disc or a core."""
    doubtful = sum(bool(ring.confidence < DOUBTFUL) for ring in rings_of(disc))
    x, y = _rounded(disc.pith if isinstance(disc, Disc) else None)
    counts, verdict = (len(rings_of(disc)), doubtful), verdict_of(disc)
    scale_and_year, confidence = (
        (disc.mm_per_px, disc.last_year),
        None if math.isnan(disc.confidence) else disc.confidence,
    )
    return Outcome(
        image,
        result,
        status,
        *counts,
        x,
        y,
        *scale_and_year,
        tuple(disc.warnings),
        None,
        confidence,
        is_checked(disc),
        verdict.word if verdict else None,
    )


def stored_outcome(ours: dict[str, Any], image: Path, result: Path) -> Outcome:
    """Sum up a ring file that is as a batch wrote it, from its `cstrd` key alone."""
    confidences = [cstrd_key.read_confidence(ring.get("confidence")) for ring in labelme.records_in(ours)]
    x, y = _rounded(None if labelme.is_core(ours) else ours["pith"])
    return Outcome(
        image,
        result,
        "unchanged",
        rings=len(confidences),
        doubtful_rings=sum(confidence < DOUBTFUL for confidence in confidences),
        pith_x=x,
        pith_y=y,
        mm_per_px=ours.get("mm_per_px"),
        last_year=ours.get("last_year"),
        warnings=tuple(doubt.sentence for doubt in cstrd_key.read_doubts(ours) if not doubt.quiet),
        confidence=ours.get("confidence"),
        checked=ours.get("checked") is True,
    )


def _rounded(pith: Point | None) -> tuple[float | None, float | None]:
    return (None, None) if pith is None else (round(float(pith[0]), 2), round(float(pith[1]), 2))


def failure(image: Path, error: object) -> Outcome:
    """Return the outcome of an image that failed."""
    return Outcome(image, None, "failed", error=" ".join(str(error).splitlines()))


def write_summary(output: Path, outcomes: Iterable[Outcome]) -> None:
    """Write these outcomes over the rows that earlier runs left for the same files, and keep the others."""
    rows = [_row(outcome, output) for outcome in outcomes]
    # Bytes of a file's name that are not text come back as question marks.
    names = [[str(cell or "").encode(errors="replace").decode() for cell in row[:2]] for row in rows]
    images, results = {image for image, _ in names}, {result for _, result in names}
    failed = {image for image, result in names if not result}
    for image, result, *rest in _earlier_rows(output / SUMMARY):
        still_there = "?" in result or is_file(from_text(result or image, output))
        # The cores of a scan share its name, so one's row replaces no other's.
        is_renewed = result in results or image in failed if result else image in images
        if still_there and not is_renewed:
            cells = itertools.zip_longest(HEADER, [image, result, *rest], fillvalue="")
            rows.append([cell if name in _TEXT else _number(cell) for name, cell in cells])
    rows.sort(key=lambda row: (str(row[0]), len(str(row[1])), str(row[1])))
    write_atomically(output / SUMMARY, csv_bytes(HEADER, rows))


def renew_row(disc: Disc | Core | None, result: Path) -> None:
    """Bring a disc's row up to date in the nearest summary that lists its ring file, if there is one.

    None stands for a file that was removed.
    """
    for folder in result.parents:
        rows = _read_rows(folder / SUMMARY) if is_file(folder / SUMMARY) else []
        for row in rows[1:] if rows[:1] and rows[0][:_OLDEST_COLUMNS] == HEADER[:_OLDEST_COLUMNS] else ():
            if row[1:2] == [to_text(result, folder)]:
                image = from_text(row[0], folder)
                return write_summary(folder, [outcome_of(disc, image, result, "edited")] if disc else [])
    return None


def _read_rows(path: Path) -> list[list[str]]:
    try:
        text = path.read_bytes().decode("utf-8-sig", "replace")
        return [row for row in csv.reader(io.StringIO(text, newline="")) if row]
    except csv.Error:
        return []
    except OSError as error:
        raise refusal("update", path, error) from error


def _row(outcome: Outcome, output: Path) -> list[object]:
    cells = vars(outcome) | {
        "image": to_text(outcome.image, output),
        "result": outcome.result and to_text(outcome.result, output),
        "checked": {True: "yes", False: "no", None: None}[outcome.checked],
        "warnings": " | ".join(outcome.warnings),
    }
    return [cells[name] for name in HEADER]


def _number(cell: str) -> object:
    """Numbers must go back as numbers, or a minus sign would be taken for a formula."""
    for kind in (int, float):
        try:
            return kind(cell)
        except ValueError:
            continue
    return cell


def _earlier_rows(path: Path) -> list[list[str]]:
    """Read the summary that is there. One with other columns is someone's work, and is set aside."""
    if not exists(path):
        return []
    rows = _read_rows(path)
    columns = max(len(rows[0]) if rows else 0, _OLDEST_COLUMNS)
    if rows[:1] == [HEADER[:columns]] and all(len(row) == columns for row in rows):
        return rows[1:]
    spare_names = (path.with_name(f"summary.{number}.csv") for number in itertools.count(1))
    try:
        path.rename(next(itertools.filterfalse(exists, spare_names)))
    except OSError as error:
        raise refusal("update", path, error) from error
    return []
