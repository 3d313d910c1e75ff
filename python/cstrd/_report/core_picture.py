"""What the report draws of a core, in the coordinates of its folded sheet."""

import cv2
import numpy as np

from .._base.types import Floats, Pixels
from .._drawing.cores import boundary_lines, doubtful_places, gap_lines, ring_middles
from .._drawing.folded import BAND, WIDTH, Folded
from .._drawing.rings import rating_of
from .._image import encode
from .._measure.core_latewood import core_latewood
from .._sample.core import Core, track_of
from .._sample.sample import years_of
from .picture import CROWDED, SHOWN_SIDE, svg_path, zooms_with_room

# The room that a year needs on the page, in CSS pixels.
YEAR_ROOM = 36


class CorePicture:
    """It has the attributes of a `Picture`."""

    def __init__(self, core: Core, pixels: Pixels | None, max_side: int, latewood: bool) -> None:
        track, years = track_of(core), years_of(core)
        folded = Folded(track)
        self.left, self.top, self.width, self.height = 0, 0, WIDTH, folded.height
        self.pixel = WIDTH / SHOWN_SIDE
        self.mm_per_px = core.mm_per_px and core.mm_per_px / folded.scale
        self.px_per_px = 1 / folded.scale
        self.crowded = bool(len(years) and np.median(track.widths) * folded.scale < CROWDED * self.pixel)
        self.has_photo = pixels is not None
        shrink = min(max_side / WIDTH, 1)
        sheet = cv2.resize(folded.picture(pixels), None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
        self.photo = encode(np.asarray(sheet, np.uint8), ".jpg"), 0, 0, WIDTH, folded.height
        self.pith = self.piece = None
        self.gaps = doubtful_places(core, folded).round(1).tolist()
        self.cracks = svg_path(gap_lines(track, folded, is_jump=False))

        courses = folded.all_on_strip(track.courses)
        areas = ["".join(svg_path([part]) + "Z" for part in folded.areas_before(one)) for one in courses]
        arcs = [[svg_path(lines), ""] for lines in boundary_lines(track, folded)]
        ratings = list(map(rating_of, track.boundaries))
        # The oldest boundary ends no ring.
        self.start = (areas[0], arcs[0][0], ratings[0]) if courses else None
        self.areas, self.arcs, self.ratings = areas[1:], arcs[1:], ratings[1:]
        self.latewood = _latewood(core, folded) if latewood else None

        places = ring_middles(track, folded)[:, 0]
        spots = folded.on_sheet(np.column_stack([places, np.full(len(places), -0.42 * BAND)])).round(1)
        zooms = zooms_with_room(places, years, YEAR_ROOM * self.pixel)
        self.numbers = [(years[index], *spots[index].tolist(), zoom) for index, zoom in zooms.items()]


def _latewood(core: Core, folded: Folded) -> str:
    """Return the path of a bar on the path, across the latewood of each ring."""
    track, shares = track_of(core), core_latewood(core)
    stretches = [
        stretch
        for wood, share in zip(track.wood, shares, strict=True)
        if not np.isnan(share)
        for stretch in wood.clip(None, track.across(wood, np.array([share]))[0])
    ]
    bars: list[Floats] = []
    for (outer, y), (inner, _) in folded.on_strip(track.lane.middle(np.reshape(stretches, (-1, 2)))):
        for line in folded.lines(np.array([(inner, y), (outer, y)])):
            bars.append(line[[0, -1, -1, 0]] + np.array([(0, -10), (0, -10), (0, 10), (0, 10)]))
    return svg_path(bars)
