import cv2
import numpy as np
import pytest
from along_rings import brightness, radii_of
from cstrd._base.errors import ParameterError
from cstrd._geometry.raster import mask_of
from cstrd._geometry.rays import points_on_rays
from cstrd._sample.sample import source_of
from cstrd._synthetic import _frame, synthetic_disc
from cstrd._synthetic.growth import grow
from cstrd._synthetic.traits import TRAITS, Build, History


def test_a_seed_always_gives_the_same_disc_and_another_seed_another():
    first, again, other = (synthetic_disc(seed, rings=6, size=200)[0] for seed in (1, 1, 2))
    assert first.shape == (200, 200, 3)
    assert first.dtype == np.uint8
    assert np.array_equal(first, again)
    assert np.abs(first.astype(int) - other).mean() > 5


@pytest.mark.parametrize(("seed", "difficulty", "size"), [(0, 0, None), (1, 1, None), (2, 0.5, (900, 600))])
def test_the_picture_brightens_most_steeply_on_the_true_rings(seed, difficulty, size):
    image, truth = synthetic_disc(seed, rings=14, size=size, difficulty=difficulty)
    offsets = np.arange(-2, 2.01, 0.05)
    for radii in radii_of(truth)[:-1]:
        steps = [brightness(image, truth.pith, radii + offsets[:, None] + side) for side in (-0.75, 0.75)]
        rise = steps[1] - steps[0]
        # Each half is checked alone, since a shift of the whole picture cancels out around a ring.
        for half in (rise[:, :180], rise[:, 180:], rise[:, 90:270]):
            assert abs(offsets[half.mean(axis=1).argmax()]) <= 0.3


def test_the_last_ring_is_where_the_bark_begins():
    image, truth = synthetic_disc(3, rings=8, difficulty=0, background="white")
    wood, edge, bark = brightness(image, truth.pith, radii_of(truth)[-1] + [[-2], [0], [2]]).mean(axis=1)
    assert wood > 1.5 * bark
    assert 0.35 < (edge - bark) / (wood - bark) < 0.65


@pytest.mark.parametrize("bark", [True, False])
def test_a_cut_out_is_pure_white_exactly_outside_its_outline(bark):
    image, truth = synthetic_disc(4, rings=8, size=400, difficulty=1, background="white", bark=bark)
    inside = mask_of([source_of(truth).outline], (400, 400)).astype(np.uint8)
    kernel = np.ones((5, 5), np.uint8)
    white = (image == 255).all(axis=2)
    assert white[cv2.dilate(inside, kernel) == 0].all()
    assert not white[cv2.erode(inside, kernel) == 1].any()
    assert np.allclose(source_of(truth).outline[::4], truth.rings[-1].points) != bark


@pytest.mark.parametrize("rings", [1, 2, 5, 24, 60, 150, 200])
def test_at_the_default_size_every_ring_can_be_counted_and_the_disc_fits(rings):
    frame = _frame(None, rings)
    for seed in range(4):
        stem = grow(np.random.default_rng(seed), rings, frame, 1.0, None, History(), [], Build())
        assert stem.radii.shape[0] == rings
        assert np.diff(stem.radii, axis=0, prepend=0).min() >= 5
        outline = points_on_rays(stem.outline, stem.pith)
        assert 0.07 * frame[0] < outline.min() < 0.09 * frame[0]
        assert outline.max() < 0.93 * frame[0]


@pytest.mark.parametrize(("rings", "size"), [(1, 64), (16, 64), (200, 800), (3, (64, 900))])
def test_the_smallest_frames_still_hold_ordered_rings(rings, size):
    for seed, background in enumerate(["white", "cloth", "table", "clutter"]):
        image, truth = synthetic_disc(seed, rings=rings, size=size, difficulty=1, background=background)
        assert image.shape[1::-1] == truth.image_size
        assert len(truth.rings) == rings
        assert np.diff(radii_of(truth), axis=0, prepend=0).min() > 0.9
        assert ((source_of(truth).outline > 0) & (source_of(truth).outline < truth.image_size)).all()


def test_size_and_background_leave_the_tree_as_it_is():
    white, truth = synthetic_disc(5, rings=6, size=400, background="white")
    cloth, on_cloth = synthetic_disc(5, rings=6, size=400, background="cloth")
    _, doubled = synthetic_disc(5, rings=6, size=800, background="white")
    assert np.array_equal(radii_of(truth), radii_of(on_cloth))
    wood = mask_of([truth.rings[-1].points], (400, 400)) > 0
    assert np.abs(white[wood].astype(int) - cloth[wood]).mean() < 0.1
    assert radii_of(doubled) == pytest.approx(2 * radii_of(truth), rel=0.01)


def test_hard_discs_are_more_eccentric_and_show_their_rings_less():
    def traits(difficulty):
        for seed in range(4):
            image, truth = synthetic_disc(seed, rings=12, size=500, difficulty=difficulty, background="white")
            radii = radii_of(truth)
            step = brightness(image, truth.pith, radii[:-1] + 2) - brightness(
                image, truth.pith, radii[:-1] - 2
            )
            yield radii[-1].max() / radii[-1].min(), np.percentile(step, 10)

    (easy_ratio, easy_step), (hard_ratio, hard_step) = (np.mean(list(traits(d)), axis=0) for d in (0, 1))
    assert easy_ratio < 1.3
    assert hard_ratio > 1.5
    assert 0 < hard_step < 0.5 * easy_step


@pytest.mark.parametrize(
    "wrong",
    [
        {"seed": -1},
        {"rings": 0},
        {"rings": 201},
        {"rings": 2.5},
        {"size": 10},
        {"size": (300, 300, 3)},
        {"size": 100_000},
        {"difficulty": float("nan")},
        {"background": "lawn"},
        {"bark": "no"},
    ],
)
def test_bad_arguments_are_named(wrong):
    with pytest.raises(ParameterError, match=next(iter(wrong))):
        synthetic_disc(**wrong)


@pytest.mark.parametrize("trait", TRAITS)
def test_a_trait_changes_the_picture_only_on_request(trait):
    plain, again, hard = (
        synthetic_disc(3, rings=10, size=400, **asked)[0] for asked in ({}, {"traits": ()}, {"traits": trait})
    )
    assert np.array_equal(plain, again) and not np.array_equal(plain, hard)


def test_an_unknown_trait_is_refused():
    with pytest.raises(ParameterError, match="wedging"):
        synthetic_disc(traits=["wedge"])


@pytest.mark.parametrize(
    ("seed", "traits", "pith", "shades"),
    [
        (0, [], [86.55, 100.99], [124.8, 146.2, 132.6, 148.2, 161.8, 153.5, 105.2, 60.6]),
        (
            7,
            ["porous", "wet_sapwood", "whorl", "drought", "shake"],
            [88.33, 106.15],
            [126.1, 159.3, 153.6, 139.8, 135.8, 84.5, 68.9, 65.3],
        ),
    ],
)
def test_the_plain_conifer_is_still_the_disc_of_release_7ab5b8f(seed, traits, pith, shades):
    image, truth = synthetic_disc(seed, rings=8, size=200, difficulty=0.6, traits=traits)
    assert truth.pith == pytest.approx(pith, abs=0.01)
    # Means of blocks, since another OpenCV may round single pixels another way.
    assert image[76:124, 100:196].reshape(48, 8, 12, 3).mean(axis=(0, 2, 3)) == pytest.approx(shades, abs=0.5)
