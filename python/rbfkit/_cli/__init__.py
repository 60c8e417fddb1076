"""The `rbfkit` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import _core
from .._errors import InputError, SolveError
from .._runtime import build_info
from . import demo, evaluate, fit, info, surface

_COMMANDS = {"demo": demo, "fit": fit, "eval": evaluate, "surface": surface, "info": info}
_EXAMPLES = """examples:
  rbfkit demo
  rbfkit fit survey.csv --coords lon,lat --value depth -o depth.rbf
  rbfkit eval depth.rbf points.csv --gradient -o result.csv
  rbfkit surface scan.xyz -o scan.ply
  rbfkit info depth.rbf"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rbfkit",
        description="Radial basis function interpolation of scattered data.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    parser.add_argument(
        "--cmake-dir", action="store_true", help="print the folder that find_package(rbfkit) needs"
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, module in _COMMANDS.items():
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(
            name,
            help=summary,
            description=module.__doc__,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 after an error, 2 for a wrong command line and 130 after Ctrl-C."""
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.cmake_dir:
        print(Path(_core.__file__).parent / "lib" / "cmake" / "rbfkit")
        return 0
    if "run" not in options and not options.version:
        parser.print_help(sys.stderr)
        return 2
    if isinstance(sys.stdout, io.TextIOWrapper):  # Headings may be in any script.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if options.version:
            print("rbfkit", build_info()["version"])
        else:
            options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # The reader, such as head, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        print("rbfkit: interrupted", file=sys.stderr)
        return 130
    except (InputError, SolveError, MemoryError, OSError, ImportError) as error:
        named = isinstance(error, OSError) and error.filename
        message = f"{error.filename}: {error.strerror}" if named else error  # type: ignore[union-attr]
        print(f"rbfkit: error: {message}", file=sys.stderr)
        return 1
    return 0
