"""The edits. Each takes a sample with its photo and what the page sent, and returns a new sample."""

from ..._base.errors import ParameterError
from ..._formats.verdict_key import record_in
from ..._sample.core import Core
from ..._sample.sample import amended, noun_of, source_of
from ..document import Sample
from . import any_sample, core, disc
from .request import Request


def edited(sample: Sample, request: Request) -> Sample:
    # The mark vouched for the sample as it was.
    sample, name = as_persons_work(amended(sample, checked=False)), str(request.body.get("action"))
    if name in any_sample.ACTIONS:
        return any_sample.ACTIONS[name](sample, request)
    if isinstance(sample, Core):
        if name in core.ACTIONS:
            return core.ACTIONS[name](sample, request)
    elif name in disc.ACTIONS:
        return disc.ACTIONS[name](sample, request)
    raise ParameterError(f"there is no such action on a {noun_of(sample)}")


def as_persons_work(sample: Sample) -> Sample:
    """Drop the checksum by which `cstrd date` would take the file for its own, and replace it."""
    keys = source_of(sample).keys
    if "checksum" not in record_in(keys):
        return sample
    record = {key: value for key, value in record_in(keys).items() if key != "checksum"}
    return amended(sample, keys=keys | {"cstrd": keys["cstrd"] | {"dating": record}})
