"""Scans of made-up increment cores whose rings are known exactly.

`plan` decides where a core's rings and gaps are, `paint` colours it and its mount, and `scene` lays cores,
labels and a ruler on the scanner.
"""

from .plan import CorePlan
from .scene import DrawnCore, DrawnScan, draw_scan
from .truth import true_core, true_cores
from .variety import random_plan, random_scan

__all__ = [
    "CorePlan",
    "DrawnCore",
    "DrawnScan",
    "draw_scan",
    "random_plan",
    "random_scan",
    "true_core",
    "true_cores",
]
