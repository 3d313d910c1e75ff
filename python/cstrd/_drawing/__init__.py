"""Pictures for people: the rings on the photo, and each stage of the method."""

from .rings import overlay
from .stages import stage_pictures

__all__ = ["overlay", "stage_pictures"]
