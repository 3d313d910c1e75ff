"""What turns pixels into millimetres, and a count of rings into years."""

import math

from .._base.checks import check_number, check_point
from .._base.errors import InputError, ParameterError
from .._base.types import Point

MM_PER_INCH = 25.4
# From an electron microscope to a metre per pixel.
MM_PER_PX_RANGE = (1e-6, 1000.0)
DPI_RANGE = (1.0, 1e6)
SCREEN_DPIS = (72, 96)
YEAR_RANGE = (-20_000, 9999)


def check_scale(mm_per_px: float | None) -> float | None:
    """Return the millimetres per pixel as a plain float; None stays None."""
    return None if mm_per_px is None else check_number("mm_per_px", mm_per_px, *MM_PER_PX_RANGE)


def resolve_scale(mm_per_px: float | None, dpi: float | str | None, file_dpi: float | None) -> float | None:
    """Return the millimetres per pixel that the options give, if any. `dpi="file"` trusts `file_dpi`."""
    if mm_per_px is not None and dpi is not None:
        raise ParameterError("give the scale as mm_per_px or as dpi, not both")
    if dpi is None:
        return check_scale(mm_per_px)
    if isinstance(dpi, str) and dpi == "file":
        if file_dpi is None or not DPI_RANGE[0] <= file_dpi <= DPI_RANGE[1]:
            raise InputError("the image states no usable resolution; give dpi as a number, or mm_per_px")
        return MM_PER_INCH / file_dpi
    return MM_PER_INCH / check_number("dpi, unless 'file',", dpi, *DPI_RANGE)


def check_scale_options(mm_per_px: float | None, dpi: float | str | None) -> None:
    """Refuse a wrong scale before the image is read, and so before its own resolution is known."""
    resolve_scale(mm_per_px, dpi, file_dpi=DPI_RANGE[0])


def scale_warnings(dpi: float | str | None, file_dpi: float | None) -> list[str]:
    """Cameras and editors state a screen's resolution, whatever the picture shows."""
    if dpi != "file" or file_dpi is None or round(file_dpi) not in SCREEN_DPIS:
        return []
    return [f"The file states {file_dpi:.0f} dpi, as cameras do by default, so the scale is probably wrong."]


def scale_between(start: Point, end: Point, mm: float) -> float:
    """Return the millimetres per pixel that put two points of the photo `mm` apart."""
    pixels = math.dist(check_point("the first point", start), check_point("the second point", end))
    if pixels < 1:
        raise ParameterError("the two points of a scale must be at least a pixel apart")
    return check_number(
        "mm_per_px", check_number("their distance in mm", mm, 1e-6, 1e6) / pixels, *MM_PER_PX_RANGE
    )


def check_year(year: int | None) -> int | None:
    """Return the year of the outermost ring as a plain int; None stays None."""
    return None if year is None else int(check_number("last_year", year, *YEAR_RANGE, whole=True))
