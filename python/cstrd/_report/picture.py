"""The photo with its rings, as SVG in the photo's own coordinates."""

import cv2
import numpy as np

from .._base.types import Floats, Pixels
from .._disc.disc import Disc
from .._drawing import encode
from .._drawing.rings import PENS, arcs_of, rating_of, typical_width
from .._measure.table import radii_along
from .markup import Markup, data_url, tag

MARGIN = 0.03
# The picture's size on a page, in CSS pixels, and the room that a ring's number needs there.
SHOWN_SIDE = 620
NUMBER_ROOM = 15
ZOOM_STEPS = (1, 2, 4, 8, 16, 32)
# Rings closer than this on the page get thin lines.
CROWDED = 6


def picture(disc: Disc, pixels: Pixels | None, max_side: int) -> Markup:
    """Return the figure. The photo is cropped to the disc, and reduced to at most `max_side` pixels."""
    left, top, width, height = _window(disc, pixels)
    pixel = max(width, height) / SHOWN_SIDE
    numbered = list(enumerate(disc.rings, 1))
    drawing = tag(
        "svg",
        None if pixels is None else _photo(pixels, (left, top, width, height), max_side),
        # Outermost first, so that the pointer finds the innermost ring around it.
        [tag("path", class_="area", data_ring=n, d=_path([ring.points]) + "Z") for n, ring in numbered[::-1]],
        tag("path", class_="highlight"),
        tag(
            "g",
            [_lines(disc, number) for number, _ in numbered],
            tag("path", class_="pith", d=f"M{disc.pith[0]:.2f} {disc.pith[1]:.2f}h0"),
            _numbers(disc, pixel),
            class_="overlay",
        ),
        tag("line", class_="radius", x1=disc.pith[0], y1=disc.pith[1], x2=disc.pith[0], y2=disc.pith[1]),
        viewBox=f"{left - 0.5} {top - 0.5} {width} {height}",
        class_="crowded" if typical_width([ring.points for ring in disc.rings]) < CROWDED * pixel else None,
        style=f"--pixel:{pixel:.4g}px",
        data_mm_per_px=disc.mm_per_px,
        role="img",
        aria_label=f"The rings of {disc.name}",
    )
    tools = tag(
        "div",
        tag("button", "+", data_zoom="2", aria_label="Zoom in"),
        tag("button", "\N{MINUS SIGN}", data_zoom="0.5", aria_label="Zoom out"),
        tag("button", "Whole", data_zoom="0"),
        tag("label", tag("input", type="checkbox", checked=""), "Rings"),
        class_="tools",
    )
    return tag(
        "figure",
        tag("div", drawing, tools, tag("div", class_="scale-bar"), class_="view"),
        tag("figcaption", _legend(disc)),
        tag("p", "Point at a ring, or click to hold it. Scroll to zoom, drag to move.", class_="readout"),
        class_="picture",
        style=f"--aspect:{width / height:.4f}",
    )


def rating_class(rating: str) -> str:
    return rating.replace(" ", "-")


def rating_styles() -> str:
    """Return the CSS that gives each rating the colour that it has in the overlay."""
    return "".join(f".{rating_class(rating)}{{--pen:rgb{pen.colour}}}" for rating, pen in PENS.items())


def _window(disc: Disc, pixels: Pixels | None) -> tuple[int, int, int, int]:
    """Return left, top, width and height of what to show, in whole pixels."""
    curves = [ring.points for ring in disc.rings] + ([] if disc._outline is None else [disc._outline])
    if not curves and pixels is not None:
        return 0, 0, pixels.shape[1], pixels.shape[0]
    points = np.vstack([disc.pith, *curves])
    # Without an outline, leave room for the bark.
    margin = max(np.ptp(points, axis=0).max() * MARGIN * (2 if disc._outline is None else 1), 4)
    left, top = np.floor(points.min(axis=0) - margin).astype(int).tolist()
    right, bottom = np.ceil(points.max(axis=0) + margin).astype(int).tolist()
    return left, top, right - left, bottom - top


def _photo(pixels: Pixels, window: tuple[int, int, int, int], max_side: int) -> Markup | None:
    left, top = max(window[0], 0), max(window[1], 0)
    part = pixels[top : max(window[1] + window[3], 0), left : max(window[0] + window[2], 0)]
    if part.size == 0:
        return None
    height, width = part.shape[:2]
    shrink = min(max_side / max(height, width), 1)
    size = max(round(width * shrink), 1), max(round(height * shrink), 1)
    small = np.asarray(cv2.resize(part, size, interpolation=cv2.INTER_AREA), np.uint8)
    # A pixel's centre has whole coordinates, so its corner is half a pixel before.
    return tag(
        "image",
        href=data_url("image/jpeg", encode(small, ".jpg")),
        x=left - 0.5,
        y=top - 0.5,
        width=width,
        height=height,
        preserveAspectRatio="none",
    )


def _path(curves: list[Floats]) -> str:
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in curve.tolist()) for curve in curves)


def _lines(disc: Disc, number: int) -> Markup:
    ring = disc.rings[number - 1]
    seen, inferred = arcs_of(ring)
    return tag(
        "g",
        tag("path", d=_path(seen)),
        tag("path", d=_path(inferred), class_="inferred") if inferred else None,
        class_=f"ring {rating_class(rating_of(ring))}",
        data_ring=number,
    )


def _numbers(disc: Disc, pixel: float) -> list[Markup]:
    """Number the rings on the longer vertical radius, each from the zoom at which it has room."""
    if not disc.rings:
        return []
    radii = radii_along(disc, (90, 270))
    down = int(radii[-1].argmax())
    places = radii[:, down]
    # Round numbers get their room first.
    order = sorted(
        range(len(places)), key=lambda i: (i + 1 != len(places), (i + 1) % 10 > 0, (i + 1) % 5 > 0)
    )
    from_zoom: dict[int, int] = {}
    for zoom in ZOOM_STEPS:
        for index in order:
            others = np.append(places[list(from_zoom)], 0)
            if np.abs(others - places[index]).min() * zoom >= NUMBER_ROOM * pixel:
                from_zoom[index] = zoom
    return [
        tag(
            "text",
            str(index + 1),
            x=disc.pith[0],
            y=disc.pith[1] + places[index] * (1 if down else -1),
            class_="number" if zoom == 1 else "number hidden",
            data_from_zoom=zoom,
        )
        for index, zoom in from_zoom.items()
    ]


def _legend(disc: Disc) -> list[Markup]:
    present = {rating_of(ring) for ring in disc.rings}
    keys = [tag("span", rating, class_=f"key {rating_class(rating)}") for rating in PENS if rating in present]
    if any(ring.interpolated.any() for ring in disc.rings):
        keys.append(tag("span", "interpolated", class_="key dashed"))
    return keys
