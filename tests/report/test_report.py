"""The HTML report, in a real browser."""

import csv
import io
import re

import cstrd
import numpy as np
import pytest
from cstrd._cli import main
from made_discs import PITH, circles, gradient_photo, lopsided
from PIL import Image
from pytest import approx


@pytest.fixture
def show(browser, tmp_path):
    """Open a report offline. Any error in the page, or any request for another file, fails the test."""
    faults, pages = [], []

    def show(discs, **settings):
        path = tmp_path / "report.html"
        cstrd.report(discs, path)
        page = browser.new_page(offline=True, **{"viewport": {"width": 1280, "height": 900}, **settings})
        page.on("pageerror", faults.append)
        page.on("console", faults.append)
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield show
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def disc():
    return circles(
        (10, 30, 60, 70),
        confidences=[0.9, 0.2, 0.9, 0.9],
        warnings=["Check ring 4: it strays 3 px from the bark."],
        mm_per_px=0.1,
        last_year=2020,
        parameters={"method": "refined", "th_high": 15.0},
        source={"pixels": gradient_photo()},
    )


def on_screen(page, x, y):
    return page.locator(".view svg").evaluate(
        """(svg, [x, y]) => {
            const point = new DOMPoint(x, y).matrixTransform(svg.getScreenCTM());
            return [point.x, point.y];
        }""",
        [x, y],
    )


def highlighted(page):
    """The active ring in the picture, both charts and the table."""
    parts = (".view", ".widths", ".growth", "tbody")
    return [
        {one.get_attribute("data-ring") for one in page.locator(f"{part} .active").all()} for part in parts
    ]


def test_pointing_anywhere_highlights_the_ring_everywhere(show, disc):
    page = show(disc)
    page.mouse.move(*on_screen(page, PITH[0] + 45, PITH[1]))
    assert highlighted(page) == [{"3"}] * 4
    assert page.inner_text(".readout") == "Ring 3 · 2019 · 3.00 mm wide (3.00 to 3.00) · confidence 0.90"
    for ring, target in enumerate([".widths rect", ".buttons button", ".growth rect", "tr"], 1):
        page.hover(f'{target}[data-ring="{ring}"]')
        assert highlighted(page) == [{str(ring)}] * 4
    page.hover("h1")
    assert highlighted(page) == [set()] * 4


def test_a_click_holds_a_ring_and_the_keyboard_reaches_it(show, disc):
    page = show(disc)
    page.click('.buttons [data-ring="2"]')
    page.hover("h1")
    assert highlighted(page) == [{"2"}] * 4
    page.focus('tr[data-ring="3"]')
    page.keyboard.press("Tab")
    assert highlighted(page) == [{"4"}] * 4


def test_zooming_keeps_the_point_under_the_pointer_and_dragging_moves_it(show, disc):
    page = show(disc)
    spot, pith = (PITH[0] + 20, PITH[1] - 10), np.array(on_screen(page, *PITH))
    start = on_screen(page, *spot)
    page.mouse.dblclick(*start)
    assert on_screen(page, *spot) == approx(start, abs=1.5)
    assert on_screen(page, *PITH) == approx(2 * pith - start, abs=1.5)
    page.mouse.down()
    page.mouse.move(start[0] - 40, start[1] + 30, steps=3)
    page.mouse.up()
    assert on_screen(page, *spot) == approx([start[0] - 40, start[1] + 30], abs=1.5)
    page.click("text=Whole")
    assert on_screen(page, *PITH) == approx(pith)
    page.mouse.move(*start)
    page.mouse.wheel(0, -400)
    page.wait_for_selector("svg.zoomed")
    millimetres = float(page.inner_text(".scale-bar").removesuffix(" mm"))
    length = on_screen(page, millimetres / 0.1, 0)[0] - on_screen(page, 0, 0)[0]
    assert page.locator(".scale-bar").bounding_box()["width"] == approx(length, abs=1)


def test_the_photo_lies_under_its_rings(show, disc):
    page = show(disc)
    page.uncheck(".tools input")
    screen = Image.open(io.BytesIO(page.screenshot()))
    for x, y in [(PITH[0] + 30, PITH[1]), (90, 140)]:
        # The photo's red is its column, and its green its row.
        assert screen.getpixel(tuple(map(int, on_screen(page, x, y))))[:2] == approx((x, y), abs=2)


