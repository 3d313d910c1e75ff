"""Score every labelled real disc, by kind of wood, and draw them all on contact sheets in out/scoreboard.

python benchmarks/scoreboard.py [PART OF A NAME ...]
"""

import math
import sys
from dataclasses import dataclass
from pathlib import Path

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Floats, Pixels
from cstrd._drawing import overlay
from cstrd._geometry.rays import radii_at
from cstrd._image import read_image
from known_discs import on_all_cores, tool, unseen
from labels import Labelled, labelled_discs
from real_discs import dated_as_measured

OUT = Path(__file__).parent / "out" / "scoreboard"
WOODS = ("pine", "conifer", "hardwood")
AT_THE_EDGE = 0.01
TILE, TILES_ACROSS = 500, 4


@dataclass(frozen=True)
class Marks:
    """A disc's scores; None where it has no label for one."""

    label: Labelled
    rings: int
    confidence: float
    dated_right: bool | None
    edge: float | None
    """How far the last ring lies beyond the wood's edge: the median, as a share of the radius."""
    along: Floats | None
    """Hits, detections and true boundaries on the labelled radius."""
    pith: float
    """Its error, as a share of the picture's long side."""
    tile: Pixels


def crossings(disc: cstrd.Disc, label: Labelled, point: Floats) -> Floats:
    """Return where the rings cross the ray from the labelled pith through a point."""
    x, y = point - np.asarray(label.pith)
    angle = np.array([math.atan2(y, x)])
    return np.array([radii_at(ring.points, label.pith or disc.pith, angle)[0] for ring in disc.rings])


def edge_error(disc: cstrd.Disc, label: Labelled) -> float | None:
    if label.edge is None:
        return None
    true = np.hypot(*(label.edge - np.asarray(label.pith)).T)
    found = np.array([crossings(disc, label, point).max(initial=0) for point in label.edge])
    return float(np.median(found / true - 1))


def hits_along(disc: cstrd.Disc, label: Labelled) -> Floats | None:
    if label.radius is None:
        return None
    true = np.hypot(*(label.radius - np.asarray(label.pith)).T)
    return np.array(tool("score").along(crossings(disc, label, label.radius[-1]), true, label.to_the_end))


def is_dated_right(disc: cstrd.Disc, label: Labelled) -> bool | None:
    if label.truth:
        return cstrd.evaluate(disc, cstrd.load(label.truth, pith=label.pith or disc.pith)).dated_right
    return dated_as_measured(disc, *label.measured) if label.measured else None


def mark(label: Labelled) -> Marks:
    pixels = read_image(label.path).pixels
    disc = unseen(label.name, pixels)
    picture = overlay(disc, pixels)
    cv2.imwrite(str(OUT / f"{label.name.replace('/', '-')}.jpg"), picture[..., ::-1])
    tile = cv2.resize(picture, (TILE, TILE), interpolation=cv2.INTER_AREA)
    cv2.putText(tile, label.name, (4, 18), cv2.FONT_HERSHEY_SIMPLEX, 0.6, (255, 0, 0), 2)
    return Marks(
        label,
        len(disc.rings),
        disc.confidence,
        is_dated_right(disc, label),
        edge_error(disc, label),
        hits_along(disc, label),
        math.dist(disc.pith, label.pith or disc.pith) / max(pixels.shape),
        np.asarray(tile, np.uint8),
    )


def row(marks: Marks) -> str:
    cells = (
        f"{marks.rings}" + ("" if marks.label.count is None else f" of {marks.label.count}"),
        f"{marks.confidence:.2f}",
        {None: "", True: "right", False: "WRONG"}[marks.dated_right],
        "" if marks.edge is None else f"{marks.edge:+.1%}",
        "" if marks.along is None else "{}/{}/{}".format(*marks.along),
        f"{marks.pith:.1%}",
    )
    return f"  {marks.label.name:28}" + "".join(f"{cell:>11}" for cell in cells)


def totals(group: list[Marks]) -> str:
    dated = [marks.dated_right for marks in group if marks.dated_right is not None]
    edges = [abs(marks.edge) <= AT_THE_EDGE for marks in group if marks.edge is not None]
    radii = np.reshape([marks.along for marks in group if marks.along is not None], (-1, 3)).sum(axis=0)
    counts = [abs(marks.rings - marks.label.count) for marks in group if marks.label.count]
    parts = [
        f"dated right {sum(dated)} of {len(dated)}" * bool(dated),
        f"count error {sum(counts) / max(len(counts), 1):.2f}" * bool(counts),
        f"at the wood's edge {sum(edges)} of {len(edges)}" * bool(edges),
        f"F along radii {2 * radii[0] / max(radii[1:].sum(), 1):.3f}" * bool(radii[2]),
        f"worst pith {max(marks.pith for marks in group):.1%}",
    ]
    return "; ".join(filter(None, parts))


def contact_sheet(tiles: list[Pixels]) -> Pixels:
    tiles = tiles + [np.full_like(tiles[0], 255)] * (-len(tiles) % TILES_ACROSS)
    return np.vstack([np.hstack(tiles[i : i + TILES_ACROSS]) for i in range(0, len(tiles), TILES_ACROSS)])


def main(parts: list[str]) -> None:
    OUT.mkdir(parents=True, exist_ok=True)
    chosen = [label for label in labelled_discs() if any(part in label.name for part in parts or [""])]
    board = on_all_cores(mark, chosen)
    titles = "rings", "confidence", "years", "edge", "hit/n/true", "pith"
    print(" " * 30 + "".join(f"{title:>11}" for title in titles))
    for wood in WOODS:
        if group := [marks for marks in board if marks.label.wood == wood]:
            print(f"{wood}: {totals(group)}", *map(row, group), sep="\n")
            cv2.imwrite(str(OUT / f"{wood}.png"), contact_sheet([marks.tile for marks in group])[..., ::-1])


if __name__ == "__main__":
    main(sys.argv[1:])
