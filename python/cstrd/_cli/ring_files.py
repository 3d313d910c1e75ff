"""The arguments that `measure` and `report` share, and loading the ring files that they name."""

from collections.abc import Sequence
from pathlib import Path

from .._base.errors import InputError, ParameterError
from .._base.files import is_folder, json_files, real
from .._base.types import Point
from .._formats.labelme import load
from .._measure.table import prepare
from .._sample.core import Core
from .._sample.disc import Disc
from .._sample.sample import verdict_of
from .._sample.scale import scale_between
from . import options
from .options import Function, number_or_word, option, scale_option
from .terminal import warn


def ring_files(function: Function) -> Function:
    """Declare the arguments of `load_discs`."""
    for declare in reversed(
        [
            options.paths("RINGS.json..."),
            options.ruler,
            option("--mm-per-px", "S", float, "The scale, in place of the file's."),
            option("--dpi", "D", str, "The scale in dots per inch; 'file' trusts the photo's own."),
            option(
                "--scale-bar",
                "X1 Y1 X2 Y2 MM",
                (float,) * 5,
                "The scale from two points of the photo and their distance.",
            ),
            options.last_year,
            option(
                "--pith",
                "X Y",
                (float, float),
                "The pith, in pixels. By default the file's, or the first ring's centre.",
            ),
        ]
    ):
        function = declare(function)
    return function


def load_discs(
    paths: Sequence[Path],
    pith: Point | None,
    mm_per_px: float | None,
    dpi: str | None,
    scale_bar: tuple[float, float, float, float, float] | None,
    ruler: bool,
    last_year: int | None,
) -> list[Disc | Core]:
    """Return the discs and cores with the options applied, and print their warnings."""
    scale = scale_option(mm_per_px, ruler, dpi, scale_bar)
    if scale_bar is not None:
        scale = scale_between(scale_bar[:2], scale_bar[2:4], scale_bar[4])
    # A file named twice would weigh twice in a chronology.
    files = list({real(file): file for path in paths for file in _ring_files(path)}.values())
    if pith is not None and len(files) > 1:
        raise ParameterError("--pith belongs to one disc; in Labelme, mark each with a point labelled 'pith'")
    discs, _ = prepare([load(file, pith=pith) for file in files], scale, number_or_word(dpi), last_year)
    for disc in discs:
        for warning in disc.warnings:
            warn(disc.name, warning)
        if (verdict := verdict_of(disc)) and verdict.is_doubt:
            warn(disc.name, verdict.summary)
    return discs


def _ring_files(path: Path) -> list[Path]:
    files = json_files(path) if is_folder(path) else [path]
    if not files:
        raise InputError(f"there is no .json file in {path}; run cstrd detect first")
    return files
