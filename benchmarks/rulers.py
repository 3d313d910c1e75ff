"""The scale from a ruler: on the two photos that have one, on drawn rulers, and where there is none.

python benchmarks/rulers.py [photos] [drawn] [slanted] [tenths] [none]
"""

import functools
import time
from dataclasses import dataclass

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Floats, Pixels, Point
from cstrd._geometry.rays import points_on_rays
from cstrd._image import read_image
from cstrd._locate.ruler import read_ruler
from cstrd._synthetic.backgrounds import BACKGROUNDS
from floor import floor_seconds
from known_discs import EXPERT_DISCS, on_all_cores, traced
from parts import run_parts
from real_discs import DISCS, real_discs

# The colours of the body and of the ticks.
MAKES = {
    "plastic": ((235, 235, 230), (30, 30, 30)),
    "steel": ((150, 153, 158), (60, 60, 62)),
    "tape": ((230, 200, 40), (25, 25, 25)),
    "black": ((30, 30, 32), (225, 225, 225)),
}
# The finest step in mm, and the length in mm of every so manyth tick.
UNITS = {
    "mm": (1.0, {1: 3.0, 5: 4.5, 10: 6.5}),
    "half mm": (0.5, {1: 1.7, 2: 3.0, 10: 4.5, 20: 6.5}),
    "inch": (25.4 / 16, {1: 2.5, 2: 3.8, 4: 5.2, 8: 7.0, 16: 9.0}),
    "tenths": (2.54, {1: 3.0, 5: 5.0, 10: 8.0}),
    "long tenths": (2.54, {1: 4.0, 5: 6.5, 10: 10.0}),
    "twentieths": (1.27, {1: 2.0, 2: 3.5, 10: 5.5, 20: 8.0}),
}
TURNS = ((0, 1.0), (37, 0.8), (110, 1.3), (200, 0.6), (315, 2.0), (90, 0.5))


