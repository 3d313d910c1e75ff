"""How well the pith and the outline are found in the real discs, with no options.

    python benchmarks/locate.py [--pictures FOLDER]

Each image is tried as it is, rotated, rescaled, and off centre on a larger canvas. Pith errors are in percent
of the original's long side. The rings of the two photos that have expert rings are scored beside those of
their white versions with the pith given. The drawn discs have seeds on which nothing was tuned.
"""

import argparse
import csv
import dataclasses
import math
import statistics
from pathlib import Path

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Floats, Pixels, Point
from cstrd._geometry.raster import mask_of
from cstrd._image import Photo, read_image
from cstrd._locate.location import Location
from cstrd._locate.search import locate
from cstrd._synthetic.backgrounds import BACKGROUNDS
from cstrd._synthetic.traits import Trait
from placement import Placement
from real_discs import DISCS, RealDisc, real_discs

PLACEMENTS = (
    Placement("as they are"),
    Placement("turned 90", degrees=90),
    Placement("turned 30, white corners", degrees=30),
    Placement("turned 117, black corners", degrees=117, surround=0),
    Placement("off centre, white canvas", room=2),
    Placement("off centre, grey canvas", room=1.6, surround=128),
)
RESCALED = (Placement("turned 200, by 0.7", 200, 0.7, surround=0), Placement("turned 53, by 1.6", 53, 1.6))
DRAWN: dict[str, tuple[tuple[Trait, ...], ...]] = {
    "knots": (("whorl",), ("whorl", "softwood", "inner_bark"), ("whorl", "ring_porous")),
    "hardwoods": (
        ("ring_porous", "heartwood"),
        ("ring_porous", "rough_sawn"),
        ("diffuse_porous", "large_pith"),
    ),
    "pale wood and sections": (
        ("diffuse_porous", "pale"),
        ("ring_porous", "pale"),
        ("microscope", "diffuse_porous"),
    ),
    "dark sapwood": (("wet_sapwood",), ("dark_sapwood", "inner_bark"), ("dark_sapwood", "fluted")),
}
UNSEEN_SEEDS = range(9000, 9036)


