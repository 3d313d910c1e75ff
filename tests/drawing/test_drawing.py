import io
import math
from dataclasses import replace

import numpy as np
import pytest
from cstrd._drawing import overlay, stage_pictures
from cstrd._drawing.canvas import LARGEST_SIDE, USUAL_SIDE, Canvas, closed
from cstrd._drawing.rings import BARK, PENS
from cstrd._drawing.stages import CLOSED
from cstrd._evaluation.metrics import evaluate, matching_of
from cstrd._evaluation.pictures import FALSE, MISSED, evaluation_pictures
from cstrd._image import encode
from cstrd._rings.stages import Stages
from cstrd._sample.sample import amended
from PIL import Image
from scored_discs import disc_of

GREY = np.full((280, 320), 180, np.uint8)


def painted(picture, colour):
    """Mark the pixels of about this colour, above the legend."""
    near = np.abs(picture.astype(int) - colour).max(axis=2) < 45
    near[-36:] = False
    return near


def with_rings(disc, **changes):
    return replace(disc, rings=[replace(ring, **changes) for ring in disc.rings])


@pytest.fixture
def tags(monkeypatch):
    """The text, centre and size of every number that is drawn."""
    drawn, draw = [], Canvas.tag

    def spy(canvas, text, centre, colour):
        drawn.append((int(text), centre, np.array(canvas.tag_size(text))))
        draw(canvas, text, centre, colour)

    monkeypatch.setattr(Canvas, "tag", spy)
    return drawn


@pytest.mark.parametrize(("radius", "frame"), [(100, (3000, 2000)), (1900, (4500, 4300))])
def test_rings_land_on_the_photo_wherever_the_disc_is(radius, frame):
    pith = (frame[0] - radius - 333.0, radius + 201.0)
    y, x = np.ogrid[: frame[1], : frame[0]]
    photo = np.where((x - pith[0]) ** 2 + (y - pith[1]) ** 2 < radius**2, np.uint8(0), np.uint8(255))
    photo.flags.writeable = False
    picture = overlay(disc_of(radius, pith=pith, size=frame), photo)
    assert max(picture.shape) < 1.05 * USUAL_SIDE

    line = painted(picture, PENS["sure"].colour)
    dark = picture[..., 0] < 128
    # The cuts pass beside the pith's cross and the ring's number.
    for cut in (np.s_[400], np.s_[:-60, 400]):
        edges, drawn = np.flatnonzero(dark[cut])[[0, -1]], np.flatnonzero(line[cut])
        assert np.ptp(edges) > 0.75 * picture.shape[1]
        assert drawn[[0, -1]] == pytest.approx(edges, abs=3)


@pytest.mark.parametrize(
    ("confidence", "rating"), [(0.95, "sure"), (0.5, "likely"), (0.49, "check"), (math.nan, "not rated")]
)
def test_colour_shows_confidence(confidence, rating):
    picture = overlay(with_rings(disc_of(50, 100), confidence=confidence), GREY)
    assert {name for name, pen in PENS.items() if painted(picture, pen.colour).sum() > 500} == {rating}


@pytest.mark.parametrize("dashed_half", ["top", "bottom"])
def test_interpolated_arcs_are_dashed(dashed_half):
    disc = with_rings(disc_of(100), interpolated=(np.arange(360) < 180) == (dashed_half == "bottom"))
    line = painted(overlay(disc, GREY), PENS["sure"].colour)
    halves = {"top": line[:500, :450].sum(), "bottom": line[500:, :450].sum()}
    assert 0.2 < halves.pop(dashed_half) / halves.popitem()[1] < 0.7


def test_what_was_taken_for_bark_is_hatched():
    disc = replace(disc_of(50, 100), parameters={"method": "refined"})
    bare, barked = (amended(disc, outline=disc_of(radius).rings[0].points) for radius in (100, 120))
    assert not painted(overlay(bare, GREY), BARK.colour).any()
    y, x = np.nonzero(painted(overlay(barked, GREY), BARK.colour))
    radii = np.hypot(x - x.mean(), y - y.mean())
    assert radii.min() / radii.max() == pytest.approx(100 / 120, abs=0.02)


