"""Chooses the columns of a table that a command works on."""

import re

import numpy as np

from .._errors import InputError
from .._model import Model
from ..io import Table
from ..io._models import label_list
from ..io._table import Content, fold
from .messages import say
from .tables import find_columns, same_layout

_ROWS_OF_A_COUNT = 10
"""In a shorter table, a coordinate may well run 1, 2, 3 by chance."""

_LABEL = re.compile(r"(.*[ _.-])?id|station|site|sample|well|(bore)?hole")


def _check_unused(table: Table, taken: list[int]) -> None:
    """A column that is partly numbers may be the one that was meant, so it is not passed over."""
    first = min(set(table._numeric) - set(taken), default=0)
    for column, content in enumerate(table._contents):
        if column in taken:
            continue
        named = bool(table._headings[column])
        doubtful = content == Content.MIXED or (content == Content.NOTHING and named)
        if content == Content.DECORATED_NUMBERS or (doubtful and column >= first):
            cells = table.text(column)
            row = next((row for row, cell in enumerate(cells) if cell), 0)
            raise InputError(
                f"{table._source}: column {table._list([column])} is mostly missing or not numbers "
                f"({table._place(row)} has {cells[row][:40]!r}), so its part is unclear. "
                "Correct it, or choose the columns with --coords and --value."
            )


def _warn_taken(doubt: str, part: str = "a coordinate", flag: str = "--coords") -> None:
    say("warning", f"{doubt}, and is taken as {part}. If it is not one, pass {flag}.")


def _check_count(table: Table, coords: list[int]) -> bool:
    """Whether it warned that the first of them counts the rows."""
    if len(coords) < 2 or len(table) < _ROWS_OF_A_COUNT:
        return False
    numbers = table[coords[0]]
    if numbers[0] in (0, 1) and np.array_equal(numbers, numbers[0] + np.arange(len(table))):
        doubt = f"{table._source}: column {table._list(coords[:1])} counts the rows"
        if not table._headings[coords[0]]:
            raise InputError(f"{doubt}, and may not be a coordinate. Choose them with --coords.")
        _warn_taken(doubt)
        return True
    return False


def _check_labels(table: Table, taken: list[int], part: str, flag: str) -> None:
    """Only leading row numbers are passed over, but labels may repeat, or stand anywhere."""
    for column in (column for column in taken if table._headings[column]):
        name = table.names[column]
        if _LABEL.fullmatch(fold(name)) or table._is_counter(column):
            _warn_taken(f"{table._source}: column {name} may hold labels", part, flag)


def _check_places(
    table: Table, columns: list[int], names: list[str], values: list[str], cure: str
) -> None:
    """Going by position must not give an axis the column of another axis, or of a value."""
    for name, column in zip(names, columns, strict=True):
        heading = table._headings[column]
        elsewhere = any(table._headings) and name in table and table._find(name) != column
        if elsewhere or (
            fold(heading) != fold(name) and fold(heading) in map(fold, names + values)
        ):
            raise InputError(
                f"{table._source} has {name if elsewhere else heading!r} in another place than the "
                f"model, whose coordinates are {', '.join(names)}. {cure}"
            )


def to_fit(
    table: Table, coords_keys: str | None, keys: str | None, taken: list[int]
) -> tuple[list[int], list[int]]:
    """The coordinates and the values. Only a flag makes either of a column that is `taken`."""
    coords = find_columns(table, coords_keys) if coords_keys else []
    if not (coords_keys and keys):
        _check_unused(table, taken)
    rest = [column for column in table._numeric if column not in coords + taken]
    values = find_columns(table, keys) if keys else rest[-1:]
    if not coords:
        coords = [column for column in rest if values and column < min(values)]
        warned = _check_count(table, coords)
        if len(coords) > 1:
            _check_labels(table, coords[warned:], "a coordinate", "--coords")
        for column in (c for c in coords if len(coords) > 1 and fold(table.names[c]) == "date"):
            _warn_taken(f"{table._source}: column {table.names[column]} may hold dates")
    if not coords or not values or set(coords) & set(values):
        raise InputError(
            f"{table._source} needs separate columns for the coordinates and the value. Its "
            f"numeric columns are: {table._list(table._numeric) or 'none'}. "
            "Choose with --coords and --value."
        )
    if not keys:
        _check_labels(table, values, "a value", "--value")
    return coords, values


def of_centers(table: Table, names: list[str], values: list[str]) -> list[int]:
    """By the names of the data's coordinates if it has them all, and else its numeric columns."""
    if names and all(name in table for name in names):
        return [table._find(name) for name in names]
    if len(names) == len(table._numeric):
        _check_places(table, table._numeric, names, values, "Give its columns those names.")
    return table._numeric


def to_evaluate(table: Table, model: Model, keys: str | None, taken: list[int]) -> list[int]:
    """By --coords; else by the names, the number or the places of the columns that were fitted.

    Those that are `taken` for something else do not count towards that number.
    """
    dimension = model._dimension
    names, places = label_list(model, "coords", str), label_list(model, "columns", int)
    headed = any(table._headings)
    known = [name for name in names if headed and name in table]
    columns = [column for column in table._numeric if column not in taken]
    if keys:
        columns = find_columns(table, keys)
    elif names and known == names:
        columns = [table._find(name) for name in names]
    elif names and headed and len(columns) == dimension:
        values = label_list(model, "values", str)
        _check_places(table, columns, names, values, "Give them in that order with --coords.")
    elif len(columns) != dimension and same_layout(table, model):
        columns = [table._find(place - 1) for place in places]
    if len(columns) != dimension:
        listed = f" ({', '.join(names)})" if names else ""
        raise InputError(
            f"The model takes {dimension} coordinates{listed}, but {table._source} gives "
            f"{len(columns)}. Choose them with --coords."
        )
    return columns
