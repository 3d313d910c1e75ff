"""A ring from one click."""

import dataclasses
import math
import pickle

import cstrd
import numpy as np
import pytest
from cstrd._rings.snapping import snapped_on_disc
from cstrd._rings.tracing import bent_ring
from made_discs import circles, radii, ring, shape, write_shapes
from PIL import Image


@pytest.fixture(scope="module")
def made():
    return cstrd.synthetic_disc(5, rings=10, size=640, difficulty=0.5, bark=True)


def without(disc, *indices):
    return dataclasses.replace(disc, rings=[ring for i, ring in enumerate(disc.rings) if i not in indices])


def outward(disc, index, ray, pixels):
    offset = disc.rings[index].points[ray] - disc.pith
    return tuple(disc.pith + offset * (1 + pixels / np.hypot(*offset)))


def error(disc, truth, index):
    return np.sqrt(np.mean((radii(disc)[index] - radii(truth)[index]) ** 2))


@pytest.mark.parametrize("index", [0, 1, 5, 8, 9])
@pytest.mark.parametrize("negative", [False, True])
def test_a_click_brings_back_any_ring_even_the_first_and_the_last(made, index, negative, tmp_path):
    image, truth = made
    Image.fromarray(255 - image if negative else image).save(tmp_path / "photo.png")
    shapes = [shape(ring.points) for ring in without(truth, index).rings]
    theirs = cstrd.load(write_shapes(tmp_path / "theirs.json", shapes), pith=truth.pith)
    added = cstrd.add_ring(theirs, outward(truth, index, 40, 1.8))
    assert (len(theirs.rings), len(added.rings)) == (9, 10)
    assert error(added, truth, index) < 1
    assert math.isnan(added.rings[index].confidence) and added.rings[index].interpolated.mean() < 0.3


def test_one_of_several_missing_rings_and_a_disc_without_any(made):
    _, truth = made
    click = outward(truth, 4, 200, -1)
    assert error(cstrd.add_ring(without(truth, 3, 4, 5), click), without(truth, 3, 5), 3) < 1
    (ring,) = cstrd.add_ring(without(truth, *range(10)), outward(truth, 0, 10, 0)).rings
    assert np.hypot(*(ring.points - truth.rings[0].points).T).mean() < 1.5


def test_in_blank_wood_the_ring_keeps_its_neighbours_shape():
    disc = circles(source={"pixels": np.full((200, 240), 150, np.uint8)})
    added = cstrd.add_ring(disc, (130 + 40, 90))
    assert radii(added)[2] == pytest.approx([40] * 360, abs=1)
    assert added.rings[2].interpolated.all()


def test_a_moved_ring_keeps_its_earlier_points_also_after_saving(made, tmp_path):
    _, truth = made
    points = [outward(truth, 4, 30, 6), outward(truth, 4, 200, -6)]
    cstrd.move_ring(truth, 5, points[0]).save(tmp_path / "a.json")
    moved = cstrd.move_ring(cstrd.load(tmp_path / "a.json"), 5, points[1])
    assert all(np.hypot(*(moved.rings[4].points - point).T).min() < 2 for point in points)
    assert abs(radii(moved)[4, 300] - radii(truth)[4, 300]) < 1.5
    corrected = cstrd.move_ring(moved, 5, outward(truth, 4, 30, 0))
    assert abs(radii(corrected)[4, 30] - radii(truth)[4, 30]) < 1.5
    assert len(pickle.loads(pickle.dumps(corrected)).rings) == 10


def test_what_cannot_be_traced_is_said(made, tmp_path):
    _, truth = made
    for call, cause in [
        (lambda: cstrd.add_ring(truth, (-50, 10)), "outside the photo"),
        (lambda: cstrd.add_ring(truth, tuple(truth.rings[2].points[0])), "on ring 3 already"),
        (lambda: cstrd.add_ring(truth, truth.pith), "on the pith"),
        (lambda: cstrd.add_ring("a.json", (1, 1)), "must be a Disc"),
        (lambda: cstrd.move_ring(truth, 11, (1, 1)), "from 1 to 10"),
        (lambda: cstrd.move_ring(truth, 2, outward(truth, 5, 0, 0)), "not between the neighbours of ring 2"),
    ]:
        with pytest.raises(cstrd.ParameterError, match=cause):
            call()
    with pytest.raises(cstrd.InputError, match=r"without the photo.*lost\.png"):
        cstrd.add_ring(circles(image_path=tmp_path / "lost.png"), (150, 90))


