"""Wrong arguments and awkward paths get the same one-line error from every function that takes them."""

import cstrd
import numpy as np
import pytest
from cstrd._cli import main
from made_discs import circles

MATRIX = np.zeros((3, 2))


@pytest.mark.parametrize(
    "call",
    [
        lambda: cstrd.load("a.json", pith=MATRIX),
        lambda: cstrd.load(MATRIX),
        lambda: cstrd.measure(MATRIX),
        lambda: cstrd.measure(circles(), mm_per_px=MATRIX),
        lambda: cstrd.measure(circles(), dpi=MATRIX),
        lambda: cstrd.detect_batch("a.jpg", pith=MATRIX),
        lambda: cstrd.detect_batch("a.jpg", mask=MATRIX),
        lambda: cstrd.synthetic_disc(size=MATRIX),
    ],
)
def test_an_array_in_the_wrong_place_is_named_in_one_line(call):
    with pytest.raises(cstrd.ParameterError, match=r"not array\(\[\[0., 0.\], \[0., 0.\]") as error:
        call()
    assert "\n" not in str(error.value)


def test_a_link_that_leads_in_a_circle_is_one_line(tmp_path, capsys):
    loop = tmp_path / "loop"
    loop.symlink_to(loop)
    assert main(["measure", str(loop)]) == 1
    assert capsys.readouterr().err.count("\n") == 1
    with pytest.raises(cstrd.OutputError, match="loop"):
        circles(image_path=tmp_path / "a.png").save(loop / "a.json")


def test_a_folder_named_like_a_ring_file_is_searched_and_not_read(tmp_path, capsys):
    circles().save(tmp_path / "plot.json" / "a.json")
    assert main(["measure", str(tmp_path)]) == 0
    assert main(["evaluate", str(tmp_path), str(tmp_path)]) == 0
    assert capsys.readouterr().err == ""
