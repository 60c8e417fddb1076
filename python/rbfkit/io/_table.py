"""A table that has been read."""

import difflib
import enum
import functools
import operator
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from .. import _quad
from .._arguments import FLOAT64, Array, is_extended
from .._errors import InputError
from .._quad_array import guarded

_COUNTER = re.compile(
    r"|#|(row|record|point|sample|station|object|f)?[ _]?(id|no\.?|nr\.?|num|number)"
    r"|row|rownames|index|idx|unnamed: \d+"
)


class Content(enum.Enum):
    """What a column holds, apart from missing cells."""

    NUMBERS = enum.auto()
    """In at least half of its cells."""
    DECORATED_NUMBERS = enum.auto()
    MIXED = enum.auto()
    TEXT = enum.auto()
    NOTHING = enum.auto()


class CellError(Exception):
    """A cell cannot be read. The arguments are its row and the reason."""


class Columns(Protocol):
    def content(self, column: int) -> Content: ...
    def numbers(self, column: int, extended: bool) -> Array: ...
    def text(self, column: int) -> list[str]: ...


def fold(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Table:
    """What `read_table` returns.

    A column is given by its name, in any letter case, or by its index from 0. `table[column]` is
    its numbers, `len(table)` counts the rows, and `np.asarray(table)` is `table.numbers()`.
    """

    __module__ = "rbfkit.io"

    _source: str
    _columns: Columns
    _headings: list[str]
    """Empty where the file gives none."""
    _lines: Array | range
    _guessed_encoding: bool

    def __init__(self) -> None:
        raise TypeError("Make a Table with rk.io.read_table.")

    @classmethod
    def _wrap(
        cls,
        source: str,
        columns: Columns,
        headings: list[str],
        lines: Array | range,
        guessed_encoding: bool = False,
    ) -> "Table":
        """`lines` are those that the rows are on, or a range if the file has no lines."""
        table = cls.__new__(cls)
        table._source, table._columns, table._headings = source, columns, headings
        table._lines, table._guessed_encoding = lines, guessed_encoding
        return table

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        """The headings. A column without one is named by its place: "1", "2" and so on."""
        return tuple(heading or str(i + 1) for i, heading in enumerate(self._headings))

    def numbers(
        self, columns: Sequence[str | int] | None = None, *, precision: str = "double"
    ) -> Array:
        """Return a new (rows, columns) array, with NaN for the missing cells.

        By default it has every column that is mostly numbers, except leading ones that number the
        rows. With an extended `precision` it is of `rk.quad`, and has all the digits of the file.
        """
        given = [columns] if isinstance(columns, (str, int)) else columns
        chosen = self._numeric if given is None else list(map(self._find, given))
        extended = is_extended(precision)
        result = np.empty((len(self), len(chosen)), _quad.dtype() if extended else FLOAT64)
        for position, column in enumerate(chosen):
            try:
                result[:, position] = self._columns.numbers(column, extended)
            except CellError as error:
                row, reason = error.args
                if row == 0 and not any(self._headings):
                    reason += " If that line is a header or a title, pass header=True or skip=."
                raise InputError(f"{self._source}, {self._place(row, column)}: {reason}") from None
        return guarded(result)

    def text(self, column: str | int) -> list[str]:
        """Return the cells of a column as they are written, without quotes or outer spaces."""
        return self._columns.text(self._find(column))

    def __getitem__(self, column: str | int) -> Array:
        return self.numbers([column])[:, 0]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and fold(name) in map(fold, self.names)

    __iter__ = None  # It would be unclear whether that gave rows, columns or names.

    def __len__(self) -> int:
        return len(self._lines)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("A Table cannot become an array without a copy.")
        extended = dtype is not None and _quad.is_quad(np.dtype(dtype))
        return np.asarray(self.numbers(precision="quad" if extended else "double"), dtype)

    def __repr__(self) -> str:
        return f"<rbfkit.io.Table: {len(self)} rows of {self._list(range(len(self.names)))}>"

    def _list(self, columns: Sequence[int]) -> str:
        return ", ".join([self.names[i][:40] for i in columns[:20]] + ["..."] * (len(columns) > 20))

    @property
    def _counts(self) -> str:
        """What `_lines` counts."""
        return "row" if isinstance(self._lines, range) else "line"

    def _place(self, row: int, column: int | None = None) -> str:
        place = f"{self._counts} {self._lines[row]}"
        return place if column is None else f"{place}, column {self._list([column])}"

    @functools.cached_property
    def _contents(self) -> list[Content]:
        return list(map(self._columns.content, range(len(self.names))))

    @functools.cached_property
    def _numeric(self) -> list[int]:
        numeric = [i for i, content in enumerate(self._contents) if content == Content.NUMBERS]
        while len(numeric) > 1 and any(self._headings) and self._is_counter(numeric[0]):
            del numeric[0]
        return numeric

    def _is_counter(self, column: int) -> bool:
        if not _COUNTER.fullmatch(fold(self._headings[column])):
            return False
        try:
            values = np.sort(self._columns.numbers(column, False))
        except CellError:  # Labels, of which most happen to be numbers
            return True
        return bool((values == np.rint(values)).all() and (values[1:] > values[:-1]).all())

    def _find(self, key: str | int) -> int:
        """Digits that are not a heading count from 1, as on the command line."""
        width = len(self.names)
        if not isinstance(key, str):
            if not hasattr(key, "__index__") or not -width <= operator.index(key) < width:
                raise InputError(
                    f"{self._source} has no column {key!r}. Give a name or an index from 0 to "
                    f"{width - 1}. For several columns, call numbers()."
                )
            return operator.index(key) % width
        for form in (str, fold):
            matches = [i for i, name in enumerate(self._headings) if form(name) == form(key)]
            if len(matches) > 1:
                raise InputError(
                    f"{self._source} has several columns named {key!r}. Give a number."
                )
            if matches:
                return matches[0]
        if re.fullmatch("[0-9]{1,9}", key) and 1 <= int(key) <= width:
            return int(key) - 1
        raise InputError(f"{self._source} has no column {key!r}. {self._advice(key)}")

    def _advice(self, key: str) -> str:
        width = len(self.names)
        if not any(self._headings):
            return f"No header was found, so its columns are named 1 to {width}."
        near = difflib.get_close_matches(key, self._headings, 1)
        garbled = self._guessed_encoding and not "".join(self._headings).isascii()
        return (
            (f"Did you mean {near[0]!r}? " if near else "")
            + f"Its {width} columns are: {self._list(range(width))}."
            + (" If those look garbled, pass encoding=." if garbled else "")
        )
