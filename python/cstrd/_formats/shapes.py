"""Which of the shapes that a person drew are rings, and in what order. Only geometry decides.

Every polygon that goes once around the pith is a ring, and they are ordered by area. Repeated vertices and
either direction are accepted, and a copy of a ring with the flag `no_growth` is a year of no growth.

These are used with a warning: a linestrip that all but closes; a polygon with a small twist, along its outer
side; and two rings that cross. Where the outer one dips inside, its width is 0 and the next is measured from
the inner one.

These are left out with a warning: a bow-tie, an open arc, fewer than three points, any other copy of a ring,
a polygon beside the pith such as a knot, and a circle, rectangle, line or point.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

import numpy as np

from .._base.checks import MAX_COORDINATE
from .._base.errors import InputError
from .._base.types import Bools, Floats, Point
from .._geometry.polygons import area, centroid, cross, surrounds, sweeps
from .._geometry.rays import radii_at, ray_angles
from .._sample.doubts import Doubt
from .._sample.wording import FLAWS, Kind

# Boundaries closer than this, in pixels, touch: they neither cross nor have wood between them.
TOUCHING = 0.25
# The turns that a ring's sides may add up to, forwards and back, before it is a scribble.
MAX_TURNS = 3.0
# The share of a turn that a linestrip may leave open, unless its own steps are about as long.
MAX_GAP = 1 / 12
# The share of its area that a polygon may lose to a twist and still count as a ring.
MAX_TWIST = 0.1
MAX_SIDE_PAIRS = 1_000_000
# The Labelme flag of a year of no growth, whose polygon repeats the one before.
NO_GROWTH = "no_growth"
_ANGLES = ray_angles(360)


class NotARingError(Exception):
    """Says why a shape is left out: a key of FLAWS, and what fills its blank."""


@dataclass(frozen=True)
class Outline:
    """A shape with usable points, and its place in the file."""

    index: int
    points: Floats


def as_points(value: Any) -> Floats | None:
    """Return a JSON list of [x, y] as an (n, 2) array, or None if it is anything else."""
    if not isinstance(value, list) or set(map(type, value)) - {list} or set(map(len, value)) - {2}:
        return None
    numbers = list(chain.from_iterable(value))
    if set(map(type, numbers)) - {int, float}:
        return None
    try:
        points = np.array(numbers, dtype=np.float64).reshape(-1, 2)
    except OverflowError:
        return None
    return points if (np.abs(points) <= MAX_COORDINATE).all() else None


def distinct(points: Floats) -> Bools:
    """Mark the vertices of a closed polygon that neither repeat the one before nor close it again."""
    keep = np.ones(len(points), dtype=np.bool_)
    keep[1:] = (points[1:] != points[:-1]).any(axis=1)
    kept = np.flatnonzero(keep)
    if len(kept) > 1 and (points[kept[-1]] == points[0]).all():
        keep[kept[-1]] = False
    return keep


def marked_pith(shape: Any) -> Point | None:
    """Return the place of a `point` shape labelled "pith"; None for any other shape."""
    if not isinstance(shape, dict) or kind_of(shape) != "point":
        return None
    points = as_points(shape.get("points"))
    if str(shape.get("label")).strip().lower() != "pith" or points is None or len(points) != 1:
        return None
    return float(points[0, 0]), float(points[0, 1])


def the_marked_pith(drawn: list[Any]) -> Point | None:
    marks = set(map(marked_pith, drawn)) - {None}
    if len(marks) > 1:
        raise InputError(f"{len(marks)} points are labelled 'pith'; keep one")
    return next(iter(marks), None)


def outlines_of(shapes: list[Any]) -> tuple[list[Outline], list[Doubt]]:
    """Return the shapes that could be rings, smallest first, and a doubt for each of the rest."""
    outlines, doubts = [], []
    for index, shape in enumerate(shapes):
        try:
            if marked_pith(shape) is None:
                outlines.append(Outline(index, _polygon(shape)))
        except NotARingError as reason:
            doubts.append(left_out(shapes, index, reason))
    return sorted(outlines, key=lambda one: (area(one.points), is_absent_year(shapes[one.index]))), doubts


def innermost_centre(outlines: list[Outline]) -> Point:
    """Return the centre of the most deeply nested outline. The smallest one may be a knot."""
    boxes = np.array([[outline.points.min(axis=0), outline.points.max(axis=0)] for outline in outlines])
    centres = np.array([centroid(outline.points) for outline in outlines])
    nesting, offset = np.zeros(len(outlines)), np.zeros(len(outlines))
    for inner in reversed(range(len(outlines))):
        x, y = centres[inner]
        boxed = np.flatnonzero(((boxes[:, 0] <= (x, y)) & (boxes[:, 1] >= (x, y))).all(axis=1))
        # A box reaches 1.4 times as far as its ring, so a few dozen may need trying, but never thousands.
        for outer in boxed[boxed > inner][:100]:
            if surrounds(outlines[outer].points, (x, y)):
                nesting[inner], offset[inner] = nesting[outer] + 1, np.hypot(*(centres[outer] - (x, y)))
                break
    return centroid(outlines[np.lexsort((offset, -nesting))[0]].points)


def rings_around(
    pith: Point, outlines: list[Outline], shapes: list[Any]
) -> tuple[list[Outline], list[Doubt]]:
    """Return the outlines that are rings about `pith`, and doubts on the rest and on the flawed."""
    rings: list[Outline] = []
    radii: list[Floats] = []
    doubts = []
    for outline in outlines:
        try:
            reach, flaw = _reach(outline.points, pith, kind_of(shapes[outline.index]) == "linestrip")
            repeats = rings and is_copy(outline.points, rings[-1].points, pith)
            if repeats and not is_absent_year(shapes[outline.index]):
                raise NotARingError("copy", describe(shapes, rings[-1].index))
        except NotARingError as reason:
            doubts.append(left_out(shapes, outline.index, reason))
            continue
        rings.append(outline)
        radii.append(reach)
        if flaw:
            facts = {"shape": describe(shapes, outline.index), "flaw": FLAWS[flaw]}
            doubts.append(Doubt(Kind.FLAWED, (len(rings),), facts, saved=False))
    for number, (inner, outer) in enumerate(pairwise(radii), 1):
        if (crossed := outer < inner - TOUCHING).any():
            doubts.append(Doubt(Kind.CROSSING, (number, number + 1), {"degrees": crossed.sum()}, saved=False))
    return rings, doubts


def kind_of(shape: dict[str, Any]) -> str:
    return str(shape.get("shape_type") or "polygon").strip().lower()


def _polygon(shape: Any) -> Floats:
    if not isinstance(shape, dict):
        raise NotARingError("no shape")
    kind = kind_of(shape)
    if kind not in ("polygon", "linestrip"):
        raise NotARingError("other kind", kind)
    points = as_points(shape.get("points"))
    if points is None:
        raise NotARingError("bad points")
    points = points[distinct(points)]
    if len(points) < 3:
        raise NotARingError("few points")
    if area(points) < 1e-6:
        raise NotARingError("flat")
    return points


def _reach(points: Floats, pith: Point, is_open: bool) -> tuple[Floats, str | None]:
    """Return a ring's radius at each degree, and what is wrong with it if it is usable all the same."""
    steps = sweeps(points, pith)
    turns = round(float(steps.sum()))
    if is_open and (turns == 0 or abs(steps[-1]) > max(MAX_GAP, 1.5 * np.abs(steps[:-1]).max())):
        raise NotARingError("open")
    if turns == 0:
        raise NotARingError("beside")
    if abs(turns) > 1 or np.abs(steps).sum() > MAX_TURNS:
        raise NotARingError("scribble")
    radii = radii_at(points, pith, _ANGLES)
    if _crosses_itself(points, steps * turns):
        if area(points) < (1 - MAX_TWIST) * np.pi * np.mean(radii**2):
            raise NotARingError("bow-tie")
        return radii, "twist"
    return radii, "closed" if is_open else None


