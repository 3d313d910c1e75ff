import functools

import cstrd
import cv2
import numpy as np
import pytest
from cstrd._cli import main
from cstrd._drawing import overlay
from cstrd._drawing.rings import RULER, ruler_marks
from cstrd._locate.ruler import read_ruler
from made_discs import drawn_circles
from rulers import Drawn, Slant


@functools.cache
def scene():
    """A disc on white, with room for a ruler below it."""
    disc = cstrd.synthetic_disc(1, rings=10, size=500, background="white")[0]
    return np.pad(disc, ((0, 300), (150, 150), (0, 0)), constant_values=255)


def with_ruler(**options):
    return Drawn(**options).on(scene(), (400, 620))


@pytest.mark.parametrize(
    "options",
    [
        {"degrees": 0},
        {"degrees": 107, "make": "steel"},
        {"degrees": 200, "make": "tape", "px_per_mm": 3.1},
        {"degrees": -12, "make": "black"},
        {"degrees": 8, "units": ("inch",), "px_per_mm": 4.4},
        {"degrees": 171, "units": ("inch", "mm")},
        {"degrees": 4, "units": ("half mm",), "px_per_mm": 7, "length_mm": 100},
        {"degrees": 4, "units": ("half mm",)},
        {"degrees": 6, "px_per_mm": 1.5, "length_mm": 400},
    ],
)
def test_any_ruler_gives_its_scale(options):
    ruler, doubts = read_ruler(with_ruler(**options))
    assert ruler.mm_per_px == pytest.approx(1 / Drawn(**options).px_per_mm, rel=0.003)
    assert doubts == []


def test_a_hidden_part_does_no_harm():
    photo = with_ruler(degrees=3)
    photo[500:, 350:473] = (90, 60, 40)
    assert read_ruler(photo)[0].mm_per_px == pytest.approx(0.25, rel=0.003)


@pytest.mark.parametrize(("slant", "warned"), [(0.01, False), (0.05, True)])
def test_a_slant_is_named(slant, warned):
    warnings = cstrd.detect(with_ruler(slant=slant), mm_per_px="ruler").warnings
    assert any("5% further apart" in warning for warning in warnings) == warned == bool(warnings)


