"""How well the pith and the outline are found in the real discs, with no options.

    python benchmarks/locate.py [--pictures FOLDER]

Each image is tried as it is, rotated, and off centre on a larger canvas. Pith errors are in percent of the
original's long side. The rings of the two photos that have expert rings are scored beside those of their
white versions with the pith given.
"""

import argparse
import dataclasses
import math
import statistics
from pathlib import Path

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Pixels
from cstrd._geometry.raster import mask_of
from cstrd._image import Photo, read_image
from cstrd._locate.location import Location
from cstrd._locate.search import locate
from placement import Placement
from real_discs import RealDisc, real_discs

PLACEMENTS = (
    Placement("as they are"),
    Placement("turned 90", degrees=90),
    Placement("turned 30, white corners", degrees=30),
    Placement("turned 117, black corners", degrees=117, surround=0),
    Placement("off centre, white canvas", room=2),
    Placement("off centre, grey canvas", room=1.6, surround=128),
)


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
    for disc in real_discs("photo/"):
        if disc.truth is not None:
            report_rings(disc, disc.truth)


if __name__ == "__main__":
    main()
