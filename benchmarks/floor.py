"""The floor, in which speed is stated: the time of a plain edge detection on the same image and machine."""

import time

import cv2
import numpy as np
from cstrd._base.types import Pixels

SIDE, CLIP_LIMIT, SIGMA, KERNEL, THRESHOLDS = 1500, 10, 3, 25, (20, 80)


def floor_seconds(pixels: Pixels, runs: int = 2) -> float:
    """On one thread, OpenCV makes the image grey, resizes, equalises and blurs it, and runs Canny."""
    colour = pixels if pixels.ndim == 3 else np.dstack([pixels] * 3)
    usual = cv2.getNumThreads()
    cv2.setNumThreads(1)
    laps = [time.perf_counter()]
    for _ in range(runs):
        picture = cv2.cvtColor(colour, cv2.COLOR_RGB2GRAY)
        picture = cv2.resize(picture, (SIDE, SIDE), interpolation=cv2.INTER_AREA)
        picture = cv2.GaussianBlur(cv2.createCLAHE(CLIP_LIMIT).apply(picture), (KERNEL, KERNEL), SIGMA)
        cv2.Canny(picture, *THRESHOLDS, L2gradient=True)
        laps.append(time.perf_counter())
    cv2.setNumThreads(usual)
    return float(np.median(np.diff(laps)))
