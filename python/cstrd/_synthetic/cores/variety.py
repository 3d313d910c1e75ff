"""Cores and scans of every kind, chosen by a seed."""

from dataclasses import replace
from typing import Any, get_args

import numpy as np

from ..noise import spread
from .plan import CorePlan, Pith, Wood
from .scene import DrawnScan, draw_scan


def random_plan(rng: np.random.Generator, **fixed: Any) -> CorePlan:
    """Return a core such as a laboratory might have, but for the fields that are `fixed`."""
    rings = int(rng.integers(20, 60))
    plan = CorePlan(
        wood=get_args(Wood)[rng.integers(4)],
        rings=rings,
        length_mm=max(40, rings * rng.uniform(1.1, 2.4)),
        width_mm=rng.uniform(4, 5.5),
        width_ratio=spread(rng, 3, 20),
        false_rings=max(0, rng.uniform(-0.2, 0.2)),
        pith=get_args(Pith)[rng.integers(4)],
        slant=rng.uniform(-45, 45),
        breaks=int(rng.choice([0, 0, 1, 2])),
        cracks=int(rng.choice([0, 0, 1, 2])),
        bark=rng.random() < 0.7,
        bark_left=rng.random() < 0.5,
        bend=rng.uniform(-6, 6) * (rng.random() < 0.5),
        difficulty=rng.uniform(0, 0.7),
    )
    return replace(plan, **fixed)


def random_scan(seed: int, dpi: float = 500) -> DrawnScan:
    """Return one to four cores. The kinds of wood take turns from seed to seed."""
    rng = np.random.default_rng([seed, 1])
    fill = rng.random() < 0.15
    count = 1 if fill else int(rng.integers(1, 5))
    plans = [random_plan(rng, wood=get_args(Wood)[seed % 4]) for _ in range(count)]
    angle = rng.choice([0, 90]) if fill else rng.choice([rng.normal(0, 2), rng.uniform(-90, 90)])
    mount, labels, ruler = rng.random(3) < (0.75, 0.6, 0.5)
    return draw_scan(seed, plans, dpi=dpi, angle=angle, mount=mount, labels=labels, ruler=ruler, fill=fill)
