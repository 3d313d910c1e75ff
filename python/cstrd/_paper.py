"""The paper's Algorithm 1, from a disc with a known outline and pith to closed chains."""

import numpy as np

from . import _core
from ._locate import Location
from ._parameters import Parameters
from ._preprocessing import Frame, border_radii, equalise, resize
from ._rays import points_on_rays, ray_angles
from ._stages import Recorder
from ._types import Bools, Floats, Pixels

# Rings that touch are set this far apart, in pixels, which survives rounding in a saved file.
LEAST_WIDTH = 0.05


def closed_chains(
    grey: Pixels, frame: Frame, location: Location, parameters: Parameters, sigma: float, record: Recorder
) -> tuple[Floats, Bools]:
    """Return the rings as (rings, rays) radii in the input image, and which nodes lie on an edge.

    `grey` is the frame's box of the input, not yet resized.
    """
    x, y = frame.from_input(location.pith).tolist()
    outline = frame.from_input(location.outline)
    preprocessed = equalise(resize(grey, frame.size), outline)
    border = border_radii(outline, (x, y), parameters.rays)
    web = _core.SpiderWeb((x, y), border.tolist())
    record.preprocessed(preprocessed, (x, y), points_on_rays(border, (x, y)))

    web.detect_edges(preprocessed, sigma, parameters.th_low, parameters.th_high)
    record.curves("edges", web)
    web.filter_edges(parameters.alpha)
    record.curves("filtered", web)
    web.sample_edges(parameters.min_chain_length)
    record.curves("chains", web)
    web.connect_chains()
    record.curves("connected", web)
    web.complete_chains()
    record.curves("completed", web)
    return _on_input_rays(*web.rings(), frame)


def _on_input_rays(radii: Floats, seen: Bools, frame: Frame) -> tuple[Floats, Bools]:
    """Undo the resize. It changes the aspect, and so the angles of the rays."""
    rays = radii.shape[1]
    directions = points_on_rays(np.ones(rays), (0, 0)) * frame.scale
    position = np.arctan2(directions[:, 1], directions[:, 0]) / ray_angles(rays)[1]
    before = np.floor(position).astype(int)
    share = position - before
    between = radii[:, before % rays] * (1 - share) + radii[:, (before + 1) % rays] * share
    return between / np.hypot(*directions.T), seen[:, np.round(position).astype(int) % rays]


def kept_apart(radii: Floats) -> Floats:
    """Move sorted (rings, rays) radii outward just enough that no ring touches the pith or another."""
    margins = LEAST_WIDTH * np.arange(1, len(radii) + 1)[:, None]
    return np.maximum.accumulate(np.maximum(radii - margins, 0), axis=0) + margins
