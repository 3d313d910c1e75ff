"""The pith and the outline of real discs."""

import csv
import math

import numpy as np
import pytest
import rulers
from cstrd import UnsureWarning, segment
from cstrd._geometry.raster import mask_of
from cstrd._image import read_image
from cstrd._locate.search import locate
from cstrd._sample.wording import Kind
from known_discs import EXPERT_DISCS
from made_discs import iou, kinds
from real_discs import real_discs


def test_u2net_is_used_unless_wood_fills_the_frame(shared, capfd):
    model = shared / "models" / "u2netp.onnx"
    pixels = read_image(shared / "discs" / "photo" / "C11C.jpg").pixels
    mask = segment(pixels, mask_model=model)
    assert iou(mask, read_image(shared / "discs" / "mask" / "C11C.png").pixels > 127) > 0.93
    assert not np.array_equal(mask, segment(pixels))
    with pytest.warns(UnsureWarning, match="--mask-model does not fit"):
        assert segment(pixels[500:1150, 350:1050], mask_model=model).mean() > 0.9
    assert capfd.readouterr().err == ""


def test_real_discs(shared):
    errors = []
    with (shared / "discs" / "manifest.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        photo = read_image(shared / "discs" / row["image"])
        location = locate(photo)
        errors.append(
            math.dist(location.pith, (float(row["pith_x"]), float(row["pith_y"]))) / max(photo.pixels.shape)
        )
        assert not {Kind.UNSURE_PITH, Kind.UNSURE_OUTLINE} & set(kinds(location)), row["image"]
        if row["mask"]:
            mask = read_image(shared / "discs" / row["mask"]).pixels > 127
            assert iou(mask_of([location.outline], mask.shape[::-1]), mask) >= 0.93, row["image"]
    assert np.median(errors) <= 0.003
    assert max(errors) <= 0.015


@pytest.mark.parametrize("name", EXPERT_DISCS)
def test_the_ruler_gives_the_manifests_scale(name):
    (real,) = real_discs(name)
    assert rulers.error_of(read_image(real.path).pixels, real.mm_per_px) < 0.015
