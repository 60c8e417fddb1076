"""The `rbfkit` command."""

import argparse
import contextlib
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from .. import _core
from .._errors import InputError, SolveError
from .._runtime import build_info
from . import demo, evaluate, fit, grid, info, surface, validate
from .messages import say
from .parser import Parser, join_numbers

_COMMANDS = {
    "demo": demo,
    "fit": fit,
    "eval": evaluate,
    "grid": grid,
    "validate": validate,
    "surface": surface,
    "info": info,
}
_EXAMPLES = """examples:
  rbfkit demo
  rbfkit grid survey.csv -o map.png
  rbfkit fit survey.csv --coords lon,lat --value depth -o survey.rbf
  rbfkit eval survey.rbf points.csv --gradient -o result.csv
  rbfkit validate flights.csv --groups line --smoothing auto
  rbfkit surface scan.xyz -o scan.ply
  rbfkit info survey.rbf"""


def _parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="rbfkit",
        description="Radial basis function interpolation of scattered data.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    parser.add_argument(
        "--cmake-dir", action="store_true", help="print the folder that find_package(rbfkit) needs"
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, module in _COMMANDS.items():
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=summary, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


@contextlib.contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Take a request to end as Ctrl-C, so that no temporary file stays behind."""
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) == signal.SIG_DFL:  # nohup's choice stands.
                    signal.signal(number, signal.default_int_handler)
                    stack.callback(signal.signal, number, signal.SIG_DFL)
        yield


def _drop_unwritable_output() -> None:
    """Or Python would try again as it exits, and print its own error."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(options: argparse.Namespace) -> None:
    if options.cmake_dir:
        print(Path(_core.__file__).parent / "lib" / "cmake" / "rbfkit")
    elif options.version:
        print("rbfkit", build_info()["version"])
    else:
        options.run(options)
    sys.stdout.flush()


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 after an error, 2 for a wrong command line and 130 after Ctrl-C."""
    parser = _parser()
    options = parser.parse_args(join_numbers(sys.argv[1:] if arguments is None else arguments))
    if "run" not in options and not options.version and not options.cmake_dir:
        parser.print_help(sys.stderr)
        return 2
    if sys.stdout is None:
        say("error", "Standard output is closed. Send it to /dev/null instead.")
        return 1
    if isinstance(sys.stdout, io.TextIOWrapper):  # Headings may be in any script.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _stopping_cleanly():
            _run(options)
    except BrokenPipeError:  # The reader, such as head, has all that it wants.
        _drop_unwritable_output()
    except KeyboardInterrupt:
        print("rbfkit: interrupted", file=sys.stderr)
        return 130
    except OSError as error:
        _drop_unwritable_output()
        reason = error.strerror or error
        say("error", f"{error.filename}: {reason}" if error.filename else reason)
        return 1
    except (InputError, SolveError, MemoryError, ImportError) as error:
        say("error", str(error) or "Out of memory.")
        return 1
    return 0
