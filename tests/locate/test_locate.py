import dataclasses
import functools
import io
import math
import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pytest
from cstrd import detect
from cstrd._base.errors import Error, InputError, ParameterError, UnsureWarning
from cstrd._geometry.raster import mask_of
from cstrd._geometry.rays import radii_at, ray_angles
from cstrd._image import read_image
from cstrd._locate.pith import judge_pith
from cstrd._locate.search import find_pith, locate, segment
from cstrd._sample.sample import source_of
from cstrd._sample.wording import Kind
from cstrd._synthetic import synthetic_disc
from made_discs import iou, kinds
from PIL import Image
from placement import Placement

ANGLES = ray_angles(360)


@functools.cache
def made(background="cloth", seed=2, difficulty=0.3, bark=True):
    return synthetic_disc(
        seed, rings=14, size=(760, 640), difficulty=difficulty, background=background, bark=bark
    )


def located(pixels, **options):
    return locate(read_image(pixels), **options)


def true_mask(truth):
    return mask_of([source_of(truth).outline], truth.image_size)


def beyond(outline, other, pith):
    """By how many pixels an outline lies outside another, on each ray."""
    return radii_at(outline, pith, ANGLES) - radii_at(other, pith, ANGLES)


def assert_found(location, truth, matrix=((1, 0, 0), (0, 1, 0))):
    """Check a location in a picture that was made from the truth's by an affine map."""
    back = cv2.invertAffineTransform(np.array(matrix, float))
    outline = location.outline @ back[:, :2].T + back[:, 2]
    assert math.dist(back @ (*location.pith, 1), truth.pith) < 3
    assert iou(mask_of([outline], truth.image_size), true_mask(truth)) > 0.93
    assert beyond(outline, truth.rings[-1].points, truth.pith).min() > -1
    assert kinds(location) == []


@pytest.mark.parametrize("background", ["white", "cloth", "table", "clutter"])
@pytest.mark.parametrize(("seed", "difficulty", "bark"), [(2, 0.3, True), (3, 0.6, False), (4, 0.9, True)])
def test_pith_and_outline_on_every_background(background, seed, difficulty, bark):
    pixels, truth = made(background, seed, difficulty, bark)
    assert_found(located(pixels), truth)


