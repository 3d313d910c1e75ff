"""A new line on a picture: a sample and a ring file of its own, named as laboratories name radii."""

import itertools
import re
import string
from collections.abc import Container
from pathlib import Path

from .._base.files import exists
from .._rings.cores.paths import Stroke, core_on
from .._sample.core import Core
from .._sample.records import Records
from .._sample.sample import amended, photo_of, source_of
from .document import Document, Sample, bare_picture


def path_for_line(beside: Document, taken: Container[Path]) -> Path:
    """Return the first that is free of `<photo>_A.json`, `<photo>_B.json` and so on."""
    letters = (
        "".join(word)
        for count in itertools.count(1)
        for word in itertools.product(string.ascii_uppercase, repeat=count)
    )
    paths = (beside.path.with_name(f"{_stem(beside.sample)}_{word}.json") for word in letters)
    return next(path for path in paths if path not in taken and not exists(path))


def line_on(sample: Sample, stroke: Stroke, name: str) -> Core:
    """Measure along a stroke on a sample's picture. The line takes its scale, year, site and species."""
    bare, pixels, records = (
        bare_picture(sample.image_path, name, sample),
        photo_of(sample),
        source_of(sample).records,
    )
    labels = ("name", "mm_per_px", "last_year", "image_path", "image_size")
    line = core_on(pixels, stroke, **{label: getattr(bare, label) for label in labels})
    # The radii of a disc are of one tree, and must not date each other. A scan's cores need not be.
    is_radius = not isinstance(sample, Core) or re.fullmatch(
        f"{re.escape(_stem(sample))}_[A-Z]+", sample.name
    )
    tree = (records.tree or (_stem(sample) if isinstance(sample, Core) else sample.name)) if is_radius else ""
    return amended(
        line,
        pixels=pixels,
        keys=source_of(bare).keys,
        labelme_readable=source_of(bare).labelme_readable,
        records=Records(records.site, tree, records.species),
    )


def _stem(sample: Sample) -> str:
    return Path(sample.image_path).stem if sample.image_path else sample.name
