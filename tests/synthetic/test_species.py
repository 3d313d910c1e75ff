import numpy as np
import pytest
from along_rings import brightness, radii_of
from cstrd._base.errors import ParameterError
from cstrd._sample.sample import source_of
from cstrd._synthetic import species, synthetic_disc
from cstrd._synthetic.noise import Texture
from cstrd._synthetic.tissue import TISSUES, Place
from cstrd._synthetic.traits import FEATURES, KINDS, TRAITS, make_build


def disc(seed, *traits, **options):
    options = {"rings": 6, "size": 360, "difficulty": 0, "background": "white"} | options
    return synthetic_disc(seed, traits=traits, **options)


def straight_years(kind, seed, width=40, years=5):
    """The tissue of a strip with parallel rings, which grows from left to right."""
    y, x = np.indices((300, years * width), np.float32)
    one = np.ones_like(x)
    year, phase = (x // width).astype(np.intp), (x % width + 0.5) / width
    at = Place(years, years * width, year, phase, width * one, y, one, y, x / x.max(), x, y, one)
    rng = np.random.default_rng(seed)
    return TISSUES[kind](rng, at, Texture(rng), 0.0)


def over_the_year(field, width=40):
    return field.mean(axis=0).reshape(-1, width)[1:].mean(axis=0)


@pytest.mark.parametrize("seed", range(5))
def test_each_kind_marks_its_years_in_its_own_way_on_a_straight_strip(seed):
    latewood = over_the_year(straight_years("softwood", seed).density)
    assert latewood[-3] > latewood[3] + 0.1

    diffuse = straight_years("diffuse_porous", seed)
    assert np.abs(np.diff(np.roll(over_the_year(diffuse.density), 20))).argmax() in range(17, 22)
    assert over_the_year(diffuse.pores)[3:25].min() > 0.02

    vessels = over_the_year(straight_years("ring_porous", seed).pores)
    assert vessels[:3].mean() > 0.25 > 20 * vessels[32:38].mean()


@pytest.mark.parametrize("kind", sorted(KINDS))
@pytest.mark.parametrize("seed", range(3))
def test_the_steepest_change_lies_on_the_true_rings(kind, seed):
    image, truth = disc(seed, kind, "large_pith", "fluted", "inner_bark")
    offsets = np.arange(-4, 4.01, 0.1)
    profile = np.array([brightness(image, truth.pith, radii_of(truth)[:-1] + at) for at in offsets])
    for half in (profile[..., :180], profile[..., 180:]):
        slope = np.gradient(half.mean(axis=(1, 2)))
        # A thin line has two flanks that are about as steep, and one of them is the boundary.
        flanks = [slope.argmin(), slope.argmax()] if kind == "diffuse_porous" else [np.abs(slope).argmax()]
        assert np.abs(offsets[flanks]).min() <= 0.6


@pytest.mark.parametrize("seed", range(4))
def test_the_last_ring_is_where_the_blue_bark_of_a_section_begins(seed):
    image, truth = disc(seed, "microscope", "inner_bark")
    redness = (image[..., :1].astype(np.float32) - image[..., 2:]) / image.sum(axis=2, keepdims=True)
    offsets = np.arange(-3, 1.6, 0.1)
    profile = brightness(redness, truth.pith, radii_of(truth)[-1] + offsets[:, None]).mean(axis=1)
    assert abs(offsets[np.abs(np.gradient(profile)).argmax()]) <= 0.6


def test_inner_bark_comes_in_any_thickness_and_is_uneven():
    builds = [make_build(np.random.default_rng(seed), {"inner_bark"}, True) for seed in range(100)]
    shares = np.array([np.median(build.inner_bark / (1 - build.inner_bark)) for build in builds])
    assert shares.min() < 0.013 and 0.25 < shares.max() < 0.4
    assert 0.8 < np.mean(shares < 0.15) < 1
    assert all(np.ptp(build.inner_bark) > 0.1 * build.inner_bark.mean() for build in builds)


def test_inner_bark_may_be_paler_than_the_wood_or_darker_or_alike():
    ratios = []
    for seed in range(16):
        image, truth = disc(seed, "inner_bark", "diffuse_porous", rings=2, size=300)
        wood, bark = np.median(brightness(image, truth.pith, radii_of(truth)[-1] + [[-5], [2.5]]), axis=1)
        ratios.append(bark / wood)
    assert min(ratios) < 0.6 and max(ratios) > 1.05 and np.abs(np.log(ratios)).min() < 0.08


def test_no_bark_means_no_inner_bark():
    _, truth = disc(0, "inner_bark", bark=False)
    assert np.allclose(source_of(truth).outline[::4], truth.rings[-1].points)


@pytest.mark.parametrize(("trait", "darker_inside"), [("heartwood", True), ("dark_sapwood", False)])
def test_a_stain_leaves_the_rings_and_its_edge_crosses_them(trait, darker_inside):
    crossed = []
    for seed in range(4):
        (plain, truth), (image, same) = (disc(seed, "softwood", *more, rings=20) for more in ([], [trait]))
        radii = radii_of(truth)
        assert np.array_equal(radii, radii_of(same))
        shade = brightness(image, truth.pith, radii - 3) / brightness(plain, truth.pith, radii - 3)
        inside, outside = shade[0].mean(), shade[-1].mean()
        assert (inside / outside if darker_inside else outside / inside) < 0.92
        crossed.append(np.ptp((shade < (inside + outside) / 2).sum(axis=0)))
    assert np.median(crossed) >= 2


def test_a_large_pith_is_no_ring_and_lies_within_the_first():
    for seed in range(3):
        (_, small), (_, large) = disc(seed, "softwood"), disc(seed, "large_pith")
        assert len(large.rings) == len(small.rings)
        assert radii_of(large)[0].mean() > radii_of(small)[0].mean() + 2


def test_a_pale_disc_is_bright_and_faint():
    for seed in range(3):
        (plain, truth), (pale, _) = disc(seed, "softwood"), disc(seed, "pale")
        late, early = radii_of(truth)[:-1] - 2, radii_of(truth)[:-1] + 2
        clear, faint = (
            np.log(brightness(image, truth.pith, early) / brightness(image, truth.pith, late)).mean()
            for image in (plain, pale)
        )
        assert 0.02 < faint < 0.5 * clear
        assert brightness(pale, truth.pith, early).mean() > 170


@pytest.mark.parametrize("feature", sorted(FEATURES))
def test_each_feature_changes_a_hardwood(feature):
    plain, changed = (disc(1, "ring_porous", *more, size=128)[0] for more in ([], [feature]))
    assert np.abs(plain.astype(int) - changed).max() > 12


@pytest.mark.parametrize("kind", sorted(KINDS))
def test_a_picture_is_the_same_in_whatever_pieces_it_is_painted(kind, monkeypatch):
    traits = (kind, *FEATURES - {"microscope"})
    whole, _ = disc(2, *traits, size=(128, 300))

    def thin_strips(size):
        y, x = np.indices(size[::-1], np.float32)
        return ((rows, x[rows], y[rows]) for rows in (slice(top, top + 50) for top in range(0, size[1], 50)))

    monkeypatch.setattr(species, "row_blocks", thin_strips)
    assert np.abs(whole.astype(int) - disc(2, *traits, size=(128, 300))[0]).max() <= 1


@pytest.mark.parametrize(("rings", "size"), [(1, 64), (16, 64), (3, (64, 2000)), (100, 400)])
def test_all_traits_at_once_fit_the_smallest_frames(rings, size):
    for seed, kind in enumerate(sorted(KINDS)):
        image, truth = disc(seed, kind, *set(TRAITS) - KINDS, rings=rings, size=size, difficulty=1)
        assert image.shape[1::-1] == truth.image_size and len(truth.rings) == rings
        assert np.diff(radii_of(truth), axis=0, prepend=0).min() > -1e-9
        assert ((source_of(truth).outline > 0) & (source_of(truth).outline < truth.image_size)).all()


def test_two_kinds_of_wood_are_refused():
    with pytest.raises(ParameterError, match="ring_porous and softwood"):
        disc(0, "softwood", "ring_porous")
