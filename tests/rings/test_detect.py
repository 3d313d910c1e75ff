"""Both methods from image to rings, on synthetic discs."""

import json
import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import cstrd
import cv2
import numpy as np
import pytest
from cstrd import _core
from cstrd._base.parameters import DOUBTFUL
from cstrd._geometry.box import Box
from cstrd._image.window import Window
from cstrd._rings.preprocessing import equalise, to_grey
from cstrd._rings.stages import watching
from made_discs import assert_closed_and_ordered, drawn_circles, radii

both_methods = pytest.mark.parametrize("method", ["refined", "paper"])


@pytest.fixture(scope="module")
def sample():
    return cstrd.synthetic_disc(3, rings=12, size=800, difficulty=0.2, background="white", bark=True)


class TestGeometry:
    @both_methods
    def test_rings_land_on_the_input_whatever_its_aspect(self, method):
        image = drawn_circles(range(20, 141, 20), size=(600, 400), pith=(380, 150))
        found = radii(cstrd.detect(image, pith=(380, 150), method=method))[:6]
        assert found.mean(axis=1) == pytest.approx(range(20, 121, 20), abs=0.7)
        # Half a pixel lost in undoing the resize would show as a difference between opposite rays.
        assert np.abs((found - np.roll(found, 180, axis=1)).mean(axis=0)).max() < 0.2

    def test_a_small_disc_in_a_large_frame(self, sample):
        image, truth = sample
        canvas = np.full((2000, 3000, 3), 255, np.uint8)
        canvas[1100:1900, 2100:2900] = image
        disc = cstrd.detect(canvas)
        assert len(disc.rings) == 12
        for ring, true in zip(disc.rings, truth.rings, strict=True):
            assert np.hypot(*(ring.points - (2100, 1100) - true.points).T).mean() < 2

    def test_a_frame_that_touches_the_wood_loses_no_ring(self, sample):
        image, truth = sample
        (left, top), (right, bottom) = np.percentile(truth.rings[-1].points, [0, 100], axis=0).astype(int)
        disc = cstrd.detect(image[top + 1 : bottom, left + 1 : right])
        assert len(disc.rings) == 12
        assert any("cut off" in warning for warning in disc.warnings)

    def test_wood_that_fills_the_frame_gives_the_rings_in_its_corners_too_and_no_rim(self):
        disc = cstrd.detect(drawn_circles(range(30, 500, 30), size=(400, 330), pith=(200, 165)))
        assert radii(disc).mean(axis=1) == pytest.approx(range(30, 241, 30), abs=1)
        assert [ring.on_wood.all() for ring in disc.rings] == [True] * 5 + [False] * 3
        assert "cut off" in disc.warnings[0] and "not the felling year" in disc.warnings[0]

    @pytest.mark.parametrize("kept", [0.5, 0.7, 0.9])
    def test_a_frame_that_cuts_one_side_loses_no_ring_and_gets_a_warning(self, kept):
        image, truth = cstrd.synthetic_disc(2, rings=15, background="table")
        right = truth.pith[0] + kept * (truth.rings[-1].points[:, 0].max() - truth.pith[0])
        disc = cstrd.detect(image[:, : int(right)])
        assert cstrd.evaluate(disc, truth).dated_right
        assert any("cut off" in warning for warning in disc.warnings)

    def test_thin_lines_on_flat_wood_are_not_taken_for_a_backdrop(self):
        image = np.full((700, 700, 3), (225, 185, 135), np.uint8)
        for radius in range(40, 500, 40):
            cv2.circle(image, (350, 350), radius, (120, 90, 60), 2, cv2.LINE_AA)
        found = radii(cstrd.detect(image)).mean(axis=1)
        assert found[:8] == pytest.approx(range(42, 323, 40), abs=1)
        assert found[8:] == pytest.approx([361, 401, 441], abs=1)

    def test_a_disc_seen_at_a_slant(self):
        image, truth = cstrd.synthetic_disc(2, rings=15, size=1200)
        disc = cstrd.detect(cv2.resize(image, (1200, 600), interpolation=cv2.INTER_AREA))
        assert disc.pith == pytest.approx((truth.pith[0], truth.pith[1] / 2), abs=4)
        assert len(disc.rings) == 15

    def test_a_side_broken_off_names_the_rings_that_it_narrows(self):
        image = drawn_circles(range(30, 271, 30))
        image[drawn_circles([345], pith=(160, 300)) == 255] = 255
        disc = cstrd.detect(image, pith=(300, 300))
        assert len(disc.rings) == 9
        assert any(text.startswith("Check rings 8 and 9: the wood is broken") for text in disc.warnings)

    @both_methods
    def test_a_pith_beside_the_frame(self, sample, method):
        image, truth = sample
        disc = cstrd.detect(image[:, round(truth.pith[0]) - 5 :], pith=(5, truth.pith[1]), method=method)
        assert len(disc.rings) == 12 if method == "refined" else disc.confidence < DOUBTFUL
        assert_closed_and_ordered(disc)
        assert all(ring.on_wood[0] and not ring.on_wood[180] for ring in disc.rings[1:])
        assert any("cut off" in warning for warning in disc.warnings)

    @pytest.mark.parametrize(
        "change",
        [
            lambda image: image // 4 + 96,
            lambda image: image // 2,
            lambda image: cv2.resize(image, (600, 600), interpolation=cv2.INTER_AREA),
            lambda image: cv2.resize(image, (4000, 4000), interpolation=cv2.INTER_CUBIC),
        ],
        ids=["quarter contrast", "half brightness", "600 px", "4000 px"],
    )
    def test_exposure_and_size_leave_the_count(self, change):
        image, _ = cstrd.synthetic_disc(3, rings=14, size=900)
        assert len(cstrd.detect(change(image)).rings) == 14

    @both_methods
    @pytest.mark.parametrize("rays", [90, 361, 1000])
    def test_any_number_of_rays(self, method, rays):
        disc = cstrd.detect(drawn_circles(range(40, 281, 40)), pith=(300, 300), method=method, rays=rays)
        assert_closed_and_ordered(disc, rays)
        assert radii(disc)[:6].mean(axis=1) == pytest.approx(range(40, 241, 40), abs=1)