@pytest.mark.parametrize(
    "change",
    [lambda a: cv2.cvtColor(a, cv2.COLOR_RGB2GRAY), lambda a: a // 4 + 96, lambda a: a // 2],
    ids=["grey", "dull", "dark"],
)
@pytest.mark.parametrize("background", ["white", "table"])
def test_exposure_does_not_matter(background, change):
    pixels, truth = made(background)
    assert_found(located(change(pixels)), truth)


@pytest.mark.parametrize("surround", [0, 128, 255])
@pytest.mark.parametrize(
    ("degrees", "shift", "size"),
    [(0, (2100, 150), (3000, 2000)), (30, (120, 180), (1000, 1000)), (45, (0, 0), (760, 640))],
)
def test_a_flat_surround_is_not_taken_for_the_background(surround, degrees, shift, size):
    pixels, truth = made("clutter")
    matrix = cv2.getRotationMatrix2D((380, 320), degrees, 1)
    matrix[:, 2] += shift
    assert_found(located(cv2.warpAffine(pixels, matrix, size, borderValue=(surround,) * 3)), truth, matrix)


def test_transparent_corners_of_a_rotated_photo_are_not_its_mask():
    pixels, truth = made()
    matrix = cv2.getRotationMatrix2D((380, 320), 20, 1)
    assert_found(
        located(cv2.warpAffine(cv2.cvtColor(pixels, cv2.COLOR_RGB2RGBA), matrix, (760, 640))), truth, matrix
    )


@pytest.mark.parametrize("plain", [True, False])
def test_a_small_disc_far_from_the_centre(plain):
    pixels, truth = made("white")
    gravel = np.random.default_rng(0).integers(40, 140, (200, 300, 3), np.uint8)
    scene = np.full((2000, 3000, 3), 255, np.uint8) if plain else cv2.resize(gravel, (3000, 2000))
    scene[1300:1940, 100:860][true_mask(truth)] = pixels[true_mask(truth)]
    assert_found(located(scene), truth, [[1, 0, 100], [0, 1, 1300]])


def test_pale_sapwood_around_dark_heartwood_is_kept():
    pixels, truth = made("white", bark=False)
    scene = np.where(
        true_mask(truth)[..., None], pixels, np.random.default_rng(0).normal(225, 6, pixels.shape)
    )
    scene[mask_of([truth.rings[8].points], truth.image_size)] *= 0.4
    outline = located(scene.clip(0, 255).astype(np.uint8)).outline
    assert beyond(outline, truth.rings[-1].points, truth.pith).min() > -1


@pytest.mark.parametrize("quality", [None, 70])
def test_on_white_the_outline_is_the_edge_itself(quality):
    pixels, truth = made("white", bark=False)
    if quality:
        buffer = io.BytesIO()
        Image.fromarray(pixels).save(buffer, "JPEG", quality=quality)
        pixels = Image.open(buffer)
    excess = beyond(located(pixels, pith=truth.pith).outline, source_of(truth).outline, truth.pith)
    assert excess.min() > -1
    assert np.quantile(excess, 0.95) < 2


@pytest.mark.parametrize("as_mask", [False, True])
def test_highlights_and_narrow_cracks_stay_in_the_disc(as_mask):
    pixels, truth = made("white", bark=False)
    pixels = pixels.copy()
    x, y = (round(value) for value in truth.pith)
    cv2.circle(pixels, (x - 90, y), 40, (255, 255, 255), -1)
    cv2.fillPoly(pixels, [np.array([(x - 5, y), (x + 400, y - 4), (x + 400, y + 4)])], (255, 255, 255))
    location = located(pixels, pith=truth.pith, mask=pixels.min(axis=2) < 240 if as_mask else None)
    assert beyond(location.outline, source_of(truth).outline, truth.pith).min() > -6
    assert iou(mask_of([location.outline], truth.image_size), true_mask(truth)) > 0.99


def test_a_ruler_that_touches_a_disc_on_white_is_left_out():
    pixels, truth = made("white")
    pixels = pixels.copy()
    right = int(source_of(truth).outline[:, 0].max())
    pixels[20:-20, right - 2 : right + 30] = (90, 130, 200)
    assert_found(located(pixels), truth)


def test_transparency_is_the_mask():
    pixels, truth = made("clutter")
    mask = mask_of([truth.rings[9].points], truth.image_size)
    assert iou(segment(np.dstack([pixels, mask * np.uint8(255)])), mask) > 0.99


@pytest.mark.parametrize("background", ["white", "cloth"])
def test_a_given_pith_chooses_among_discs(background):
    pixels, truth = made(background)
    both = np.hstack([pixels, pixels])
    for shift in (0, 760):
        location = located(both, pith=(truth.pith[0] + shift, truth.pith[1]))
        assert_found(location, truth, [[1, 0, shift], [0, 1, 0]])


@pytest.mark.parametrize("background", ["white", "cloth", "table", "clutter"])
@pytest.mark.parametrize("gap", [25, -3])
def test_of_two_discs_the_larger_is_taken_alone_with_a_warning(background, gap):
    pixels, truth = synthetic_disc(4, rings=14, size=(1500, 640), difficulty=0.6, background=background)
    # The smaller one has the clearer rings.
    small, other = synthetic_disc(5, rings=9, size=420, difficulty=0.1, background="white")
    both, (y, x) = pixels[:, :1100].copy(), np.nonzero(other.mask)
    y_shift = np.nonzero(truth.mask.T)[1][0] - y[x.argmax()]
    both[y + y_shift, x - x.max() + np.nonzero(truth.mask)[1].min() - gap] = small[y, x]
    location = located(both)
    assert kinds(location) == [Kind.SEVERAL_DISCS]
    assert_found(dataclasses.replace(location, doubts=[]), truth)
    with pytest.warns(UnsureWarning, match="more than one disc"):
        find_pith(both)


@pytest.mark.parametrize(("bark", "degrees", "towards"), [(True, 30, 0), (True, 80, 2), (False, 50, 4.5)])
def test_a_missing_sector_on_a_table_of_the_woods_colour_is_left_out(bark, degrees, towards):
    pixels, truth = made("white", bark=bark)
    y, x = np.indices(pixels.shape[:2])
    turn = np.angle((x - truth.pith[0] + 1j * (y - truth.pith[1])) * np.exp(-1j * towards), deg=True)
    wood = truth.mask & (np.abs(turn) > degrees / 2)
    streaks = cv2.resize(np.random.default_rng(0).normal(1, 0.07, (160, 6)), (760, 640))
    table = (streaks[..., None] * np.median(pixels[wood], axis=0)).clip(0, 255).astype(np.uint8)
    location = located(np.where(wood[..., None], pixels, table))
    found = mask_of([location.outline], truth.image_size)
    assert found[truth.mask & ~wood].mean() < 0.2 and iou(found, wood) > 0.9
    assert kinds(location) == [Kind.UNSURE_OUTLINE]


@pytest.mark.parametrize("seed", [12, 13])
@pytest.mark.parametrize(
    "traits",
    [
        ("whorl",),
        ("whorl", "ring_porous"),
        ("ring_porous", "heartwood", "rough_sawn"),
        ("diffuse_porous", "pale"),
        ("diffuse_porous", "microscope"),
    ],
    ids="-".join,
)
def test_the_pith_among_knots_and_in_faint_wood(traits, seed):
    pixels, truth = synthetic_disc(
        seed, rings=18, size=640, difficulty=0.6, background="white", traits=traits
    )
    for turn in (Placement(""), Placement("", degrees=35, scale=1.4)):
        turned, pith = turn.picture(pixels), turn.point(truth.pith, pixels)
        location = located(turned)
        assert math.dist(location.pith, pith) < 0.015 * 640 * turn.scale
        assert location.ringed and judge_pith(turned, pith, 270 * turn.scale).sure


def test_a_section_whose_vessels_hide_all_lines_gives_its_pith_or_a_warning():
    pixels, truth = synthetic_disc(
        11, rings=18, size=640, background="white", difficulty=0.6, traits=["diffuse_porous", "microscope"]
    )
    location = located(pixels)
    assert math.dist(location.pith, truth.pith) < 0.015 * 640 or Kind.UNSURE_PITH in kinds(location)


def test_rays_alone_show_the_pith():
    y, x = np.mgrid[-380:220, -250:450]
    rays = np.interp(np.arctan2(y, x), np.linspace(-np.pi, np.pi, 700), np.random.default_rng(0).random(700))
    location = located(np.where(np.hypot(x - 90, y + 80) < 280, 120 + 40 * rays, 255).astype(np.uint8))
    assert math.dist(location.pith, (250, 380)) < 5 and location.ringed


@pytest.mark.parametrize("background", ["cloth", "clutter"])
def test_the_outline_holds_a_thick_dark_layer(background):
    pixels, truth = made(background)
    pixels = pixels.copy()
    layer = truth.mask & ~mask_of([truth.rings[8].points], truth.image_size)
    pixels[layer] = (62, 44, 36)
    assert beyond(located(pixels).outline, truth.rings[-1].points, truth.pith).min() > -1


@pytest.mark.parametrize("background", ["white", "cloth"])
@pytest.mark.parametrize("crop", ["touching", "filled", "halved"])
def test_a_disc_that_is_cut_off_keeps_all_its_wood(background, crop):
    pixels, truth = made(background)
    x, y = (round(value) for value in truth.pith)
    low, high = (
        source_of(truth).outline.min(axis=0).astype(int) + 1,
        source_of(truth).outline.max(axis=0).astype(int),
    )
    left, top, right, bottom = {
        "touching": (*low, *high),
        "filled": (x - 140, y - 130, x + 150, y + 140),
        "halved": (x - 5, 0, 760, 640),
    }[crop]
    wood = mask_of([truth.rings[-1].points], truth.image_size)[top:bottom, left:right]
    for pith in (None, (x - left, y - top)):
        location = located(pixels[top:bottom, left:right], pith=pith)
        assert kinds(location) == [Kind.NO_BARK if crop == "filled" else Kind.CUT_OFF]
        assert math.dist(location.pith, (x - left, y - top)) < 8
        assert mask_of([location.outline], wood.shape[::-1])[wood].mean() > 0.99


def no_discs():
    rng = np.random.default_rng(0)
    y, x = np.mgrid[:500, :700]
    yield np.full((500, 700), 128, np.uint8)
    yield np.full((500, 700, 3), 255, np.uint8)
    yield (200 - np.hypot(x - 350, y - 250) ** 2 / 2000).astype(np.uint8)
    for side in (16, 100, 600):
        yield rng.integers(0, 256, (side, side, 3), np.uint8)
    for angle in (0, 0.7):
        across = x * np.cos(angle) + y * np.sin(angle) + 12 * np.sin(x / 90 + y / 120)
        yield rng.normal(150 + 50 * np.sin(across / 3), 3).astype(np.uint8)


@pytest.mark.parametrize("pixels", list(no_discs()))
def test_no_disc_is_never_found_with_confidence(pixels):
    with pytest.warns(UnsureWarning, match="--pith"):
        find_pith(pixels)
    with pytest.warns(UnsureWarning, match="--mask"):
        assert segment(pixels).shape == pixels.shape[:2]
    height, width = pixels.shape[:2]
    assert not judge_pith(pixels, (width / 2, height / 2), height / 2).sure


def test_the_guess_for_a_crescent_lies_on_it():
    crescent = cv2.ellipse(np.zeros((300, 300), np.uint8), (150, 150), (120, 120), 0, 40, 320, 255, 3)
    location = located(np.zeros_like(crescent), mask=crescent)
    assert cv2.pointPolygonTest(location.outline.astype(np.float32), location.pith, False) >= 0
    assert Kind.UNSURE_PITH in kinds(location)


def test_a_disc_without_rings_has_a_sure_outline_but_no_sure_pith():
    warnings = kinds(located(cv2.circle(np.full((400, 400), 255, np.uint8), (200, 200), 150, 130, -1)))
    assert Kind.UNSURE_PITH in warnings
    assert Kind.UNSURE_OUTLINE not in warnings


@pytest.mark.parametrize("shape", [(1, 1), (15, 400), (20, 40000)])
def test_an_image_with_no_room_for_a_disc_is_refused(shape):
    with pytest.raises(InputError, match="too small or narrow"):
        find_pith(np.zeros(shape, np.uint8))


@pytest.mark.parametrize("background", ["white", "cloth"])
def test_a_pith_off_the_disc_is_refused_with_a_hint_if_swapping_helps(background):
    pixels, truth = synthetic_disc(2, rings=8, size=260, background=background)
    matrix = np.array([[1, 0, 380 - truth.pith[0]], [0, 1, 150 - truth.pith[1]]])
    pixels = cv2.warpAffine(pixels, matrix, (600, 400), borderMode=cv2.BORDER_REPLICATE)
    assert located(pixels, pith=np.array([380, 150])).pith == (380, 150)
    assert math.dist(find_pith(pixels), (380, 150)) < 2
    with pytest.raises(ParameterError, match=r"not on the disc; x and y may be swapped, try 380 150"):
        located(pixels, pith=(150, 380))
    with pytest.raises(ParameterError, match=r"not on the disc$"):
        located(pixels, pith=(60, 60))
    with pytest.raises(ParameterError, match=r"outside the image of 600x400 px; x and y may be swapped"):
        located(pixels, pith=(150, 420))


@pytest.mark.parametrize(
    "pith", [(1,), (1, 2, 3), 5, "12", (math.nan, 1), (1, math.inf), (True, 1), (10**400, 1)]
)
def test_a_pith_must_be_two_finite_numbers(pith):
    with pytest.raises(ParameterError, match="two finite numbers"):
        located(made()[0], pith=pith)


def test_the_users_mask_is_taken_as_it_is(tmp_path):
    pixels, truth = made("clutter")
    mask = mask_of([truth.rings[9].points], truth.image_size)
    Image.fromarray(mask).save(tmp_path / "mask.png")
    red = mask[..., None] * np.array([128, 0, 0], np.uint8)
    for source in (
        mask,
        mask.astype(np.uint8),
        mask * 1.0,
        red,
        np.dstack([pixels, mask]),
        tmp_path / "mask.png",
    ):
        location = located(pixels, mask=source)
        assert np.array_equal(mask_of([location.outline], truth.image_size), mask)
        assert math.dist(location.pith, truth.pith) < 3


def test_unusable_masks_are_refused(tmp_path):
    pixels, truth = made()
    mask = true_mask(truth)
    for source, cause in [
        (mask.T, "640x760 px, but the upright image is 760x640"),
        (~mask, "marks the background"),
        (mask & False, "marks no area"),
        (tmp_path / "mask.png", "mask.png: no such file"),
    ]:
        with pytest.raises(InputError, match=cause):
            find_pith(pixels, mask=source)
    with pytest.raises(ParameterError, match="not both"):
        located(pixels, mask=mask, mask_model="u2net.onnx")


def test_unusable_models_are_refused(tmp_path, capfd):
    with pytest.raises(InputError, match=r"net\.onnx: no such file"):
        segment(made()[0], mask_model=tmp_path / "net.onnx")
    (tmp_path / "net.onnx").write_text("not a network")
    with pytest.raises(InputError, match=r"net\.onnx: it is not a U2-Net"):
        segment(made()[0], mask_model=tmp_path / "net.onnx")
    with pytest.raises(ParameterError, match="mask_model must be a path"):
        segment(made()[0], mask_model=True)
    assert capfd.readouterr().err == ""


def random_scene(rng):
    height, width = rng.integers(16, 200, 2)
    pixels = np.full((height, width, rng.choice([1, 3, 4])), rng.choice([0, 128, 255]), np.uint8)
    for _ in range(rng.integers(5)):
        corners = rng.integers(-20, 220, (rng.integers(2, 9), 2))
        cv2.fillPoly(pixels, [corners], rng.integers(0, 256, 4).tolist())
    return pixels


def test_random_scenes_masks_and_piths_give_a_location_or_our_error():
    rng = np.random.default_rng(0)
    found = 0
    for _ in range(120):
        pixels = random_scene(rng)
        size = np.array(pixels.shape[1::-1])
        pith = rng.choice([0, 0.3, 0.5, 1], 2) * (size - 1) if rng.random() < 0.5 else None
        try:
            location = located(pixels, pith=pith, mask=pixels[..., 0] if rng.random() < 0.3 else None)
        except Error:
            continue
        found += 1
        assert ((location.outline > -0.51) & (location.outline < size - 0.49)).all()
        inside = cv2.pointPolygonTest(location.outline.astype(np.float32), location.pith, False) >= 0
        assert inside or location.ringed
    assert found > 50


def test_threads_agree():
    pixels = made("clutter")[0]
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(located, [pixels] * 3)
    assert all(other.pith == first.pith and np.array_equal(other.outline, first.outline) for other in others)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_agrees_with_its_parent(tmp_path):
    Image.fromarray(made()[0]).resize((2280, 1920)).save(tmp_path / "disc.jpg")
    pith = find_pith(tmp_path / "disc.jpg")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(find_pith, [tmp_path / "disc.jpg"]).get(60) == pith


@pytest.mark.parametrize("background", ["white", "cloth"])
def test_segment_and_the_discs_mask_are_one(background):
    pixels, _ = made(background)
    assert np.array_equal(segment(pixels), detect(pixels).mask)
