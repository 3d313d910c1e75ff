"""The refined method: the paper's stages at a scale that suits the disc, and then the refinement stage."""

import numpy as np

from .. import _core
from .._base.errors import InputError
from .._base.parameters import Parameters
from .._base.types import Pixels
from .._geometry.box import Box
from .._geometry.rays import radii_at, ray_angles
from .._image.window import Window
from .._locate.search import Location
from .paper import is_circled
from .preprocessing import to_grey
from .review import Found
from .stages import record

OUTLINE_RAYS = 720
# The core indexes pixels with 32-bit numbers.
MAX_BYTES = 2**31
# The chains are traced on a copy in which the narrower rings are this many pixels wide...
RING_PIXELS = 10.0
# ...with a blur that is this share of their width, which keeps a thin latewood and drops the grain.
SIGMA_PER_RING = 0.15
# Room around the disc for that blur, in pixels of the copy.
MARGIN = 8


class Refinement:
    """The disc alone, at a size and blur that suit its rings. The chains then guide a search of the photo."""

    def __init__(self, pixels: Pixels, location: Location, parameters: Parameters) -> None:
        if pixels.size >= MAX_BYTES:
            raise InputError("the image takes over 2 GB, too much for the refined method; halve its size")
        grey = to_grey(pixels)
        outline = radii_at(location.outline, location.pith, ray_angles(OUTLINE_RAYS))
        self._survey = _core.Survey(grey, pixels.reshape(len(pixels), -1), location.pith, outline.tolist())
        self._circled = is_circled(pixels, location)
        record("surveyed")

        ring_width = self._survey.ring_width()
        scale = min(1.0, RING_PIXELS / ring_width)
        extent = np.floor([location.outline.min(axis=0), location.outline.max(axis=0) - 1])
        box = Box.of(grey).around(extent, np.ceil(MARGIN / scale))
        width, height = (max(1, round(side * scale)) for side in box.sides)
        self.window = Window.resize(grey, box, parameters.size_for(*box.sides) or (width, height))
        sigma = round(float(np.clip(SIGMA_PER_RING * ring_width / self.window.factor, 1, 50)), 2)
        self.sigma = sigma if parameters.sigma is None else parameters.sigma

    def rings(self, web: _core.SpiderWeb) -> Found:
        across, down = self.window.steps
        return Found(*self._survey.refine(web, (1 / across, 1 / down), self._circled))
