"""What the commands that read or write a table have in common."""

import argparse
import warnings

from .._arguments import FLOAT64, Array
from .._errors import DataWarning, InputError
from .._model import Model
from ..io import Table, read_table, write_table
from ..io._models import label_list
from .messages import say

_DIGITS = {"double-double": 31, "quad": 33}


def add_table_arguments(parser: argparse.ArgumentParser, default_coords: str) -> None:
    add = parser.add_argument_group("the table").add_argument
    add(
        "--coords",
        metavar="A,B",
        help=f"the coordinate columns, by name or 1-based number (default: {default_coords})",
    )
    add("--delimiter", metavar="CHAR", help='one character, "tab" or "space" (default: detected)')
    add("--decimal", choices=(".", ","), metavar="MARK", help='"." or "," (default: detected)')
    add(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether the first row holds names (default: detected)",
    )
    add("--skip", type=int, metavar="LINES", help="pass over this many lines at the top")
    add("--encoding", metavar="NAME", help="a code page, such as cp1251 (default: detected)")
    add("--sheet", metavar="NAME", help="of a workbook, by name or 1-based number")


def open_table(path: str, options: argparse.Namespace) -> Table:
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(options.delimiter, options.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f'--delimiter takes one character, "tab" or "space", not {delimiter!r}.')
    given = {name: getattr(options, name) for name in ("decimal", "header", "encoding", "sheet")}
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
        table = read_table(path, delimiter=delimiter, skip=options.skip or 0, **given)
    for warning in caught:
        say("warning", warning.message)
    return table


def find_columns(table: Table, keys: str) -> list[int]:
    whole = keys in table  # a name with a comma in it
    columns = [table._find(key.strip()) for key in ([keys] if whole else keys.split(","))]
    if len(set(columns)) < len(columns):
        raise InputError(f"{keys!r} names a column twice.")
    return columns


def names_of(table: Table, columns: list[int]) -> list[str]:
    """Empty if the table has no header."""
    return [table.names[column] for column in columns] if any(table._headings) else []


def same_layout(table: Table, model: Model) -> bool:
    """Whether columns may go by the places that were fitted, for want of names to go by."""
    named = label_list(model, "coords", str) and any(table._headings)
    return len(table.names) == model._labels.get("width") and not named


def write_results(path: str, results: Array, header: list[str], precision: str | None) -> None:
    """With the digits that the precision has."""
    digits = None if results.dtype == FLOAT64 else _DIGITS.get(precision or "")
    write_table(path, results, header, digits=digits)
