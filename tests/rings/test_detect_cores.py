"""Rings along drawn cores, and along lines on a disc."""

import cstrd
import cv2
import numpy as np
import pytest
from cstrd._geometry.rays import radii_at
from cstrd._geometry.widths import way_to_pith
from cstrd._sample.core import track_of
from cstrd._sample.sample import doubts_of
from cstrd._sample.wording import Kind
from cstrd._synthetic.cores import CorePlan, draw_scan

DPI = 400


def drawn(seed=1, *, angle=0, fill=False, **traits):
    plan = CorePlan(**{"rings": 18, "length_mm": 45, "pith": "far", "difficulty": 0.2} | traits)
    scan = draw_scan(seed, [plan], dpi=DPI, angle=angle, fill=fill)
    return scan.pixels, scan.cores[0]


def striped(widths, year, height=80):
    """Return wood that fills the picture. `year` gives the colours for shares of a ring."""
    shares = np.concatenate([np.arange(width) / width for width in widths])[:, None]
    noise = np.random.default_rng(0).normal(0, 3, (height, len(shares), 1))
    return (year(shares) + noise).clip(0, 255).astype(np.uint8)


def uneven(count, least, most):
    return np.random.default_rng(1).integers(least, most, count)


def kinds(core):
    return {doubt.kind for doubt in doubts_of(core) if not doubt.quiet}


def assert_true_widths(core, truth, first=0):
    true = truth.widths[first:]
    found = core.widths()[-len(true) :]
    assert len(found) == len(true)
    assert found[:-1] == pytest.approx(true[:-1], rel=0.02, abs=1)
    # The cambium is less sharp than a boundary.
    assert found[-1] == pytest.approx(true[-1], abs=3)


@pytest.mark.parametrize("bark_left", [True, False])
@pytest.mark.parametrize("wood", ["softwood", "ring_porous", "diffuse_porous", "xray"])
def test_each_wood_is_measured_from_its_bark_end(wood, bark_left):
    pixels, truth = drawn(6, wood=wood, bark_left=bark_left, pith="missed")
    (core,) = cstrd.detect_cores(pixels)
    assert np.linalg.norm(core.points[-17:] - truth.points[-17:], axis=1).max() < 6


@pytest.mark.parametrize("angle", [0, 90, -33])
def test_widths_are_square_to_slanted_rings_and_leave_out_a_break(angle):
    pixels, truth = drawn(3, angle=angle, slant=40, breaks=1)
    (core,) = cstrd.detect_cores(pixels)
    assert len(track_of(core).gaps) == 1
    assert_true_widths(core, truth, first=1)


def test_thin_dark_latewood_is_no_crack():
    widths = uneven(20, 50, 100)
    pixels = striped(widths, lambda share: np.where(share > 0.9, (70, 25, 10), (225, 205, 165) - 25 * share))
    (core,) = cstrd.detect_cores(pixels, bark="right")
    assert track_of(core).gaps == ()
    assert core.widths()[:18] == pytest.approx(widths[1:-1], abs=1)


def test_widths_may_change_twentyfold():
    plan = CorePlan(rings=30, length_mm=70, width_ratio=20, pith="far", difficulty=0.1)
    scan = draw_scan(3, [plan], dpi=700)
    (core,) = cstrd.detect_cores(scan.pixels)
    assert_true_widths(core, scan.cores[0], first=1)


def test_the_rings_beyond_the_pith_are_left_out():
    pixels, truth = drawn(4, pith="passed", rings=25)
    (core,) = cstrd.detect_cores(pixels)
    assert len(truth.repeated) >= 3
    assert abs(len(core.points) - len(truth.points)) <= 1
    assert Kind.PASSED_PITH in kinds(core)


def test_the_way_to_a_missed_pith_is_estimated():
    pixels, truth = drawn(5, pith="missed")
    (core,) = cstrd.detect_cores(pixels)
    assert core.distance_to_pith == pytest.approx(np.linalg.norm(core.points[0] - truth.pith), rel=0.15)
    assert abs(core.years_to_pith + len(core.points) - truth.years_to_pith - len(truth.points)) <= 2


@pytest.mark.parametrize("bark", [True, False])
def test_missing_bark_is_said(bark):
    (core,) = cstrd.detect_cores(drawn(6, bark=bark)[0])
    assert (Kind.BARK_MISSING in kinds(core)) != bark


