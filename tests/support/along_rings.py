"""Reading a picture along the rings of its true disc."""

import cv2
import numpy as np
from cstrd._geometry.rays import points_on_rays


def radii_of(disc):
    return np.array([np.hypot(*(ring.points - disc.pith).T) for ring in disc.rings])


def brightness(image, pith, radii):
    points = points_on_rays(radii, pith).astype(np.float32)
    return cv2.remap(image.mean(axis=2, dtype=np.float32), points, None, cv2.INTER_LINEAR)
