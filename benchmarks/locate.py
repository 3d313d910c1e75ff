"""How well and how fast the pith and the outline are found in the real discs, with no options.

    python benchmarks/locate.py [--rings] [--pictures FOLDER]

Each image is tried as it is, rotated, and off centre on a larger canvas. Pith errors are in percent of the
original's long side. --rings also compares the rings of the two photos that have expert rings with those of
their white versions with the pith given.
"""

import argparse
import dataclasses
import math
import runpy
import statistics
import timeit
from functools import partial
from pathlib import Path

import cstrd
import cv2
import numpy as np
from cstrd._image import Photo, read_image
from cstrd._locate import Location, locate
from cstrd._segmentation.outline import fill
from cstrd._types import Floats, Pixels
from real_discs import SHARED, RealDisc, real_discs


@dataclasses.dataclass(frozen=True)
class Placement:
    """A turn, and then a place in the top right part of a canvas that is `room` times as wide and high."""

    name: str
    degrees: float = 0
    room: float = 1
    surround: int = 255

    def matrix(self, pixels: Pixels) -> tuple[Floats, tuple[int, int]]:
        """Return the affine map and the size of the canvas."""
        size = np.array(pixels.shape[1::-1])
        matrix = np.asarray(cv2.getRotationMatrix2D((0, 0), self.degrees, 1), np.float64)
        turned = np.abs(matrix[:, :2]) @ size
        spare = np.rint(turned * (self.room - 1) * [0.9, 0.2])
        matrix[:, 2] = spare + (turned - 1) / 2 - matrix[:, :2] @ (size - 1) / 2
        width, height = np.rint(turned * self.room)
        return matrix, (int(width), int(height))


PLACEMENTS = (
    Placement("as they are"),
    Placement("turned 90", degrees=90),
    Placement("turned 30, white corners", degrees=30),
    Placement("turned 117, black corners", degrees=117, surround=0),
    Placement("off centre, white canvas", room=2),
    Placement("off centre, grey canvas", room=1.6, surround=128),
)


def moved(pixels: Pixels, matrix: Floats, size: tuple[int, int], surround: int) -> Pixels:
    return np.asarray(cv2.warpAffine(pixels, matrix, size, borderValue=(surround,) * 3))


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
        matrix, size = placement.matrix(original)
        pixels = moved(original, matrix, size, placement.surround)
        location = locate(Photo(pixels))
        errors[disc.name] = 100 * math.dist(location.pith, matrix @ (*disc.pith, 1)) / max(original.shape)
        if disc.mask is not None:
            true = moved(read_image(disc.mask).pixels, matrix, size, 0) > 127
            found = fill(location.outline, size)
            overlaps[disc.path.stem] = np.count_nonzero(true & found) / np.count_nonzero(true | found)
        if location.warnings:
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
        matrix, size = placement.matrix(original)
        found = cstrd.detect(moved(original, matrix, size, placement.surround))
        rings = [
            dataclasses.replace(r, points=r.points @ matrix[:, :2].T + matrix[:, 2]) for r in truth.rings
        ]
        x, y = matrix @ (*truth.pith, 1)
        expected = dataclasses.replace(truth, pith=(x, y), rings=rings, image_size=size)
        print(f"  {photo.name}, {placement.name}: F {cstrd.evaluate(found, expected).f:.3f}")


def report_speed(title: str, discs: list[RealDisc], *, pith_given: bool) -> None:
    floor_seconds = runpy.run_path(str(SHARED / "tools" / "floor.py"))["floor_seconds"]
    floors = []
    for disc in discs:
        photo = read_image(disc.path)
        work = partial(locate, photo, pith=disc.pith if pith_given else None)
        seconds = statistics.median(timeit.repeat(work, number=1, repeat=9))
        rgb = photo.pixels if photo.pixels.ndim == 3 else cv2.cvtColor(photo.pixels, cv2.COLOR_GRAY2RGB)
        floors.append(seconds / floor_seconds(rgb))
    print(f"{title}: median {statistics.median(floors):.2f} floors, worst {max(floors):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rings", action="store_true", help="also score the rings")
    parser.add_argument("--pictures", type=Path, help="draw every outline and pith into this folder")
    options = parser.parse_args()
    for placement in PLACEMENTS:
        report_accuracy(placement, options.pictures)
    for disc in real_discs("photo/"):
        if options.rings and disc.truth is not None:
            report_rings(disc, disc.truth)
    report_speed("white/, pith given", real_discs("white/"), pith_given=True)
    report_speed("photo/, no options", real_discs("photo/"), pith_given=False)


if __name__ == "__main__":
    main()
