"""Running the parts of a benchmark."""

import sys
from collections.abc import Callable


def run_parts(*parts: Callable[[], None]) -> None:
    """Run the parts named on the command line, or all."""
    by_name = {part.__name__: part for part in parts}
    if set(sys.argv[1:]) - set(by_name):
        raise SystemExit(f"name any of: {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        print(by_name[name].__doc__)
        by_name[name]()