@dataclass(frozen=True)
class Drawn:
    """A ruler with a scale along one edge or both. `slant` widens the spacing by that share along it."""

    px_per_mm: float = 4.0
    degrees: float = 0.0
    make: str = "plastic"
    units: tuple[str, ...] = ("mm",)
    length_mm: float = 160
    slant: float = 0.0

    def on(self, photo: Pixels, centre: tuple[float, float]) -> Pixels:
        fine, wide = 20, 30
        body, ink = MAKES[self.make]
        ruler = np.full((wide * fine, round(self.length_mm * fine), 4), (*body, 255), np.uint8)
        for edge, unit in enumerate(self.units):
            step, lengths = UNITS[unit]
            for tick in range(int((self.length_mm - 6) / step)):
                x, length = (
                    round((3 + tick * step) * fine),
                    max(mm for every, mm in lengths.items() if tick % every == 0),
                )
                ruler[:: -1 if edge else 1][: round(length * fine), x - 2 : x + 3, :3] = ink
                if tick % max(lengths) == 0:
                    cv2.putText(
                        ruler,
                        str(tick // max(lengths)),
                        (x - 25, (20 if edge else 12) * fine),
                        0,
                        2.5,
                        (*ink, 255),
                        6,
                    )
        scale, middle = self.px_per_mm / fine, np.array(ruler.shape[1::-1]) / 2
        to_middle = np.array([[1, 0, -middle[0]], [0, 1, -middle[1]], [0, 0, 1]])
        leaning = np.array([[1, 0, 0], [0, 1, 0], [self.slant / 2 / ruler.shape[1], 0, 1]])
        placing = np.vstack([cv2.getRotationMatrix2D((0, 0), self.degrees, scale), (0, 0, 1)])
        placing[:2, 2] = centre
        soft = cv2.GaussianBlur(ruler, (0, 0), 0.65 / scale)
        laid = cv2.warpPerspective(soft, placing @ leaning @ to_middle, photo.shape[1::-1]).astype(np.float32)
        noise = np.random.default_rng(0).standard_normal(photo.shape[:2], np.float32)[..., None]
        return np.asarray(
            (photo * (1 - laid[..., 3:] / 255) + laid[..., :3] + 2 * noise).clip(0, 255), np.uint8
        )


@dataclass(frozen=True)
class Slant:
    """A camera that leans toward `degrees`, so that lengths that way change by `share` over the picture."""

    share: float
    degrees: float
    size: tuple[int, int]

    def _matrix(self) -> Floats:
        toward = np.array([np.cos(np.radians(self.degrees)), -np.sin(np.radians(self.degrees))])
        leaning, to_middle = np.eye(3), np.eye(3)
        leaning[2, :2] = toward * self.share / 2 / (abs(toward) @ self.size)
        to_middle[:2, 2] = -np.array(self.size) / 2
        return np.asarray(np.linalg.inv(to_middle) @ leaning @ to_middle)

    def picture(self, flat: Pixels) -> Pixels:
        seen = cv2.warpPerspective(
            flat, self._matrix(), self.size, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE
        )
        return np.asarray(seen, np.uint8)

    def points(self, flat: Floats) -> Floats:
        return np.asarray(cv2.perspectiveTransform(flat[None], self._matrix())[0], np.float64)


def error_of(pixels: Pixels, mm_per_px: float, wood: Floats | None = None) -> float:
    """Return the share by which the scale is off: on the wood, or else in the middle of the picture."""
    ruler, _ = read_ruler(pixels)
    if ruler is None:
        return np.nan
    return abs((ruler.mm_per_px if wood is None else ruler.scale_on(wood)[0]) / mm_per_px - 1)


def slanted_error(seed: int, askew: float = 0, rulers: int = 1) -> tuple[float, float]:
    """Return the error of a circle's mean radius, and that which is stated, at a slant of 5% to 15%.

    The camera leans along the first ruler, or `askew` degrees from it. Circle and rulers lie off the middle.
    """
    rng = np.random.default_rng(seed)
    px_per_mm, degrees, size = rng.uniform(3, 7), rng.uniform(0, 360), 1400
    flat = cstrd.synthetic_disc(seed % 4, size=size, background="white")[0]

    def place(along: float, across: float, turn: float) -> Point:
        point = size / 2 * (1 + 1j) + complex(along, across) * np.exp(-1j * np.radians(degrees + turn))
        return point.real, point.imag

    for turn in (0, 90)[:rulers]:
        units = [("mm",), ("inch",), ("mm", "inch")][seed % 3]
        drawn = Drawn(
            px_per_mm, degrees + turn, list(MAKES)[seed % 4], units, rng.uniform(550, 750) / px_per_mm
        )
        flat = drawn.on(flat, place(rng.uniform(-150, 100), 500, turn))
    slant = Slant(rng.uniform(0.05, 0.15), degrees + askew + rng.choice([0, 180]), (size, size))
    centre = np.array(place(rng.uniform(-350, 350), -100, 0))
    circle = slant.points(points_on_rays(np.full((1, 360), 300.0), tuple(centre))[0])
    ruler, _ = read_ruler(slant.picture(flat))
    if ruler is None:
        return np.nan, np.nan
    scale, doubts = ruler.scale_on(circle)
    radius = np.hypot(*(circle - slant.points(centre[None])).T).mean()
    return abs(radius * scale * px_per_mm / 300 - 1), doubts[0].facts["error"] / 100 if doubts else 0


def is_misread(seed: int) -> bool:
    """Whether a ruler in tenths or twentieths of an inch gives a wrong scale."""
    rng = np.random.default_rng(seed)
    px_per_mm, unit = 0.6 * 15 ** rng.random(), ("tenths", "long tenths", "twentieths")[seed % 3]
    drawn = Drawn(px_per_mm, rng.uniform(0, 360), list(MAKES)[seed % 4], (unit,), min(900 / px_per_mm, 300))
    return bool(
        error_of(drawn.on(np.full((1000, 1000, 3), 110, np.uint8), (500, 500)), 1 / px_per_mm) > 0.015
    )


def drawn_error(seed: int) -> float:
    """A ruler of any kind across a synthetic scene, in one of three with a part of it hidden."""
    rng = np.random.default_rng(seed)
    units = [("mm",), ("inch",), ("mm", "inch"), ("half mm",), ("mm",)][seed % 5]
    px_per_mm = rng.uniform(2.2 if units == ("inch",) else 1.4, 8)
    drawn = Drawn(px_per_mm, rng.uniform(0, 360), list(MAKES)[seed % 4], units, min(1200 / px_per_mm, 300))
    scene = cstrd.synthetic_disc(seed % 8, size=1400, background=BACKGROUNDS[seed // 4 % 4])[0]
    # Without the scene's own ruler.
    scene = scene[:1310]
    x, y = rng.uniform(600, 800, 2)
    photo = drawn.on(scene, (x, y))
    if seed % 3 == 0:
        photo[550:800, 550:800] = scene[550:800, 550:800]
    return error_of(photo, 1 / px_per_mm)


def photos() -> None:
    """C11C and C14C against their manifest: as they are, and turned and rescaled"""
    for name in EXPERT_DISCS:
        (real,) = real_discs(name)
        errors = [
            error_of(known.pixels, (real.mm_per_px or 0) / scale, points_on_rays(known.radii, known.pith)[-1])
            for degrees, scale in TURNS
            for known in [traced(name).turned(degrees, scale)]
        ]
        pixels, seconds = traced(name).pixels, []
        for _ in range(9):
            start = time.perf_counter()
            read_ruler(pixels)
            seconds.append(time.perf_counter() - start)
        floors = np.median(seconds) / floor_seconds(pixels, 9)
        print(f"  {name}: {', '.join(f'{error:.2%}' for error in errors)}; {floors:.1f} floors")


def drawn() -> None:
    """Drawn rulers of four makes, in millimetres, inches or both, at 1.4 to 8 pixels a millimetre"""
    errors = np.array(on_all_cores(drawn_error, range(100)))
    print(f"  {np.isfinite(errors).sum()} of {len(errors)} read, at most {np.nanmax(errors):.2%} off")


def slanted() -> None:
    """Drawn rulers under a perspective of 5% to 15%: the error of the mean radius of a circle beside them"""
    for askew, rulers in ((0, 1), (45, 1), (90, 1), (45, 2), (90, 2)):
        trial = functools.partial(slanted_error, askew=askew, rulers=rulers)
        errors, stated = np.array(on_all_cores(trial, range(24))).T
        print(
            f"  {rulers} at {askew} degrees to the slant: {np.isfinite(errors).sum()} of 24 read, "
            f"{np.nanmedian(errors):.2%} off, at most {np.nanmax(errors):.2%};"
            f" stated {np.nanmedian(stated):.2%}"
        )


def tenths() -> None:
    """Drawn rulers in tenths and twentieths of an inch, at 0.6 to 9 pixels a millimetre"""
    print(f"  {sum(on_all_cores(is_misread, range(90)))} of 90 misread")


def none() -> None:
    """Real pictures in which a scale is read. Only those with a ruler should be"""
    paths = [real.path for real in real_discs()] + sorted((DISCS / "hard").glob("*.*g"))
    read = [f"{path.parent.name}/{path.name}" for path in paths if read_ruler(read_image(path).pixels)[0]]
    print(f"  of {len(paths)}: {', '.join(read)}")


if __name__ == "__main__":
    run_parts(photos, drawn, slanted, tenths, none)
