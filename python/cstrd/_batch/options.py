"""The options of `detect`, checked once for a whole batch and before any image is read."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from .._base.checks import brief, check_path
from .._base.errors import ParameterError
from .._base.files import absolute
from .._base.parameters import MAX_MEGAPIXELS, Parameters, check_megapixels
from .._sample.scale import check_sample
from .record import file_digest

_METHOD = tuple(field.name for field in dataclasses.fields(Parameters))
_SAMPLE = ("pith", "mm_per_px", "dpi", "last_year")
_FILES = ("mask", "mask_model")
BARK_ENDS = ("left", "right", "top", "bottom")


@dataclass(frozen=True)
class Options:
    """What to pass to `detect` or `detect_cores`, and the same in the form that a result records."""

    arguments: dict[str, Any]
    recorded: dict[str, Any]

    @property
    def are_for_cores(self) -> bool:
        return "cores" in self.recorded

    def with_sample(self, sample: dict[str, Any]) -> "Options":
        """Put in one image's own pith, scale, year or records. A core takes no pith."""
        records = {"records": sample["records"]} if "records" in sample else {}
        sample = {name: value for name, value in sample.items() if name in self.arguments}
        return Options(self.arguments | sample, self.recorded | sample | records)


def check_options(given: dict[str, Any]) -> Options:
    """Validate the arguments of `detect`, or with `cores` of `detect_cores`, and fill in the defaults."""
    for name in given.keys() - {*_METHOD, *_SAMPLE, *_FILES, "max_megapixels", "cores", "bark"}:
        raise ParameterError(f"there is no option named {name!r}")
    values = dataclasses.asdict(Parameters(**{name: given[name] for name in _METHOD if name in given}))
    values |= check_sample(**{name: given.get(name) for name in _SAMPLE})
    limit = check_megapixels(given.get("max_megapixels", MAX_MEGAPIXELS))
    named = [name for name in _FILES if given.get(name) is not None]
    files = {name: absolute(check_path(f"a batch's {name}", given[name])) for name in named}
    if given.get("cores"):
        return _for_cores(values | files, given.get("bark"), limit)
    if given.get("bark") is not None:
        raise ParameterError("--bark names a core's end, and needs --cores (cores=True in Python)")
    if len(files) > 1:
        raise ParameterError("give a mask or a mask model, not both")
    digests = {name: file_digest(files[name]) if name in files else None for name in _FILES}
    return Options(values | files | {"max_megapixels": limit}, values | digests)


def _for_cores(values: dict[str, Any], bark: object, limit: float) -> Options:
    shared = {name: values.pop(name) for name in _SAMPLE if name != "pith"}
    defaults = dataclasses.asdict(Parameters())
    for name, value in values.items():
        if value != defaults.get(name):
            raise ParameterError(f"{name} applies to discs, and not to cores")
    if bark is not None and not (isinstance(bark, str) and bark in BARK_ENDS):
        raise ParameterError(f"bark must be one of {', '.join(BARK_ENDS)}, not {brief(bark)}")
    shared["bark"] = bark
    return Options(shared | {"max_megapixels": limit}, shared | {"cores": True})
