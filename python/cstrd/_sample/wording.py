"""Every kind of doubt, and the sentence that tells a person about it."""

import re
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import Any


class Subject(Enum):
    """What a doubt is about, and so which edit settles it."""

    DISC = auto()
    PITH = auto()
    SCALE = auto()
    NO_RINGS = auto()
    RINGS = auto()
    GAP = auto()


_GIVE_PITH = "Give it with --pith X Y (pith= in Python)."
_GIVE_MASK = "with --mask FILE (mask= in Python)."


class Kind(Enum):
    """A subject, and a sentence with blanks for the place and the facts. Ring files store these names."""

    # Sentences that came as text: from a format-1 file, a later release, or the user.
    NOTE = Subject.DISC, "{text}"
    NOTE_ON_PITH = Subject.PITH, "{text}"
    NOTE_ON_NO_RINGS = Subject.NO_RINGS, "{text}"
    NOTE_ON_RINGS = Subject.RINGS, "Check {rings}: {text}"
    NOTE_ON_GAP = Subject.GAP, "Check the gap {gap}: {text}"

    SCREEN_DPI = (
        Subject.SCALE,
        "The file states {dpi:.0f} dpi, as cameras do by default, so the scale is probably wrong.",
    )
    CAMERA_DPI = (
        Subject.SCALE,
        "The file's {dpi:.0f} dpi come from a camera and say nothing of the disc's size, "
        "so the scale is probably wrong.",
    )
    NO_RULER = (
        Subject.SCALE,
        "No ruler was found whose ticks are clear, so there is no scale. "
        "Set it from two points in cstrd edit, or give it with --mm-per-px (mm_per_px= in Python).",
    )
    PERSPECTIVE = (
        Subject.SCALE,
        "The ruler's ticks are {percent:.0f}% further apart at one end, so the photo was taken at a slant. "
        "The scale is that of the middle of the wood, and differs by up to {change:.1f}% at its edge. "
        "If the photo slants as much across the ruler, it is {error:.1f}% off. "
        "Photograph from straight above, or lay a second ruler at a right angle.",
    )
    # In ring files whose scale was not carried from the ruler to the wood.
    SLANTED = (
        Subject.SCALE,
        "The ruler's ticks are {percent:.0f}% further apart at one end, so the photo was taken at a slant "
        "and widths are off by about as much. Photograph the disc from straight above.",
    )
    OBLONG_PIXELS = (
        Subject.DISC,
        "The file states {across:.0f} by {down:.0f} dpi, so widths in pixels differ by direction.",
    )

    UNSURE_PITH = (
        Subject.PITH,
        f"The pith is uncertain: no clear rings circle the point that was found. {_GIVE_PITH}",
    )
    ESTIMATED_PITH = (
        Subject.PITH,
        "The pith is an estimate, the centre of the rings, since it is hidden or cut away. "
        f"The first rings may be wrong or missing. {_GIVE_PITH}",
    )
    UNSURE_OUTLINE = (
        Subject.DISC,
        "The outline of the disc is uncertain: it does not stand out from the background. "
        f"Give it {_GIVE_MASK}",
    )
    SEVERAL_DISCS = (
        Subject.DISC,
        "The picture shows more than one disc, and only the largest was measured. "
        "For another, give its pith with --pith X Y (pith= in Python).",
    )
    CUT_OFF = (
        Subject.DISC,
        "The disc is cut off by the edge of the picture, so rings are measured only where they show.",
    )
    NO_BARK = (
        Subject.DISC,
        "No bark edge is in view: the wood is sawn, or cut off by the picture. So the last ring is not "
        f"the felling year. Cross-date it or, if the disc is whole, give its outline {_GIVE_MASK}",
    )
    PIECE = (
        Subject.DISC,
        "Only {degrees:.0f} degrees of the outer rings are in view, so a year that grew only elsewhere "
        "would be missing. Cross-date the piece to be sure.",
    )
    PITH_OFF_WOOD = (
        Subject.PITH,
        "The pith does not show, so its place is an estimate and the first ring has no width. "
        "That ring lies about {distance} from the pith, with about {years} missing before it.",
    )
    STRAIGHT = (
        Subject.NO_RINGS,
        "No rings were found: the lines barely curve, as on an increment core or the face of a plank. "
        "Measure cores with --cores (detect_cores in Python). If this is a piece of a disc that spans "
        f"some 30 degrees, give its pith with --pith X Y and its outline {_GIVE_MASK}",
    )
    LOOKS_LIKE_CORES = (
        Subject.DISC,
        "This may be a scan of increment cores. If so, measure it with --cores (detect_cores in Python).",
    )
    MODEL_FAILED = (
        Subject.DISC,
        "The mask from --mask-model does not fit the disc, so the outline was found without it. "
        f"To choose another, give it {_GIVE_MASK}",
    )

    NO_RINGS = (
        Subject.NO_RINGS,
        "No rings were found. The picture may show no cross-section, or one that is too rough, blurred or "
        "cut off; if the pith is misplaced, give it with --pith X Y (pith= in Python).",
    )
    UNRELIABLE = (
        Subject.DISC,
        "Most rings are barely visible, so the count is unreliable. "
        "A sanded surface and a sharper photo help.",
    )
    FEW_RAYS = Subject.DISC, "With only {rays} rays the rings are coarse polygons, whose areas are too small."
    FAINT = Subject.RINGS, "Check {rings}: {it_is} faint, uneven, or seen only in part."
    BROKEN = (
        Subject.RINGS,
        "Check {rings}: the wood is broken or sawn off on one side, which makes the mean width and the "
        "area too small. Measure along radii that avoid it (--angle).",
    )
    WIDE_GAP = (
        Subject.GAP,
        "Check the gap {gap}: it is about {times:.0f} times as wide as its neighbours, "
        "so it may hide a ring.",
    )
    MISSING_RING = (
        Subject.GAP,
        "Check the gap {gap}: a ring may be missing. Look {side}, near x={x:.0f}, y={y:.0f}, "
        "and add it if you see one.",
    )
    FALSE_RING = (
        Subject.RINGS,
        "Check {rings}: it may be no year of its own. Look {side}, near x={x:.0f}, y={y:.0f}, "
        "and delete it if it is only a band or the edge of a stain.",
    )
    JOINED = (
        Subject.RINGS,
        "Check {rings}: near it, two parts of a ring on opposite sides were taken for one year. "
        "Follow the rings round, and add one if they are two.",
    )
    SLIP_MISSING = Subject.GAP, "Check the gap {gap}: by the other trees' years, a ring is missing near it."
    SLIP_EXTRA = Subject.RINGS, "Check {rings}: by the other trees' years, there is a ring too many near it."
    CRACK = (
        Subject.RINGS,
        "Check {rings}: a crack runs along it, and adds about {width:.0f} px to its mean width.",
    )
    NO_LAST_RING = (
        Subject.DISC,
        "The paper's method leaves out the last ring and often others, so the years are too late. "
        "For years, use the default method.",
    )
    REVERSED = (
        Subject.DISC,
        "The years seem to end in light wood and begin in dark, as in ring-porous wood, an X-ray "
        "or a negative. They were traced that way; check them.",
    )
    LAST_RING = (
        Subject.RINGS,
        "Check {rings}: the wood may not end there. Look at the bark {side}, near x={x:.0f}, y={y:.0f}. "
        "If inner bark was taken for a year, or a year for bark, every year is off by one.",
    )
    AGE = (
        Subject.GAP,
        "Check the gap {gap}: the first rings are faint, so the tree may be older or younger than its count. "
        "No other ring's year depends on them.",
    )
    # Only earlier releases raise these two.
    SYMMETRIC = (
        Subject.DISC,
        "The bands are as soft on one side as on the other, unlike a conifer's years, "
        "so they may not be annual. Check them.",
    )
    DARK_SAPWOOD = (
        Subject.DISC,
        "The outer wood is as dark as bark. Check that the last ring lies at the bark, "
        "and the rings just inside it.",
    )

    # On cores.
    UNSURE_BARK_END = (
        Subject.PITH,
        "It is unsure which end is the bark's; the {end} end was taken. If that is wrong, the years run "
        "backwards: give it with --bark left, right, top or bottom (bark= in Python).",
    )
    BARK_MISSING = (
        Subject.DISC,
        "No bark shows at the core's outer end, so rings may be lost there, and the last ring need not be "
        "the year of coring. Cross-date it.",
    )
    BREAK = (
        Subject.GAP,
        "Check the gap {gap}: the core is broken near x={x:.0f}, y={y:.0f}. The break adds no width, "
        "but wood may be lost in it.",
    )
    PASSED_PITH = (
        Subject.PITH,
        "The core passes the pith near x={x:.0f}, y={y:.0f}. The rings beyond it repeat, and are left out.",
    )
    NO_RINGS_ALONG = (
        Subject.NO_RINGS,
        "No rings were found along the core. A sanded surface and a sharper scan help.",
    )

    # What reading a ring file finds. The next reading finds it again, so it is not saved.
    NOT_UTF8 = (
        Subject.DISC,
        "The file is not UTF-8, so its names and labels were read as Windows-1252 and may be wrong.",
    )
    STRAY_EDIT = (
        Subject.DISC,
        "Labelme saved corrections to {stray}, not to this file. To measure them, use that file instead.",
    )
    GUESSED_PITH = (
        Subject.PITH,
        "The pith is taken as the centre of the innermost ring; give it with --pith X Y (pith=).",
    )
    TURNED = (
        Subject.PITH,
        "The path now starts at the core's other end, taken as the bark's, so the years are reversed.",
    )
    NO_SCAN = Subject.DISC, "The points cannot be shown on their scan: {cause}."
    LEFT_OUT = Subject.DISC, "Left out {shape}: it {flaw}."
    FLAWED = Subject.RINGS, "Check {rings}: {shape} {flaw}."
    CROSSING = (
        Subject.GAP,
        "Check {rings}: they cross over {degrees} degrees, where the outer one's width counts as zero.",
    )

    def __init__(self, subject: Subject, template: str) -> None:
        self.subject, self.template = subject, template


