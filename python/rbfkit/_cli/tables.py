"""What the commands that read a table have in common."""

import argparse
import contextlib
import re
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

from .._errors import InputError, SolveError
from .._table import Table, read_table

_FLAGS = "epsilon|degree|smoothing|scale|duplicates|nan_policy|precision|solver|tol|neighbors"


def add_table_arguments(parser: argparse.ArgumentParser, default_coords: str) -> None:
    parser.add_argument(
        "--coords",
        metavar="A,B",
        help=f"the coordinate columns, by name or 1-based number (default: {default_coords})",
    )
    parser.add_argument(
        "--delimiter", metavar="CHAR", help='one character, "tab" or "space" (default: detected)'
    )
    parser.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help='"." or "," (default: detected)'
    )


def open_table(path: str, options: argparse.Namespace) -> Table:
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(options.delimiter, options.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f'--delimiter takes one character, "tab" or "space", not {delimiter!r}.')
    return read_table(path, delimiter, options.decimal)


def find_columns(table: Table, keys: str) -> list[int]:
    whole = table.names is not None and keys in table.names  # a name with a comma in it
    columns = [table.find(key.strip()) for key in ([keys] if whole else keys.split(","))]
    if len(set(columns)) < len(columns):
        raise InputError(f"{keys!r} names a column twice.")
    return columns


def check_output(output: str, *inputs: str) -> None:
    """Refuse, before any long work, an output that cannot be written or would destroy an input."""
    target = Path(output)
    if target.is_dir() or not target.parent.is_dir():
        raise InputError(f"Cannot write {output}: give a file name in a folder that exists.")
    if target.is_file() and any(Path(path).is_file() and target.samefile(path) for path in inputs):
        raise InputError(f"{output} is also an input. Give -o another name.")


def _reword(message: object, table: Table) -> str:
    """Speak of lines and flags, where the library speaks of rows and arguments."""
    text = re.sub(
        r"\b(?:points|values|x)\[(\d+)\]", lambda m: f"line {table.lines[int(m[1])]}", str(message)
    )
    text = re.sub(r"(line \d+) is NaN", r"\1 has a missing value", text)
    text = re.sub(r"(line \d+) is infinite", r"\1 has an infinite value", text)
    text = text.replace("solve with safe=True", "drop --no-safe")
    return re.sub(
        rf'\b({_FLAGS})=(?:"([^"]*)"|([-+.\de]*\d))?',
        lambda m: f"--{m[1].replace('_', '-')} {m[2] or m[3] or ''}".rstrip(),
        text,
    )


@contextlib.contextmanager
def reporting_on(table: Table) -> Iterator[None]:
    """Print the library's warnings, and raise its errors, in terms of the table."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (InputError, SolveError) as error:
            raise type(error)(f"{table.path}: {_reword(error, table)}") from None
    for warning in caught:
        print(f"rbfkit: warning: {table.path}: {_reword(warning.message, table)}", file=sys.stderr)
