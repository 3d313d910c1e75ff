"""Cores, lines and the tools beyond adding and deleting, in a real browser."""

import contextlib
import io

import cstrd
import numpy as np
import pytest
from cstrd._sample.core import track_of
from cstrd._sample.sample import sapwood_rings, source_of, verdict_of
from made_cores import saved_cores
from made_discs import circles, drawn_circles
from person import editing
from PIL import Image
from pytest import approx
from stands import reference, sure_disc, tree
from working import Worker

BOUNDS = [30, 60, 85, 115, 135, 165, 190, 225, 250]


@pytest.fixture
def start(browser, tmp_path):
    with contextlib.ExitStack() as stack:

        def start(result, *words):
            _, address = stack.enter_context(editing(tmp_path, *words, "-o", "."))
            person = Worker(browser, address, tmp_path / result)
            stack.callback(lambda: person.faults == [] or pytest.fail(str(person.faults)))
            stack.callback(person.page.close)
            return person

        yield start


def test_a_core_is_corrected_on_its_flat_picture_above_its_curve(start, tmp_path):
    (core,) = saved_cores(tmp_path, angle=20.0, rings=70, length_mm=150)
    core.save(tmp_path / "scan.json")
    person, points, lane = start("scan.json", "scan.json"), core.points, track_of(core).lane
    page, stations = person.page, track_of(core).stations
    person.click(points[66], "flat", right=True)
    assert len(person.saved.widths()) == 69
    person.click(lane.middle(stations[66] + 3), "flat")
    assert person.saved.points == approx(points, abs=1.5)
    person.drag(person.saved.points[65], lane.middle(stations[65] + 7), "flat", shift=True)
    assert track_of(person.saved).stations[65] == approx(stations[65] + 7, abs=1)
    person.drag(points[60:62].mean(axis=0), points[63:65].mean(axis=0), "flat", shift=True)
    assert len(person.saved.widths()) == 67
    person.press("u", "u")

    middle = person.spot(points[59:61].mean(axis=0), "flat")
    page.mouse.move(*middle)
    assert page.inner_text("#readout") == f"2010 · ring 60 · {core.widths()[59]:.2f} mm"
    band = page.locator("#curve .active").bounding_box()
    assert band["x"] + band["width"] / 2 == approx(middle[0], abs=1)
    assert "2010" in page.locator("#flat .labels .decade").all_text_contents()

    page.keyboard.down("ArrowLeft")
    lefts = [
        person.look("new Promise((done) => requestAnimationFrame(() => done(flat.viewer.left)))")
        for _ in range(5)
    ]
    page.keyboard.up("ArrowLeft")
    assert -0.3 * person.look("flat.viewer.width") < np.diff(lefts).min() < 0 and np.diff(lefts).max() <= 0
    person.press("Home")
    assert 178 < person.spot(points[0], "flat")[0] < 1366


def test_a_line_with_a_jump_a_crack_and_records_goes_to_an_export(start, tmp_path):
    # So few pixels across hold no disc.
    Image.fromarray(drawn_circles(BOUNDS)[285:315, 340:]).save(tmp_path / "thin.png")
    person = start("thin_A.json", "thin.png")
    assert "no rings" in person.page.inner_text("#samples") and "no rings" in person.page.inner_text("#facts")
    assert "draw a line" in person.page.inner_text("#failure")
    for point in ((230, 10), (95, 10), (40, 20)):
        person.click(point)
    person.press("Backspace")
    person.click((95, 20), shift=True)
    person.page.mouse.dblclick(*person.spot((5, 20)))
    person.wait()
    assert person.saved.widths() == approx(np.diff(BOUNDS[1:]), abs=1.5)
    assert [gap.is_jump for gap in track_of(person.saved).gaps] == [True]

    person.press("x")
    person.click((160, 10), "flat")
    person.click((170, 10), "flat")
    person.press("f")
    person.click((135, 10), "flat")
    person.press("i")
    person.page.fill("[name=species]", "<b>oak")
    person.page.select_option("[name=has_bark]", "true")
    person.press("Enter", "e", "Escape", "s", "j")
    person.answer("254")
    assert (sapwood_rings(person.saved), source_of(person.saved).records.has_bark) == (3, True)
    exported = person.export("fh").rename(tmp_path / "a.fh")
    assert "SpeciesName=<b>oak" in exported.read_text()
    assert cstrd.read_series(exported)[0].widths == approx([2.5, 3, 2, 3, 2.5, 2.5, 2.5], abs=0.15)


