"""The refined method: the paper's stages at a scale that suits the disc, and then the refinement stage."""

import dataclasses

import numpy as np

from .. import _core
from .._base.errors import InputError
from .._base.parameters import Parameters
from .._base.types import Pixels
from .._geometry.rays import radii_at, ray_angles
from .._locate.search import Location
from .paper import Found, is_circled, spin_web
from .preprocessing import Frame, to_grey
from .stages import Recorder

OUTLINE_RAYS = 720
# The core indexes pixels with 32-bit numbers.
MAX_BYTES = 2**31
# The chains are traced on a copy in which the narrower rings are this many pixels wide...
RING_PIXELS = 10.0
# ...with a blur that is this share of their width, which keeps a thin latewood and drops the grain.
SIGMA_PER_RING = 0.15


def refined_rings(pixels: Pixels, location: Location, parameters: Parameters, record: Recorder) -> Found:
    if pixels.size >= MAX_BYTES:
        raise InputError("the image takes over 2 GB, too much for the refined method; halve its size")
    grey = to_grey(pixels)
    outline = radii_at(location.outline, location.pith, ray_angles(OUTLINE_RAYS))
    survey = _core.Survey(grey, pixels.reshape(len(pixels), -1), location.pith, outline.tolist())
    record.lap("surveyed")

    frame = Frame.around(location.outline, grey, min(1.0, RING_PIXELS / survey.ring_width()))
    frame = dataclasses.replace(frame, size=parameters.size_for(frame.width, frame.height) or frame.size)
    sigma = parameters.sigma
    if sigma is None:
        sigma = round(float(np.clip(SIGMA_PER_RING * survey.ring_width() * frame.scale.mean(), 1, 50)), 2)
    parameters = parameters.settled(sigma, frame.size)
    web = spin_web(grey, frame, location, parameters, record)

    x_scale, y_scale = frame.scale.tolist()
    radii, seen, confidences, near_misses, cut_off = survey.refine(
        web, (x_scale, y_scale), is_circled(pixels, location)
    )
    record.lap("refined")
    return Found(radii, seen, confidences, parameters, near_misses, cut_off)
