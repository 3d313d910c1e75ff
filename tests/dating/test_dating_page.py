"""dating.html, in a browser."""

import cstrd
import numpy as np
import pytest
from cstrd import Series
from cstrd._cli import main
from stands import merged, tree


@pytest.fixture
def opened(tmp_path, browser):
    page = browser.new_page()

    def open_page(samples):
        cstrd.export(samples, tmp_path / "site.fh")
        assert main(["date", str(tmp_path / "site.fh"), "-o", str(tmp_path)]) == 0
        page.goto((tmp_path / "dating.html").as_uri())
        return page

    yield open_page
    page.close()


def test_the_worst_come_first_and_each_stretch_shows_where_it_fails(opened):
    sound = [Series(f"t{seed}", tree(seed, 300), 2000) for seed in range(4)]
    stranger = Series("odd", np.random.default_rng(1).uniform(1, 2, 100), 1900)
    page = opened([*sound, stranger, Series("short", merged(tree(9, 200), 100), 2000)])
    assert page.locator("a.row > :first-child").all_text_contents()[:2] == ["short", "odd"]

    slipped, odd, good = (page.locator("a.row").nth(number) for number in range(3))
    stretches = slipped.locator(".upper, .lower")
    assert "shifted" in stretches.first.get_attribute("class") and "strong" in stretches.last.get_attribute(
        "class"
    )
    assert "if moved by -1" in stretches.first.get_attribute("title")
    assert odd.locator(".strong, .fair").count() == good.locator(".poor, .shifted").count() == 0
    # 1801 to 1900 is the middle third of 1701 to 2000.
    part, whole = (row.locator("i").first.bounding_box() for row in (odd, good))
    assert (part["x"] - whole["x"], part["width"]) == pytest.approx([whole["width"] / 3] * 2, abs=1)

    slipped.click()
    card = page.locator("section:target")
    assert card.locator(".slip").text_content().startswith("missing: ring")
    years = card.locator("td:first-child").all_text_contents()
    assert len(years) == 5 and set(years[:2]) == {"1999", "2000 stated"}
    page.set_viewport_size({"width": 480, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 480


def test_a_changed_year_shows_at_a_glance_and_the_stated_one_among_the_positions(opened):
    sound = [Series(f"t{seed}", tree(seed, 300), 2000) for seed in range(4)]
    page = opened([*sound, Series("late", tree(7), 1970), Series("open", tree(8, 80, 1990), 1991)])
    assert page.locator("a.row > :nth-child(3)").all_text_contents()[:3] == [
        "2000, not 1970",
        "1990 or 1991",
        "2000",
    ]
    years = page.locator("#sample-1 td:first-child").all_text_contents()
    assert (len(years), years[0], years[-1]) == (6, "2000", "1970 stated")


def test_samples_without_any_year_are_drawn_against_each_other(opened):
    page = opened(
        [Series("long", tree(1, 120)), Series("part", tree(2, 90, 1988)), Series("tiny", tree(3, 3))]
    )
    assert page.locator("a.row:has-text('part') i").first.get_attribute("title") == "-101 to -12"
    assert "no year" in page.text_content("a.row:has-text('tiny')") and page.locator("svg").count() == 2