def _crosses_itself(points: Floats, steps: Floats) -> bool:
    """Test only the sides that return to a direction from the pith which an earlier side has passed."""
    # Going round twice lets the first sides see the last ones as earlier.
    turned = np.cumsum(np.tile(steps, 2))
    behind = (turned < np.maximum.accumulate(turned))[len(steps) :]
    suspects = np.flatnonzero(behind | np.roll(behind, 1))
    runs = np.roll(points, -1, axis=0) - points
    tested = suspects[: max(1, MAX_SIDE_PAIRS // len(points)), None]
    between = points - points[tested]
    cuts_line = cross(runs[tested], between) * cross(runs[tested], between + runs) < -1e-9
    is_cut = cross(runs, -between) * cross(runs, runs[tested] - between) < -1e-9
    neighbour = (np.arange(len(points)) - tested + 1) % len(points) <= 2
    return bool((cuts_line & is_cut & ~neighbour).any())


def is_copy(polygon: Floats, other: Floats, pith: Point) -> bool:
    """Whether there is no wood between two rings."""
    if abs(area(polygon) - area(other)) >= 1e-4 * area(other):
        return False
    return bool(np.abs(radii_at(polygon, pith, _ANGLES) - radii_at(other, pith, _ANGLES)).max() < TOUCHING)


def is_absent_year(shape: Mapping[str, Any]) -> bool:
    return isinstance(shape.get("flags"), dict) and shape["flags"].get(NO_GROWTH) is True


def to_write(label: str, theirs: Mapping[str, Any], is_absent: bool) -> dict[str, Any]:
    """Return a shape with Labelme's usual keys. What the file had stays, except for our flag."""
    shape = {"label": label, "group_id": None, "description": "", "flags": {}, **theirs}
    flags = dict(shape["flags"]) if isinstance(shape["flags"], dict) else {}
    flags.pop(NO_GROWTH, None)
    return shape | {"label": str(shape["label"]), "flags": flags | ({NO_GROWTH: True} if is_absent else {})}


def has_our_label(shape: Mapping[str, Any], our_labels: set[str]) -> bool:
    """A number that we gave a shape is given afresh on saving; a person's label stays."""
    return shape.get("label") is None or str(shape["label"]) in our_labels


def describe(shapes: list[Any], index: int) -> str:
    label = shapes[index].get("label") if isinstance(shapes[index], dict) else None
    return f"shape {index + 1}" + ("" if label is None else f" (labelled {str(label)[:30]!r})")


def left_out(shapes: list[Any], index: int, reason: NotARingError) -> Doubt:
    flaw, *details = reason.args
    facts = {"shape": describe(shapes, index), "flaw": FLAWS[flaw].format(*details)}
    return Doubt(Kind.LEFT_OUT, facts=facts, saved=False)