@pytest.fixture
def dark_disc(tmp_path):
    Image.fromarray(drawn_circles(BOUNDS) // 6).save(tmp_path / "dark.png")
    rings = circles(BOUNDS).rings
    moved = [cstrd.Ring(np.add(one.points, (170, 210)), np.nan, one.interpolated) for one in rings]
    cstrd.Disc(pith=(300, 300), rings=moved, image_path=tmp_path / "dark.png").save(tmp_path / "dark.json")


def test_on_a_dark_disc_lines_show_and_a_picked_ring_a_sector_and_latewood_are_edited(start, dark_disc):
    person = start("dark.json", "dark.json")
    page = person.page

    def brightest(point):
        page.wait_for_selector("#photo image[data-loaded]")
        x, y = person.spot(point)
        return np.max(
            Image.open(io.BytesIO(page.screenshot(clip={"x": x - 3, "y": y - 3, "width": 6, "height": 6})))
        )

    wood = brightest((400, 300))
    assert brightest((415, 300)) > wood + 60
    page.locator("#brightness").fill("1")
    page.locator("#brightness").blur()
    assert brightest((400, 300)) == approx(2 * wood, abs=4)

    # The click is nearer to ring 5, and ring 4 is picked.
    box = page.locator("#curve").bounding_box()
    page.mouse.click(box["x"] + 40 + 3.5 * (box["width"] - 52) / 9, box["y"] + 60)
    person.press("m", "0")
    person.click((430, 300), shift=True)
    assert person.saved.widths(0).cumsum()[3:5] == approx([130, 135], abs=1)
    person.press("x")
    person.click((300, 150))
    person.click((200, 200))
    assert np.isnan(person.saved.widths([80, 110, 140])[0]).tolist() == [False, True, False]
    person.press("v")
    person.click((300, 500))
    person.drag((300, 500), (300, 515))
    assert [mark.local for mark in source_of(person.saved).latewood] == [False, True]
    assert "latewood" in page.inner_text("#legend")


def test_zooming_keeps_the_point_under_the_pointer_on_a_piece(start, tmp_path):
    image, truth = cstrd.synthetic_disc(1, rings=10, size=600, background="white")
    Image.fromarray(
        np.pad(image[: round(truth.pith[1])], ((0, 20), (0, 0), (0, 0)), constant_values=255)
    ).save(tmp_path / "half.png")
    person, point = start("half.json", "half.png"), truth.rings[7].points[250]
    for pane in ("flat", "photo"):
        before = person.spot(point, pane)
        person.page.mouse.move(*before)
        for _ in range(4):
            person.page.mouse.wheel(0, -100)
        person.page.wait_for_selector(f"#{pane} .zoomed")
        assert person.spot(point, pane) == approx(before, abs=3)


def test_a_sample_is_dated_against_a_file_and_an_export_offers_what_has_a_scale(start, tmp_path):
    cstrd.export(reference(), tmp_path / "site.rwl")
    sure_disc("a", tree(1, last_year=1950), None).save(tmp_path / "a.json")
    for name in "bc":
        circles().save(tmp_path / f"{name}.json")
    person = start("a.json", "a.json", "b.json", "c.json")
    page = person.page
    person.push("#samples li:has-text('a')")
    person.press("g")
    assert page.is_disabled("#accept-year")
    page.set_input_files("#reference-file", tmp_path / "site.rwl")
    page.wait_for_selector("#fit:has-text('Ending in 1950')")
    box = page.locator("#curve").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 200 + 3 * (box["width"] - 52) / 80, box["y"] + 50, steps=3)
    page.mouse.up()
    person.wait()
    assert page.inner_text("#fit").startswith("Ending in 1947")
    person.press("ArrowRight", "ArrowRight", "ArrowRight", "Enter")
    assert (person.saved.last_year, verdict_of(person.saved).word) == (1950, "secure")

    person.press("e", "Enter")
    page.wait_for_selector("#question:has-text('none for b, c')")
    with page.expect_download() as download:
        person.push("text=Export the other 1")
    assert len(download.value.path().read_text().splitlines()) == 81
