"""Drawn cores as samples, with their exact rings."""

from typing import Any

from ..._sample.core import Core, core_from, numbered
from ..._sample.sample import amended
from ..._sample.scale import MM_PER_INCH
from .scene import DrawnCore, DrawnScan


def true_core(drawn: DrawnCore, **attributes: Any) -> Core:
    return core_from(
        drawn.path,
        drawn.half_width,
        drawn.points,
        drawn.boundaries,
        gaps=drawn.gaps,
        ends_at_bark=drawn.plan.bark,
        pith=drawn.pith,
        distance_to_pith=drawn.distance_to_pith,
        years_to_pith=drawn.years_to_pith,
        **attributes,
    )


def true_cores(scan: DrawnScan, **attributes: Any) -> list[Core]:
    """Return each core of a scan, with its name, the scale and the pixels."""
    known = {"mm_per_px": MM_PER_INCH / scan.dpi, "image_size": scan.pixels.shape[1::-1]} | attributes
    cores = [true_core(drawn, **known) for drawn in scan.cores]
    return numbered([amended(core, pixels=scan.pixels) for core in cores])
