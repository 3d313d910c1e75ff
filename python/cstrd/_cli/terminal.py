"""What the commands say on standard error."""

import sys


def complain(message: str, kind: str = "error") -> None:
    """Print an error or a warning as one line."""
    print(f"cstrd: {kind}: {printable(message)}", file=sys.stderr)


def printable(text: str) -> str:
    """Keep line breaks and terminal escapes in a file's name from acting."""
    return "".join(character if character.isprintable() else " " for character in text)
