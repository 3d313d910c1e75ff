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
from .._formats import cstrd_key
from .._formats.spreadsheet import csv_bytes
from .._sample.disc import Disc
from .._sample.sample import is_checked, verdict_of

Status = Literal["done", "unchanged", "edited", "failed"]
SUMMARY = "summary.csv"


@dataclass(frozen=True)
class Outcome:
    """What became of one image of a batch: a row of summary.csv.

    Attributes:
        image: The image's absolute path.
        result: The JSON's absolute path; None if the image failed.
        status: "done" in this run, "unchanged" since an earlier one, "edited" by someone and
            therefore kept, or "failed".
        rings: The number of rings in the JSON.
        doubtful_rings: How many of them have a low confidence and should be checked.
        pith_x, pith_y: In pixels of the upright image.
        mm_per_px, last_year: As in the JSON; None if not given.
        warnings: Plain sentences.
        error: Why the image failed, in one line.
        confidence: The disc's; None if it has none.
        checked: Whether the disc was marked as checked in the editor; None if the image failed.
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


def outcome_of(disc: Disc, image: Path, result: Path, status: Status) -> Outcome:
    """Sum up a disc."""
    doubtful = sum(bool(ring.confidence < DOUBTFUL) for ring in disc.rings)
    x, y = (round(float(value), 2) for value in disc.pith)
    counts, verdict = (len(disc.rings), doubtful), verdict_of(disc)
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
    confidences = [cstrd_key.read_confidence(ring.get("confidence")) for ring in ours["rings"]]
    return Outcome(
        image,
        result,
        "unchanged",
        rings=len(confidences),
        doubtful_rings=sum(confidence < DOUBTFUL for confidence in confidences),
        pith_x=round(ours["pith"][0], 2),
        pith_y=round(ours["pith"][1], 2),
        mm_per_px=ours.get("mm_per_px"),
        last_year=ours.get("last_year"),
        warnings=tuple(doubt.sentence for doubt in cstrd_key.read_doubts(ours) if not doubt.quiet),
        confidence=ours.get("confidence"),
        checked=ours.get("checked") is True,
    )


def failure(image: Path, error: object) -> Outcome:
    """Return the outcome of an image that failed."""
    return Outcome(image, None, "failed", error=" ".join(str(error).splitlines()))


def write_summary(output: Path, outcomes: Iterable[Outcome]) -> None:
    """Write these outcomes over the rows that earlier runs left for the same images, and keep the others."""
    rows = {to_text(outcome.image, output): _row(outcome, output) for outcome in outcomes}
    # Bytes of a file's name that are not text come back as question marks.
    renewed = {str(cell).encode(errors="replace").decode() for row in rows.values() for cell in row[:2]}
    for image, result, *rest in _earlier_rows(output / SUMMARY):
        still_there = "?" in result or is_file(from_text(result or image, output))
        if still_there and not renewed & {image, result}:
            rows[image] = [
                cell if name in _TEXT else _number(cell)
                for name, cell in itertools.zip_longest(HEADER, [image, result, *rest], fillvalue="")
            ]
    write_atomically(output / SUMMARY, csv_bytes(HEADER, [rows[image] for image in sorted(rows)]))


def renew_row(disc: Disc, result: Path) -> None:
    """Bring a disc's row up to date in the nearest summary that lists its ring file, if there is one."""
    for folder in result.parents:
        rows = _read_rows(folder / SUMMARY) if is_file(folder / SUMMARY) else []
        for row in rows[1:] if rows[:1] and rows[0][:_OLDEST_COLUMNS] == HEADER[:_OLDEST_COLUMNS] else ():
            if row[1:2] == [to_text(result, folder)]:
                return write_summary(folder, [outcome_of(disc, from_text(row[0], folder), result, "edited")])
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
