"""A new line on a picture: a sample and a ring file of its own, named as laboratories name radii."""

import itertools
import math
import re
import string
from collections.abc import Container
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._base.files import exists
from .._base.parameters import DOUBTFUL
from .._base.types import Pixels
from .._geometry.box import Box
from .._geometry.lane import Lane
from .._geometry.polygons import distance_outside
from .._rings.cores.lines import LEAST_HALF_WIDTH
from .._rings.cores.paths import Stroke, core_on
from .._rings.cores.radius import core_across
from .._sample.core import Core, track_of
from .._sample.disc import Disc
from .._sample.records import Records
from .._sample.sample import amended, is_checked, photo_confidence, photo_of, source_of
from .document import Document, Sample, bare_picture, is_bare

# On a disc there is wood to spare, so a line looks this share of its length to each side.
ON_A_DISC = 1 / 12


def path_for_line(beside: Document, taken: Container[Path]) -> Path:
    """Return the first that is free of `<photo>_A.json`, `<photo>_B.json` and so on."""
    letters = (
        "".join(word)
        for count in itertools.count(1)
        for word in itertools.product(string.ascii_uppercase, repeat=count)
    )
    paths = (beside.path.with_name(f"{_stem(beside.sample)}_{word}.json") for word in letters)
    return next(path for path in paths if path not in taken and not exists(path))


def line_on(sample: Sample, stroke: Stroke, name: str, disc: Disc | None) -> Core:
    """Measure along a stroke on a sample's picture. The line takes its scale, year, site and species.

    `disc` is the one on that picture, if there is one: the sample may be an earlier line across it.
    """
    bare, pixels, records = (
        bare_picture(sample.image_path, name, sample),
        photo_of(sample),
        source_of(sample).records,
    )
    line = _proposed(disc or sample, stroke, pixels)
    line.last_year = sample.last_year if line.last_year is None else line.last_year
    # The radii of a disc are of one tree, and must not date each other. A scan's cores need not be.
    is_radius = not isinstance(sample, Core) or re.fullmatch(
        f"{re.escape(_stem(sample))}_[A-Z]+", sample.name
    )
    tree = (records.tree or (_stem(sample) if isinstance(sample, Core) else sample.name)) if is_radius else ""
    labels = {label: getattr(bare, label) for label in ("name", "mm_per_px", "image_path", "image_size")}
    return amended(
        replace(line, **labels),
        pixels=pixels,
        keys=source_of(bare).keys,
        labelme_readable=source_of(bare).labelme_readable,
        records=Records(records.site, tree, records.species),
    )


def _proposed(sample: Sample, stroke: Stroke, pixels: Pixels) -> Core:
    if isinstance(sample, Core):
        return core_on(pixels, stroke, track_of(sample).half_width, last_year=sample.last_year)
    if is_bare(sample):
        return core_on(pixels, stroke, last_year=sample.last_year)
    start, end = (math.dist(point, sample.pith) for point in stroke.points[[0, -1]])
    # A line from the pith outward means the same radius.
    stroke = stroke.reversed() if sample.rings and start < end / 2 else stroke
    lane, outline = Lane(stroke.points, 0), source_of(sample).outline
    edge = Box.of(pixels).corners if outline is None else outline
    # A piece may be narrow, and so may a core that was taken for a disc.
    room = np.median(
        [-distance_outside(edge, (x, y)) for x, y in lane.middle(np.linspace(0, lane.length, 9))]
    )
    half_width = max(min(ON_A_DISC * lane.length, 0.8 * float(room)), LEAST_HALF_WIDTH)
    # An unsure detection is why the line is drawn, and the wood beside it then gives better proposals.
    is_unsure = photo_confidence(sample) < DOUBTFUL and not is_checked(sample)
    across = None if is_unsure else core_across(sample, stroke, half_width)
    return across or core_on(pixels, stroke, half_width, last_year=sample.last_year)


def _stem(sample: Sample) -> str:
    return Path(sample.image_path).stem if sample.image_path else sample.name
