import csv
import io
import math

import cstrd
import numpy as np
import pytest
from cstrd._cli import main
from made_discs import PITH, circle, circles, gradient_photo, lopsided, ring, shape, write_shapes
from PIL import Image
from pytest import approx


def test_every_column_on_circles():
    table = cstrd.measure(circles(name="oak"), mm_per_px=0.1, last_year=2020)
    radii = np.array([1, 3, 6])
    expected = {
        "ring": [1, 2, 3],
        "year": [2018, 2019, 2020],
        "width_mm": [1, 2, 3],
        "width_min_mm": [1, 2, 3],
        "width_max_mm": [1, 2, 3],
        "area_mm2": np.pi * np.array([1, 8, 27]),
        "cumulative_area_mm2": np.pi * radii**2,
        "equivalent_radius_mm": radii,
        "perimeter_mm": 2 * np.pi * radii,
        "eccentricity": [0, 0, 0],
        "eccentricity_deg": [math.nan] * 3,
        "confidence": [0.9] * 3,
    }
    assert list(table) == ["disc", *expected]
    assert table["disc"].tolist() == ["oak"] * 3
    for column, values in expected.items():
        assert table[column] == approx(values, rel=1e-4, abs=1e-9, nan_ok=True), column


def test_without_a_scale_the_columns_end_in_px():
    table = cstrd.measure(circles(), angles=22.5)
    assert not any("mm" in column or column == "year" for column in table)
    assert table["width_22.5deg_px"] == approx([10, 20, 30], rel=1e-4)
    assert table["area_px"][0] == approx(100 * np.pi, rel=1e-4)


def test_90_degrees_is_up():
    table = cstrd.measure(lopsided(), angles=[90, -90])
    outer = {column: values[1] for column, values in table.items()}
    assert (outer["width_90deg_px"], outer["width_270deg_px"]) == approx((30, 10))
    assert (outer["width_max_px"], outer["width_min_px"]) == approx((30, 10))
    assert (outer["eccentricity"], outer["eccentricity_deg"]) == approx((1 / 3, 90), rel=1e-4)


def test_the_matrix_matches_the_formula_for_an_offset_circle():
    angles = np.radians(np.arange(360))
    exact = 10 * np.sin(angles) + np.sqrt(30**2 - (10 * np.cos(angles)) ** 2) - 10
    assert lopsided().widths()[1] == approx(exact, abs=0.005)
    assert lopsided(mm_per_px=0.5).widths(np.array([90, 270])) == approx(np.array([[5, 5], [15, 5]]))


@pytest.mark.parametrize("rays", [7, 7.0])
def test_the_mean_is_over_the_rays_of_the_detection(rays):
    disc = cstrd.Disc(pith=PITH, rings=[ring(circle(10, points=7))], parameters={"rays": rays})
    assert cstrd.measure(disc)["width_px"] == approx([10])


def test_three_ways_to_give_the_scale():
    disc = circles()
    assert cstrd.measure(disc, dpi=254)["width_mm"] == approx([1, 2, 3])
    assert disc.mm_per_px is None
    disc.set_scale((0, 0), (30, 40), 10)
    assert cstrd.measure(disc)["width_mm"] == approx([2, 4, 6])
    assert cstrd.measure(disc, mm_per_px=0.1)["width_mm"] == approx([1, 2, 3])


def test_the_files_dpi_is_used_only_on_request(tmp_path):
    Image.fromarray(gradient_photo()).save(tmp_path / "scan.jpg", dpi=(254, 254))
    Image.fromarray(gradient_photo()).save(tmp_path / "plain.png")
    disc = circles(image_path=tmp_path / "scan.jpg")
    assert "width_px" in cstrd.measure(disc)
    assert cstrd.measure(disc, dpi="file")["width_mm"] == approx([1, 2, 3])
    with pytest.raises(cstrd.InputError, match=r"plain: .* no usable resolution"):
        cstrd.measure(circles(image_path=tmp_path / "plain.png"), dpi="file")


@pytest.mark.parametrize(
    "options",
    [
        {"mm_per_px": 0},
        {"mm_per_px": math.nan},
        {"mm_per_px": 0.1, "dpi": 300},
        {"dpi": "auto"},
        {"last_year": 20222},
        {"last_year": 2020.5},
        {"angles": [math.inf]},
        {"angles": "90"},
    ],
)
def test_absurd_options_are_refused(options):
    with pytest.raises(cstrd.ParameterError):
        cstrd.measure(circles(), **options)


