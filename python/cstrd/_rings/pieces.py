"""What a piece leaves unknown: the years that grew only elsewhere, and those before its first ring."""

import numpy as np

from .._base.types import Bools, Floats
from .._geometry.widths import way_to_pith
from .._sample.doubts import Doubt
from .._sample.wording import Kind, counted

# The chance that a sliver is misdated, by a year that grew or shows only elsewhere. It falls as the square.
UNSEEN_RING = 0.3


def doubts_about_piece(
    radii: Floats, on_wood: Bools, pith_on_wood: bool, mm_per_px: float | None
) -> list[Doubt]:
    if not on_wood.any():
        return []
    in_view = float(on_wood[-1].mean())
    risk = round(UNSEEN_RING * (1 - in_view) ** 2, 3)
    doubts = [Doubt(Kind.PIECE, facts={"degrees": round(360 * in_view)}, weight=risk)] * (risk > 0)
    if not pith_on_wood:
        pixels, years = way_to_pith(np.where(on_wood, radii, np.nan))
        distance = f"{pixels:.0f} px" if mm_per_px is None else f"{pixels * mm_per_px:.1f} mm"
        doubts.append(
            Doubt(Kind.PITH_OFF_WOOD, facts={"distance": distance, "years": counted(years, "year")})
        )
    return doubts
