"""The paper's Algorithm 1, from a disc with a known outline and pith to closed chains."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.parameters import PAPER_SIGMA, PAPER_SIZE, Parameters
from .._base.types import Bools, Floats, Pixels
from .._geometry.rays import points_on_rays, radii_at, ray_angles
from .._locate.pith import judge_pith
from .._locate.search import Location
from .preprocessing import Frame, border_radii, equalise, resize, to_grey
from .stages import Recorder


@dataclass(frozen=True)
class Found:
    """The rings of either method, from the pith outward."""

    radii: Floats
    """(rings, rays), in pixels of the input."""
    seen: Bools
    confidences: Sequence[float]
    parameters: Parameters
    """With the values that the method chose."""
    near_misses: Sequence[int] = ()
    cut_off: bool = False
    """Whether rings were left out because the picture cuts them."""


def is_circled(pixels: Pixels, location: Location) -> bool:
    """Whether the grain runs around the pith. Unlike a search for rings, this cannot find some in noise."""
    radius = radii_at(location.outline, location.pith, ray_angles(90)).mean()
    return judge_pith(pixels, location.pith, float(radius)).sure


def paper_rings(pixels: Pixels, location: Location, parameters: Parameters, record: Recorder) -> Found:
    height, width = pixels.shape[:2]
    frame = Frame(0, 0, width, height, parameters.size_for(width, height) or (PAPER_SIZE, PAPER_SIZE))
    parameters = parameters.settled(PAPER_SIGMA if parameters.sigma is None else parameters.sigma, frame.size)
    web = spin_web(to_grey(pixels), frame, location, parameters, record)
    radii, seen = _on_input_rays(*web.rings(), frame)
    # Squaring makes a ring doubtful once about three tenths of it are interpolated.
    confidences = seen.mean(axis=1) ** 2 * (1 if is_circled(pixels, location) else 0.4)
    return Found(radii, seen, confidences.tolist(), parameters)


def spin_web(
    grey: Pixels, frame: Frame, location: Location, parameters: Parameters, record: Recorder
) -> _core.SpiderWeb:
    """Run lines 1 to 6 of the algorithm on a frame of the grey image."""
    x, y = frame.from_input(location.pith).tolist()
    outline = frame.from_input(location.outline)
    preprocessed = equalise(resize(frame.crop(grey), frame.size), outline)
    border = border_radii(outline, (x, y), parameters.rays)
    web = _core.SpiderWeb((x, y), border.tolist())
    record.preprocessed(preprocessed, (x, y), points_on_rays(border, (x, y)))

    web.detect_edges(preprocessed, parameters.sigma or 0.0, parameters.th_low, parameters.th_high)
    record.curves("edges", web)
    web.filter_edges(parameters.alpha)
    record.curves("filtered", web)
    web.sample_edges(parameters.min_chain_length)
    record.curves("chains", web)
    web.connect_chains()
    record.curves("connected", web)
    web.complete_chains()
    record.curves("completed", web)
    return web


def _on_input_rays(radii: Floats, seen: Bools, frame: Frame) -> tuple[Floats, Bools]:
    """Undo the resize. It changes the aspect, and so the angles of the rays."""
    rays = radii.shape[1]
    directions = points_on_rays(np.ones(rays), (0, 0)) * frame.scale
    position = np.arctan2(directions[:, 1], directions[:, 0]) / ray_angles(rays)[1]
    before = np.floor(position).astype(int)
    share = position - before
    between = radii[:, before % rays] * (1 - share) + radii[:, (before + 1) % rays] * share
    return between / np.hypot(*directions.T), seen[:, np.round(position).astype(int) % rays]
