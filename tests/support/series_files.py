"""Small files of series, and reading them with their notes."""

import warnings

import cstrd
import numpy as np

GAP = -1


def row(name, year, *values):
    return f"{name:<8}{year:>4}" + "".join(f"{value:>6}" for value in values) + "\n"


def noted(path, **options):
    """Return each series as a name, widths and a last year; and the notes, without the file's path."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        series = cstrd.read_series(path, **options)
    assert all(issubclass(one.category, cstrd.UnsureWarning) for one in caught)
    assert all(str(one.message).startswith(f"{path}, line ") for one in caught)
    return (
        [(one.name, np.nan_to_num(one.widths, nan=GAP).round(6).tolist(), one.last_year) for one in series],
        [str(one.message).removeprefix(f"{path}, ") for one in caught],
    )


def read(path, content, **options):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return noted(path, **options)


def says(notes, *beginnings):
    return len(notes) == len(beginnings) and all(map(str.startswith, notes, beginnings))
