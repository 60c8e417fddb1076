"""The flags that tell a fit more than its values: gradients, and a table of constraints."""

import argparse
import re

import numpy as np

from .._arguments import Array
from .._conditions import Condition, Inequality
from .._constraints import Constraint
from .._errors import InputError
from .._operators import D, Operator
from ..io import Table
from ..io._table import fold
from .tables import find_columns


def gradient_columns(table: Table, options: argparse.Namespace) -> list[int]:
    return [] if options.gradients is None else find_columns(table, options.gradients)


def gradients_of(
    table: Table, columns: list[int], values: Array, axes: int, precision: str
) -> Array:
    """In the shape that `fit` takes."""
    if len(columns) != values[:1].size * axes:
        raise InputError(
            f"--gradients names {len(columns)} column{'s' * (len(columns) > 1)}, but needs "
            f"{values[:1].size * axes}: one "
            "for each coordinate, for each value column in turn."
        )
    return table.numbers(columns, precision=precision).reshape(*values.shape, axes)


def as_bounds(text: str) -> tuple[float, float]:
    """A side that is left out is infinite."""
    try:
        low, high = text.split(",")
        sides = float(low or "-inf"), float(high or "inf")
    except ValueError:
        sides = np.nan, np.nan
    if not sides[0] <= sides[1]:
        raise InputError(
            f"--bounds takes LOW,HIGH, in that order, and not {text!r}. Either may be left out, "
            "as in 0, for a map that is nowhere negative."
        )
    return sides


class ConstraintTable:
    """Its columns are the coordinates, and `value`, `lower` or `upper`; or as in `lower_x`, those
    of the derivative along a coordinate. An empty cell says nothing.
    """

    def __init__(self, table: Table, coords: list[str], values: Array, precision: str) -> None:
        self._table, self._precision = table, precision
        self.constraints: list[Constraint] = []
        self._rows: list[Array] = []
        self._headings = {fold(heading): c for c, heading in enumerate(table._headings)}
        suffixes = {"": None} | {
            f"_{name}": D(*(int(k == axis) for k in range(len(coords))))
            for axis, name in enumerate(coords)
        }
        known = [fold(kind + end) for kind in ("value", "lower", "upper") for end in suffixes]
        if not all(name in table for name in coords) or self._headings.keys().isdisjoint(known):
            raise InputError(
                f"{table._source} needs a header that names the coordinates, {', '.join(coords)}, "
                f"and one or more of value, lower and upper; or for a slope, lower_{coords[0]}."
            )
        for heading, column in self._headings.items():
            unknown = heading not in known and heading not in map(fold, coords)
            if unknown and heading.startswith(("value", "lower", "upper")):
                raise InputError(
                    f"{table._source}: column {table.names[column]} is no constraint. For a slope, "
                    f"end its name with one of {', '.join(filter(None, suffixes))}."
                )
        points = table.numbers([table._find(name) for name in coords], precision=precision)
        for suffix, op in suffixes.items():
            self._add(points, suffix, op, values.shape[1:])

    def _column(self, name: str) -> Array:
        column = self._headings.get(fold(name))
        if column is None:
            return np.full(len(self._table), np.nan)
        return self._table.numbers([column], precision=self._precision)[:, 0]

    def _add(self, points: Array, suffix: str, op: Operator | None, shape: tuple[int, ...]) -> None:
        value, lower, upper = (self._column(kind + suffix) for kind in ("value", "lower", "upper"))
        if len(rows := np.flatnonzero(~np.isnan(value))):
            every = np.stack([value[rows]] * shape[0], axis=1) if shape else value[rows]
            self.constraints.append(Condition(points[rows], every, op))
            self._rows.append(rows)
        if len(rows := np.flatnonzero(~(np.isnan(lower) & np.isnan(upper)))):
            self.constraints.append(Inequality(points[rows], lower[rows], upper[rows], op))
            self._rows.append(rows)

    def place(self, block: int, row: int | None) -> str:
        table = self._table
        if row is None:
            return table._source
        return f"{table._place(int(self._rows[block][row]))} of {table._source}"


def naming_constraints(text: str, table: ConstraintTable | None) -> str:
    """Any that follow those of the table are the bounds on the nodes of a grid."""

    def place(match: re.Match[str]) -> str:
        if table is None or int(match[1]) >= len(table.constraints):
            return "a node of the grid"
        return table.place(int(match[1]), None if match[2] is None else int(match[2]))

    return re.sub(r"\bconstraints\[(\d+)\](?:\.\w+\[(\d+)\])?", place, text)