class TestRefinement:
    @pytest.mark.parametrize(("seed", "rings"), [(1, 10), (2, 20), (5, 35)])
    def test_hard_discs(self, seed, rings):
        image, truth = cstrd.synthetic_disc(seed, rings=rings, difficulty=1, background="table")
        score = cstrd.evaluate(cstrd.detect(image), truth)
        assert (score.fp, score.fn) == (0, 0)
        assert score.rmse < 1

    def test_a_hundred_and_twenty_narrow_rings(self):
        image, truth = cstrd.synthetic_disc(4, rings=120, difficulty=0.5, background="white")
        assert cstrd.evaluate(cstrd.detect(image), truth).f > 0.99

    @pytest.mark.parametrize("bark", [True, False])
    def test_the_last_ring_is_the_edge_of_the_wood(self, bark):
        image, truth = cstrd.synthetic_disc(6, rings=10, bark=bark)
        found = radii(cstrd.detect(image, pith=truth.pith))
        assert np.abs(found[-1] - radii(truth)[-1]).mean() < 1

    @pytest.mark.parametrize("seed", [5005, 5007, 5026])
    def test_the_table_beside_a_bare_disc_is_no_year(self, seed):
        image, truth = cstrd.synthetic_disc(
            seed, rings=12 + seed % 30, difficulty=seed % 7 / 7, background="table", bark=False
        )
        assert cstrd.evaluate(cstrd.detect(image), truth).dated_right

    def test_a_bare_disc_ends_where_a_backdrop_as_light_begins(self):
        image, truth = cstrd.synthetic_disc(6, rings=10, bark=False, background="white")
        image[~truth.mask] = 170
        generous = cv2.dilate(truth.mask.view(np.uint8), np.ones((15, 15))) > 0
        found = radii(cstrd.detect(image, pith=truth.pith, mask=generous))
        assert len(found) == 10
        assert np.abs(found[-1] - radii(truth)[-1]).mean() < 1

    def test_the_papers_method_is_not_confident_of_a_ringless_discs_edge(self):
        image = np.full((500, 500), 255, np.uint8)
        cv2.circle(image, (250, 250), 200, 150, -1)
        (edge,) = cstrd.detect(image, pith=(250, 250), method="paper").rings
        assert edge.confidence < DOUBTFUL

    def test_works_without_any_chain(self, sample):
        image, truth = sample
        with watching() as stages:
            disc = cstrd.detect(image, th_high=1000)
        assert stages.results["completed"] == []
        assert cstrd.evaluate(disc, truth).f == 1

    def test_a_hidden_arc_is_marked_and_lowers_the_confidence(self):
        image = drawn_circles(range(30, 271, 30))
        cv2.ellipse(image, (300, 300), (141, 141), 0, 0, 130, 209, 34)
        rings = cstrd.detect(cv2.GaussianBlur(image, (0, 0), 1), pith=(300, 300)).rings
        assert len(rings) == 9
        assert rings[4].interpolated[20:110].all()
        assert not rings[4].interpolated[150:340].any()
        assert rings[4].confidence < 0.8 * rings[1].confidence

    @pytest.mark.parametrize("seed", range(6))
    @pytest.mark.parametrize("kind", ["flat", "noise", "board"])
    def test_no_rings_where_there_are_none(self, kind, seed):
        rng = np.random.default_rng(seed)
        noise = cv2.GaussianBlur(rng.normal(size=(400, 400)), (0, 0), 0.4 + seed)
        grain = (np.arange(400) / (9 + 4 * seed) + 0.6 * np.sin(np.arange(400) / 47)) % 1
        grey = 150 + noise / noise.std() * {"flat": 0, "noise": 25, "board": 6}[kind]
        image = (grey - 70 * grain * (kind == "board")).clip(0, 254).astype(np.uint8)
        disc = cstrd.detect(image, **({"pith": (200, 200), "mask": image > 0} if seed % 2 else {}))
        assert disc.rings == []
        assert disc.warnings[0].startswith("No rings")

    def test_the_values_chosen_are_recorded(self, sample):
        coarse, fine = (
            cstrd.detect(drawn_circles(range(step, 281, step)), pith=(300, 300)).parameters
            for step in (40, 8)
        )
        assert coarse["width"] == coarse["height"] < fine["width"] <= 600
        paper = cstrd.detect(sample[0], method="paper").parameters
        assert paper == {
            "method": "paper",
            "sigma": 3,
            "th_low": 5,
            "th_high": 15,
            "alpha": 30,
            "rays": 360,
            "min_chain_length": 2,
            "height": 1500,
            "width": 1500,
        }