def test_few_rings_are_all_numbered_in_order(tags):
    overlay(disc_of(20, 40, 60, 80, 100), GREY)
    assert [number for number, _, _ in tags] == [1, 2, 3, 4, 5]
    assert np.abs(np.diff([centre[1] for _, centre, _ in tags])) == pytest.approx(20 * 1000 / 216, abs=2)


def test_many_rings_get_a_larger_picture_and_numbers_that_do_not_overlap(tags):
    disc = disc_of(*(40 + 10 * np.arange(152)), pith=(1700.0, 1700.0))
    disc.rings[76] = replace(disc.rings[76], confidence=0.1)
    picture = overlay(disc, None)
    assert 1.5 * USUAL_SIDE < picture.shape[1] <= LARGEST_SIDE
    assert {number for number, _, _ in tags} == {1, 77, 152, *range(5, 151, 5)}
    for index, (_, centre, size) in enumerate(tags):
        assert all((np.abs(centre - c) >= (size + s) / 2).any() for _, c, s in tags[:index])


def test_a_ring_that_leaves_the_photo_is_numbered_where_it_shows(tags):
    picture = overlay(disc_of(165), GREY)
    ((_, (x, y), _),) = tags
    assert 0 < x < picture.shape[1]
    assert 0 < y < picture.shape[0] - 36


@pytest.mark.parametrize("shape", [(1, 1), (1, 5000, 3), (5000, 2, 3), (280, 320, 3)])
@pytest.mark.parametrize("radii", [(), (0.0,), (30, 60), (1e7,)])
def test_odd_photos_and_rings_still_give_a_picture_of_bounded_size(shape, radii):
    picture = overlay(disc_of(*radii), np.zeros(shape, np.uint8))
    assert picture.shape[2] == 3
    assert 700 < max(picture.shape) < 1.05 * LARGEST_SIDE
    assert picture[0, 0].tolist() == [0, 0, 0]


@pytest.mark.parametrize(("suffix", "kind"), [(".jpg", "JPEG"), (".png", "PNG")])
def test_encoding_keeps_the_colours(suffix, kind):
    with Image.open(io.BytesIO(encode(np.full((8, 16, 3), (200, 100, 20), np.uint8), suffix))) as image:
        assert (image.format, image.size) == (kind, (16, 8))
        assert image.getpixel((3, 3)) == pytest.approx((200, 100, 20), abs=3)


def test_each_stage_has_its_picture():
    disc = disc_of(50, 100)
    disc = amended(disc, outline=disc.rings[1].points, pixels=GREY)
    ring, arc = closed(disc.rings[0].points), disc.rings[0].points[:200]
    results = {"edges": [arc, ring], "filtered": [arc], "chains": [], "connected": [arc], "completed": [ring]}
    results["preprocessed"] = GREY, disc.pith, disc.rings[1].points
    pictures = stage_pictures(disc, Stages(True, results=results))
    assert list(pictures) == sorted(pictures)
    assert len({picture.tobytes() for picture in pictures.values()}) == 9
    assert (pictures["1-input"][5, 5, 0], pictures["2-background"][5, 5, 0]) == (180, 255)
    assert pictures["2-background"][300, 400, 0] == 180
    assert not painted(pictures["7-connected"], CLOSED.colour).any()
    assert painted(pictures["8-postprocessed"], CLOSED.colour).sum() > 500


def test_the_comparison_marks_only_real_mistakes(tags):
    truth = disc_of(30, 60, 90)
    right, wrong = (
        evaluation_pictures(matching_of(evaluate(detected, truth)), GREY)["comparison"]
        for detected in (truth, disc_of(30, 40, 60))
    )
    for pen in (MISSED, FALSE):
        assert not painted(right, pen.colour).any()
        assert painted(wrong, pen.colour).sum() > 500
    assert [number for number, _, _ in tags] == [3, 2]


def test_the_error_picture_is_red_where_the_error_is_large():
    detected = disc_of(np.where(np.arange(360) < 180, 104.0, 100.0))
    picture = evaluation_pictures(matching_of(evaluate(detected, disc_of(100))), None)["error"].astype(int)
    redness = (picture[..., 0] - picture[..., 2])[:-36]
    assert redness[:400].max() <= 0 < redness[600:].max() - 100
    assert redness[:400].min() < -50
