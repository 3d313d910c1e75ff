"""Short names for the types that every stage passes around."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Bools = NDArray[np.bool_]
Pixels = NDArray[np.uint8]
# Columns of equal length, by name.
Table = dict[str, NDArray[Any]]
Point = tuple[float, float]
# Degrees as on a protractor laid on the picture: 0 is right and 90 up.
Angles = float | Iterable[float]
PathLike = str | os.PathLike[str]
