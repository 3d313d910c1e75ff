"""Draw docs/demo.jpg, the README's picture: a synthetic photo beside the rings found in it."""

from pathlib import Path

import cstrd
import cv2
import numpy as np
from cstrd._drawing import overlay
from PIL import Image

HEIGHT = 720


def main() -> None:
    image, _ = cstrd.synthetic_disc(seed=1, rings=22, difficulty=0.8)
    panels = [
        cv2.resize(panel, (round(HEIGHT * panel.shape[1] / len(panel)), HEIGHT), interpolation=cv2.INTER_AREA)
        for panel in (image, overlay(cstrd.detect(image), image))
    ]
    Image.fromarray(np.hstack(panels)).save(Path(__file__).parents[1] / "docs" / "demo.jpg", quality=82)


if __name__ == "__main__":
    main()