def labelled_piths(folder: str) -> list[tuple[str, Path, Point]]:
    """Return the images of hard/ or other/ whose pith is known."""
    base = DISCS / folder if folder == "hard" else DISCS
    with (DISCS / folder / "manifest.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["pith_x"]]
    return [(row["image"], base / row["image"], (float(row["pith_x"]), float(row["pith_y"]))) for row in rows]


def edge_points(name: str) -> Floats:
    with (DISCS / "other/points.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["image"] == name and row["what"] == "edge"]
    return np.array([(float(row["x"]), float(row["y"])) for row in rows])


def least_margin(outline: Floats, edge: Floats, pith: Point) -> float:
    """Return how far the outline stays outside the wood's edge at the least, as a share of the radius."""
    margins = [cv2.pointPolygonTest(outline.astype(np.float32), point, True) for point in edge.tolist()]
    return float(min(margins) / np.hypot(*(edge - pith).T).mean())


def draw(pixels: Pixels, location: Location, path: Path) -> None:
    picture = cv2.cvtColor(pixels, cv2.COLOR_GRAY2BGR if pixels.ndim == 2 else cv2.COLOR_RGB2BGR)
    width = max(pixels.shape) // 400
    cv2.polylines(picture, [np.rint(location.outline).astype(np.int32)], True, (0, 255, 0), width)
    cv2.circle(picture, (round(location.pith[0]), round(location.pith[1])), 2 * width, (255, 0, 0), -1)
    path.parent.mkdir(parents=True, exist_ok=True)
    cv2.imwrite(str(path), picture)


def report_accuracy(placement: Placement, pictures: Path | None) -> None:
    errors, overlaps, warned = {}, {}, []
    for disc in real_discs():
        original = read_image(disc.path).pixels
        pixels = placement.picture(original)
        location = locate(Photo(pixels))
        error = math.dist(location.pith, placement.point(disc.pith, original))
        errors[disc.name] = 100 * error / max(original.shape)
        if disc.mask is not None:
            true = dataclasses.replace(placement, surround=0).picture(read_image(disc.mask).pixels) > 127
            found = mask_of([location.outline], (pixels.shape[1], pixels.shape[0]))
            overlaps[disc.path.stem] = np.count_nonzero(true & found) / np.count_nonzero(true | found)
        if location.doubts:
            warned.append(disc.name)
        if pictures is not None:
            draw(pixels, location, pictures / placement.name / f"{disc.name.replace('/', '-')}.jpg")
    worst = max(errors, key=errors.__getitem__)
    print(placement.name)
    print(
        f"  pith: median {statistics.median(errors.values()):.2f}%, worst {errors[worst]:.2f}% ({worst}), "
        f"{sum(error > 1.5 for error in errors.values())} of {len(errors)} above 1.5%"
    )
    print("  IoU:", ", ".join(f"{name} {overlap:.3f}" for name, overlap in overlaps.items()))
    print("  with a warning:", ", ".join(warned) or "none")


def report_hard(folder: str) -> None:
    print(f"{folder}/: the worst pith error of {len(PLACEMENTS + RESCALED)} placements")
    for name, path, pith in labelled_piths(folder):
        pixels, errors = read_image(path).pixels, []
        for placement in PLACEMENTS + RESCALED:
            found = locate(Photo(placement.picture(pixels))).pith
            errors.append(
                math.dist(found, placement.point(pith, pixels)) / placement.scale / max(pixels.shape)
            )
        print(f"  {name}: {max(errors):.1%}")


def report_drawn(title: str) -> None:
    errors, margins, ringed = [], [], 0
    for seed in UNSEEN_SEEDS:
        rng, traits = np.random.default_rng(seed), DRAWN[title][seed % 3]
        pixels, truth = cstrd.synthetic_disc(
            seed,
            rings=int(rng.integers(10, 30)),
            size=int(rng.integers(600, 900)),
            difficulty=rng.uniform(0.2, 1),
            background="white" if "microscope" in traits else BACKGROUNDS[seed % 4],
            traits=traits,
        )
        location = locate(Photo(pixels))
        errors.append(math.dist(location.pith, truth.pith) / max(pixels.shape))
        margins.append(least_margin(location.outline, truth.rings[-1].points, truth.pith))
        ringed += bool(location.ringed)
    print(
        f"drawn {title}: pith within 1.5% on {sum(error <= 0.015 for error in errors)} of {len(errors)}, "
        f"worst {max(errors):.1%}; wood held to 2% on {sum(margin > -0.02 for margin in margins)}; "
        f"{ringed} ringed"
    )


def report_rings(photo: RealDisc, truth_path: Path) -> None:
    truth = cstrd.load(truth_path, pith=photo.pith)
    (white,) = real_discs(f"white/{photo.path.stem}")
    baseline = cstrd.evaluate(cstrd.detect(white.path, pith=white.pith), truth).f
    print(f"{white.name}, pith given: F {baseline:.3f}")
    original = read_image(photo.path).pixels
    for placement in PLACEMENTS:
        score = cstrd.evaluate(cstrd.detect(placement.picture(original)), placement.disc(truth, original))
        print(f"  {photo.name}, {placement.name}: F {score.f:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--pictures", type=Path, help="draw every outline and pith into this folder")
    options = parser.parse_args()
    for placement in PLACEMENTS:
        report_accuracy(placement, options.pictures)
    for folder in ("hard", "other"):
        report_hard(folder)
    for title in DRAWN:
        report_drawn(title)
    for disc in real_discs("photo/"):
        if disc.truth is not None:
            report_rings(disc, disc.truth)


if __name__ == "__main__":
    main()
