"""The pith and the outline of real discs."""

import csv
import math

import cstrd
import numpy as np
import pytest
from cstrd import UnsureWarning, segment
from cstrd._geometry.raster import mask_of
from cstrd._image import Photo, read_image
from cstrd._locate.outline import Outline
from cstrd._locate.pith import judge_pith
from cstrd._locate.search import locate
from cstrd._sample.wording import Kind
from known_discs import EXPERT_DISCS
from locate import edge_points, labelled_piths, least_margin
from made_discs import iou, kinds
from placement import Placement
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


@pytest.mark.parametrize("turn", [Placement(""), Placement("", degrees=200, scale=1.4, surround=0)])
def test_the_pith_among_knots_and_on_oaks(turn):
    for name, path, pith in labelled_piths("hard"):
        pixels = read_image(path).pixels
        found = locate(Photo(turn.picture(pixels))).pith
        assert math.dist(found, turn.point(pith, pixels)) < 0.015 * turn.scale * max(pixels.shape), name


def test_other_species_are_ringed_and_their_outlines_hold_all_the_wood():
    for name, path, pith in labelled_piths("other"):
        photo = read_image(path)
        location = locate(photo)
        assert math.dist(location.pith, pith) < 0.015 * max(photo.pixels.shape), name
        assert location.ringed and judge_pith(photo.pixels, pith, Outline(location.outline).radius).sure, name
        assert least_margin(location.outline, edge_points(name), pith) > 0, name
        # The frame takes only bark from hardwood.jpg.
        assert location.wood.is_whole or name == "other/gent_split.jpg"


def test_the_outline_holds_wet_sapwood(shared):
    location = locate(read_image(shared / "discs" / "hard" / "wet_sapwood.jpg"))
    # Model-labelled points on the bark's outer side, on the side where the sapwood is as dark as the ground.
    rim = np.array([(60, 590), (200, 708), (340, 732), (560, 700), (60, 140)])
    assert least_margin(location.outline, rim, location.pith) > -0.04


@pytest.mark.parametrize("name", EXPERT_DISCS)
def test_the_ruler_gives_the_manifests_scale(name):
    (real,) = real_discs(name)
    assert cstrd.detect(real.path, mm_per_px="ruler").mm_per_px == pytest.approx(real.mm_per_px, rel=0.015)
