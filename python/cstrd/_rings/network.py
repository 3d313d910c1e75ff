"""Running one of the small networks that come with cstrd."""

import functools
import threading
from pathlib import Path

import cv2
import numpy as np

from .._base.types import Singles

_IN_USE = threading.Lock()


@functools.cache
def _loaded(path: Path) -> cv2.dnn.Net:
    return cv2.dnn.readNetFromONNX(np.frombuffer(path.read_bytes(), np.uint8))


def run(path: Path, planes: Singles) -> Singles:
    with _IN_USE:
        _loaded(path).setInput(planes[None])
        return np.array(_loaded(path).forward()[0], np.float32)
