"""Cores with known rings."""

import functools

import numpy as np
from cstrd._sample.core import core_from
from cstrd._synthetic.cores import CorePlan, draw_scan, true_cores
from PIL import Image


def straight_core(widths, slant=0.0, **more):
    """The bark is on the left, 20 px from the picture's edge, and the path runs along y = 50."""
    lean = np.radians(slant)
    places = 20 + np.append(0, np.cumsum(widths[::-1]))[::-1] / np.cos(lean)
    side = 30 * np.array([np.tan(lean), 1])
    points = np.column_stack([places, np.full(len(places), 50)])
    courses = [np.array([point - side, point, point + side]) for point in points]
    return core_from([(0, 50), (places[0] + 20, 50)], 30, points, courses, **more)


@functools.cache
def scan_of(count=1, angle=0.0, **plan):
    plans = [CorePlan(**{"rings": 14, "length_mm": 36} | plan)] * count
    return draw_scan(3, plans, dpi=400, angle=angle)


def saved_cores(folder, name="scan.png", count=1, last_year=2020, **plan):
    """Write a drawn scan, and return its true cores."""
    scan = scan_of(count, **plan)
    Image.fromarray(scan.pixels).save(folder / name, compress_level=1)
    return true_cores(scan, image_path=folder / name, last_year=last_year)