# What can be wrong with a shape that somebody drew.
FLAWS = {
    "no shape": "is not a Labelme shape",
    "other kind": "is a {!r:.30}, not a polygon",
    "no line": "is a {!r:.30}, not a line or a point",
    "off path": "does not meet the path",
    "misspelt": "may be meant as {!r}; make it that, or give it a number if it is a boundary",
    "lengthwise": "runs along the core; label it 'gap' if it spans a crack",
    "one end": "needs two ends",
    "bad points": "has points that are not pairs of pixel coordinates",
    "few points": "has fewer than three different points",
    "flat": "is flat or crosses itself",
    "open": "is a linestrip that does not go all the way round the pith",
    "closed": "is a linestrip, and was closed with a straight line",
    "beside": "does not surround the pith",
    "scribble": "crosses itself or doubles back too often",
    "bow-tie": "crosses itself",
    "twist": "crosses itself, and is measured along its outer side",
    "copy": "repeats {}",
}


def sentence(kind: Kind, rings: Sequence[int], facts: Mapping[str, Any]) -> str:
    """Word a doubt about the rings with these numbers. The pith, or a core's oldest boundary, is 0."""
    named = (
        f"rings {', '.join(map(str, rings[:-1]))} and {rings[-1]}" if len(rings) > 1 else f"ring {sum(rings)}"
    )
    named = "the oldest boundary" if tuple(rings) == (0,) else named
    gap = "inside ring 1" if 0 in rings else f"between {named}"
    # A core has no sides.
    template = kind.template if "side" in facts else kind.template.replace(" {side},", "")
    return template.format(**facts, rings=named, gap=gap, it_is="they are" if len(rings) > 1 else "it is")