def test_the_bark_end_can_be_given():
    pixels, _ = drawn(bark_left=True)
    for side, way in (("left", -1), ("right", 1)):
        (core,) = cstrd.detect_cores(pixels, bark=side)
        assert way * (core.points[-1, 0] - core.points[0, 0]) > 0
    with pytest.raises(cstrd.ParameterError, match="no end at the top"):
        cstrd.detect_cores(pixels, bark="top")


def test_rings_that_look_the_same_both_ways_leave_the_bark_end_unsure():
    pixels = striped(
        uneven(30, 30, 60), lambda share: (170 + 40 * np.cos(2 * np.pi * share)) * (1.1, 0.9, 0.7)
    )
    (core,) = cstrd.detect_cores(pixels)
    assert Kind.UNSURE_BARK_END in kinds(core) and core.confidence < 0.9


def test_several_cores_come_from_top_to_bottom_with_scale_and_year():
    plans = [CorePlan(rings=rings, length_mm=45, pith="far", difficulty=0.1) for rings in (12, 20)]
    scan = draw_scan(6, plans, dpi=DPI, labels=True, ruler=True)
    cores = cstrd.detect_cores(scan.pixels, dpi=DPI, last_year=2024)
    assert len(cores) == 2
    for core, truth in zip(cores, scan.cores, strict=True):
        assert core.last_year == 2024
        assert core.widths()[-8:] == pytest.approx(truth.widths[-8:] * 25.4 / DPI, abs=0.08)


def test_a_picture_may_be_wider_than_65535_pixels():
    widths = uneven(280, 150, 350)
    pixels = striped(widths, lambda share: (210 - 90 * share**3) * (1, 0.85, 0.6), height=200)
    (core,) = cstrd.detect_cores(pixels)
    assert pixels.shape[1] > 65_535
    assert core.widths()[:278] == pytest.approx(widths[1:-1], abs=2)


def test_a_line_measures_a_radius_of_a_disc():
    pixels, truth = cstrd.synthetic_disc(3, rings=12, difficulty=0.1)
    radii = np.array([radii_at(ring.points, truth.pith, np.zeros(1))[0] for ring in truth.rings])
    x, y = truth.pith
    (core,) = cstrd.detect_cores(pixels, path=[(x + radii[-1] + 3, y), (x + radii[1] - 8, y)])
    assert core.points[:, 0] - x == pytest.approx(radii[1:], abs=2)


def test_blank_wood_is_never_sure():
    noise = np.random.default_rng(0).normal(170, 8, (300, 900)).astype(np.uint8)
    (core,) = cstrd.detect_cores(noise, path=[(20, 150), (880, 150)])
    assert core.confidence < 0.1 and core.warnings
    with pytest.raises(cstrd.InputError, match="no core was found"):
        cstrd.detect_cores(np.full((300, 900), 200, np.uint8))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bark": "west"}, "left, right, top or bottom"),
        ({"path": [(0, 0), (999, 5)]}, "leaves the picture"),
        ({"path": [(5, 5), (9, 5)]}, "too short"),
        ({"path": [(5, 5), (90, 5)], "bark": "left"}, "not both"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(cstrd.ParameterError, match=cause):
        cstrd.detect_cores(np.zeros((100, 100), np.uint8), **options)


def test_a_scan_of_cores_that_is_taken_for_a_disc_names_the_flag():
    disc = cstrd.detect(draw_scan(8, [CorePlan(), CorePlan()], dpi=200, labels=True).pixels)
    assert disc.confidence == 0 and any("--cores" in warning for warning in disc.warnings)
    with pytest.raises(cstrd.InputError, match="--cores"):
        cstrd.detect(np.zeros((20, 1500), np.uint8))


def test_a_core_without_boundaries_has_no_years_to_its_pith():
    assert way_to_pith(np.zeros((0, 1))) == (0, 0)


def test_wide_years_are_found_among_fine_bands():
    widths = uneven(14, 150, 260)
    pixels = striped(widths, lambda share: (200 - 60 * share**4) * np.array((1.1, 0.9, 0.7)), height=160)
    bands = np.random.default_rng(2).normal(1, 0.03, (8, pixels.shape[1] // 3))
    bands = cv2.resize(bands, pixels.shape[1::-1], interpolation=cv2.INTER_CUBIC)[..., None]
    (core,) = cstrd.detect_cores((pixels * bands).clip(0, 255).astype(np.uint8), bark="right")
    assert core.widths()[:12] == pytest.approx(widths[1:-1], abs=3)
