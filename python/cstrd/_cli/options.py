"""Options that several commands take, and their help."""

from pathlib import Path
from typing import Annotated

import typer

from .._parameters import Parameters

DEFAULTS = Parameters()

SIGMA = "Blur before finding edges, in pixels of the resized image."
TH_LOW = "Weakest gradient that may continue an edge."
TH_HIGH = "Weakest gradient that may start an edge."
ALPHA = "Largest angle between an edge's gradient and its ray, in degrees."
RAYS = "Number of rays, and so of points on each ring."
MIN_CHAIN_LENGTH = "Fewest rays that a piece of ring must cross."
HEIGHT = "Height to resize to, in pixels; 0 for no resizing."
WIDTH = "Width to resize to, in pixels; 0 for no resizing."

Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Folder to write to.")]
