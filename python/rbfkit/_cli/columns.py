"""Chooses the columns of a table that a command works on."""

import numpy as np

from .._errors import InputError
from .._model import Model
from ..io import Table
from ..io._models import label_list
from ..io._table import Content, fold
from .messages import say
from .tables import find_columns

_ROWS_OF_A_COUNT = 10
"""In a shorter table, a coordinate may well run 1, 2, 3 by chance."""


def _check_unused(table: Table) -> None:
    """A column that is partly numbers may be the one that was meant, so it is not passed over."""
    first = min(table._numeric, default=0)
    for column, content in enumerate(table._contents):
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


def _warn_taken(doubt: str) -> None:
    say("warning", f"{doubt}, and is taken as a coordinate. If it is not one, pass --coords.")


def _check_count(table: Table, coords: list[int]) -> None:
    if len(coords) < 2 or len(table) < _ROWS_OF_A_COUNT:
        return
    numbers = table[coords[0]]
    if numbers[0] in (0, 1) and np.array_equal(numbers, numbers[0] + np.arange(len(table))):
        doubt = f"{table._source}: column {table._list(coords[:1])} counts the rows"
        if not table._headings[coords[0]]:
            raise InputError(f"{doubt}, and may not be a coordinate. Choose them with --coords.")
        _warn_taken(doubt)


def to_fit(table: Table, coords_keys: str | None, keys: str | None) -> tuple[list[int], list[int]]:
    """The coordinates and the values."""
    coords = find_columns(table, coords_keys) if coords_keys else []
    if not (coords_keys and keys):
        _check_unused(table)
    rest = [column for column in table._numeric if column not in coords]
    values = find_columns(table, keys) if keys else rest[-1:]
    if not coords:
        coords = [column for column in table._numeric if values and column < min(values)]
        _check_count(table, coords)
        for column in (c for c in coords if len(coords) > 1 and fold(table.names[c]) == "date"):
            _warn_taken(f"{table._source}: column {table.names[column]} may hold dates")
    if not coords or not values or set(coords) & set(values):
        raise InputError(
            f"{table._source} needs separate columns for the coordinates and the value. Its "
            f"numeric columns are: {table._list(table._numeric) or 'none'}. "
            "Choose with --coords and --value."
        )
    return coords, values


def to_evaluate(table: Table, model: Model, keys: str | None) -> list[int]:
    """By --coords; else by the names, the number or the places of the columns that were fitted."""
    dimension = model._dimension
    names, places = label_list(model, "coords", str), label_list(model, "columns", int)
    headed = any(table._headings)
    known = [name for name in names if headed and name in table]
    columns = table._numeric
    same_layout = len(table.names) == model._labels.get("width") and not (names and headed)
    if keys:
        columns = find_columns(table, keys)
    elif names and known == names:
        columns = [table._find(name) for name in names]
    elif known and len(columns) == dimension:
        # Going by position must not put a column of a known name on another axis.
        for name, column in zip(names, columns, strict=True):
            if name in known and table._find(name) != column:
                raise InputError(
                    f"{table._source} has {name!r} in another place than the model, whose "
                    f"coordinates are {', '.join(names)}. Give them in that order with --coords."
                )
    elif len(columns) != dimension and same_layout:
        columns = [table._find(place - 1) for place in places]
    if len(columns) != dimension:
        listed = f" ({', '.join(names)})" if names else ""
        raise InputError(
            f"The model takes {dimension} coordinates{listed}, but {table._source} gives "
            f"{len(columns)}. Choose them with --coords."
        )
    return columns
