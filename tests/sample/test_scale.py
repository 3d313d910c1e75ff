"""Resolutions that a file states, in every function that takes a scale."""

import cstrd
import pytest
from cstrd._cli import main
from made_discs import circles, drawn_circles
from PIL import ExifTags, Image


def photo(path, dpi, *, camera=False):
    exif = Image.Exif()
    if camera:
        exif[ExifTags.Base.ExifOffset] = {ExifTags.Base.FocalLength: 35.0}
    Image.fromarray(drawn_circles(range(15, 91, 15), (240, 200), (130, 95))).save(
        path, dpi=dpi, exif=exif.tobytes()
    )
    return path


@pytest.mark.parametrize("suffix", ["jpg", "tif", "png"])
@pytest.mark.parametrize(("dpi", "camera"), [(72, False), (180, True), (300, True), (350, True)])
def test_a_cameras_resolution_is_doubted_everywhere(tmp_path, capsys, dpi, camera, suffix):
    path = photo(tmp_path / f"a.{suffix}", (dpi, dpi), camera=camera)
    (warning,) = cstrd.detect(path, dpi="file").warnings
    assert f"{dpi} dpi" in warning and "scale is probably wrong" in warning
    disc = circles(image_path=path)
    with pytest.warns(cstrd.UnsureWarning, match=warning):
        cstrd.measure(disc, dpi="file")
    assert cstrd.export(disc, tmp_path / "a.csv", dpi="file") == [f"a: {warning}"]
    assert cstrd.report(disc, tmp_path / "a.html", dpi="file") == [f"a: {warning}"]
    assert "scale is probably wrong" in (tmp_path / "a.html").read_text("utf-8")
    disc.save(tmp_path / "a.json")
    assert main(["measure", str(tmp_path / "a.json"), "--dpi", "file"]) == 0
    assert capsys.readouterr().err.count(warning) == 1


def test_a_scanners_resolution_is_trusted_and_a_new_scale_settles_the_doubt(tmp_path):
    assert cstrd.detect(photo(tmp_path / "a.jpg", (300, 300)), dpi="file").warnings == []
    disc = cstrd.detect(photo(tmp_path / "a.jpg", (72, 72)), dpi="file")
    disc.set_scale((0, 0), (100, 0), 10)
    assert disc.warnings == []


@pytest.mark.parametrize("scale", [{"dpi": 600}, {"dpi": "file"}, {"mm_per_px": 0.04}])
def test_no_one_scale_is_put_on_oblong_pixels(tmp_path, scale):
    path = photo(tmp_path / "a.tif", (600, 1200))
    with pytest.raises(cstrd.InputError, match="600 by 1200 dpi"):
        cstrd.detect(path, **scale)
    disc = cstrd.detect(path)
    assert ["600 by 1200 dpi" in text for text in disc.warnings] == [True]
    with pytest.raises(cstrd.InputError, match="600 by 1200 dpi"):
        cstrd.measure(disc, **scale)
