"""Which series are of one tree. Such series share their mistakes, so they cannot confirm each other.

Names are read as laboratories write them. A core's digit is set apart from a number that is no plot's,
site's, stand's or scan's, or follows the data bank's two digits for the tree. A core's letter counts except
after a word such as `tree` or `sample`. A last digit is no core's in names that run from `001`, nor at a site
of four or more series of which a quarter end in 0 or in 5 to 9, as tags do.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from .._base.checks import brief
from .._base.errors import ParameterError

LONGEST_NAME = 200
# A radius or a part of the ring, as cstrd and the measuring programs add them to a name.
_PARTS = re.compile(
    r"(.+?)(?:_-?[\d.]+deg|[-_. ](?:ew|lw|rw|trw|tw|eww|lww|earlywood|latewood|north|east|south|west)"
    r"|(?<=\d)[-_. ]?(?:core|radius|rad)[-_. ]?(?:\d|[a-z])|(?<=\d)[-_. ][cr]\d| \([^\W\d]+\))+",
    re.IGNORECASE,
)
# The number that a reader gives a series whose name is taken.
_REPEAT = re.compile(r"(.+) \(\d+\)")
# A core's letter: `CAM03A`, with a second for an angle and W, E or L for the part; `oak_b`; `oakA`.
_LETTERED = re.compile(
    r"(.*\d)[-_. ]?[A-Za-z]{1,2}[WEL]?|(.+)[-_. ][A-Za-z]|(.+[a-z])[A-Z]|([A-Z]{3,})[A-D]|([a-z]{3,})[a-d]"
)
# After these words a letter names the tree itself.
_COUNTED = re.compile(r"(?:.*[\W_])?(?:tree|sample|series|disc|disk|site|plot|beam|ref)", re.IGNORECASE)
# A core's digit: the data bank's site, two digits for the tree, and one for the core; or `HNG03-1`.
_NUMBERED = re.compile(
    r"(?P<site>[A-Z0-9]{2,5}[-_]?|[a-z]{2,3}[-_]?)(?P<tree>\d\d)(?P<core>\d)|(?P<stem>.*\d)[-_.](?P<last>\d)"
)
# A place has trees, not cores: `plot7_1` and `plot7_2` are two.
_PLACE = re.compile(r"(?:.*[\W_])?(?:plot|site|stand|transect|block|scan)[-_. ]?\d+", re.IGNORECASE)
# Seldom are more cores taken from a tree.
USUAL_CORES = "1234"


def pattern_of(trees: object) -> re.Pattern[str] | None:
    if trees is None:
        return None
    if isinstance(trees, re.Pattern) and isinstance(trees.pattern, str):
        return trees
    try:
        if isinstance(trees, str) and trees:
            return re.compile(trees)
        cause = "it is not text" if trees != "" else "it is empty"
    except (re.error, OverflowError, RecursionError) as error:
        cause = str(error)
    raise ParameterError(
        f"the pattern for trees must be a regular expression, unlike {brief(trees)}: {cause}"
    )


def trees_of(
    names: Sequence[str], photographed: Sequence[bool], pattern: re.Pattern[str] | None
) -> list[str]:
    """Return the tree of each name: what the pattern finds in it, or else what laboratories would mean.

    A disc's digits never name a core, since cameras number their photos in the same way. Nor does the
    place of a core on its scan, which also counts as `photographed`.
    """
    stated = [pattern and _found(pattern, name) for name in names]
    if pattern and names and not any(stated):
        raise ParameterError(
            f"the pattern '{pattern.pattern}' finds no tree in any name, such as {names[0]!r}"
        )
    stems = [
        _stem(_PARTS, name if is_disc else _stem(_REPEAT, name))
        for name, is_disc in zip(names, photographed, strict=True)
    ]
    numbered = _numbered_cores(
        {stem for stem, is_disc in zip(stems, photographed, strict=True) if not is_disc}
    )
    guessed = [numbered.get(stem) or _without_letter(stem) for stem in stems]
    # Series of one site are typed in either case.
    spelling = {tree.casefold(): tree for tree in reversed(guessed)}
    members = Counter(tree.casefold() for tree in guessed)
    return [
        given or (spelling[tree.casefold()] if members[tree.casefold()] > 1 else name)
        for given, tree, name in zip(stated, guessed, names, strict=True)
    ]


def _found(pattern: re.Pattern[str], name: str) -> str | None:
    match = pattern.search(name[:LONGEST_NAME])
    return match and ("-".join(filter(None, match.groups())) or match[0])


def _stem(form: re.Pattern[str], name: str) -> str:
    match = form.fullmatch(name) if len(name) <= LONGEST_NAME else None
    return next(filter(None, match.groups())) if match else name


def _without_letter(name: str) -> str:
    stem = _stem(_LETTERED, name)
    return name if _COUNTED.fullmatch(stem[-LONGEST_NAME:]) else stem


def _numbered_cores(names: set[str]) -> dict[str, str]:
    """Return the tree of each name that ends in a core's digit.

    Whether it is one shows only in the site as a whole: a running number or a tag ends in any digit, and
    a number from 001 on would make a tree 00.
    """
    sites = defaultdict(list)
    for name in names:
        match = _NUMBERED.fullmatch(name) if len(name) <= LONGEST_NAME else None
        if match and not _PLACE.fullmatch(match["stem"] or ""):
            sites[re.sub(r"\d", "0", name).casefold()].append(match)
    trees: dict[str, str] = {}
    for matches in sites.values():
        unusual = sum(match[0][-1] not in USUAL_CORES for match in matches)
        # One tree may have been cored often, so a few names prove nothing.
        running = len(matches) > 3 and 4 * unusual >= len(matches)
        from_one = any(match["tree"] == "00" and not match["site"][-1].isdigit() for match in matches)
        if not running and not from_one:
            trees |= {match[0]: match["stem"] or match[0][:-1] for match in matches}
    return trees