def test_the_growth_map_shows_where_a_ring_is_wide(show):
    page = show(lopsided())
    box = page.locator('.growth rect[data-ring="2"]').bounding_box()
    up, down = ((box["x"] + 20, box["y"] + box["height"] * (1 - angle / 360)) for angle in (90.5, 270.5))
    screen = Image.open(io.BytesIO(page.screenshot()))
    wide, narrow = (screen.getpixel(tuple(map(int, spot))) for spot in (up, down))
    assert wide[2] > wide[0] + 50 and narrow[0] > narrow[2] + 50
    page.mouse.move(*up)
    assert re.search(r" 30 px at (89|90|91)°$", page.inner_text(".readout"))
    assert float(page.get_attribute(".radius", "y2")) == approx(PITH[1] - 40, abs=0.2)


def test_everything_is_there_without_scripts(show, disc):
    page = show(disc, java_script_enabled=False)
    assert page.locator(".buttons button").all_inner_texts() == ["Ring 2 · 2018", "Ring 4 · 2020"]
    assert page.locator('tr[data-ring="3"] td').all_inner_texts()[:3] == ["3", "2019", "3.00"]
    assert "th_high\n15" in page.inner_text(".parameters")
    assert page.is_visible(".view image") and not page.is_visible(".tools")


def test_the_table_downloads(show, disc):
    page = show(disc)
    with page.expect_download() as download:
        page.click("text=Save as CSV")
    rows = csv.DictReader(download.value.path().read_text().splitlines())
    assert [float(row["width_mm"]) for row in rows] == [1, 2, 3, 1]


@pytest.mark.parametrize("width", [375, 1150, 1280])
def test_the_page_fits_the_window(show, disc, width):
    page = show(disc, viewport={"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_disc_of_20_rings_prints_whole_on_two_pages(show):
    page = show(circles(range(4, 84, 4), mm_per_px=0.5, last_year=2020, source={"pixels": gradient_photo()}))
    page.click('[data-zoom="2"]')
    # Input and printing reach the page by different routes, so wait for the effect of each.
    page.wait_for_selector("svg.zoomed")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 2
    page.wait_for_selector(".zoomed", state="detached")


def test_users_text_stays_text(show, tmp_path):
    text = '<b>x"></svg><script>console.log(1)</script>'
    named = circles(image_path=tmp_path / "<b>x.png", warnings=[text], parameters={text: text})
    page = show([named, circles(name=text), circles((), name="=1+1")])
    assert page.locator("h2").all_inner_texts() == ["<b>x", text, "=1+1"]
    assert page.locator(".checklist li").first.inner_text() == text
    assert (page.locator("b").count(), page.locator("script").count()) == (0, 1)


def test_each_disc_has_its_own_highlight(show, disc):
    page = show([disc, lopsided()])
    page.hover('#disc-2 tr[data-ring="1"]')
    assert page.locator("#disc-1 .active").count() == 0 < page.locator("#disc-2 .active").count()


def test_the_command_reports_without_a_lost_photo_and_says_so(tmp_path, capsys):
    circles(image_path=tmp_path / "lost.png").save(tmp_path / "a.json")
    words = ["report", str(tmp_path / "a.json"), "--dpi", "254", "--last-year", "2020", "-o"]
    assert main([*words, str(tmp_path / "a.html")]) == 0
    assert "lost.png" in capsys.readouterr().err
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "2018 to 2020" in page and "2.00 mm" in page and "photo was not available" in page
    assert str(tmp_path) not in page
    assert main([*words, str(tmp_path / "a.json")]) == 2


@pytest.mark.parametrize("media", ["screen", "print"])
@pytest.mark.parametrize("width", [690, 1150, 1366])
def test_the_table_with_latewood_fits_or_scrolls(browser, disc, tmp_path, width, media):
    disc.mm_per_px = 3.0
    cstrd.report(disc, tmp_path / "a.html", latewood=True)
    page = browser.new_page(viewport={"width": width, "height": 768})
    page.emulate_media(media=media)
    page.goto((tmp_path / "a.html").as_uri())
    last = page.locator("th").last
    if media == "screen":
        last.scroll_into_view_if_needed()
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    box, frame = last.bounding_box(), page.locator(".scrolls").bounding_box()
    assert box["x"] + box["width"] <= frame["x"] + frame["width"] + 1
    # A scroll bar at the foot of a long table goes unseen, so on a laptop all of it shows.
    assert width < 1366 or page.locator(".scrolls").evaluate("box => box.scrollWidth <= box.clientWidth")
    page.close()
