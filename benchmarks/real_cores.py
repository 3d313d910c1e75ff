"""The real cores beside the checkout, as their manifest lists them, and turned copies of them."""

import csv
from dataclasses import dataclass, replace

import cv2
import numpy as np
from cstrd._base.types import Floats, Pixels
from cstrd._image import read_image
from known_cores import KnownCore
from real_discs import SHARED

CORES = SHARED / "cores"
SIDES = {"left": (-1, 0), "right": (1, 0), "top": (0, -1), "bottom": (0, 1)}


@dataclass(frozen=True, eq=False)
class RealCore:
    name: str
    wood: str
    points: Floats | None
    """A point on each labelled boundary, from the bark inward. Nothing beyond the first and last is known."""
    bark: str
    pith: Floats | None


@dataclass(frozen=True, eq=False)
class RealScan:
    name: str
    pose: str
    pixels: Pixels
    dpi: float | None
    cores: list[RealCore]
    """Top to bottom in the scan as it was made."""

    def known(self) -> dict[RealCore, KnownCore]:
        """Return the labelled cores."""
        labelled = (core for core in self.cores if core.points is not None)
        return {core: KnownCore(self.pixels, np.asarray(core.points)[::-1], whole=False) for core in labelled}

    def mirrored(self) -> "RealScan":
        matrix = np.array([[-1.0, 0, self.pixels.shape[1] - 1], [0, 1, 0]])
        return self._moved("mirrored", self.pixels[:, ::-1], matrix)

    def upright(self) -> "RealScan":
        """A quarter turn to the left, so that the top core becomes the leftmost."""
        matrix = np.array([[0.0, 1, 0], [-1, 0, self.pixels.shape[1] - 1]])
        return self._moved("upright", np.rot90(self.pixels), matrix)

    def turned(self, degrees: float, ground: int = 0) -> "RealScan":
        """Turned to the left, on a ground of this grey level."""
        size = np.array(self.pixels.shape[1::-1])
        matrix = np.asarray(cv2.getRotationMatrix2D((0, 0), degrees, 1), np.float64)
        frame = np.ceil(np.abs(matrix[:, :2]) @ size).astype(int)
        matrix[:, 2] = (frame - 1) / 2 - matrix[:, :2] @ (size - 1) / 2
        pixels = cv2.warpAffine(self.pixels, matrix, frame.tolist(), borderValue=(ground,) * 3)
        return self._moved(f"turned {degrees:g}", np.asarray(pixels, np.uint8), matrix)

    def _moved(self, pose: str, pixels: Pixels, matrix: Floats) -> "RealScan":
        def move(points: Floats | None) -> Floats | None:
            return None if points is None else points @ matrix[:, :2].T + matrix[:, 2]

        def side(name: str) -> str:
            return max(SIDES, key=lambda other: float(matrix[:, :2] @ SIDES[name] @ SIDES[other]))

        cores = [replace(c, points=move(c.points), pith=move(c.pith), bark=side(c.bark)) for c in self.cores]
        return replace(self, pose=pose, pixels=np.ascontiguousarray(pixels), cores=cores)


def real_scans(*prefixes: str) -> list[RealScan]:
    """Return the scans whose file name starts with a prefix; all of them by default."""
    if not CORES.is_dir():
        raise SystemExit(f"this benchmark needs the real cores in {CORES}")
    scans: dict[str, RealScan] = {}
    with (CORES / "manifest.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            name = row["image"]
            if not name.startswith(prefixes or ""):
                continue
            if name not in scans:
                dpi = float(row["dpi"]) if row["dpi"] else None
                scans[name] = RealScan(name, "as scanned", read_image(CORES / name).pixels, dpi, [])
            core = RealCore(
                name=(CORES / (row["truth"] or name)).stem,
                wood=row["wood"],
                points=np.loadtxt(CORES / row["truth"], delimiter=",", skiprows=1) if row["truth"] else None,
                bark=row["bark"],
                pith=np.array([float(row["pith_x"]), float(row["pith_y"])]) if row["pith_x"] else None,
            )
            scans[name].cores.append(core)
    return list(scans.values())


def poses(scan: RealScan) -> list[RealScan]:
    """Return the scan as it was made, mirrored and upright."""
    return [scan, scan.mirrored(), scan.upright()]
