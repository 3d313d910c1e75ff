"""The command line: registers the commands, and turns each failure into one line and an exit status."""

import atexit
import gc
import importlib
import os
import re
import sys
from collections.abc import Sequence

import click

from .._base.errors import Error, ParameterError
from .._core import __version__
from .streams import standard_streams
from .terminal import complain, reading_notes

# Each command is the function of that name in the module of that name.
COMMANDS = ("demo", "detect", "edit", "date", "measure", "report", "evaluate", "ipol")
FAILED, WRONG_USAGE, INTERRUPTED = 1, 2, 130
# The library names an argument as Python does. These differ from their flags, except in `ipol`.
_PYTHON_NAMES = re.compile(r"(?<![^ ])(mm_per_px|last_year|th_low|th_high|min_chain_length)(?![^ ,])")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, on `sys.argv` by default, and return the exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:
        _tune_process()
    if not words:
        main(["--help"])
        return WRONG_USAGE
    with standard_streams():
        return _run(words, from_argv=arguments is None)


def _run(words: list[str], from_argv: bool) -> int:
    chosen = [words[0]] if words[0] in COMMANDS else []
    try:
        # Given None, Click reads sys.argv itself and expands wildcards on Windows.
        status = program.main(None if from_argv else words, "cstrd", standalone_mode=False)
        # Here, and not at exit, so that a full disk is one line too.
        print(end="", flush=True)
    except click.UsageError as error:
        complain(f"{error.format_message()} (see {' '.join(['cstrd', *chosen])} --help)")
        return WRONG_USAGE
    except ParameterError as error:
        complain(
            _PYTHON_NAMES.sub(lambda name: f"--{name[0].replace('_', '-')}", str(error))
            if chosen != ["ipol"]
            else str(error)
        )
        return WRONG_USAGE
    except Error as error:
        complain(str(error))
        return FAILED
    except MemoryError:
        complain("out of memory")
        return FAILED
    except OSError as error:
        complain(str(error))
        return FAILED
    except (KeyboardInterrupt, click.Abort):
        return INTERRUPTED
    return status if isinstance(status, int) else 0


def _tune_process() -> None:
    """Cut the time around the work, which for one image is longer than the work."""
    # Nothing multiplies large matrices, and these threads would spin while the core needs the processors.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, so searching them, now or at exit, is wasted.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


class _Commands(click.Group):
    """Loading only the command that is asked for keeps the start short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = importlib.import_module(f".{cmd_name}", __name__) if cmd_name in COMMANDS else None
        return getattr(module, cmd_name, None)

    def invoke(self, ctx: click.Context) -> object:
        try:
            with reading_notes():
                return super().invoke(ctx)
        except KeyboardInterrupt:
            # Click would print an empty line.
            return INTERRUPTED


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="\b\nExample: cstrd demo",
)
@click.version_option(__version__, message="cstrd %(version)s", help="Show the version.")
def program() -> None:
    """Find, measure and date the annual rings in photos of discs and cores."""
