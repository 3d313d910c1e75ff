"""The best smooth path through a table of gains."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core


def open_path(gain: ArrayLike, max_step: int, cost: float) -> NDArray[np.intp]:
    """Return a column for each row. A step between rows costs `cost` times its square."""
    rows = np.asarray(gain, np.float32)
    # There and back again makes a closed path of an open one.
    return np.array(
        _core.closed_path(np.ascontiguousarray(np.vstack([rows, rows[::-1]])), max_step, cost)[: len(rows)]
    )
