"""Pictures for people: the rings on the photo, each stage of the method, and a score's errors."""

from .canvas import encode
from .evaluation import evaluation_pictures
from .rings import overlay
from .stages import stage_pictures

__all__ = ["encode", "evaluation_pictures", "overlay", "stage_pictures"]
