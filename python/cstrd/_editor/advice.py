"""Sentences in the page's own words: its tools take the place of the command line's flags."""

import re
from collections.abc import Callable

_IN_PYTHON = r"(?: \([^)]*(?:=|in Python)[^)]*\))?"
_REPLACEMENTS: dict[str, str | Callable[[re.Match[str]], str]] = {
    rf"Set it from two points .* --mm-per-px{_IN_PYTHON}": "Set it with Scale (S)",
    rf"--pith X Y{_IN_PYTHON}": "Pith (P)",
    rf"--mask FILE{_IN_PYTHON}": "Outline (Q)",
    rf"with --cores{_IN_PYTHON}": "along a New line (T)",
    r"from --mask-model": "from the model",
    rf"give it with --bark [a-z, ]+bottom{_IN_PYTHON}": "use Turn round (B)",
    r"Measure along radii that avoid it \(--angle\)": "Use Leave out (X) there, or New line (T) elsewhere",
    rf"draw its line in cstrd edit{_IN_PYTHON}": "draw its path with New line (T)",
    rf"group them with --trees{_IN_PYTHON}": "record their tree under Details (I)",
    r"beyond the disc's outline$": r"\g<0>; if that is wrong, correct it with Outline (Q)",
    # The page goes there itself.
    r",? near x=-?\d+, y=-?\d+": "",
    r"Look, and (\w)": lambda found: found[1].upper(),
}


def for_the_page(sentence: str) -> str:
    for pattern, words in _REPLACEMENTS.items():
        sentence = re.sub(pattern, words, sentence)
    return sentence
