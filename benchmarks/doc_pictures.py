"""Draw the docs' pictures of synthetic discs, docs/demo.jpg and docs/pieces.jpg."""

from pathlib import Path

import cstrd
import cv2
import numpy as np
from cstrd._base.types import Pixels
from cstrd._drawing import overlay
from pieces import SHAPES
from PIL import Image


def save(name: str, panels: list[Pixels], height: int) -> None:
    sizes = [(round(height * panel.shape[1] / len(panel)), height) for panel in panels]
    row = [
        cv2.resize(panel, size, interpolation=cv2.INTER_AREA)
        for panel, size in zip(panels, sizes, strict=True)
    ]
    Image.fromarray(np.hstack(row)).save(Path(__file__).parents[1] / "docs" / name, quality=82)


def main() -> None:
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
