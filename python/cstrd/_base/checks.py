"""Checks of the kinds of argument that many functions take. Each returns the value in its plain form."""

import math
import numbers
import os
from pathlib import Path
from typing import Any

from .errors import ParameterError

MAX_COORDINATE = 1e7


def brief(value: object) -> str:
    """Show a wrong argument within a one-line error. An array's own repr takes a line for each row."""
    return f"{' '.join(line.strip() for line in repr(value).splitlines()):.60}"


def check_number(name: str, value: object, low: float, high: float, *, whole: bool = False) -> float:
    """Return `value` as a plain int or float, or raise ParameterError unless it is from `low` to `high`."""
    kind = "a whole number" if whole else "a number"
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.nan
        if low <= number <= high and (number.is_integer() or not whole):
            return int(number) if whole else number
    raise ParameterError(f"{name} must be {kind} from {low:g} to {high:g}, not {brief(value)}")


def check_point(name: str, point: Any) -> tuple[float, float]:
    """Return x and y, in pixels."""
    try:
        x, y = (check_number(name, value, -MAX_COORDINATE, MAX_COORDINATE) for value in point)
    except (TypeError, ValueError):
        raise ParameterError(
            f"{name} must be two finite numbers, x and y, of at most {MAX_COORDINATE:g}, not {brief(point)}"
        ) from None
    return x, y


def check_path(name: str, value: object) -> Path:
    """Return the path of a file or a folder, which need not exist."""
    text = os.fsdecode(value) if isinstance(value, str | os.PathLike) else ""
    if not text or "\0" in text:
        raise ParameterError(f"{name} must be a path, not {brief(value)}")
    return Path(text)


def check_file_path(value: object) -> Path:
    """Return a path that ends in a name, unlike "." or "/"."""
    path = check_path("the file", value)
    if not path.name:
        raise ParameterError(f"the path must name a file, not {brief(value)}")
    return path
