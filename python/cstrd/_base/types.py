"""Short names for the types that every stage passes around."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Pixels = NDArray[np.uint8]
# Columns of equal length, by name.
Table = dict[str, NDArray[Any]]
Point = tuple[float, float]
PathLike = str | os.PathLike[str]