@pytest.mark.parametrize("discs", ["disc.json", [], None])
def test_only_discs_are_measured(discs):
    with pytest.raises(cstrd.ParameterError, match="give a Disc"):
        cstrd.measure(discs)


def test_several_discs_make_one_table():
    table = cstrd.measure([circles(last_year=2020), circles(()), circles((20,))], mm_per_px=0.1)
    assert table["disc"].tolist() == ["disc", "disc", "disc", "disc (3)"]
    assert table["year"] == approx([2018, 2019, 2020, math.nan], nan_ok=True)


def test_pixels_and_millimetres_never_share_a_column():
    with pytest.raises(cstrd.ParameterError, match=r"bare has no scale.*set its own in cstrd edit"):
        cstrd.measure([circles(mm_per_px=0.1), circles(name="bare")])
    assert cstrd.measure([circles(()), circles(mm_per_px=0.1)])["width_mm"] == approx([1, 2, 3])


@pytest.mark.parametrize("size", [None, 0, 300])
def test_rings_20_px_apart_are_2_mm_after_any_resize_and_a_round_trip(tmp_path, size):
    rows, columns = np.indices((400, 600))
    radius = np.hypot(columns - 380, rows - 170)
    # Wood that darkens through each year, and brightens within a few pixels at the start of the next.
    wood = np.interp(radius, [1.5, 10, 18.5], [210, 190, 90], period=20)
    photo = np.where(radius < 150, wood, 255).round().astype(np.uint8)
    disc = cstrd.detect(
        photo, pith=(380, 170), method="paper", sigma=1.5, height=size, width=size, mm_per_px=0.1
    )
    disc.save(tmp_path / "disc.json")
    # Blur pulls the tightly curved first boundary inward, which shows in the first two widths.
    assert cstrd.measure(cstrd.load(tmp_path / "disc.json"))["width_mm"][2:7] == approx([2] * 5, abs=0.005)


def test_the_command_prints_the_table_and_warnings_apart(tmp_path, capsys):
    path = write_shapes(tmp_path / "theirs.json", [shape(circle(30)), shape([[1, 1]], "speck")])
    options = "--pith 130 95 --scale-bar 0 0 0 100 10 --last-year 1999 --angle 90 --angle -90"
    assert main(["measure", str(path), *options.split()]) == 0
    printed = capsys.readouterr()
    (row,) = csv.DictReader(io.StringIO(printed.out))
    columns = ("disc", "year", "width_90deg_mm", "width_270deg_mm", "confidence")
    assert [row[column] for column in columns] == ["theirs", "1999", "3.5", "2.5", ""]
    assert printed.err.startswith("cstrd: warning: theirs: Left out shape 2")


def test_the_command_takes_folders_and_gives_the_whole_matrix(tmp_path):
    for name in ("north/a.json", "south/a.json", "south/._a.json"):
        circles().save(tmp_path / name)
    paths = [str(tmp_path), str(tmp_path / "north/a.json")]
    assert main(["measure", *paths, "--radii", "360", "--dpi", "254", "-o", str(tmp_path / "all.csv")]) == 0
    rows = list(csv.DictReader((tmp_path / "all.csv").read_text().splitlines()))
    assert [row["disc"] for row in rows] == ["north/a"] * 3 + ["south/a"] * 3
    assert [float(rows[2][f"width_{angle}deg_mm"]) for angle in range(360)] == approx([3] * 360, abs=2e-4)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("a.json -o out.rwl", 2, "--mm-per-px"),
        ("a.json -o out.xlsx", 2, ".csv, .rwl"),
        ("a.json --dpi 300 --mm-per-px 1", 2, "only one"),
        ("a.json --scale-bar 5 5 5 5 10", 2, "a pixel apart"),
        ("a.json --angle 0 --radii 4", 2, "not both"),
        ("a.json b.json --pith 130 90", 2, "one disc"),
        ("a.json gone.json -o out.csv", 1, "gone.json"),
        ("a.json -o b.json/out.csv", 1, "cannot write"),
    ],
)
def test_the_command_fails_in_one_line_and_writes_nothing(
    tmp_path, monkeypatch, capsys, words, status, cause
):
    monkeypatch.chdir(tmp_path)
    circles().save("a.json")
    circles().save("b.json")
    assert main(["measure", *words.split()]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert len(list(tmp_path.iterdir())) == 2
