"""The colours of a core and of its mount, at any points of the core's frame."""

import numpy as np

from ..._base.types import Bools, Floats
from .. import colours
from ..bark import BarkPlace, bark, pith
from ..noise import Field, Texture, as_field, bell, ramp
from ..tissue import TISSUES, Place, Tissue
from .plan import CorePlan, Layout

GLUE = (206, 198, 188)
# Pixels to the millimetre at which the tissues' finest detail is one pixel.
FINEST = 22.0


class Painter:
    """Each part starts its own random stream afresh, so all tiles of the picture agree."""

    def __init__(self, seed: int, texture: Texture, plan: CorePlan, layout: Layout, px_per_mm: float) -> None:
        self._seed, self._texture, self._plan, self._layout = seed, texture, plan, layout
        self._mm, self._grain = px_per_mm, max(1.0, px_per_mm / FINEST)
        if plan.wood == "ring_porous":
            # Earlywood vessels are a quarter of a millimetre wide.
            self._grain = max(1.0, 2.2 * px_per_mm / FINEST)
        self._base = colours.pick(self._stream("base"), colours.WOODS)

    def _stream(self, part: str) -> np.random.Generator:
        return np.random.default_rng([self._seed, *part.encode()])

    def core(self, u: Floats, v: Floats) -> tuple[Field, Field]:
        """Return the (3, n) colours, from 0 to 255, and how much of each pixel the core covers."""
        layout, texture, xray = self._layout, self._texture, self._plan.wood == "xray"
        u, solid = layout.closed(u, v)
        radius, angle = layout.polar(u, v)
        at = self._place(u, v, radius, angle)
        tissue = self._tissue(at)
        if xray:
            rng = self._stream("film")
            mass = rng.uniform(0.1, 0.55) * np.exp(rng.uniform(1, 1.6) * tissue.density - 0.5 * tissue.pores)
            colour = as_field(np.tile(255 * (1 - np.exp(-mass)), (3, 1)))
        else:
            rng = self._stream("colour")
            colour = colours.bare(rng, at, texture, tissue, self._base, self._plan.difficulty)
            if rng.random() < 0.5:
                colour = colours.heartwood(rng, at, texture, colour)
            colour = np.exp(colour)

        out = as_field(radius - layout.radii[-1])
        if layout.bark and (here := out > -1).any():
            inner = np.full(here.sum(), 0.4 * layout.bark, np.float32)
            place = BarkPlace(at.radius, at.grain, out[here], inner, at.along[here], at.x[here], at.y[here])
            self._lay(colour, here, bark(self._stream("bark"), place, texture, self._base, False), out[here])
        if (here := radius < layout.pith_radius + 1).any():
            reach = as_field(radius[here] / layout.pith_radius)
            inside = pith(self._stream("pith"), reach, at.x[here], at.y[here], texture, self._base, False)
            self._lay(colour, here, inside, (1 - reach) * layout.pith_radius)

        # The borer tears the sides, and the round core falls away there into shadow.
        torn = texture.blobs(u / (0.5 * self._mm), np.sign(v) * 9) + texture.blobs(
            u / (4 * self._mm), np.sign(v) * 5
        )
        within = layout.half * (1 + (0.03 if xray else 0.012) * torn) - np.abs(v)
        colour *= 1 - self._stream("rim").uniform(0, 0.25) * bell(within / (0.08 * layout.half))
        jagged = 0.1 * self._mm * texture.blobs(v / (0.6 * self._mm), u / (9 * self._mm))
        ends = np.minimum(u + jagged, layout.bark - out + (jagged if layout.bark else 0))
        if not xray:
            # A gap lies in shadow, so that a crack looks much like latewood.
            shadow = self._stream("gaps").uniform(0.2, 0.85) * (1 - solid)
            colour, solid = as_field(colour * solid / (solid + shadow) + 30 * shadow), solid + shadow
        return colour, as_field(solid * (np.minimum(within, ends) + 0.5).clip(0, 1))

    def _lay(self, colour: Field, here: Bools, over: Field, depth: Field) -> None:
        over = np.exp(over)
        if self._plan.wood == "xray":
            over = 0.45 * over.mean(axis=0)
        colour[:, here] = colours.blended(colour[:, here], over, ramp(depth, -0.8, 0.8))

    def _place(self, u: Floats, v: Floats, radius: Floats, angle: Floats) -> Place:
        bounds = self._layout.bounds
        year = (np.searchsorted(bounds, radius, side="right") - 1).clip(0, len(bounds) - 2)
        width = np.diff(bounds)[year]
        # Rays keep about their spacing where the core is, however large the stem.
        girth = (bounds[-1] + self._layout.radii[0]) / 2
        return Place(
            years=len(bounds) - 1,
            radius=450 * self._grain,
            year=year,
            phase=as_field(((radius - bounds[year]) / width).clip(0, 1)),
            width=as_field(width),
            along=as_field(angle * girth),
            fan=as_field(radius / girth),
            arc=as_field(angle * (bounds[year] + width / 2)),
            depth=as_field(radius / bounds[-1]),
            x=as_field(u),
            y=as_field(v),
            clarity=np.ones(u.shape, np.float32),
        )

    def _tissue(self, at: Place) -> Tissue:
        plan, rng = self._plan, self._stream("false rings")
        kind = "softwood" if plan.wood == "xray" else plan.wood
        tissue = TISSUES[kind](self._stream("tissue"), at, self._texture, plan.difficulty)
        strength = (rng.random(at.years) < plan.false_rings) * rng.uniform(0.1, 0.28, at.years)
        band = bell((at.phase - at.yearly(rng.uniform(0.35, 0.65, at.years))) / (0.06 + 1 / at.width))
        density = tissue.density + at.yearly(strength) * band * (1 if kind == "softwood" else 0.4)
        # A scan is sharp enough to show the files of cells.
        cells = self._texture.blobs(
            at.arc / (1.2 * at.grain), at.depth * self._layout.bounds[-1] / (2.5 * at.grain)
        )
        return Tissue(as_field(density + 0.02 * cells), tissue.pores, tissue.rays, tissue.pore_density)

    def mount(self, u: Floats, v: Floats) -> Field:
        """Return the colours of a lath of nearly the core's colour, with a groove and glue along it."""
        rng, mm, half, texture = self._stream("mount"), self._mm, self._layout.half, self._texture
        drift = v + rng.uniform(-0.03, 0.03) * u + 0.3 * mm * texture.blobs(u / (40 * mm), v / (8 * mm))
        grain = rng.uniform(0.01, 0.06) * texture.blobs(u / (60 * mm), drift / (rng.uniform(0.3, 1) * mm))
        grain += rng.uniform(0.008, 0.025) * texture.blobs(u / (0.6 * mm), drift / (0.08 * mm))
        groove = rng.uniform(0.05, 0.35) * ramp(np.abs(v), 1.05 * half, 0.95 * half)
        tone = rng.uniform(-0.12, 0.12) + grain + groove
        colour = colours.darkened(colours.flat(self._base, u), (tone, colours.brown(rng)))
        beads = texture.blobs(u / (3 * mm), np.sign(v) * 20) + 0.5 * texture.blobs(
            u / (0.2 * mm), v / (0.2 * mm)
        )
        seam = bell((np.abs(v) - 1.04 * half) / (0.07 * half))
        glue = rng.uniform(0, 0.9) * seam * ramp(beads, -1.5, 1)
        colour = colours.blended(colour, colours.flat(as_field(np.log(GLUE)), u), as_field(glue))
        return as_field(np.exp(colour - rng.uniform(0, 0.6) * seam * ramp(-beads, 0.3, 1.8)))
