"""The paper's way to remove the background: U2-Net (Qin et al., 2020), run by OpenCV."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from .._base.checks import check_path
from .._base.errors import InputError
from .._base.files import open_file
from .._base.types import PathLike, Pixels, Point, Singles
from .._geometry.box import Box
from .._image.quiet import silence
from .._image.window import Window
from .outline import Outline, main_contour, span_cracks

_SIDE = 320
# The statistics of ImageNet, by which the network's training pictures were normalised.
_MEAN = (0.485, 0.456, 0.406)
_DEVIATION = (0.229, 0.224, 0.225)
_WINDOW_SIDE = 1000


def outline_by_model(pixels: Pixels, box: Box, model: PathLike, pith: Point | None) -> Outline | None:
    """Outline what the network sees in `box`, unless that is vague or ragged, and so no disc."""
    window = Window.shrink(pixels, box, _WINDOW_SIDE)
    saliency = cv2.resize(
        _predict(check_path("mask_model", model), window.pixels), window.pixels.shape[1::-1]
    )
    near = None if pith is None else tuple(window.from_photo(pith).tolist())
    contour = main_contour(saliency > 0.5, near)
    if contour is None:
        return None
    points = contour.astype(np.float32)
    area = cv2.contourArea(points)
    vague = np.count_nonzero(np.abs(saliency - 0.5) < 0.3)
    if vague > 0.25 * area or area < 0.85 * cv2.contourArea(cv2.convexHull(points)):
        return None
    outline = Outline(window.to_photo(span_cracks(contour)), step=window.factor)
    return replace(outline, is_piece=outline.is_cut_off(box.corners))


def _predict(model: Path, pixels: Pixels) -> Singles:
    small = np.asarray(
        Image.fromarray(pixels).convert("RGB").resize((_SIDE, _SIDE), Image.Resampling.LANCZOS)
    )
    normalised = (small / max(int(small.max()), 1) - _MEAN) / _DEVIATION
    with open_file(model) as file:
        weights = np.frombuffer(file.read(), np.uint8)
    try:
        with silence:
            network = cv2.dnn.readNetFromONNX(weights)
            network.setInput(np.ascontiguousarray(normalised.transpose(2, 0, 1)[None], np.float32))
            fused = network.forward(network.getUnconnectedOutLayersNames())[0]
    except (cv2.error, IndexError) as error:
        raise InputError(f"cannot run {model}: it is not a U2-Net in ONNX format") from error
    if fused.shape != (1, 1, _SIDE, _SIDE):
        raise InputError(f"cannot use {model}: it gives the shape {fused.shape}, not a {_SIDE}x{_SIDE} mask")
    return np.asarray(fused[0, 0], np.float32)
