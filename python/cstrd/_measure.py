"""From ring polygons to numbers."""

import os
from pathlib import Path
from typing import Any

from ._errors import InputError, ParameterError
from ._parameters import check_number
from ._types import PathLike, Point

MM_PER_INCH = 25.4
# From an electron microscope to a metre per pixel.
MM_PER_PX_RANGE = (1e-6, 1000.0)
YEAR_RANGE = (-20_000, 9999)


def resolve_scale(mm_per_px: float | None, dpi: float | str | None, file_dpi: float | None) -> float | None:
    """Return the millimetres per pixel that the options give, if any. `dpi="file"` trusts `file_dpi`."""
    if mm_per_px is not None and dpi is not None:
        raise ParameterError("give the scale as mm_per_px or as dpi, not both")
    if mm_per_px is not None:
        return check_number("mm_per_px", mm_per_px, *MM_PER_PX_RANGE)
    if dpi is None:
        return None
    if isinstance(dpi, str) and dpi == "file":
        if file_dpi is None or not 1 <= file_dpi <= 1e6:
            raise InputError("the image states no usable resolution; give dpi as a number, or mm_per_px")
        return MM_PER_INCH / file_dpi
    return MM_PER_INCH / check_number("dpi, unless 'file',", dpi, 1, 1e6)


def check_year(year: int | None) -> int | None:
    """Return the year of the outermost ring as a plain int; None stays None."""
    return None if year is None else int(check_number("last_year", year, *YEAR_RANGE, whole=True))


def check_point(name: str, point: Any) -> Point:
    try:
        x, y = point
    except (TypeError, ValueError):
        raise ParameterError(f"{name} must be two numbers, x and y, not {point!r:.40}") from None
    return check_number(f"x of {name}", x, -1e7, 1e7), check_number(f"y of {name}", y, -1e7, 1e7)


def as_path(path: PathLike) -> Path:
    if not isinstance(path, (str, os.PathLike)) or not Path(path).name or "\0" in str(path):
        raise ParameterError(f"the path must name a file, not {path!r:.60}")
    return Path(path)
