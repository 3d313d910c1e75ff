import cstrd
import cv2
import numpy as np
import pytest
from cstrd._cli import main
from latewood import FAULTS, drawn_disc, true_shares
from made_discs import circles, drawn_circles


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("latewood")
    cv2.imwrite(str(folder / "pine.png"), drawn_disc(0, "clean")[0])
    cstrd.detect(folder / "pine.png", mm_per_px=0.1, last_year=2020).save(folder / "pine.json")
    return folder / "pine.json"


@pytest.mark.parametrize("fault", FAULTS)
def test_the_share_is_true_whatever_the_light_and_the_stain(fault):
    assert true_shares(0, fault) == pytest.approx(drawn_disc(0, fault)[1], abs=0.03)


def test_the_two_kinds_of_wood_add_up_to_the_ring(saved):
    table, shares = cstrd.measure(cstrd.load(saved), angles=90, latewood=True), drawn_disc(0, "clean")[1]
    for ending, whole in (("mm", "width_mm"), ("90deg_mm", "width_90deg_mm"), ("area_mm2", "area_mm2")):
        assert table[f"earlywood_{ending}"] + table[f"latewood_{ending}"] == pytest.approx(table[whole])
    assert table["latewood_90deg_mm"] / table["width_90deg_mm"] == pytest.approx(shares, abs=0.04)
    assert table["latewood_area_mm2"][0] / table["area_mm2"][0] == pytest.approx(
        1 - (1 - shares[0]) ** 2, abs=0.03
    )


def test_it_follows_an_edit(saved):
    disc = cstrd.load(saved)
    before = cstrd.measure(disc, latewood=True)["latewood_mm"]
    disc.rings.insert(3, disc.rings[2])
    after = cstrd.measure(disc, latewood=True)["latewood_mm"]
    assert np.isnan(after[3]) and np.delete(after, 3) == pytest.approx(before, abs=0.02)


def test_narrow_rings_and_even_wood_get_a_blank():
    pixels = drawn_circles([20, 24, 60], size=(240, 200), pith=(130, 90))
    pixels[np.hypot(*(np.indices(pixels.shape).T - (90, 130)).T) < 19.9] = 200
    late = cstrd.measure(circles((18, 20, 24, 60), source={"pixels": pixels}), latewood=True)["latewood_px"]
    assert np.isnan(late[:3]).all() and 4 < late[3] < 12


def test_without_the_photo_it_says_so():
    with pytest.raises(cstrd.InputError, match="without the photo"):
        cstrd.measure(circles(), latewood=True)


@pytest.mark.parametrize("name", ["a.rwl", "a.fh", "a.csv"])
def test_each_is_a_series_of_its_own(saved, tmp_path, name):
    assert (
        main(
            [
                "measure",
                str(saved),
                "--latewood",
                "-o",
                str(tmp_path / name),
                *["--by-year"] * (name == "a.csv"),
            ]
        )
        == 0
    )
    table, series = cstrd.measure(cstrd.load(saved), latewood=True), cstrd.read_series(tmp_path / name)
    assert [one.name for one in series] in (
        ["pineW", "pineE", "pineL"],
        ["pine", "pine_earlywood", "pine_latewood"],
    )
    for one, column in zip(series, ("width_mm", "earlywood_mm", "latewood_mm"), strict=True):
        assert one.last_year == 2020 and one.widths == pytest.approx(table[column], abs=0.006)


def test_a_format_without_room_for_it_is_refused(saved, tmp_path):
    with pytest.raises(cstrd.ParameterError, match="holds no latewood"):
        cstrd.export(cstrd.load(saved), tmp_path / "a.pos", latewood=True)


def test_the_report_shows_it_on_the_photo_and_in_the_chart(saved, tmp_path):
    assert main(["report", str(saved), "--latewood", "-o", str(tmp_path / "a.html")]) == 0
    assert (tmp_path / "a.html").read_text().count('<path class="latewood"') == 1 + len(
        cstrd.load(saved).rings
    )