class TestPreprocessing:
    def test_grey_weighs_blue_above_red(self):
        assert to_grey(np.eye(3, dtype=np.uint8)[None] * 255).tolist() == [[29, 150, 76]]

    def test_the_background_is_white_and_does_not_sway_the_equalisation(self):
        grey = np.random.default_rng(0).integers(90, 140, (128, 128), np.uint8)
        square = np.array([(20.0, 20), (100, 20), (100, 100), (20, 100)])
        other = np.zeros_like(grey)
        other[20:101, 20:101] = grey[20:101, 20:101]
        equalised = equalise(grey, square)
        assert (equalised == equalise(other, square)).all()
        assert (equalised[:20] == 255).all()
        assert equalised[30:90, 30:90].std() > 2 * grey.std()

    def test_a_frame_maps_corners_to_corners(self):
        frame = Window.resize(np.zeros((80, 120), np.uint8), Box(10, 20, 110, 70), (300, 25))
        corners = np.array([(9.5, 19.5), (109.5, 69.5)])
        assert frame.from_photo(corners) == pytest.approx(np.array([[-0.5, -0.5], [299.5, 24.5]]))

    @pytest.mark.parametrize(
        ("options", "shape"),
        [({"height": 0, "width": 0}, (400, 600)), ({"width": 300}, (200, 300)), ({}, (1500, 1500))],
    )
    def test_the_size_that_edges_are_found_at(self, options, shape):
        image = drawn_circles([50, 100], size=(600, 400), pith=(300, 200))
        with watching() as stages:
            cstrd.detect(image, method="paper", **options)
        assert stages.results["preprocessed"][0].shape == shape


