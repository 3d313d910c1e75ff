"""Halves, wedges, slabs and hollow discs, from the photo to the files."""

import functools
import json
import math

import cstrd
import cv2
import numpy as np
import pytest
from cstrd._drawing.rings import arcs_of
from cstrd._geometry.widths import mean_widths
from known_discs import Known
from made_discs import assert_closed_and_ordered, drawn_circles, edit, iou, radii
from pieces import SHAPES, backdrop_of, score


@functools.cache
def whole():
    return cstrd.synthetic_disc(3, rings=16, size=700, difficulty=0.15, background="white")


@functools.cache
def piece(shape, ground=(255, 255, 255), degrees=40):
    """Return the picture, where it has wood, and what is detected in it."""
    image, truth = whole()
    y, x = np.indices(image.shape[:2])
    offsets = (x - truth.pith[0] + 1j * (y - truth.pith[1])) * np.exp(-1j * math.radians(degrees))
    offsets /= radii(truth)[-1].mean()
    wood = truth.mask & SHAPES[shape](offsets.real, offsets.imag)
    backdrop = np.random.default_rng(0).normal(ground, 0 if min(ground) == 255 else 12, image.shape)
    image = np.where(wood[..., None], image, backdrop.clip(0, 255).astype(np.uint8))
    return image, wood, cstrd.detect(image, mm_per_px=0.1, last_year=2020)


@pytest.mark.parametrize("ground", [(255, 255, 255), (50, 70, 100)])
@pytest.mark.parametrize("shape", list(SHAPES)[1:])
def test_every_ring_in_view_gets_its_year_and_width(shape, ground):
    image, wood, disc = piece(shape, ground)
    right, in_view, errors = score(Known(image, radii(whole()[1]), whole()[1].pith), wood, disc)
    assert right >= in_view - 1 > 5
    assert np.median(errors) < 0.03
    assert_closed_and_ordered(disc)
    assert iou(disc.mask, wood) > 0.85
    x, y = np.vstack([ring.points[ring.on_wood] for ring in disc.rings]).round().astype(int).T
    assert cv2.dilate(wood.view(np.uint8), np.ones((5, 5)))[y, x].mean() > 0.99


def test_a_sawn_edge_is_no_ring_and_without_bark_the_last_year_is_not_the_felling_year():
    image = np.full((600, 600), 255, np.uint8)
    image[200:410, 330:500] = drawn_circles(range(20, 281, 20))[200:410, 330:500]
    disc = cstrd.detect(image)
    assert disc.pith == pytest.approx((300, 300), abs=4)
    found = [np.hypot(*(ring.points[ring.on_wood] - 300).T) for ring in disc.rings]
    assert all(np.abs(ring - 20 * round(ring.mean() / 20)).max() < 2 for ring in found) and len(found) >= 8
    assert "not the felling year" in disc.warnings[0] and disc.confidence < 0.1


@pytest.mark.parametrize("given", [None, (-90, 150)])
def test_a_pith_outside_the_picture_leaves_the_first_width_unknown(given):
    disc = cstrd.detect(drawn_circles(range(20, 281, 20))[150:450, 390:], pith=given, mm_per_px=0.1)
    assert disc.pith == pytest.approx((-90, 150), abs=5)
    table = cstrd.measure(disc)
    assert np.isnan(table["width_mm"][0]) and table["width_mm"][1:-1] == pytest.approx(2, abs=0.06)
    missing = 14 - len(disc.rings)
    assert table["years_to_pith"][0] == missing
    assert table["distance_to_pith_mm"][0] == pytest.approx(2 * missing + 2, abs=0.5)
    assert any("estimate" in text and f"about {missing} years" in text for text in disc.warnings)


def test_a_given_pith_that_the_rings_do_not_curve_around_is_refused():
    with pytest.raises(cstrd.ParameterError, match="outside the image"):
        cstrd.detect(drawn_circles(range(20, 281, 20))[150:450, 390:], pith=(150, -90))


def test_an_increment_core_is_named():
    image = np.full((300, 1500), 255, np.uint8)
    image[135:165] = drawn_circles(range(20, 1401, 20), size=(1500, 30), pith=(30, 15))
    disc = cstrd.detect(image)
    assert disc.rings == [] and "increment core" in disc.warnings[0]


def test_what_is_off_the_wood_is_blank():
    disc = piece("half")[2]
    table = cstrd.measure(disc, angles=[320, 140])
    assert np.isfinite(table["width_320deg_mm"]).all() and np.isnan(table["width_140deg_mm"][1:]).all()
    assert np.isfinite(table["width_mm"]).all()
    for column in ("area_mm2", "cumulative_area_mm2", "perimeter_mm", "equivalent_radius_mm", "eccentricity"):
        assert np.isnan(table[column][1:]).all()
    assert sum(len(arc) for arcs in arcs_of(disc.rings[8]) for arc in arcs) < 190
    assert np.isfinite(cstrd.measure(piece("V crack")[2])["area_mm2"][3:]).all()


