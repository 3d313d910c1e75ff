"""Draw the docs' pictures of synthetic wood: demo.jpg, pieces.jpg, editor.jpg and editor_core.jpg."""

import contextlib
import io
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Pixels
from cstrd._drawing import overlay
from cstrd._synthetic.cores import CorePlan, draw_scan
from person import Person, editing
from pieces import SHAPES
from PIL import Image
from playwright.sync_api import sync_playwright


def save(name: str, panels: list[Pixels], height: int) -> None:
    sizes = [(round(height * panel.shape[1] / len(panel)), height) for panel in panels]
    row = [
        cv2.resize(panel, size, interpolation=cv2.INTER_AREA)
        for panel, size in zip(panels, sizes, strict=True)
    ]
    Image.fromarray(np.hstack(row)).save(Path(__file__).parents[1] / "docs" / name, quality=82)


@contextlib.contextmanager
def photographed(name: str, pictures: dict[str, Pixels], *flags: str) -> Iterator[Person]:
    """Open pictures in the editor, and save what the page shows at the end."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        for stem, pixels in pictures.items():
            Image.fromarray(pixels).save(Path(folder, f"{stem}.jpg"), quality=95)
        with editing(Path(folder), ".", *flags) as (_, address):
            person = Person(driver.chromium.launch(executable_path=shutil.which("chromium")), address)
            yield person
            person.page.wait_for_function("() => !document.querySelector('image:not([data-loaded])')")
            save(name, [np.array(Image.open(io.BytesIO(person.page.screenshot())).convert("RGB"))], 768)


def editor() -> None:
    discs = [cstrd.synthetic_disc(seed, rings=26, size=1400, difficulty=0.8) for seed in range(1, 6)]
    pictures = {f"plot1_tree{number:02}": image for number, (image, _) in enumerate(discs, 1)}
    with photographed("editor.jpg", pictures, "--mm-per-px", "0.3") as person:
        rings = discs[0][1].rings
        person.push("#samples li:has-text('tree01')")
        person.press("y")
        person.answer("2024")
        person.press("x")
        for ray in (274, 318):
            person.click(rings[-4].points[ray])
        person.press("a")
        person.page.mouse.move(*person.spot((rings[11].points[20] + rings[12].points[20]) / 2))

    scan = draw_scan(2, [CorePlan(rings=70, length_mm=130, slant=10, bark_left=False)] * 2, dpi=1200)
    with photographed("editor_core.jpg", {"plot2": scan.pixels}, "--cores", "--dpi", "1200") as person:
        person.push("#samples li:has-text('plot2_2')")
        person.press("y")
        person.answer("2024")
        person.page.mouse.move(700, 500)


def main() -> None:
    editor()
    image, _ = cstrd.synthetic_disc(seed=1, rings=22, difficulty=0.8)
    save("demo.jpg", [image, overlay(cstrd.detect(image), image)], 720)

    image, _ = cstrd.synthetic_disc(seed=3, rings=14, size=1300)
    panels = [overlay(cstrd.detect(image, mm_per_px="ruler"), image)]
    image, truth = cstrd.synthetic_disc(seed=3, rings=14, size=1300, background="white")
    y, x = (np.indices(image.shape[:2]).T - truth.pith[::-1]).T / truth.widths().sum(axis=0).mean()
    for shape, along, across in (("half", x, y), ("slab beside", y, x), ("wedge, no tip", -y, x)):
        piece = np.where(SHAPES[shape](along, across)[..., None], image, np.uint8(255))
        picture = overlay(cstrd.detect(piece), piece)[: -len(image) // 25]
        panels.append(picture[:, : np.flatnonzero(picture.min(axis=(0, 2)) < 200).max() + 60])
    save("pieces.jpg", panels, 520)


if __name__ == "__main__":
    main()
