"""A core's boundary from one click, and the line that a person draws."""

import dataclasses
import math

import cstrd
import numpy as np
import pytest
from cstrd._geometry.crossing import foot_on
from cstrd._rings.cores.clicks import with_boundary
from cstrd._rings.cores.paths import Stroke, check_stroke, core_on, rerouted, stroke_of, turned
from cstrd._rings.cores.radius import core_across
from cstrd._sample.core import retraced, track_of
from cstrd._sample.doubts import Doubt
from cstrd._sample.sample import amended, doubts_of, photo_of
from cstrd._sample.wording import Kind
from made_cores import saved_cores
from made_discs import circle, circles, drawn_circles, ring
from pytest import approx

BOUNDS = [30, 60, 85, 115, 135, 165, 190, 225, 250]


@pytest.fixture(scope="module", params=[0.0, 35.0])
def core(request, tmp_path_factory):
    (core,) = saved_cores(tmp_path_factory.mktemp("core"), angle=request.param)
    return amended(core, pixels=photo_of(core))


@pytest.fixture(scope="module")
def wood():
    """Circles about (300, 300)."""
    return drawn_circles(BOUNDS)


def without(core, *numbers):
    return retraced(core, boundaries=[b for n, b in enumerate(track_of(core).boundaries) if n not in numbers])


def beside(core, number, pixels):
    x, y = track_of(core).lane.middle(track_of(core).stations[number] + pixels)
    return x, y


def distances(points):
    return np.hypot(*(np.asarray(points) - 300).T)


@pytest.mark.parametrize("number", [0, 1, 7, 13])
def test_a_click_brings_back_a_boundary_with_its_slant(core, number):
    added = cstrd.add_ring(without(core, number), beside(core, number, 1))
    assert added.widths() == approx(core.widths(), abs=1.5 * core.mm_per_px)
    new = track_of(added).boundaries[number]
    assert new.by_hand and math.isnan(new.confidence)
    true = track_of(core).courses[number]
    assert np.median([math.dist(point, foot_on(true, point)) for point in new.course]) < 1.5


@pytest.mark.parametrize("off", [-6, 6])
def test_it_snaps_within_its_reach_and_with_none_keeps_to_the_point(core, off):
    fewer, click = without(core, 7), beside(core, 7, off)
    assert math.dist(with_boundary(fewer, photo_of(core), click, reach=9).points[7], core.points[7]) < 1.5
    assert math.dist(with_boundary(fewer, photo_of(core), click, reach=0).points[7], click) < 0.2


def test_a_move_changes_two_widths_and_never_snaps_back(core):
    moved = with_boundary(core, photo_of(core), beside(core, 7, 6), 7, reach=9)
    assert np.flatnonzero(moved.widths() != core.widths()).tolist() == [6, 7]
    assert math.dist(moved.points[7], core.points[7]) > 2
    assert cstrd.move_ring(moved, 7, beside(core, 7, 0)).points == approx(core.points, abs=1.5)


def test_the_first_boundaries_of_a_core_that_has_none(core):
    bare = without(core, *range(15))
    two = cstrd.add_ring(cstrd.add_ring(bare, beside(core, 6, 0)), beside(core, 7, 0))
    assert two.widths() == approx(core.widths()[6:7], abs=1.5 * core.mm_per_px)


def test_what_cannot_be_traced_is_said(core):
    for call, cause in [
        (lambda: cstrd.add_ring(core, beside(core, 3, 0)), "on a boundary already"),
        (lambda: cstrd.add_ring(core, np.add(beside(core, 3, 9), (0, 400))), "off the core"),
        (lambda: cstrd.move_ring(core, 15, beside(core, 3, 9)), "from 0 to 14"),
        (lambda: cstrd.move_ring(core, 8, beside(core, 3, 9)), "not between the neighbours of ring 8"),
    ]:
        with pytest.raises(cstrd.ParameterError, match=cause):
            call()


# It jumps along the boundary at 135 px, from the right of the pith to 30 degrees below that.
JUMPING = Stroke(np.array([(565, 300), (435, 300), (416.9, 367.5), (339, 322.5)], float), [2])


def test_a_jump_is_one_boundary_and_adds_no_width(wood, tmp_path):
    core = core_on(wood, JUMPING, 20)
    assert core.widths() == approx(np.diff(BOUNDS[1:]), abs=1.5)
    core.save(tmp_path / "a.json")
    loaded = cstrd.load(tmp_path / "a.json")
    assert loaded.widths() == approx(core.widths(), abs=0.01) and stroke_of(track_of(loaded)).jumps == [2]
    assert turned(core).widths() == approx(core.widths()[::-1], abs=0.01)


def test_a_path_that_is_led_another_way_keeps_its_boundaries_and_a_longer_one_gains_some(wood):
    disc = cstrd.Disc(pith=(300, 300), rings=[ring(circle(radius, (300, 300))) for radius in BOUNDS])
    core = core_across(disc, Stroke(np.array([(565.0, 300), (400, 300)])), 20)
    core = without(core, 2)
    bent = rerouted(core, wood, Stroke(np.array([(450.0, 308), (500, 308)])))
    assert distances(bent.points) == approx(distances(core.points), abs=1) and bent.points[2, 1] == approx(
        308
    )
    longer = rerouted(core, wood, Stroke(np.array([(405.0, 300), (345, 300)])))
    assert distances(longer.points) == approx([60, 85, *distances(core.points)], abs=1.5)


def test_a_path_that_is_given_a_jump_finds_the_boundaries_beyond_it(wood):
    core = core_on(wood, Stroke(np.array([(565.0, 300), (345, 300)])), 12)
    stroke = Stroke(np.array([(470, 300), *JUMPING.points[1:]]), [2])
    assert rerouted(core, wood, stroke).widths() == approx(np.diff(BOUNDS[1:]), abs=1.5)


def test_a_line_across_a_disc_has_its_rings_their_years_and_their_doubts():
    doubt = Doubt(Kind.FALSE_RING, (4,), {"x": 1, "y": 2, "side": "at the top"})
    disc = amended(circles((10, 25, 45, 60, 80), last_year=2020), doubts=[doubt])
    # It starts inside the last ring, and ends outside the first.
    core = core_across(disc, Stroke(np.array([(200.0, 90), (145, 90)])), 6)
    assert (core.widths(), core.last_year) == (approx([20, 15], abs=0.01), 2019)
    assert (core.distance_to_pith, core.years_to_pith) == (approx(25), 2)
    assert [(one.rings, one.place) for one in doubts_of(core)] == [((2,), (190, 90))]
    slanted = core_across(disc, Stroke(np.array([(215.0, 110), (130, 110)])), 6)
    assert slanted.widths() == approx([20, 15, 20], abs=0.1)
    assert core_across(dataclasses.replace(disc, rings=[]), JUMPING, 6) is None


@pytest.mark.parametrize(
    ("points", "jumps", "cause"),
    [
        ([[1, 1]], [], "two different points"),
        ([[1, 1], [5, 5]], [], "too short"),
        ([[1, 1], [700, 5]], [], "leaves the picture"),
        ([[1, 1], [99, 1], [99, 50]], [2], "nor end with a jump"),
        ([[1, 1], [99, 1]], "x", "list of its jumps"),
    ],
)
def test_a_senseless_line_is_refused(wood, points, jumps, cause):
    with pytest.raises(cstrd.ParameterError, match=cause):
        check_stroke(points, jumps, wood)