def test_a_mean_width_does_not_jump_where_rays_end():
    years = np.random.default_rng(0).uniform(1, 3, 12)
    widths = years[:, None] * (1 + 0.5 * np.cos(np.radians(np.arange(360))))
    widths[6:, 90:270] = widths[9:, 45:90] = widths[:2, :200] = np.nan
    assert mean_widths(widths) == pytest.approx(years, rel=0.02)


def test_a_piece_survives_its_file_and_an_edit_in_labelme(tmp_path):
    disc = piece("wedge, no tip")[2]
    disc.save(tmp_path / "a.json")
    again = cstrd.load(tmp_path / "a.json")
    assert again.widths() == pytest.approx(disc.widths(), abs=1e-3, nan_ok=True)
    assert again.warnings == disc.warnings and np.array_equal(again.mask, disc.mask)

    def nudge(document):
        document["shapes"][4]["points"][40][0] += 1

    edited = edit(tmp_path / "a.json", nudge)
    assert np.mean(edited.rings[4].on_wood != disc.rings[4].on_wood) < 0.01


@pytest.mark.parametrize("wood", [[], [[1]], [["a", 2]], 5])
def test_a_damaged_record_of_the_wood_is_an_error(tmp_path, wood):
    piece("half")[2].save(tmp_path / "a.json")
    document = json.loads((tmp_path / "a.json").read_text())
    document["cstrd"]["piece"]["wood"] = wood
    (tmp_path / "a.json").write_text(json.dumps(document))
    with pytest.raises(cstrd.InputError, match="wood"):
        cstrd.load(tmp_path / "a.json")


def test_a_click_traces_a_ring_on_the_wood_alone():
    disc = piece("quarter")[2]
    ring, lacking = disc.rings[9], cstrd.move_ring(disc, 3, tuple(disc.rings[2].points[40]))
    del lacking.rings[9]
    added = cstrd.add_ring(lacking, tuple(ring.points[40])).rings[9]
    assert np.mean(added.on_wood != ring.on_wood) < 0.02
    assert np.hypot(*(added.points - ring.points)[ring.on_wood].T).mean() < 0.5
    with pytest.raises(cstrd.ParameterError, match="off the wood"):
        cstrd.add_ring(lacking, tuple(ring.points[220]))


def test_exports_the_report_and_dating_leave_out_what_is_unknown(tmp_path):
    disc = piece("wedge, no tip")[2]
    widths = cstrd.measure(disc)["width_mm"]
    for name in ("a.rwl", "a.fh"):
        cstrd.export(disc, tmp_path / name)
        (series,) = cstrd.read_series(tmp_path / name)
        assert series.last_year == 2020 and series.widths == pytest.approx(widths[1:], abs=0.006)
    cstrd.export(disc, tmp_path / "a.pos", angles=320)
    points = np.loadtxt((tmp_path / "a.pos").read_text().splitlines()[-len(disc.rings) :], delimiter=",")
    assert points[0] == pytest.approx(disc.rings[-1].points[40] * 0.1, abs=0.01)
    with pytest.raises(cstrd.InputError, match="no wood along"):
        cstrd.export(disc, tmp_path / "b.rwl", angles=140)
    cstrd.export(disc, tmp_path / "a.png")
    assert not cv2.imread(str(tmp_path / "a.png"), cv2.IMREAD_UNCHANGED)[~disc.mask].any()
    cstrd.report(disc, tmp_path / "a.html")
    assert not {"nan", "NaN"} & set(
        (tmp_path / "a.html").read_text().replace(",", " ").replace('"', " ").split()
    )
    assert (
        cstrd.crossdate(disc, [cstrd.Series("other", np.nan_to_num(widths, nan=1), 2020)])[0].name == "disc"
    )


def test_a_tightly_cropped_disc_on_a_canvas_keeps_its_bark_edge():
    image, truth = whole()
    left, top, width, height = cv2.boundingRect(truth.mask.view(np.uint8))
    tight = image[top - 2 : top + height + 2, left - 2 : left + width + 2]
    disc = cstrd.detect(np.pad(tight, ((200, 90), (60, 300), (0, 0)), constant_values=128))
    assert len(disc.rings) == 16 and disc.rings[-1].on_wood.mean() > 0.8


@pytest.mark.parametrize("shape", ["half", "wedge 60", "slab"])
def test_the_grain_of_a_wooden_table_is_no_ring(shape):
    image, wood, _ = piece(shape)
    image = np.where(wood[..., None], image, backdrop_of("table", image))
    disc = cstrd.detect(image)
    right, in_view, _ = score(Known(image, radii(whole()[1]), whole()[1].pith), wood, disc)
    assert right >= in_view - 1 > 5
    assert iou(disc.mask, wood) > 0.85
    assert disc.confidence < 0.9 and any("outline" in warning for warning in disc.warnings)