def spoilt(truth, index, shares):
    """Take a ring this share of the way to the next, on each ray."""
    own, outer = (truth.rings[i].points for i in (index, index + 1))
    wrong = dataclasses.replace(truth.rings[index], points=own + np.reshape(shares, (-1, 1)) * (outer - own))
    return dataclasses.replace(truth, rings=[*truth.rings[:index], wrong, *truth.rings[index + 1 :]])


@pytest.mark.parametrize("ray", [3, 200])
def test_a_move_mends_the_wrong_stretch_and_leaves_the_rest_as_it_is(made, ray):
    _, truth = made
    away = np.abs((np.arange(360) - ray + 180) % 360 - 180)
    # On the far side a person has put the ring beside the boundary, which is not for this click to undo.
    disc = spoilt(truth, 4, 0.6 * np.cos(np.pi * away / 50) ** 2 * (away < 25) + 0.2 * (away > 120))
    moved = cstrd.move_ring(disc, 5, outward(truth, 4, ray, 0))
    assert np.abs(radii(moved)[4] - radii(truth)[4])[away <= 25].max() < 1.5
    assert np.array_equal(moved.rings[4].points[away > 60], disc.rings[4].points[away > 60])


def test_a_ring_that_is_wrong_all_round_is_mended_by_one_click(made):
    _, truth = made
    assert error(cstrd.move_ring(spoilt(truth, 4, 0.5), 5, outward(truth, 4, 100, 0)), truth, 4) < 1


def test_a_drawn_ring_keeps_its_own_vertices_beyond_the_stretch(made):
    _, truth = made
    drawn = ring((truth.rings[4].points[::-5] + truth.rings[4].points[-2::-5]) / 2)
    disc = dataclasses.replace(truth, rings=[*truth.rings[:4], drawn, *truth.rings[5:]])
    moved = cstrd.move_ring(disc, 5, outward(truth, 4, 90, 6))
    kept = {*map(tuple, moved.rings[4].points)} & {*map(tuple, drawn.points)}
    assert 48 <= len(kept) < 72


def test_a_ring_bent_by_hand_passes_the_very_point(made):
    _, truth = made
    change = radii(bent_ring(truth, 5, outward(truth, 4, 90, 1)))[4] - radii(truth)[4]
    assert change[90] == pytest.approx(1, abs=0.01) and np.abs(change[105:]).max() < 1e-6


@pytest.mark.parametrize("negative", [False, True])
@pytest.mark.parametrize("off", [-5, 5])
def test_a_click_snaps_to_the_boundary_within_its_reach(made, off, negative):
    image, truth = made
    pixels, click = 255 - image if negative else image, outward(truth, 4, 40, off)
    assert math.dist(snapped_on_disc(without(truth, 4), pixels, click, 8), truth.rings[4].points[40]) < 1
    assert math.dist(snapped_on_disc(without(truth, 4), pixels, click, 2), click) <= 2.5


def test_no_ring_is_added_on_the_backdrop_or_runs_onto_it():
    image, truth = cstrd.synthetic_disc(2, rings=8, size=500, background="white")
    # Sawn off on the right, through the last three rings.
    cut = round(truth.rings[4].points[:, 0].max()) + 4
    image[:, cut:] = 255
    disc = cstrd.detect(image)
    with pytest.raises(cstrd.ParameterError, match="off the wood"):
        cstrd.add_ring(disc, (3, 3))
    for rings in (disc.rings[:4], disc.rings):
        between = (truth.rings[6].points[180] + truth.rings[7].points[180]) / 2
        (new,) = set(cstrd.add_ring(dataclasses.replace(disc, rings=rings), tuple(between)).rings) - set(
            rings
        )
        assert new.points[new.on_wood, 0].max() < cut + 3
