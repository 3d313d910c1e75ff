"""The right year on every ring of wood that is hard to date, or else a warning."""

import math

import cstrd
import cv2
import numpy as np
import pytest
from cstrd._drawing import overlay
from cstrd._drawing.rings import MISSING
from cstrd._sample.sample import doubts_of
from made_discs import drawn_circles, radii


@pytest.fixture(scope="module")
def disc():
    return cstrd.synthetic_disc(1, rings=12, size=640)


def dated_right(found, truth):
    return cstrd.evaluate(found, truth).dated_right


def test_a_sound_disc_is_sure_and_silent(disc):
    found = cstrd.detect(disc[0])
    assert dated_right(found, disc[1])
    assert (found.confidence >= 0.9, found.warnings) == (True, [])
    assert f"confidence {int(100 * found.confidence) / 100:.2f}" in repr(found)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    "trait", ["suppressed", "drought", "wedging", "patchy", "whorl", "wet_sapwood", "shake"]
)
def test_hard_wood_is_dated_right(trait, seed):
    image, truth = cstrd.synthetic_disc(seed, rings=16, traits=[trait])
    assert dated_right(cstrd.detect(image), truth)


def test_the_wavy_rings_of_an_old_tree_keep_their_year_all_round():
    image, truth = cstrd.synthetic_disc(2036, rings=61, difficulty=1)
    assert cstrd.evaluate(cstrd.detect(image), truth, threshold=0.9).tp >= 60


def test_a_wedging_ring_has_no_width_where_it_did_not_grow():
    image, truth = cstrd.synthetic_disc(1, rings=16, traits=["wedging"])
    absent = truth.widths() < 0.01
    assert absent.sum() > 200
    assert np.median(cstrd.detect(image, pith=truth.pith).widths()[absent]) < 0.1


@pytest.mark.parametrize("seed", range(4))
def test_ring_porous_wood_is_right_or_unsure(seed):
    image, truth = cstrd.synthetic_disc(seed, rings=14, difficulty=0.3 * seed, traits=["porous"])
    found = cstrd.detect(image)
    assert found.rings
    assert dated_right(found, truth) or found.confidence < 0.9


@pytest.mark.parametrize("centre", [(300, 300), (299.5, 299.5), (301.3, 297.8)])
def test_clean_circles_are_measured_to_a_fraction_of_a_pixel(centre):
    y, x = np.indices((600, 600))
    image = 215 - 110 * (np.hypot(x - centre[0], y - centre[1]) / 20 % 1) ** 3
    widths = cstrd.measure(cstrd.detect(image.round().astype(np.uint8)))["width_px"]
    assert widths[:14] == pytest.approx([20] * 14, abs=0.15)
    # These show only in the corners.
    assert widths[14:] == pytest.approx([20] * 6, abs=0.5)


def test_uneven_circles_are_placed_as_well():
    bounds = np.cumsum(np.random.default_rng(0).uniform(7, 16, 24))
    found = cstrd.detect(drawn_circles(bounds.tolist()), pith=(300, 300))
    assert radii(found).mean(axis=1) == pytest.approx(bounds, abs=0.5)


def test_a_crack_that_runs_round_is_no_ring_and_is_named(disc):
    image, truth = disc
    middle = (truth.rings[5].points + truth.rings[6].points) / 2
    found = cstrd.detect(
        cv2.polylines(image.copy(), [middle.round().astype(np.int32)], True, (30, 20, 15), 8)
    )
    assert len(found.rings) == 12 and dated_right(found, truth)
    (warning,) = found.warnings
    assert warning.startswith("Check ring 7: a crack") and any(f" {px} px" in warning for px in (7, 8, 9, 10))


def test_a_bare_grey_disc_on_a_grey_table_has_one_rim():
    image, truth = cstrd.synthetic_disc(1, rings=12, size=640, background="table", bark=False)
    found = cstrd.detect(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY))
    assert len(found.rings) == 12 and dated_right(found, truth)


def test_a_negative_gives_the_right_rings_and_says_so(disc):
    found = cstrd.detect(255 - disc[0])
    score = cstrd.evaluate(found, disc[1])
    assert (score.f, score.rmse < 1) == (1, True)
    assert "negative" in found.warnings[0]


def test_a_pith_hidden_by_rot_is_the_centre_of_the_rings_and_called_an_estimate(disc):
    image, truth = disc
    image = cv2.fillPoly(image.copy(), [truth.rings[3].points.astype(np.int32)], (40, 30, 20))
    found = cstrd.detect(image)
    assert math.dist(found.pith, truth.pith) < 12
    assert any("estimate" in warning for warning in found.warnings)


def test_a_gap_of_two_years_is_warned_of_marked_and_saved(tmp_path):
    image = drawn_circles([20, 40, 60, 80, 100, 120, 140, 160, 180, 200, 220, 240])
    radius = np.hypot(*(np.indices(image.shape) - 300))
    # The sixth boundary is sanded away.
    zone = (radius > 103) & (radius < 132)
    image[zone] = 200
    found = cstrd.detect(image, pith=(300, 300))
    assert len(found.rings) == 11 and found.confidence < 0.9
    assert "6" in found.warnings[0].partition(":")[0]
    found.save(tmp_path / "a.json")
    again = cstrd.load(tmp_path / "a.json")
    assert (again.confidence, again.warnings) == (found.confidence, found.warnings)
    assert len(doubts_of(again)) == len(doubts_of(found))
    del again.rings[5]
    assert math.isnan(again.confidence)


def test_the_overlay_marks_a_place_where_a_ring_may_be_missing():
    found = cstrd.detect(drawn_circles([20, 40, 60, 80, 100, 145, 165, 185, 205]), method="paper")
    assert any("between rings 5 and 6" in warning for warning in found.warnings)
    assert 100 < radii(found)[5].mean() < 150
    assert (overlay(found, None)[:-60] == MISSING.colour).all(axis=2).sum() > 50


def test_other_peoples_rings_have_no_confidence(disc):
    assert math.isnan(disc[1].confidence)
