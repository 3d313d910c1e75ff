"""Discs of exact circles, whose measurements are known, and ways to edit their files as a person would."""

import json

import cstrd
import cv2
import numpy as np
from cstrd._sample.sample import amended

PITH = (130.0, 90.0)
SIZE = (240, 200)


def circle(radius, centre=PITH, points=360):
    angles = np.arange(points) * 2 * np.pi / points
    return np.stack([np.cos(angles), np.sin(angles)], axis=1) * radius + centre


def ring(points, confidence=0.9):
    return cstrd.Ring(np.asarray(points, dtype=float), confidence, np.zeros(len(points), bool))


def circles(radii=(10, 30, 60), confidences=None, source=None, **fields):
    """At 0.1 mm per pixel the default widths are 1, 2 and 3 mm."""
    confidences = confidences or [0.9] * len(radii)
    rings = [ring(circle(radius), sure) for radius, sure in zip(radii, confidences, strict=True)]
    return amended(cstrd.Disc(**{"pith": PITH, "rings": rings, "image_size": SIZE, **fields}), **source or {})


def lopsided(**fields):
    """The second ring is 30 px wide upward and 10 px downward."""
    rings = [ring(circle(10)), ring(circle(30, (PITH[0], PITH[1] - 10)))]
    return cstrd.Disc(pith=PITH, rings=rings, image_size=SIZE, **fields)


def gradient_photo():
    columns, rows = np.meshgrid(np.arange(SIZE[0]), np.arange(SIZE[1]))
    return np.dstack([columns, rows, np.full_like(rows, 80)]).astype(np.uint8)


def shape(points, label="ring", shape_type="polygon", **keys):
    return {
        "label": label,
        "points": np.asarray(points).tolist(),
        "shape_type": shape_type,
        "flags": {},
        **keys,
    }


def write_shapes(path, shapes, **keys):
    path.write_text(json.dumps({"shapes": shapes, "imagePath": "photo.png", "imageData": None, **keys}))
    return path


def read(path):
    return json.loads(path.read_text())


def edit(path, change):
    document = read(path)
    change(document)
    path.write_text(json.dumps(document, indent=2))
    return cstrd.load(path)


def mean_widths(disc):
    return disc.widths().mean(axis=1)


def iou(a, b):
    return np.count_nonzero(a & b) / np.count_nonzero(a | b)


def radii(disc):
    return np.array([np.hypot(*(ring.points - disc.pith).T) for ring in disc.rings])


def assert_closed_and_ordered(disc, rays=360):
    for ring in disc.rings:
        assert ring.points.shape == (rays, 2)
        assert ring.interpolated.shape == (rays,)
        assert np.isfinite(ring.points).all()
        assert 0 <= ring.confidence <= 1
    assert (np.diff(radii(disc), axis=0, prepend=0) > 0).all()


def drawn_circles(bounds, size=(600, 600), pith=(300, 300)):
    """Latewood that deepens up to each of these radii, on white."""
    y, x = np.mgrid[: size[1], : size[0]]
    year = np.interp(np.hypot(x - pith[0], y - pith[1]), [0, *bounds], range(len(bounds) + 1))
    grey = np.where(year < len(bounds), 210 - 110 * (year % 1) ** 3, 255)
    return cv2.GaussianBlur(grey, (0, 0), 0.7).round().astype(np.uint8)


def kinds(location):
    return [doubt.kind for doubt in location.doubts]
