"""Pictures for people: the rings on the photo, and each stage of the method."""

from .._base.types import Pixels
from .._image import encode
from .._sample.core import Core
from .._sample.disc import Disc
from . import rings
from .cores import core_overlay
from .stages import stage_pictures

__all__ = ["overlay", "overlay_jpeg", "stage_pictures"]


def overlay(sample: Disc | Core, pixels: Pixels | None) -> Pixels:
    """Return an RGB picture of the rings, on the photo if there is one."""
    return core_overlay(sample, pixels) if isinstance(sample, Core) else rings.overlay(sample, pixels)


def overlay_jpeg(sample: Disc | Core, pixels: Pixels | None) -> bytes:
    return encode(overlay(sample, pixels), ".jpg", spoil=True)
