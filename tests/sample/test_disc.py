"""A disc as an object, and how its ring file keeps hold of the photo."""

import base64
import io
import pickle

import cstrd
import numpy as np
import pytest
from cstrd._sample.sample import photo_of
from made_discs import PITH, SIZE, circle, circles, edit, gradient_photo, read, shape, write_shapes
from PIL import Image


@pytest.fixture
def project(tmp_path):
    """A folder with photos/ñ (1).png and its rings in out/disc.json."""
    photo = tmp_path / "project" / "photos" / "ñ (1).png"
    photo.parent.mkdir(parents=True)
    Image.fromarray(gradient_photo()).save(photo)
    circles(image_path=photo).save(tmp_path / "project" / "out" / "disc.json")
    return tmp_path / "project"


def shows_the_gradient(disc):
    return np.abs(photo_of(disc).astype(int) - gradient_photo()).mean() < 2


def test_repr():
    disc = circles(mm_per_px=0.1, last_year=2020, warnings=["Look."], name="oak")
    assert repr(disc) == "<Disc 'oak': 3 rings, 2018 to 2020, pith (130.0, 90.0), 0.1 mm/px, 1 warning>"
    assert repr(circles(())) == "<Disc 'disc': 0 rings, pith (130.0, 90.0), no scale>"
    assert repr(disc.rings[0]) == "<Ring: 360 points, confidence 0.90>"


def test_jupyter_shows_the_overlay_with_or_without_the_photo(project):
    def brightness():
        return np.asarray(Image.open(io.BytesIO(cstrd.load(project / "out/disc.json")._repr_jpeg_()))).mean()

    assert brightness() < 150
    (project / "photos" / "ñ (1).png").unlink()
    assert 200 < brightness() < 254.5


def test_the_mask_holds_the_pixels_whose_centres_are_on_the_disc():
    rows, columns = np.indices(SIZE[::-1])
    distance = np.hypot(columns - PITH[0], rows - PITH[1])
    assert np.array_equal(circles((10, 60.5)).mask, distance < 60.5)
    # This outline runs off three sides of the image.
    assert np.array_equal(circles(source={"outline": circle(115.3, points=7200)}).mask, distance < 115.3)
    assert not circles(()).mask.any()


def test_without_a_stated_size_the_mask_has_the_size_of_the_photo_or_of_the_rings(tmp_path):
    path = write_shapes(tmp_path / "theirs.json", [shape(circle(30))])
    assert cstrd.load(path).mask.shape == (121, 161)
    Image.fromarray(gradient_photo()).save(tmp_path / "photo.png")
    assert cstrd.load(path).mask.shape == (200, 240)


def test_a_pickle_carries_the_photo_only_if_no_file_has_it(project):
    from_file = circles(image_path=project / "photos" / "ñ (1).png", source={"pixels": gradient_photo()})
    from_array = circles(source={"pixels": gradient_photo()})
    assert len(pickle.dumps(from_file)) < gradient_photo().nbytes / 4
    for disc in (from_file, from_array):
        assert shows_the_gradient(pickle.loads(pickle.dumps(disc)))


def test_the_photo_is_found_after_the_parent_folder_moves(project):
    assert read(project / "out/disc.json")["imagePath"] == "../photos/ñ (1).png"
    assert [file.name for file in (project / "out").iterdir()] == ["disc.json"]
    moved = project.rename(project.with_name("moved"))
    assert shows_the_gradient(cstrd.load(moved / "out/disc.json"))


def test_windows_paths_open(project):
    path = project / "out/disc.json"
    assert shows_the_gradient(edit(path, lambda d: d.update(imagePath="..\\photos\\ñ (1).png")))
    (project / "photos" / "ñ (1).png").rename(project / "out" / "a.png")
    assert shows_the_gradient(edit(path, lambda d: d.update(imagePath="C:\\Scans\\a.png")))


def test_saving_elsewhere_or_through_a_link_keeps_the_photo(project, tmp_path):
    (tmp_path / "far/away").mkdir(parents=True)
    (project / "link").symlink_to(tmp_path / "far/away")
    cstrd.load(project / "out/disc.json").save(project / "link/copy.json")
    assert (project / "link" / read(project / "link/copy.json")["imagePath"]).is_file()
    assert shows_the_gradient(cstrd.load(project / "link/copy.json"))


def test_an_embedded_photo_is_shown_unturned_and_kept(tmp_path):
    content, exif = io.BytesIO(), Image.Exif()
    exif[274] = 6
    Image.fromarray(gradient_photo()).save(content, "JPEG", exif=exif, quality=95)
    data = base64.b64encode(content.getvalue()).decode()
    path = write_shapes(tmp_path / "theirs.json", [shape(circle(30))], imageData=data)
    assert shows_the_gradient(cstrd.load(path))
    cstrd.load(path).save(path)
    assert read(path)["imageData"] == data
    with pytest.raises(cstrd.InputError, match="embedded"):
        photo_of(edit(path, lambda document: document.update(imageData="bm8gaW1hZ2U=")))


def test_a_disc_from_an_array_is_saved_with_a_copy_of_its_photo(tmp_path):
    circles(source={"pixels": gradient_photo()}).save(tmp_path / "disc.json")
    assert read(tmp_path / "disc.json")["imagePath"] == "disc.photo.jpg"
    assert shows_the_gradient(cstrd.load(tmp_path / "disc.json"))


def test_a_photo_that_labelme_cannot_open_gets_a_copy_and_is_remembered(tmp_path):
    original = tmp_path / "print.jpg"
    Image.fromarray(gradient_photo()).convert("CMYK").save(original, quality=95)
    circles(image_path=original, source={"labelme_readable": False}).save(tmp_path / "a.json")
    disc = cstrd.load(tmp_path / "a.json")
    assert disc.image_path == original
    disc.save(tmp_path / "b.json")
    with Image.open(tmp_path / read(tmp_path / "b.json")["imagePath"]) as copy:
        assert copy.mode == "RGB"
    original.unlink()
    assert shows_the_gradient(cstrd.load(tmp_path / "b.json"))


def test_a_photo_of_another_size_is_not_taken_for_the_one_measured(project):
    Image.new("RGB", (120, 100)).save(project / "photos" / "ñ (1).png")
    with pytest.raises(cstrd.InputError, match="120 x 100"):
        photo_of(cstrd.load(project / "out/disc.json"))


def test_saving_never_replaces_the_photo(project):
    disc = cstrd.load(project / "out/disc.json")
    with pytest.raises(cstrd.ParameterError, match="photo itself"):
        disc.save(disc.image_path)
    with pytest.raises(cstrd.ParameterError, match="photo itself"):
        cstrd.export(disc, disc.image_path)
    assert shows_the_gradient(disc)


def test_save_does_not_write_json_under_another_formats_name(tmp_path):
    _, disc = cstrd.synthetic_disc(rings=3, size=100)
    with pytest.raises(cstrd.ParameterError, match=r"cstrd\.export"):
        disc.save(tmp_path / "widths.csv")
    assert not list(tmp_path.iterdir())
