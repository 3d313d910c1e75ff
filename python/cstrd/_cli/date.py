"""`cstrd date`: cross-dating, and mending what it finds."""

import functools
from collections import Counter
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from .._base.files import absolute, real, write_each
from .._batch.record import digest, has_digest
from .._batch.summary import outcome_of, write_summary
from .._dating.crossdating import date_all, grouped, grouping, reference_series
from .._dating.mending import mended, on_their_scans, unmended
from .._dating.pool import TreeSeries
from .._dating.result import Dating
from .._dating.trees import pattern_of
from .._formats import labelme, photo
from .._formats.series_file import read_series
from .._formats.spreadsheet import csv_bytes
from .._measure.series import Series, as_series
from .._report.dating import Entry, render
from .._sample.core import Core
from .._sample.disc import Disc
from .._sample.verdict import MEANINGS
from .._sample.wording import counted
from . import options
from .date_files import PAGE, TABLE, read_inputs, targets_of
from .options import PATH, command, flag, option
from .terminal import complain, reading_notes, say


@command("date results --reference site.rwl --mend -o dated")
@options.paths()
@options.references
@option(
    "--trees",
    "PATTERN",
    str,
    "A regular expression that finds the tree in a name, such as '^.{5}'. "
    "By default CAM031 and CAM032 are one tree, as are oakA and oakB.",
)
@options.skip_faulty
@flag("--mend", "Add or remove a ring where both the match and the photo call for it.")
@option("--output -o", "DIR", PATH, f"For the dated ring files, {TABLE} and {PAGE}.")
def date(
    paths: tuple[Path, ...],
    reference: tuple[Path, ...],
    trees: str | None,
    skip_faulty: bool,
    mend: bool,
    output: Path | None,
) -> None:
    """Cross-date discs, cores and series, and find missing or extra rings.

    It takes ring files, series files, or folders of either, and never changes them. Of a folder it reads the
    ring files at any depth and the series files at the top. It passes over photos and its own tables, and
    names every other file that it skips. The dated ring files have their slips as warnings, and get a
    summary.csv.
    """
    pattern, read = pattern_of(trees), functools.partial(read_series, skip_faulty=skip_faulty)
    with reading_notes() as remarks:

        def skip(remark: str) -> None:
            remarks.append(remark)
            complain(remark, "note")

        items, files = read_inputs(paths, output, on_their_scans(read) if mend else read, skip)
        samples, references = grouped(items, reference_series(reference or None, read), pattern)
    targets = targets_of(items, output, [*files, *reference]) if output else {}
    datings, against = date_all(samples, references)
    entries, discs = [], dict[Path, Disc | Core]()
    for item, sample, dating in zip(items, samples, datings, strict=True):
        done = mended(item, dating, against) if mend else unmended(item, dating)
        if output and not isinstance(done.sample, Series):
            discs[targets[item.name]] = done.sample
        # The page holds the stated year against the one that was found.
        series = replace(as_series(done.sample), last_year=item.last_year) if done.changes else sample.series
        entries.append(Entry(TreeSeries(series, sample.tree), done.dating))
        for sentence in done.dating.sentences:
            say(sentence)
    groups = grouping(samples, references)
    _say_trees(groups, len(samples))
    say(_tally([entry.dating for entry in entries]))
    if output:
        _save(discs, entries, render(entries, against, groups, remarks), real(output))
        say(f"Wrote {output / TABLE} and {output / PAGE}")
    elif mend:
        say("Nothing was saved; give -o DIR to keep the changes.")


def _say_trees(groups: dict[str, list[str]], samples: int) -> None:
    shared = "; ".join(f"{tree} ({', '.join(names)})" for tree, names in groups.items() if len(names) > 1)
    if samples > 1 or shared:
        count = f"{counted(samples, 'sample')} from {counted(len(groups), 'tree')}"
        say(f"{count}{shared and f'. Taken as one tree each: {shared}'}. --trees changes that.")


def _tally(datings: list[Dating]) -> str:
    counts = Counter(dating.verdict for dating in datings)
    others = ", ".join(f"{counts[word]} {word}" for word in MEANINGS if counts[word] and word != "secure")
    return f"{counts['secure']} of {len(datings)} dated securely{others and f'; {others}'}."


def _save(discs: dict[Path, Disc | Core], entries: list[Entry], page: bytes, output: Path) -> None:
    """A file that is open in another program keeps no other from being saved."""
    files, outcomes = dict[Path, bytes](), []
    for target, disc in discs.items():
        result = output / target.name
        photo.refuse_to_replace(disc, result)
        files |= {**photo.copies(disc, result), result: labelme.dumps(disc, result)}
        outcomes.append(outcome_of(disc, absolute(Path(disc.image_path or result)), result, "done"))
    header = [column.name for column in fields(Dating)]
    files |= {
        output / TABLE: csv_bytes(header, [_row(entry, header) for entry in entries]),
        output / PAGE: page,
    }
    try:
        write_each(files.items())
    finally:
        # A row must not tell of a verdict that its file has not got.
        if saved := [
            one for one in outcomes if one.result and has_digest(one.result, digest(files[one.result]))
        ]:
            write_summary(output, saved)


def _row(entry: Entry, header: list[str]) -> list[object]:
    cells: dict[str, Any] = vars(entry.dating) | {
        "slips": " | ".join(f"{slip.kind} {slip.ring}" for slip in entry.dating.slips),
        "sentences": " | ".join(entry.dating.sentences),
    }
    return [round(cells[name], 3) if isinstance(cells[name], float) else cells[name] for name in header]