class TestRunning:
    @pytest.mark.parametrize(
        "options",
        [
            {"method": "best"},
            {"sigma": math.nan},
            {"sigma": -1},
            {"sigma": 1e6},
            {"th_low": 20},
            {"th_high": "20"},
            {"alpha": 0},
            {"rays": 2},
            {"rays": 10**400},
            {"rays": 360.5},
            {"rays": True},
            {"min_chain_length": 361},
            {"height": 3},
            {"width": 10**6},
            {"dpi": 0},
            {"last_year": math.inf},
        ],
        ids=lambda options: f"{options}"[:30],
    )
    def test_absurd_parameters_are_refused_before_the_image_is_read(self, options):
        with pytest.raises(cstrd.ParameterError, match=next(iter(options))):
            cstrd.detect("no such file.jpg", **options)

    @both_methods
    def test_any_number_of_threads_gives_the_same_bits(self, sample, method):
        results = []
        try:
            for threads in (1, 2, 7):
                _core.set_threads(threads)
                results.append(radii(cstrd.detect(sample[0], method=method)).tolist())
        finally:
            _core.set_threads(0)
        with ThreadPoolExecutor(2) as pool:
            results += pool.map(lambda _: radii(cstrd.detect(sample[0], method=method)).tolist(), range(2))
        assert len(results[0]) > 8
        assert all(result == results[0] for result in results)

    @pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
    def test_a_forked_child_after_its_parent(self):
        script = """if True:
            import cstrd, json, os, signal
            image, _ = cstrd.synthetic_disc(1, rings=8)
            methods = "refined", "paper"
            rings = lambda: [cstrd.detect(image, method=m).rings[3].points.tolist() for m in methods]
            parent = rings()
            if os.fork() == 0:
                signal.alarm(60)
                print(json.dumps([parent, rings()]), flush=True)
                os._exit(0)
            os.wait()
        """
        parent, child = json.loads(subprocess.check_output([sys.executable, "-c", script]))
        assert parent == child

    def test_the_core_refuses_a_transposed_image(self):
        with pytest.raises(ValueError, match="C-contiguous"):
            _core.SpiderWeb((0, 0), [1, 1, 1]).detect_edges(np.zeros((20, 30), np.uint8).T, 1, 5, 15)

    @both_methods
    def test_random_masks_piths_and_parameters_give_ordered_rings_or_our_error(self, method):
        rng = np.random.default_rng(0)
        found = 0
        for _ in range(70):
            size = tuple(rng.integers(16, 200, 2))
            pith = tuple(rng.random(2) * (np.array(size) - 1))
            image = drawn_circles(np.cumsum(rng.uniform(2, 25, 12)), size, pith)
            image = np.maximum(image, 60) - rng.integers(0, rng.integers(1, 60), image.shape, np.uint8)
            blobs = cv2.GaussianBlur(rng.normal(size=image.shape), (0, 0), rng.uniform(1, 20))
            rays = int(3 + rng.random() ** 3 * 1000)
            options = {
                "mask": blobs >= np.quantile(blobs, rng.random() ** 3),
                "sigma": rng.random() ** 3 * 20,
                "th_low": rng.uniform(0, 5),
                "alpha": rng.uniform(1, 180),
                "min_chain_length": int(rng.integers(1, 4)),
                "width": int(rng.choice([0, 16, 300])),
                "height": int(rng.choice([0, 16, 200])),
            }
            try:
                disc = cstrd.detect(image, pith=pith, method=method, rays=rays, **options)
            except cstrd.Error:
                continue
            assert_closed_and_ordered(disc, rays)
            found += len(disc.rings)
        assert found > 10