def off_centre(*rulers):
    """A disc of radius 45 mm in one corner, with each ruler along a far side."""
    flat = np.full((1000, 1200, 3), 255, np.uint8)
    flat[20:520, 20:520] = np.atleast_3d(drawn_circles(range(20, 181, 20), size=(500, 500), pith=(250, 250)))
    for degrees, centre in [(0, (780, 900)), (90, (1100, 420))][: len(rulers)]:
        flat = Drawn(degrees=degrees, units=(rulers[degrees // 90],)).on(flat, centre)
    return flat


@pytest.mark.parametrize(
    ("rulers", "share", "degrees"),
    [(["mm"], 0.07, 0), (["inch"], 0.15, 180), (["mm", "mm"], 0.15, 90), (["mm", "inch"], 0.12, 310)],
)
def test_at_a_slant_the_scale_is_that_at_the_disc(rulers, share, degrees):
    photo = Slant(share, degrees, (1200, 1000)).picture(off_centre(*rulers))
    disc = cstrd.detect(photo, mm_per_px="ruler")
    assert disc.widths()[:8].mean(axis=1).sum() == pytest.approx(40, rel=0.005)
    assert any("at a slant" in warning for warning in disc.warnings)
    disc.mm_per_px = None
    with pytest.warns(cstrd.UnsureWarning, match="at a slant"):
        assert cstrd.measure(disc, mm_per_px="ruler")["width_mm"][:8].sum() == pytest.approx(40, rel=0.005)


def test_the_stated_error_is_what_a_slant_across_the_ruler_costs():
    slant = Slant(0.15, 45, (1200, 1000))
    circle = slant.points(270 + 160 * np.array([(1.0, 0), (0, 1), (-1, 0), (0, -1)]))
    scale, (doubt,) = read_ruler(slant.picture(off_centre("mm")))[0].scale_on(circle)
    error = np.hypot(*(circle - circle.mean(axis=0)).T).mean() * scale / 40 - 1
    assert abs(error) > 0.015 and doubt.facts["error"] == pytest.approx(100 * abs(error), rel=0.25)


def test_a_core_gets_the_scale_where_it_lies():
    slant = Slant(0.15, 0, (1200, 1000))
    path = slant.points(np.array([(460.0, 270), (280, 270)]))
    (core,) = cstrd.detect_cores(slant.picture(off_centre("mm")), path=path, mm_per_px="ruler")
    assert np.hypot(*(path[1] - path[0])) * core.mm_per_px == pytest.approx(45, rel=0.015)


def test_a_short_ruler_claims_no_slant():
    photo = Drawn(px_per_mm=8, length_mm=45, slant=0.004).on(scene(), (600, 620))
    scale, doubts = read_ruler(photo)[0].scale_on(np.array([(-2000.0, 0), (-1900, 100)]))
    assert scale == pytest.approx(0.125, rel=0.002) and doubts == []


@pytest.mark.parametrize("unit", ["tenths", "long tenths", "twentieths"])
@pytest.mark.parametrize("px_per_mm", [1.3, 3, 6])
def test_tenths_of_an_inch_are_not_taken_for_millimetres(unit, px_per_mm):
    assert read_ruler(with_ruler(units=(unit,), px_per_mm=px_per_mm, length_mm=700 / px_per_mm))[0] is None


def test_a_ruler_in_tenths_is_read_by_its_metric_edge():
    assert read_ruler(with_ruler(units=("tenths", "mm")))[0].mm_per_px == pytest.approx(0.25, rel=0.003)


def patterns():
    y, x = np.indices((700, 700))
    yield drawn_circles(range(8, 340, 8), size=(700, 700), pith=(350, 350))
    yield 128 + 40 * np.sin(x * 1.3) * np.sin(y * 1.3)
    yield 128 + 60 * np.sign(np.sin((x + 0.3 * y) * 0.7))
    # Saw marks, of which every fifth is deeper, and a comb whose teeth are all alike.
    yield 200 - 50 * (x % 6 < 2) - 50 * (x % 30 < 2)
    yield 200 - 150 * (x % 8 < 2) * (abs(y - 300) < 20)
    yield np.zeros((20, 20))


@pytest.mark.parametrize("pixels", list(patterns()))
def test_rings_cloth_and_saw_marks_are_no_ticks(pixels):
    noisy = pixels + np.random.default_rng(0).normal(0, 3, pixels.shape)
    assert read_ruler(noisy.clip(0, 255).astype(np.uint8))[0] is None


def test_without_a_ruler_the_rings_are_kept_until_a_scale_is_set():
    disc = cstrd.detect(scene(), mm_per_px="ruler")
    assert len(disc.rings) == 10 and disc.mm_per_px is None
    assert disc.warnings[0].startswith("No ruler")
    disc.mm_per_px = 0.2
    assert disc.warnings == []
    with pytest.warns(cstrd.UnsureWarning, match="No ruler"):
        assert "width_px" in cstrd.measure(disc, mm_per_px="ruler")


def test_the_overlay_marks_the_ticks_and_ten_centimetres():
    photo = with_ruler()
    disc = cstrd.detect(photo, mm_per_px="ruler")
    *ticks, bar = ruler_marks(disc)
    assert np.hypot(*(bar[-1] - bar[0])) == pytest.approx(400, abs=1)
    x, y = np.mean(ticks, axis=1).round().astype(int).T
    assert photo[y, x].mean() < photo[y, x + 2].mean() - 40
    assert (np.abs(overlay(disc, photo)[:-60].astype(int) - RULER.colour).max(axis=2) < 30).sum() > 200


def test_the_commands_take_the_flag(tmp_path, capsys):
    cv2.imwrite(str(tmp_path / "a.png"), with_ruler())
    assert main(["detect", str(tmp_path / "a.png"), "-o", str(tmp_path / "plain")]) == 0
    assert main(["detect", str(tmp_path / "a.png"), "--ruler", "-o", str(tmp_path / "out")]) == 0
    assert cstrd.load(tmp_path / "out/a.json").mm_per_px == pytest.approx(0.25, rel=0.003)
    capsys.readouterr()
    assert main(["measure", str(tmp_path / "plain"), "--ruler"]) == 0
    assert "width_mm" in capsys.readouterr().out
    assert main(["detect", str(tmp_path / "a.png"), "--ruler", "--dpi", "300"]) == 2


def test_another_word_is_no_scale():
    with pytest.raises(cstrd.ParameterError, match="a number or 'ruler'"):
        cstrd.detect(scene(), mm_per_px="rule")
