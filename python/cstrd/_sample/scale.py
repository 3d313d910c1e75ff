"""What turns pixels into millimetres, and a count of rings into years."""

import math
from typing import Any

from .._base.checks import brief, check_number, check_point
from .._base.errors import InputError, ParameterError
from .._base.types import Point
from .._image import Resolution
from .doubts import Doubt
from .wording import Kind

MM_PER_INCH = 25.4
# From an electron microscope to a metre per pixel.
MM_PER_PX_RANGE = (1e-6, 1000.0)
DPI_RANGE = (1.0, 1e6)
SCREEN_DPIS = (72, 96)
# Resolutions across and down that differ by less than this share are one, rounded two ways.
OBLONG = 0.005
YEAR_RANGE = (-20_000, 9999)


def check_scale(mm_per_px: float | None) -> float | None:
    """Return the millimetres per pixel as a plain float; None stays None."""
    return None if mm_per_px is None else check_number("mm_per_px", mm_per_px, *MM_PER_PX_RANGE)


def trusts_file(dpi: object) -> bool:
    return isinstance(dpi, str) and dpi == "file"


def reads_ruler(mm_per_px: object) -> bool:
    return isinstance(mm_per_px, str) and mm_per_px == "ruler"


def given_scale(mm_per_px: float | str | None, dpi: float | str | None) -> float | None:
    """Check the options, and return the millimetres per pixel that they give without a look at the image."""
    if mm_per_px is not None and dpi is not None:
        raise ParameterError("give the scale as mm_per_px or as dpi, not both")
    if isinstance(mm_per_px, str) and not reads_ruler(mm_per_px):
        raise ParameterError(f"mm_per_px must be a number or 'ruler', not {brief(mm_per_px)}")
    if dpi is None or trusts_file(dpi):
        return None if isinstance(mm_per_px, str) else check_scale(mm_per_px)
    return MM_PER_INCH / check_number("dpi, unless 'file',", dpi, *DPI_RANGE)


def scale_for(
    stated: Resolution | None, given: float | None, dpi: float | str | None
) -> tuple[float | None, list[Doubt]]:
    """Return the scale of an image whose file states a resolution, and the doubts about it."""
    if stated and not math.isclose(stated.across, stated.down, rel_tol=OBLONG):
        if given is None and dpi is None:
            return None, [Doubt(Kind.OBLONG_PIXELS, facts={"across": stated.across, "down": stated.down})]
        raise InputError(
            f"the image states {stated.across:.0f} by {stated.down:.0f} dpi, so no one scale fits it; "
            "resample it to square pixels"
        )
    if not trusts_file(dpi):
        return given, []
    if stated is None or stated.across > DPI_RANGE[1]:
        raise InputError("the image states no usable resolution; give dpi as a number, or mm_per_px")
    kinds = {Kind.SCREEN_DPI: round(stated.across) in SCREEN_DPIS, Kind.CAMERA_DPI: stated.from_camera}
    return MM_PER_INCH / stated.across, [Doubt(k, facts={"dpi": stated.across}) for k in kinds if kinds[k]][
        :1
    ]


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


def check_sample(pith: Any, mm_per_px: Any = None, dpi: Any = None, last_year: Any = None) -> dict[str, Any]:
    """Validate what differs from one disc to the next, and return it as plain JSON values."""
    given_scale(mm_per_px, dpi)
    return {
        "pith": None if pith is None else list(check_point("pith", pith)),
        "mm_per_px": mm_per_px if mm_per_px is None or reads_ruler(mm_per_px) else float(mm_per_px),
        "dpi": dpi if dpi is None or isinstance(dpi, str) else float(dpi),
        "last_year": check_year(last_year),
    }
