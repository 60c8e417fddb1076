"""The columns of a text table as numbers, once their decimal mark is settled."""

import decimal
import functools
from typing import Any

import numpy as np

from .. import _core, _quad, _scan
from .._arguments import Array
from .._runtime import build_info
from . import _cells
from ._cells import Kind
from ._rows import Rows, spread
from ._table import CellError, Content

_SAMPLE = 200
# Enough for any binary128 and any tie between two, and a bound on the work for a longer cell.
_EXACT = decimal.Context(prec=12_000, Emin=-5000, Emax=5000, traps=[])


def as_quad(text: str) -> Any:
    number = _EXACT.create_decimal(text)
    if number.is_finite() and number:
        return _quad.from_ratio(*number.as_integer_ratio())
    return _quad.dtype().type(float(text))


def _count(kinds: Array) -> Array:
    return np.array([np.count_nonzero(kinds == np.uint8(kind)) for kind in Kind])


def _likelier_mark(counts: Array) -> str | None:
    points, commas = counts[Kind.POINT], counts[Kind.COMMA]
    return "," if commas > points else "." if points else None


class TextColumns:
    """The scanner reads the usual cells at once. The others wait until their column is wanted."""

    def __init__(self, rows: Rows, width: int, mark: str | None) -> None:
        _core.require_memory(9.0 * len(rows) * width, "The table", "Split the file.")
        self._rows, self._given_mark = rows, mark
        self._values, self._kinds = _scan.parse(
            rows.text, rows.delimiter, rows.starts, width, _cells.MISSING, build_info()["threads"]
        )

    def text(self, column: int) -> list[str]:
        return self._rows.column(column)

    def content(self, column: int) -> Content:
        kinds = self._kinds[column]
        others = np.flatnonzero(kinds == np.uint8(Kind.OTHER))
        numbers = float(np.count_nonzero(kinds < np.uint8(Kind.MISSING)))
        if not len(others):
            return Content.NUMBERS if numbers else Content.NOTHING
        sample = self._rows[others[spread(len(others), _SAMPLE)]].column(column)
        unusual = sum(map(_cells.is_number, sample)) / len(sample) * len(others)
        if numbers + unusual >= len(others) - unusual:
            return Content.NUMBERS
        if 2 * sum(map(_cells.is_decorated_number, sample)) >= len(sample):
            return Content.DECORATED_NUMBERS
        return Content.MIXED if numbers + unusual else Content.TEXT

    def numbers(self, column: int, extended: bool) -> Array:
        self._read_unusual_cells(column)
        thousands = self._settle_mark(column)
        if extended:
            texts = [_cells.read(cell)[1] for cell in self.text(column)]
            for row in thousands:
                texts[row] = texts[row].replace(".", "")
            return np.array(list(map(as_quad, texts)), _quad.dtype())
        values: Array = self._values[column]
        if len(thousands):
            values = values.copy()
            values[thousands] = np.rint(1000 * values[thousands])
        return values

    def _read_unusual_cells(self, column: int) -> None:
        others = np.flatnonzero(self._kinds[column] == np.uint8(Kind.OTHER))
        for row, cell in zip(others, self._rows[others].column(column), strict=True):
            kind, text = _cells.read(cell)
            if kind == Kind.OTHER:
                cure = "Correct it, or choose other columns."
                raise CellError(row, f"{_cells.quoted(cell)} is not a number. {cure}")
            self._values[column, row], self._kinds[column, row] = float(text), kind

    @functools.cached_property
    def _mark_of_table(self) -> str | None:
        counts = np.zeros(len(Kind), int)
        for column, kinds in enumerate(self._kinds):
            if self.content(column) == Content.NUMBERS:
                counts += _count(kinds)
        return _likelier_mark(counts)

    def _settle_mark(self, column: int) -> Array:
        """The rows whose mark is one between thousands. That is never taken for granted."""
        kinds = self._kinds[column]
        counts = _count(kinds)
        mark = self._given_mark or _likelier_mark(counts) or self._mark_of_table or "."
        contrary, doubtful = (
            (Kind.COMMA, Kind.COMMA_OR_THOUSANDS)
            if mark == "."
            else (Kind.POINT, Kind.POINT_OR_THOUSANDS)
        )
        if counts[contrary]:
            kind, problem = contrary, f'does not go with the decimal mark "{mark}". Correct it.'
        elif counts[doubtful] and not self._given_mark:
            kind, problem = doubtful, 'could be read in two ways. Pass decimal="." or decimal=",".'
        else:
            return np.flatnonzero(kinds == np.uint8(doubtful))
        row = int(np.argmax(kinds == kind))
        raise CellError(row, f"{_cells.quoted(self._rows.cells(row)[column])} {problem}")
