"""The accuracy that the docs state must hold on the real discs."""

import math

import accuracy
import clicks
import cstrd
import numpy as np
import pieces
import pytest
import scoreboard
import widths
from core_rings import f_score
from cstrd._evaluation.metrics import pooled
from cstrd._image import read_image
from known_discs import EXPERT_DISCS, regrown, traced
from labels import labelled_discs
from made_discs import assert_closed_and_ordered
from real_discs import DISCS, dated_as_measured, measured_radii, real_discs

pytestmark = pytest.mark.usefixtures("shared")


def test_edges_are_those_of_the_authors():
    found, extra = accuracy.edge_agreement()
    assert found >= 0.99
    assert extra < 0.01


def test_the_papers_method_agrees_with_their_program_and_the_expert():
    against_program, against_expert = accuracy.ring_agreement()
    assert len(against_program) == 19
    assert pooled(against_program).f >= 0.95
    assert pooled(against_expert).f >= 0.83


def test_the_papers_method_finishes_on_rough_and_narrow_rings():
    for real in real_discs("white/douglas", "white/narrow"):
        disc = cstrd.detect(real.path, pith=real.pith, method="paper", th_high=20)
        assert len(disc.rings) > 20
        assert_closed_and_ordered(disc)


def test_photos_with_no_options_match_the_experts_rings_and_widths():
    pairs, errors = [], []
    for real in real_discs("photo/C"):
        pairs.append((cstrd.detect(real.path), cstrd.load(real.truth, pith=real.pith)))
        errors += widths.width_errors(*pairs[-1], widths.expert_radii(real.truth))
    assert pooled([cstrd.evaluate(*pair) for pair in pairs]).f >= 0.95
    assert pooled([cstrd.evaluate(*pair, threshold=0.9) for pair in pairs]).f >= 0.9
    assert np.median(errors) <= 0.03


def test_counts():
    reals = real_discs("white/F", "white/L")
    errors = [len(cstrd.detect(real.path, pith=real.pith).rings) - real.rings for real in reals]
    assert len(errors) == 17
    assert np.abs(errors).mean() <= 0.5


def test_the_discs_with_measured_radii_are_dated_right():
    measured = measured_radii()
    assert len(measured) == 7
    for name, truth in measured.items():
        (real,) = real_discs(f"white/{name}")
        assert dated_as_measured(cstrd.detect(real.path), *truth), name


@pytest.mark.parametrize("turn", [(0, 1), (37, 0.8)])
@pytest.mark.parametrize("source", EXPERT_DISCS)
def test_the_experts_discs_are_dated_right(source, turn):
    known = traced.__wrapped__(source).turned(*turn)
    assert known.dated_right(cstrd.detect(known.pixels))


def test_a_wedging_ring_keeps_to_the_neighbour_that_it_merges_with():
    known = regrown.__wrapped__("photo/C14C", "wedging", 0)
    assert known.dated_right(cstrd.detect(known.pixels))


def test_a_slab_does_not_end_at_a_wide_ring():
    known, wood = pieces.cut_from(regrown.__wrapped__("photo/C14C", "plain", 3), "slab", 44, "black")
    right, in_view, _ = pieces.score(known, wood, cstrd.detect(known.pixels))
    assert right == in_view


def test_the_pith_is_not_put_on_a_knot():
    assert math.dist(cstrd.detect(DISCS / "hard/knots.png").pith, (298, 305)) < 10


def test_wet_sapwood_is_not_taken_for_bark():
    disc = cstrd.detect(DISCS / "hard/wet_sapwood.jpg")
    # Read off the photo, model-labelled: to the right the heartwood ends 340 px out and the wood 410 px.
    assert disc.widths(0).sum() == pytest.approx(410, abs=20)
    assert disc.confidence < 0.9


def test_turning_and_scaling_leave_the_rings():
    for real in real_discs("white/douglas", "white/narrow"):
        pixels = read_image(real.path).pixels
        plain = accuracy.TURNED.disc(cstrd.detect(pixels), pixels)
        assert len(plain.rings) > 30
        assert cstrd.evaluate(cstrd.detect(accuracy.TURNED.picture(pixels)), plain).f >= 0.9, real.name


def test_one_click_brings_back_an_experts_ring():
    errors = np.array([clicks.returned_errors(name) for name in EXPERT_DISCS])
    assert np.median(errors) <= 1.2
    assert np.quantile(errors[:, 1:-1], 0.9) <= 2.2
    assert np.quantile(errors, 0.9) <= 2.5


def test_a_quarter_that_the_frame_cuts_has_every_ring_up_to_its_edge():
    disc = cstrd.detect(DISCS / "hard/quarter.jpg")
    assert 86 <= len(disc.rings) <= 91
    assert disc.widths(340).sum() == pytest.approx(1255, abs=25)
    assert not any("felling year" in warning for warning in disc.warnings)


def test_the_oaks_outlines_and_piths():
    for name, (overlap, error, confidence) in pieces.oak_scores().items():
        assert overlap >= 0.95 and error <= 0.03 and confidence < 0.5, name


def test_other_species_end_at_the_woods_edge_and_have_their_rings():
    edges, hits = [], {"conifer": [], "hardwood": []}
    for label in (label for label in labelled_discs() if label.edge is not None):
        disc = cstrd.detect(label.path)
        edges.append(abs(scoreboard.edge_error(disc, label)) <= 0.01)
        hits[label.wood] += [scoreboard.hits_along(disc, label)] * (label.radius is not None)
    assert len(edges) == 12 and sum(edges) >= 11
    assert f_score(hits["conifer"]) >= 0.98
    assert f_score(hits["hardwood"]) >= 0.8


def test_bark_that_shows_only_in_the_corners_is_found():
    known, wood = pieces.cut("cropped, 4 sides", pieces.SOURCES[0], 0)
    disc = cstrd.detect(known.pixels)
    assert not any("felling year" in warning for warning in disc.warnings)
    right, in_view, _ = pieces.score(known, wood, disc)
    assert right == in_view
