"""`cstrd date`: cross-dating, and mending what it finds."""

import re
from dataclasses import astuple, fields
from pathlib import Path

from .._base.errors import InputError, OutputError, ParameterError
from .._base.files import exists, is_folder, json_files, real, write_atomically
from .._base.paths import folded, same_file
from .._dating import mending, record
from .._dating.crossdating import date_all, gathered, reference_pool, samples_of
from .._dating.verdict import Dating
from .._formats.series_file import SUFFIXES
from .._formats.spreadsheet import csv_bytes
from .._measure.series import Series
from .._measure.table import prepare
from .._report.dating import plot, render
from .._sample.disc import Disc
from . import options
from .options import PATH, command, flag, option
from .terminal import say

TABLE, PAGE = "dating.csv", "dating.html"


@command("date results --reference site.rwl --mend -o dated")
@options.paths()
@options.references
@flag("--mend", "Add or remove a ring where both the match and the photo call for it.")
@option("--output -o", "DIR", PATH, f"For the dated ring files, {TABLE} and {PAGE}.")
def date(paths: tuple[Path, ...], reference: tuple[Path, ...], mend: bool, output: Path | None) -> None:
    """Cross-date discs and series, and find missing or extra rings.

    It takes ring files, series files, or folders of either, and never changes them.
    """
    files = list({real(file): file for path in paths for file in _files(path, output)}.values())
    items = _distinctly_named(gathered(files))
    targets = _targets(items, output, [*files, *reference]) if output else {}
    samples = samples_of(items)
    plots, discs = [], {}
    results = date_all(samples, reference_pool(reference or None))
    for item, sample, (dating, master) in zip(items, samples, results, strict=True):
        notes, changes, left = [], list[str](), list[str]()
        if mend and isinstance(item, Disc):
            item, after, changes, left = mending.mend(item, dating, master)
            notes = dating.sentences[1:] if changes else []
            dating, (sample,) = after, samples_of([item])
        if isinstance(item, Disc) and output:
            discs[targets[item.name]] = record.dated(item, dating, changes)
        notes += [f"{item.name}: {sentence}" for sentence in changes + left]
        plots.append(plot(sample, dating, master, notes))
        for sentence in notes + dating.sentences if changes else dating.sentences + notes:
            say(sentence)
    say(f"{sum(one.dating.last_year is not None for one in plots)} of {len(plots)} dated securely.")
    if output:
        for target, disc in discs.items():
            disc.save(target)
        header = [column.name for column in fields(Dating)]
        write_atomically(output / TABLE, csv_bytes(header, [_row(one.dating, one.notes) for one in plots]))
        write_atomically(output / PAGE, render(plots))
        say(f"Wrote {output / TABLE} and {output / PAGE}")
    elif mend:
        say("Nothing was saved; give -o DIR to keep the changes.")


def _files(path: Path, output: Path | None) -> list[Path]:
    """An earlier run's copies would confirm their own originals."""
    if not is_folder(path):
        return [path]
    found = json_files(path) + sorted(file for file in path.glob("[!.]*") if file.suffix.lower() in SUFFIXES)
    if output and real(path) in real(output).parents:
        found = [file for file in found if real(output) not in real(file).parents]
    if not found:
        raise InputError(f"there is no ring file or series file in {path}")
    return found


def _distinctly_named(items: list[Disc | Series]) -> list[Disc | Series]:
    discs = [item for item in items if isinstance(item, Disc)]
    named = prepare(discs, None, None, None)[0] if discs else []
    return [named.pop(0) if isinstance(item, Disc) else item for item in items]


def _targets(items: list[Disc | Series], output: Path, inputs: list[Path]) -> dict[str, Path]:
    """Choose each disc's file, and refuse before any is written if one would destroy something."""
    targets, taken = {}, set()
    for name in (item.name for item in items if isinstance(item, Disc)):
        stem = re.sub(r"[/\\]", "-", name)
        while folded(stem) in taken:
            stem += "-2"
        taken.add(folded(stem))
        targets[name] = output / f"{stem}.json"
    for target in filter(exists, [*targets.values(), output / TABLE, output / PAGE]):
        if any(same_file(target, file) for file in inputs):
            raise ParameterError(
                f"{target} is an input, and inputs are never changed; give another folder to -o"
            )
        if target.suffix == ".json" and not record.is_untouched(target):
            raise OutputError(
                f"{target} was edited, or not written by cstrd date; move it, or give another -o"
            )
    return targets


def _row(dating: Dating, notes: list[str]) -> list[object]:
    name, last_year, _, _, *figures = astuple(dating)
    slips = " | ".join(f"{slip.kind} {slip.ring}" for slip in dating.slips)
    figures = [round(figure, 3) if isinstance(figure, float) else figure for figure in figures]
    return [name, last_year, slips, " | ".join(notes + dating.sentences), *figures]
