"""The two charts. They share one axis of rings, so that a year is the same column in both."""

import json
import math

import numpy as np

from .._base.types import Floats, Pixels, Table
from .._disc.disc import Disc
from .._drawing import encode
from .markup import Markup, data_url, tag

WIDTH = 720
LEFT, RIGHT, TOP, BOTTOM = 74, 10, 8, 36
PLOT_WIDTH = WIDTH - LEFT - RIGHT
CHART_HEIGHT, MAP_HEIGHT = 170, 200
DIRECTIONS = {0: "right", 90: "up", 180: "left", 270: "down", 360: "right"}
# From half of a ring's mean width, through the mean, to double: ColorBrewer's brown and blue-green.
RAMP = np.array([(140, 81, 10), (216, 179, 101), (245, 245, 245), (90, 180, 172), (1, 102, 94)])


def width_chart(disc: Disc, table: Table, unit: str, doubtful: set[int]) -> Markup:
    """Return the mean width of each ring as a line, over a band from its least width to its greatest."""
    mean, least, most = (table[f"width{kind}_{unit}"] for kind in ("", "_min", "_max"))
    step = _round_step(max(most.max(), 1e-6) / 5)
    ticks = step * np.arange(max(math.ceil(most.max() / step), 1) + 1)
    x = _centres(len(mean))

    def height_of(widths: Floats) -> Floats:
        return TOP + CHART_HEIGHT * (1 - widths / float(ticks[-1]))

    band = f"{_points(x, height_of(most))} {_points(x[::-1], height_of(least)[::-1])}"
    size = min(3.0, 0.4 * PLOT_WIDTH / len(mean))
    marks = [
        [_level(y, f"{tick:g}", grid=True) for tick, y in zip(ticks, height_of(ticks), strict=True)],
        tag("polygon", points=band, class_="band"),
        tag("polyline", points=_points(x, height_of(mean)), class_="mean"),
        [
            tag(
                "circle",
                cx=cx,
                cy=cy,
                r=4 if n in doubtful else size,
                class_="check" if n in doubtful else None,
            )
            for n, (cx, cy) in enumerate(zip(x, height_of(mean), strict=True), 1)
        ],
    ]
    return tag(
        "figure",
        tag("h3", "Ring width" if disc.last_year is None else "Ring width by year"),
        _chart(disc, CHART_HEIGHT, f"Width ({unit})", tag("g", marks)),
        tag(
            "figcaption",
            tag("span", "mean around the disc", class_="key mean"),
            tag("span", "least to greatest", class_="key band"),
            tag("span", "to check", class_="key dot check") if doubtful else None,
        ),
        class_="widths",
    )


def growth_map(disc: Disc, unit: str) -> Markup:
    """Return each ring's width at each angle, as a share of its mean, so that narrow rings show as well."""
    widths = disc.widths()
    cells = tag(
        "image",
        href=data_url("image/png", encode(_colours(widths), ".png")),
        x=LEFT,
        y=TOP,
        width=PLOT_WIDTH,
        height=MAP_HEIGHT,
        preserveAspectRatio="none",
    )
    levels = [_level(TOP + MAP_HEIGHT * (1 - a / 360), f"{name} {a}°") for a, name in DIRECTIONS.items()]
    gradient = ",".join(f"rgb({red},{green},{blue})" for red, green, blue in RAMP)
    return tag(
        "figure",
        tag("h3", "Growth around the disc"),
        _chart(disc, MAP_HEIGHT, None, tag("g", cells, levels)),
        tag(
            "figcaption",
            tag("span", "Width against the ring's own mean:"),
            tag("span", "half", tag("i", style=f"background:linear-gradient(90deg,{gradient})"), "double"),
        ),
        class_="growth",
        data_unit=unit,
        data_widths=json.dumps([[float(f"{w:.3g}") for w in row] for row in widths], separators=(",", ":")),
    )


def _colours(widths: Floats) -> Pixels:
    mean = widths.mean(axis=1, keepdims=True)
    doublings = np.log2(np.divide(widths, mean, out=np.ones_like(widths), where=mean > 0).clip(0.5, 2))
    stops = np.linspace(-1, 1, len(RAMP))
    cells = np.stack([np.interp(doublings.T[::-1], stops, channel) for channel in RAMP.T], axis=-1)
    # PDF viewers smooth an enlarged image, which would blend each year into the next.
    return np.repeat(cells.round().astype(np.uint8), math.ceil(2 * PLOT_WIDTH / len(widths)), axis=1)


def _chart(disc: Disc, height: int, title: str | None, marks: Markup) -> Markup:
    """Frame `marks` with the axis of rings, and lay a column to point at over each ring."""
    count = len(disc.rings)
    step = max(round(_round_step(count / 13)), 1)
    floor, column = TOP + height, PLOT_WIDTH / count
    axis = "Ring, from the pith" if disc.last_year is None else "Year"
    return tag(
        "svg",
        marks,
        [
            [tag("line", x1=x, x2=x, y1=floor, y2=floor + 4), tag("text", str(value), x=x, y=floor + 17)]
            for value, x in zip(disc._years(), _centres(count), strict=True)
            if value % step == 0
        ],
        tag("line", x1=LEFT, x2=LEFT + PLOT_WIDTH, y1=floor, y2=floor),
        tag("text", axis, x=LEFT + PLOT_WIDTH / 2, y=floor + BOTTOM - 3),
        tag("text", title, transform=f"translate(30 {TOP + height / 2}) rotate(-90)") if title else None,
        [
            tag("rect", data_ring=i + 1, x=LEFT + i * column, y=TOP, width=column, height=height)
            for i in range(count)
        ],
        viewBox=f"0 0 {WIDTH} {floor + BOTTOM}",
        class_="chart",
        role="img",
        aria_label=f"{title or 'Angle'} against {axis.lower()}",
    )


def _level(y: float, text: str, *, grid: bool = False) -> list[Markup]:
    line = tag("line", x1=LEFT - 4, x2=LEFT + PLOT_WIDTH * grid, y1=y, y2=y, class_="grid" if grid else None)
    return [line, tag("text", text, x=LEFT - 8, y=y + 4, class_="level")]


def _centres(count: int) -> Floats:
    return LEFT + (np.arange(count, dtype=np.float64) + 0.5) * PLOT_WIDTH / count


def _points(x: Floats, y: Floats) -> str:
    return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True))


def _round_step(least: float) -> float:
    """Return the smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least)
