"""The options of `detect`, checked once for a whole batch and before any image is read."""

import dataclasses
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import ParameterError
from .._measure import check_point, check_year, resolve_scale
from .._parameters import MAX_MEGAPIXELS, Parameters, check_number
from .paths import absolute
from .record import file_digest

_METHOD = tuple(field.name for field in dataclasses.fields(Parameters))
_SAMPLE = ("pith", "mm_per_px", "dpi", "last_year")
_FILES = ("mask", "mask_model")


@dataclass(frozen=True)
class Options:
    """What to pass to `detect`, and the same in the form that a result records."""

    arguments: dict[str, Any]
    recorded: dict[str, Any]

    def with_sample(self, sample: dict[str, Any]) -> "Options":
        """Return the options with one image's own pith, scale or year put in."""
        return Options(self.arguments | sample, self.recorded | sample)


def check_options(given: dict[str, Any]) -> Options:
    """Validate the keyword arguments of `detect`, and fill in the defaults."""
    for name in given.keys() - {*_METHOD, *_SAMPLE, *_FILES, "max_megapixels"}:
        raise ParameterError(f"there is no option named {name!r}")
    values = dataclasses.asdict(Parameters(**{name: given[name] for name in _METHOD if name in given}))
    values |= check_sample(**{name: given.get(name) for name in _SAMPLE})
    limit = check_number("max_megapixels", given.get("max_megapixels", MAX_MEGAPIXELS), 1e-6, 1e6)
    files = {name: absolute(check_path(name, given[name])) for name in _FILES if given.get(name) is not None}
    if len(files) > 1:
        raise ParameterError("give a mask or a mask model, not both")
    digests = {name: file_digest(files[name]) if name in files else None for name in _FILES}
    return Options(values | files | {"max_megapixels": limit}, values | digests)


def check_sample(pith: Any, mm_per_px: Any, dpi: Any, last_year: Any) -> dict[str, Any]:
    """Validate what differs from one disc to the next, and return it as plain JSON values."""
    # Any usual resolution will do for dpi="file": the real one is not known yet.
    resolve_scale(mm_per_px, dpi, 600.0)
    return {
        "pith": None if pith is None else list(check_point("pith", pith)),
        "mm_per_px": None if mm_per_px is None else float(mm_per_px),
        "dpi": dpi if dpi is None or isinstance(dpi, str) else float(dpi),
        "last_year": check_year(last_year),
    }


def check_path(name: str, value: object) -> Path:
    """Return `value` as a Path, or raise ParameterError."""
    if not isinstance(value, str | os.PathLike):
        raise ParameterError(f"{name} must be a path in a batch, not {type(value).__name__}")
    text = os.fsdecode(value)
    if not text or "\0" in text:
        raise ParameterError(f"{name} must be a path, not {text!r:.40}")
    return Path(text)
