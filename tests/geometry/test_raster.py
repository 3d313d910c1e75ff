import cv2
import numpy as np
from cstrd._geometry.raster import labels_of, mask_of


def test_a_pixel_belongs_if_its_centre_is_inside_or_on_the_edge():
    rng = np.random.default_rng(0)
    for _ in range(150):
        # Half-pixel vertices put many centres exactly on an edge.
        polygon = rng.integers(-6, 30, (rng.integers(3, 8), 2)) / 2
        contour = polygon.astype(np.float32)
        expected = [[cv2.pointPolygonTest(contour, (x, y), False) >= 0 for x in range(12)] for y in range(9)]
        flat = np.ptp(polygon[:, 1]) == 0 or (np.diff(polygon[:, 1], append=polygon[0, 1]) == 0).sum() > 1
        assert flat or mask_of([polygon], (12, 9)).tolist() == expected


def test_labels_go_to_the_smallest_polygon_and_to_the_first_of_equals():
    square = np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)])
    assert labels_of([3 * square, square, square], (5, 1)).tolist() == [[2, 2, 1, 1, 0]]
