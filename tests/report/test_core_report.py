import cstrd
from cstrd._sample.core import retraced
from made_cores import saved_cores
from made_discs import circles


def test_cores_beside_a_disc_are_shown_and_pointed_at(browser, tmp_path):
    (core,) = saved_cores(tmp_path, breaks=1)
    core.name = "<b>x"
    samples = [core, retraced(core, boundaries=()), circles([10, 30], mm_per_px=0.1)]
    cstrd.report(samples, tmp_path / "a.html", latewood=True)
    page, errors = browser.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((tmp_path / "a.html").as_uri())
    assert page.title() == "Annual rings of 3 samples"
    section = page.locator("#disc-1")
    assert "<b>x" in section.locator("h2").inner_text()
    assert f"{core.distance_to_pith:.1f} mm" in section.locator(".facts").inner_text()
    section.locator('tr[data-ring="4"]').hover()
    assert section.locator(".readout").inner_text() == f"Ring 4 · 2010 · {core.widths()[3]:.2f} mm wide"
    year = section.locator(".number", has_text="2020")
    year.scroll_into_view_if_needed()
    box = year.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] + 16)
    assert section.locator(".readout").inner_text().startswith("Ring 14 · 2020")
    assert not errors
    page.close()
