"""Pictures of made-up discs whose rings are known exactly.

`growth` decides where the rings are, `wood` colours them, `defects` damages the surface,
`traits` plans the hard years, `backgrounds` makes what the disc lies on, and `camera` takes the picture.
`wood` paints only the plain conifer, whose pictures stay as they are. `species` paints all others,
from `tissue`, `colours` and `bark`.
"""

from collections.abc import Iterable

import numpy as np

from .._base.checks import brief, check_number
from .._base.errors import ParameterError
from .._base.parameters import MAX_SIDE
from .._base.types import Pixels
from .._geometry.rays import points_on_rays
from .._sample.disc import Disc, Ring
from .._sample.sample import amended
from .backgrounds import BACKGROUNDS, Background, make_background
from .camera import photograph
from .defects import draw_cracks, draw_knots, draw_rot, draw_shake
from .growth import grow, make_whorl
from .noise import ANGLES
from .species import paint_species
from .traits import KINDS, TRAITS, Trait, make_build, make_history, with_kind
from .wood import paint_wood

MAX_RINGS = 200
MIN_SIDE = 64
TRUTH_RAYS = 360


def synthetic_disc(
    seed: int = 0,
    *,
    rings: int = 24,
    size: int | tuple[int, int] | None = None,
    difficulty: float = 0.3,
    background: Background = "cloth",
    bark: bool | None = None,
    traits: Iterable[Trait] = (),
) -> tuple[Pixels, Disc]:
    """Make the picture of a disc, together with its exact rings.

    A seed may give another picture with another release of cstrd, NumPy or OpenCV.

    Args:
        seed: Chooses the tree. Another size or background shows the same tree.
        rings: From 1 to 200.
        size: Side of the picture, or its (width, height), in pixels. By default it grows with `rings`,
            so that every ring is at least 5 px wide on every ray, unless `traits` narrow it.
        difficulty: From 0, a clean and nearly round disc, to 1, an eccentric one with wavy and faint rings,
            false bands, knots, cracks, stain and saw marks, in uneven light and noise.
        background: "white" (a cut-out), "cloth", "table" or "clutter".
        bark: Whether the disc has bark. By default the seed decides, and only difficult discs lose it.
        traits: Any of the words below. Those up to "porous" make the wood hard to date, and leave it a plain
            conifer in one of four colours. With any later one, the seed also chooses the wood's colour,
            contrast and texture, and the look of the bark and the pith, each from a wide range.

    Traits:
        suppressed, drought: Very narrow rings under the bark; single ones among wide years.
        wedging, patchy: Rings that thin to nothing over part of the way; rings that are clear in one sector.
        whorl, rot, shake: Large knots beside the pith; a rotten centre; a crack along a ring.
        wet_sapwood: Sapwood as dark as bark. Beside a later trait, it means "dark_sapwood".
        porous: A ring-porous hardwood. Beside a later trait, it means "ring_porous" unless a kind is named.
        softwood: A conifer, with latewood from thin to half the year. This and the next two are the kinds of
            wood. A disc has only one, by default this.
        diffuse_porous: Fine pores and rays. A boundary is a thin dark or pale line, with at most a weak step.
        ring_porous: Each year opens with large vessels, dark or full of dust. It has wide rays, and fine
            bands in the latewood.
        inner_bark: Tan, pale, red, green, dark or nearly the wood's colour; plain, layered or with flaring
            rays. It is mostly 1% to 15% of the wood's radius and at times a third, uneven round the disc,
            with cork beyond it. `bark=False` removes it too.
        heartwood, dark_sapwood: A darker heart, at times with streaks that are no years; a darker rim. Their
            edges cross the rings.
        large_pith, fluted: A pith of 3% to 14% of the disc's radius, whose edge is no ring; a stem that
            grows into lobes.
        pale: Pale wood of low contrast.
        microscope: A thin section, with red or violet wood, blue bark and clear pores. It is best on white.
        rough_sawn, water_marks: Chainsaw strokes and torn fibres; dried puddles with tide lines.

    Returns:
        The picture, a (height, width, 3) uint8 RGB array, and the true disc. Its rings have 360 points
        each, and the last one is the edge of the wood.
    """
    seed = int(check_number("seed", seed, 0, 2**32 - 1, whole=True))
    rings = int(check_number("rings", rings, 1, MAX_RINGS, whole=True))
    difficulty = check_number("difficulty", difficulty, 0, 1)
    frame = _frame(size, rings)
    if background not in BACKGROUNDS:
        raise ParameterError(f"background must be one of {', '.join(BACKGROUNDS)}, not {brief(background)}")
    if bark not in (None, True, False):
        raise ParameterError(f"bark must be True, False or None, not {brief(bark)}")
    asked = list(traits) if isinstance(traits, Iterable) and not isinstance(traits, str) else [traits]
    if not all(isinstance(trait, str) and trait in TRAITS for trait in asked):
        raise ParameterError(f"traits must be among {', '.join(TRAITS)}, not {brief(traits)}")
    has = with_kind(frozenset(map(str, asked)))
    if bark is None and "inner_bark" in has:
        bark = True

    # One stream for each part, so that changing one argument leaves the other parts as they were.
    growing, painting, damaging, staging, shooting, ailing, building = (
        np.random.default_rng([seed, k]) for k in range(7)
    )
    history = make_history(ailing, rings, has)
    whorl = make_whorl(ailing) if "whorl" in has else []
    stem = grow(growing, rings, frame, difficulty, bark, history, whorl, make_build(building, has, bark))
    paint = paint_species if has & KINDS else paint_wood
    surface, cover = paint(painting, stem, frame, difficulty, history, has)
    # A section is cut from sound wood with a knife, and lit evenly from behind.
    wear = 0.0 if "microscope" in has else difficulty
    if wear or whorl:
        draw_knots(damaging, surface, stem)
    draw_cracks(damaging, surface, stem, wear)
    if "shake" in has:
        draw_shake(ailing, surface, stem)
    if "rot" in has:
        draw_rot(ailing, surface, stem)
    scene = make_background(staging, background, cover)
    pixels = photograph(shooting, surface, cover, scene, wear)

    boundaries = points_on_rays(stem.radii[:, :: ANGLES // TRUTH_RAYS], stem.pith)
    truth = Disc(
        pith=stem.pith,
        rings=[Ring(points, 1.0, np.zeros(TRUTH_RAYS, bool)) for points in boundaries],
        image_size=frame,
    )
    return pixels, amended(truth, outline=points_on_rays(stem.outline, stem.pith), pixels=pixels)


def _frame(size: int | tuple[int, int] | None, rings: int) -> tuple[int, int]:
    if size is None:
        size = max(640, 400 + 25 * rings)
    sides = size if isinstance(size, tuple | list) and len(size) == 2 else (size, size)
    smallest = max(MIN_SIDE, 4 * rings)
    width, height = (int(check_number("size", side, smallest, MAX_SIDE, whole=True)) for side in sides)
    return width, height