def as_note(text: str) -> tuple[Kind, tuple[int, ...], dict[str, Any]]:
    """Return the kind, rings and facts of a sentence that came without them, so that it too follows edits."""
    if match := re.fullmatch(r"Check (the gap )?([^:]*): (.*)", text, re.DOTALL):
        numbers = tuple(map(int, re.findall(r"\d{1,6}", match[2])))
        rings = (0, *numbers)[-2:] if match[1] else numbers
        for kind in (Kind.NOTE_ON_GAP,) if match[1] else (Kind.FAINT, Kind.NOTE_ON_RINGS):
            if numbers and sentence(kind, rings, {"text": match[3]}) == text:
                return kind, rings, {"text": match[3]}
    about = (
        Kind.NOTE_ON_NO_RINGS
        if text.startswith("No ring")
        else Kind.NOTE_ON_PITH
        if "--pith" in text
        else Kind.NOTE
    )
    return about, (), {"text": text}


def side_of(degrees: float) -> str:
    """Name a direction from the pith, given in degrees anticlockwise from the right."""
    sides = "right", "upper right", "top", "upper left", "left", "lower left", "bottom", "lower right"
    return f"at the {sides[round(degrees / 45) % 8]}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def as_chance(confidence: float) -> str:
    """Round down, so that a disc just short of sure does not read as sure."""
    return f"{int(confidence * 100 + 1e-6) / 100:.2f}"
