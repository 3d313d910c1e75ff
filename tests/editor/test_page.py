"""The editor in a real browser, as a person works with it."""

import shutil

import cstrd
import numpy as np
import pytest
from batches import summary
from cstrd._sample.doubts import Doubt
from cstrd._sample.sample import amended
from cstrd._sample.wording import Kind
from person import editing
from PIL import Image
from pytest import approx
from rulers import Drawn
from working import Worker

NAME = "<b>x"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Two detected discs. The second has lost its sixth ring, and doubts that gap."""
    folder = tmp_path_factory.mktemp("made")
    (folder / "photos").mkdir()
    for seed, name in enumerate(["a sound one", NAME]):
        image, truth = cstrd.synthetic_disc(seed, rings=12, size=900)
        Image.fromarray(image).save(folder / "photos" / f"{name}.jpg", quality=95)
    cstrd.detect_batch(folder / "photos", folder / "out", mm_per_px=0.2)
    disc = cstrd.load(folder / "out" / f"{NAME}.json")
    x, y = disc.rings.pop(5).points[300].tolist()
    doubt = Doubt(Kind.MISSING_RING, (5, 6), {"x": x, "y": y, "side": "at the top"}, 0.6)
    amended(disc, doubts=[doubt]).save(folder / "out" / f"{NAME}.json")
    return folder, truth


@pytest.fixture
def session(browser, made, tmp_path):
    folder = shutil.copytree(made[0], tmp_path / "work")
    people = []
    with editing(folder, "photos", "-o", "out") as (process, address):

        def open_tab():
            people.append(Worker(browser, address, folder / "out" / f"{NAME}.json"))
            return people[-1]

        yield open_tab, process
        for person in people:
            person.page.close()
            assert person.faults == []


@pytest.mark.parametrize("picture", ["photo", "flat"])
def test_click_undo_redo_reload(session, made, picture):
    person, truth = session[0](), made[1]
    assert person.page.locator("#samples .name").all_inner_texts() == [NAME, "a sound one"]
    assert person.page.locator("b").count() == 0
    person.click(truth.rings[5].points[100], picture)
    assert (person.status, cstrd.evaluate(person.saved, truth).f) == ("Saved.", 1)
    person.press("Control+z")
    assert (len(person.saved.rings), len(person.saved.warnings)) == (11, 1)
    person.press("r")
    person.page.reload()
    person.wait()
    assert person.page.locator(f"#{picture} .rings path").count() == len(person.saved.rings) == 12
    person.press("u")
    assert len(person.saved.rings) == 11


def test_a_doubt_is_shown_close_up_and_accepted_and_the_mark_reaches_the_summary(session, made):
    person, truth = session[0](), made[1]
    before = person.look("photo.viewer.zoom")
    person.press("n")
    assert person.look("photo.viewer.zoom") > 1.3 * before
    assert len(person.page.get_attribute("#flat .offer", "d")) > 1000
    assert len(person.saved.rings) == 11
    person.press("Enter", "c")
    assert cstrd.evaluate(person.saved, truth).dated_right
    rows = summary(person.file.parent)
    assert [(row["rings"], row["checked"]) for row in rows] == [("12", "yes"), ("12", "no")]
    outcome, _ = cstrd.detect_batch(person.file.parents[1] / "photos", person.file.parent, mm_per_px=0.2)
    assert (outcome.status, outcome.checked) == ("edited", True)


def test_every_other_edit(session, made):
    person, truth = session[0](), made[1]
    person.press("d")
    person.click(truth.rings[2].points[0])
    assert len(person.saved.rings) == 10
    person.press("z")
    person.click(truth.rings[7].points[0])
    assert np.flatnonzero(person.saved.widths().mean(axis=1) == 0).tolist() == [6]
    person.press("m")
    beside = 0.7 * truth.rings[0].points[90] + 0.3 * truth.rings[1].points[90]
    person.click(beside)
    assert np.hypot(*(person.saved.rings[0].points - beside).T).min() < 3
    person.press("y")
    person.answer("2019")
    person.press("s")
    person.click((300, 450))
    person.click((700, 450))
    person.answer("100")
    person.press("p")
    person.click(np.add(truth.pith, 2))
    assert len(person.saved.rings) == 11 and "by hand" in person.page.inner_text("#question")
    person.push("text=Detect again")
    saved = person.saved
    assert (len(saved.rings), saved.last_year, saved.mm_per_px) == (12, 2019, approx(0.25, rel=0.01))
    assert saved.pith == approx(np.add(truth.pith, 2), abs=1.5)


def test_the_pictures_are_linked_zoom_to_pixels_and_hide_the_rings(session, made):
    person, page = (tab := session[0]()), tab.page
    page.mouse.move(*person.spot(made[1].rings[3].points[20]))
    assert len(page.get_attribute("#flat .active", "d")) > 1000
    assert page.get_attribute("#curve .active", "data-ring") == "4"
    page.mouse.wheel(0, -2000)
    page.wait_for_selector("#photo.close image[data-level='0'][data-loaded]")
    person.press("h")
    assert not page.is_visible("#photo .active") and not page.is_visible("#photo .rings path >> nth=3")
    assert all(button.locator("kbd").count() == 1 for button in page.locator("button:visible").all())


def test_export_and_report(session):
    person = session[0]()
    assert person.export("rwl").read_bytes().startswith(b"bx ")
    with person.page.expect_download() as download:
        person.press("o")
    assert download.value.path().read_bytes().startswith(b"<!DOCTYPE html>")


def test_a_second_tab_or_another_program_is_not_overwritten(session, made):
    first, second, rings = session[0](), session[0](), made[1].rings
    first.click(rings[5].points[100])
    second.press("d")
    second.click(rings[1].points[0])
    assert "changed elsewhere" in second.status
    assert len(second.saved.rings) == second.page.locator("#photo .rings path").count() == 12
    theirs = first.saved
    theirs.last_year = 1999
    theirs.save(first.file)
    first.press("u")
    assert "changed elsewhere" in first.status
    assert (len(first.saved.rings), first.saved.last_year) == (12, 1999)


def test_a_killed_server_loses_nothing_and_the_page_says_so(session, made):
    person = session[0]()
    person.click(made[1].rings[5].points[100])
    session[1].kill()
    session[1].wait()
    person.press("u")
    assert person.status.startswith("Not saved") and len(person.saved.rings) == 12


def test_a_piece_is_drawn_on_its_wood_and_the_ruler_gives_the_scale(browser, tmp_path):
    image, truth = cstrd.synthetic_disc(1, rings=10, size=600, background="white")
    image = np.pad(image[: round(truth.pith[1])], ((0, 300), (100, 100), (0, 0)), constant_values=255)
    Image.fromarray(Drawn(degrees=2).on(image, (400, len(image) - 90))).save(tmp_path / "half.png")
    with editing(tmp_path, "half.png", "-o", "out") as (_, address):
        person = Worker(browser, address, tmp_path / "out" / "half.json")
        height = person.look("photo.rings.lastChild.getBBox().height")
        assert height == approx(truth.pith[1] - truth.rings[-1].points[:, 1].min(), abs=15)
        person.press("l")
        assert person.saved.mm_per_px == approx(0.25, rel=0.003)
        assert person.look("photo.lines.querySelector('.ruler').getBBox().width") > 400
        assert person.faults == []
