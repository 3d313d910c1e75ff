"""`cstrd evaluate`."""

import json
from pathlib import Path
from typing import Any, cast

import click

from .._base.checks import check_number
from .._base.errors import InputError, ParameterError
from .._base.files import write_atomically
from .._base.parameters import THRESHOLD, Method, Parameters
from .._evaluation.datasets import Annotated, pair_up, read_dataset, ring_files
from .._evaluation.scoring import (
    COLUMNS,
    Detector,
    by_detecting,
    from_files,
    score_sample,
    summary,
    table_rows,
)
from .._formats.spreadsheet import csv_bytes
from .options import PATH, command, flag, option
from .terminal import complain, printable, warn

HEADINGS = ("disc", "TP", "FP", "FN", "precision", "recall", "F", "RMSE px", "mAR", "ARAND", "years", "dated")


@command("evaluate results traced -o scores")
@click.argument("detected", type=PATH, required=False)
@click.argument("truth", type=PATH, required=False)
@option(
    "--dataset",
    "FOLDER",
    PATH,
    "In place of DETECTED and TRUTH: detect and score each disc of an annotated folder, "
    "such as UruDendro, from its true pith.",
)
@option("--method", "refined|paper", str, f"The method for --dataset; {Parameters.method} by default.")
@option(
    "--threshold", "T", float, "The share of a ring that must lie in its true ring's area.", default=THRESHOLD
)
@option(
    "--pith", "X Y", (float, float), "The true pith. By default the true file's, or its first ring's centre."
)
@option("--output -o", "DIR", PATH, "Write scores.csv and each disc's error pictures here.")
@flag("--json as_json", "Print JSON in place of the table.")
def evaluate(
    detected: Path | None,
    truth: Path | None,
    dataset: Path | None,
    method: str | None,
    threshold: float,
    pith: tuple[float, float] | None,
    output: Path | None,
    as_json: bool,
) -> None:
    """Score detected rings against true rings.

    DETECTED and TRUTH are two ring files, or two folders of files with the same names. A file that cannot be
    read gives status 1: its rings count as missed, or it is left out if it is the truth.

    --json prints threshold, discs, mean, pooled and unscored. Each disc has disc, the scores, missed, false
    and has_detection. An undefined score is null there, and blank or - in a table.
    """
    threshold = check_number("--threshold", threshold, 0, 1)
    if dataset is None:
        samples, detector = _plan_comparison(detected, truth, pith, method)
    elif detected is not None or pith is not None:
        raise ParameterError("--dataset takes no DETECTED, TRUTH or --pith")
    else:
        samples, detector = _plan_detection(dataset, method)
    many = truth is None or truth.is_dir()

    outcomes = []
    for sample in samples:
        outcome = score_sample(sample, detector, threshold, output)
        if outcome.error and not many:
            raise outcome.error
        if outcome.error:
            complain(str(outcome.error))
        for warning in outcome.warnings:
            warn(outcome.name, warning)
        outcomes.append(outcome)
    if not any(outcome.score for outcome in outcomes):
        raise InputError("none of the files of true rings could be read")

    figures = summary(outcomes)
    rows = table_rows(figures, totals=many)
    if as_json:
        print(json.dumps({"threshold": threshold, **figures}))
    else:
        print("\n".join(_aligned(rows) + _footnotes(figures, many)))
    if output is not None:
        write_atomically(output / "scores.csv", csv_bytes(COLUMNS, rows))
    if any(outcome.error for outcome in outcomes):
        raise click.exceptions.Exit(1)


def _plan_comparison(
    detected: Path | None, truth: Path | None, pith: tuple[float, float] | None, method: str | None
) -> tuple[list[Annotated], Detector]:
    if detected is None or truth is None:
        raise ParameterError("give DETECTED and TRUTH, or --dataset FOLDER")
    if method is not None:
        raise ParameterError("--method goes with --dataset; DETECTED holds rings that are already found")
    for path in (detected, truth):
        if not path.exists():
            raise InputError(f"cannot read {path}: no such file or folder")
    if detected.is_dir() != truth.is_dir():
        raise ParameterError("DETECTED and TRUTH must be two files or two folders")
    if not truth.is_dir():
        return [Annotated(detected.stem, truth, pith=pith)], from_files({detected.stem: detected})
    if pith is not None:
        raise ParameterError("--pith belongs to one disc; list a folder's piths in pith.csv inside TRUTH")

    samples, files = _samples(truth), ring_files(detected)
    pairs = pair_up([sample.name for sample in samples], files)
    if not pairs:
        raise InputError(
            f"no ring file in {detected} is named like one in {truth}, such as {samples[0].name}.json"
        )
    for name, path in files.items():
        if path not in pairs.values():
            warn(name, "no true rings, so it is not scored")
    return samples, from_files(pairs)


def _plan_detection(dataset: Path, method: str | None) -> tuple[list[Annotated], Detector]:
    detector = by_detecting(Parameters() if method is None else Parameters(method=cast(Method, method)))
    return _samples(dataset), detector


def _samples(folder: Path) -> list[Annotated]:
    samples, warnings = read_dataset(folder)
    for warning in warnings:
        complain(warning, "warning")
    return samples


def _aligned(rows: list[list[Any]]) -> list[str]:
    lines = [list(HEADINGS), *([_cell(value) for value in row] for row in rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return ["  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in lines]


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.3f}" if isinstance(value, float) else printable(str(value))


def _footnotes(figures: dict[str, Any], many: bool) -> list[str]:
    if many:
        undetected = [disc["disc"] for disc in figures["discs"] if not disc["has_detection"]]
        notes = {
            "No detection, counted as missed": undetected,
            "Unreadable truth, not scored": figures["unscored"],
        }
    else:
        notes = {
            "True rings missed": figures["discs"][0]["missed"],
            "False detections": figures["discs"][0]["false"],
        }
    return [printable(f"{title}: {', '.join(map(str, items))}") for title, items in notes.items() if items]
