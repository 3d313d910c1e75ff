import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from cstrd._sample.core import core_from, numbered, place_on, place_on_scan, retraced, track_of
from cstrd._sample.doubts import Doubt
from cstrd._sample.sample import amended, doubts_of, is_checked, years_of
from cstrd._sample.track import Boundary, Gap
from cstrd._sample.wording import Kind
from cstrd._synthetic.cores import CorePlan, draw_scan, true_core
from made_cores import straight_core


def without(core, index):
    boundaries = track_of(core).boundaries
    return retraced(core, boundaries=boundaries[:index] + boundaries[index + 1 :])


@pytest.mark.parametrize("slant", [0, 20, -45, 70])
def test_widths_are_square_to_the_boundaries(slant):
    core = straight_core([10, 40, 5], slant, mm_per_px=0.1, last_year=2020)
    assert core.widths() == pytest.approx([1, 4, 0.5], rel=1e-3)
    assert years_of(core) == range(2018, 2021)
    assert core.points.shape == (4, 2)
    assert repr(core) == "<Core 'core': 3 rings, 2018 to 2020, 0.1 mm/px>"


@pytest.mark.parametrize("aside", [0, 12, 45])
def test_widths_are_exact_on_arcs_about_a_pith(aside):
    radii = aside + np.array([4.0, 20, 60, 70, 150])
    angles = np.radians(np.arange(-88, 89, 2))
    arcs = [radius * np.column_stack([np.cos(angles), np.sin(angles)]) for radius in radii]
    points = np.column_stack([np.sqrt(radii**2 - aside**2), np.full(5, aside)])
    core = core_from([(300, aside), (0, aside)], 30, points, [a[abs(a[:, 1] - aside) < 30] for a in arcs])
    assert core.widths() == pytest.approx(np.diff(radii), rel=1e-3)


@pytest.mark.parametrize(
    "plan",
    [
        {"pith": "far", "slant": 45, "breaks": 1, "cracks": 2},
        {"pith": "missed", "bend": 8, "bark_left": False},
        {"pith": "hit", "breaks": 2},
        {"pith": "passed", "width_ratio": 20},
    ],
)
def test_drawn_cores_measure_within_two_percent(plan):
    for seed in range(3):
        (drawn,) = draw_scan(seed, [CorePlan(rings=20, **plan)], dpi=60, angle=25 * seed, mount=False).cores
        core = true_core(drawn)
        assert core.widths() == pytest.approx(drawn.widths, rel=0.02)
        assert (core.distance_to_pith, core.years_to_pith) == (drawn.distance_to_pith, drawn.years_to_pith)


def test_jumps_and_gaps_add_no_width():
    path = [(0, 0), (30, 0), (30, 15), (100, 15)]
    gaps = [[(50, 15), (56, 15)], [(58, 15), (54, 15)], [(78, 15), (83, 15)]]
    for at_jump in [(30, 0), (30, 7), (30, 15)]:
        points = [(10, 0), at_jump, (70, 15), (80, 15), (105, 15)]
        core = core_from(path, 10, points, gaps=gaps, jumps=[path[1:3]], latewood=[(38, 15)])
        assert core.widths() == pytest.approx([22, 8, 32, 20])
        assert track_of(core).latewood_shares == pytest.approx([np.nan, np.nan, 0.25, np.nan], nan_ok=True)


def test_a_boundary_twice_is_a_year_of_no_growth():
    core = straight_core([10, 20], 30)
    boundaries = track_of(core).boundaries
    assert retraced(core, boundaries=(*boundaries, boundaries[1])).widths() == pytest.approx(
        [10, 0, 20], 1e-3
    )


@pytest.mark.parametrize("points", [[], [(5, 0)]])
def test_a_core_may_have_no_rings(points):
    core = amended(core_from([(0, 0), (9, 0)], 2, points), doubts=[Doubt(Kind.NO_RINGS_ALONG)])
    assert (core.points.shape, core.widths().shape, len(core.warnings)) == ((len(points), 2), (0,), 1)
    assert core.distance_to_pith is core.years_to_pith is None
    assert not retraced(core, boundaries=(Boundary((1, 0)), Boundary((3, 0)))).warnings


@pytest.mark.parametrize("pith", [{"distance_to_pith": 50}, {"pith": (110, 50)}])
def test_the_way_to_the_pith_follows_the_oldest_boundary(pith):
    core = straight_core([10] * 4, years_to_pith=5, mm_per_px=0.1, **pith)
    longer = retraced(core, boundaries=(*track_of(core).boundaries, Boundary((70, 50))))
    ways = [(one.distance_to_pith, one.years_to_pith) for one in (core, without(core, 0), longer)]
    assert np.array(ways) == pytest.approx(np.array([(5, 5), (6, 6), (4, 4)]))


def test_doubts_follow_their_boundaries():
    place = {"x": 35, "y": 50}
    doubts = [Doubt(Kind.MISSING_RING, (0, 1), place), Doubt(Kind.FALSE_RING, (3,), place)]
    core = amended(
        straight_core([10] * 4), doubts=[*doubts, Doubt(Kind.UNSURE_BARK_END, (), {"end": "left"})]
    )
    assert "Look near x=35, y=50, and" in core.warnings[0] and "--bark" in core.warnings[2]
    longer = retraced(core, boundaries=(*track_of(core).boundaries, Boundary((70, 50))))
    assert [doubt.rings for doubt in doubts_of(longer)] == [(1, 2), (4,), ()]
    assert [doubt.rings for doubt in doubts_of(without(core, 0))] == [(2,), ()]
    assert len(retraced(core, path=track_of(core).path[::-1]).warnings) == 1
    assert place_on(core, Doubt(Kind.SLIP_MISSING, (1, 2))) == (45, 50)


def test_what_was_said_of_a_core_ends_with_an_edit():
    core = amended(straight_core([10, 20, 30]), confidence=0.9, checked=True)
    for same in (replace(core, last_year=2000), pickle.loads(pickle.dumps(core))):
        assert (same.confidence, is_checked(same)) == (0.9, True)
    for edited in (without(core, 0), retraced(core, gaps=(Gap((25, 50), (28, 50)),))):
        assert math.isnan(edited.confidence) and not is_checked(edited)


def test_cores_are_named_after_their_scan(tmp_path):
    core = straight_core([10], image_path=tmp_path / "HNG03_1.tif")
    one, two = numbered([core]), numbered([core, core])
    assert [core.name for core in one + two] == ["HNG03_1", "HNG03_1_1", "HNG03_1_2"]
    assert list(map(place_on_scan, one + two)) == [None, ("HNG03_1", "1"), ("HNG03_1", "2")]
