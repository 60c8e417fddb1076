"""Evaluate a model at the points of a table.

The output is CSV: the coordinates, then the values, then any derivatives.

examples:
  rbfkit eval survey.rbf points.csv
  echo "25 -30" | rbfkit eval gravity.rbf - --gradient
"""

import argparse
import csv
import decimal
import io
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._arguments import FLOAT64, Array, as_columns
from .._atomic import replacing
from .._errors import InputError
from .._model import Model, load
from .._table import Table
from .info import label_list
from .tables import add_table_arguments, check_output, find_columns, open_table, reporting_on

_BLOCK = 65536


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("points", metavar="POINTS", help='the table, or "-" for standard input')
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    parser.add_argument("--gradient", action="store_true", help="add the first derivatives")
    parser.add_argument("--power", action="store_true", help="add the power function")
    add_table_arguments(parser, "those that the model was fitted on")


def _choose_columns(table: Table, model: Model, keys: str | None) -> list[int]:
    """By --coords; else by the names, the number or the places of the columns that were fitted."""
    dimension = model._dimension
    names, places = label_list(model, "coords", str), label_list(model, "columns", int)
    headings = {name.casefold() for name in table.names or []}
    columns = table.numeric_columns()
    same_layout = len(table.columns) == model._labels.get("width") and not (names and headings)
    if keys:
        columns = find_columns(table, keys)
    elif names and all(name.casefold() in headings for name in names):
        columns = [table.find(name) for name in names]
    elif headings & {name.casefold() for name in names} and len(columns) == dimension:
        # Going by position must not put a column of a known name on another axis.
        for name, column in zip(names, columns, strict=False):
            if name.casefold() in headings and table.find(name) != column:
                raise InputError(
                    f"{table.path} has {name!r} in another place than the model, whose "
                    f"coordinates are {', '.join(names)}. Give them in that order with --coords."
                )
    elif len(columns) != dimension and same_layout:
        columns = [table.find(str(place)) for place in places]
    if len(columns) != dimension:
        listed = f" ({', '.join(names)})" if names else ""
        raise InputError(
            f"The model takes {dimension} coordinates{listed}, but {table.path} gives "
            f"{len(columns)}. Choose them with --coords."
        )
    return columns


def _header(table: Table, columns: list[int], model: Model, gradient: bool) -> list[str]:
    plain = list("xyz"[: len(columns)]) if len(columns) <= 3 else []
    coords = (
        [table.name(column) for column in columns]
        if table.names
        else label_list(model, "coords", str) or plain or [f"x{i + 1}" for i in range(len(columns))]
    )
    values = label_list(model, "values", str) or [
        "_".join(["value", *(str(i + 1) for i in index)]) for index in np.ndindex(model._shape)
    ]
    slopes = [f"d({value})/d({axis})" for value in values for axis in coords if gradient]
    parts = ("_real", "_imag") if model._complex else ("",)
    names = coords + [name + part for name in values + slopes for part in parts]
    # A spreadsheet would run a heading that starts like a formula.
    return [f"'{name}" if name.startswith(("=", "+", "-", "@")) else name for name in names]


def _quad_text(number: Any, digits: decimal.Context) -> str:
    if not np.isfinite(number):
        return str(float(number))
    top, bottom = map(decimal.Decimal, number.as_integer_ratio())
    rounded = digits.normalize(digits.divide(top, bottom))
    return format(rounded, "f" if -5 < rounded.adjusted() < 16 else "e")


def _lines(header: list[str], results: Array, precision: str) -> Iterator[str]:
    heading = io.StringIO()
    csv.writer(heading, lineterminator="\n").writerow(header)
    yield heading.getvalue()
    digits = decimal.Context(prec=33 if precision == "quad" else 31)
    text = repr if results.dtype == FLOAT64 else lambda number: _quad_text(number, digits)
    for start in range(0, len(results), _BLOCK):
        rows = results[start : start + _BLOCK].tolist()
        yield "".join(",".join(map(text, row)) + "\n" for row in rows)


def run(options: argparse.Namespace) -> None:
    if options.output:
        check_output(options.output, options.model, options.points)
    model = load(options.model)
    table = open_table(options.points, options)
    columns = _choose_columns(table, model, options.coords)
    points = table.numbers(columns, model.precision != "double" and not model._complex)
    with reporting_on(table):
        outputs: tuple[Array, ...] = (
            model.value_and_gradient(points) if options.gradient else (model(points),)
        )
        if options.power:
            outputs = (*outputs, model.power(points))
    results = np.hstack([points, *map(as_columns, outputs)])
    header = _header(table, columns, model, options.gradient) + ["power"] * options.power
    lines = _lines(header, results, model.precision)
    if options.output:
        with replacing(options.output) as file:
            file.writelines(line.encode() for line in lines)
    else:
        sys.stdout.writelines(lines)
