"""The command line: registers the commands, and turns each failure into one line and an exit status."""

import atexit
import gc
import importlib
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from .._base.errors import Error, ParameterError
from .terminal import complain

# Each command is the function of that name in the module of that name.
COMMANDS = ("demo", "detect", "edit", "date", "measure", "report", "evaluate", "ipol")
FAILED, WRONG_USAGE, INTERRUPTED = 1, 2, 130
# The library names an argument as Python does. These differ from their flags, except in `ipol`.
_PYTHON_NAMES = re.compile(r"(?<![^ ])(mm_per_px|last_year|th_low|th_high|min_chain_length)(?![^ ,])")

# Typer does not export this class, which is Click's in older releases and its own in newer ones.
UsageError: Any = typer.BadParameter.__base__


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, on `sys.argv` by default, and return the exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:
        _tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file name that the terminal's encoding lacks is no reason to fail.
        sys.stdout.reconfigure(errors="backslashreplace")
    if not words:
        main(["--help"])
        return WRONG_USAGE
    # Loading only the command that is asked for keeps the start short.
    chosen = [words[0]] if words[0] in COMMANDS else []
    command = typer.main.get_command(_app(chosen or COMMANDS))
    try:
        # Given None, Typer reads sys.argv itself and expands wildcards on Windows.
        status = command.main(None if arguments is None else words, "cstrd", standalone_mode=False)
    except UsageError as error:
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
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    return status if isinstance(status, int) else 0


def _tune_process() -> None:
    """Cut the time around the work, which for one image is longer than the work."""
    # Nothing multiplies large matrices, and these threads would spin while the core needs the processors.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, so searching them, now or at exit, is wasted.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _app(names: Sequence[str]) -> typer.Typer:
    # Plain help: the boxed kind cuts long flags short.
    app = typer.Typer(
        add_completion=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]}
    )
    app.callback()(_cstrd)
    for name in names:
        app.command(name)(getattr(importlib.import_module(f".{name}", __name__), name))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from .._core import __version__

        print(f"cstrd {__version__}")
        raise typer.Exit


def _cstrd(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Find and measure the annual rings in a photo of a tree cross-section."""
