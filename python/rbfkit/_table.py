"""Reads a table of numbers, finding its delimiter, its header and its decimal mark."""

import collections
import csv
import dataclasses
import difflib
import functools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from . import _cells, _quad
from ._arguments import Array
from ._errors import InputError
from ._text import read_lines

_DELIMITERS = ("\t", ";", ",", "|", " ")
_COMMENT = re.compile(r"\s*(#(?!N/A)|%|//)+")
_SUMMARY = re.compile(r"\s*((grand |sub)?totals?|sum|average|mean):?\s*", re.IGNORECASE)
_SAMPLE = 200

Row = tuple[int, list[str]]
"""A line number and the cells on that line."""


@dataclasses.dataclass
class Table:
    path: str
    names: list[str] | None
    columns: Sequence[Sequence[str]]
    lines: list[int]
    """The line of the file that each row is on."""
    given_decimal: str | None

    @functools.cached_property
    def _decimal(self) -> str:
        commas = (column for column in self.columns if "," in "".join(column))
        return self.given_decimal or ("," if any(map(_cells.has_decimal_comma, commas)) else ".")

    def name(self, column: int) -> str:
        return self.names[column] if self.names and self.names[column] else str(column + 1)

    def numeric_columns(self) -> list[int]:
        """Those that hold mostly numbers, but for a first column that just numbers the rows."""
        numeric = [i for i, column in enumerate(self.columns) if _is_numeric(_sample(column))]
        counter = ("", "rownames", "row", "index", "id", "no", "unnamed: 0")
        if self.names and self.names[0].lower() in counter and numeric[:1] == [0]:
            cells = [cell.strip() for cell in self.columns[0]]
            if all(map(str.isdigit, cells)) and len(set(cells)) == len(cells):
                return numeric[1:]
        return numeric

    def holds_text(self, column: int) -> bool:
        """Whether it has words and no numbers, or is an unnamed and empty one."""
        cells = self.columns[column]
        unnamed = not (self.names and self.names[column])
        blank = unnamed and not "".join(cells).strip()
        return blank or not (
            any(map(_cells.looks_numeric, cells)) or all(map(_cells.is_missing, cells))
        )

    def find(self, key: str) -> int:
        """The column of that name, in any letter case, or of that 1-based number."""
        names = self.names or []
        for fold in (str, str.casefold):
            matches = [i for i, name in enumerate(names) if fold(name) == fold(key)]
            if len(matches) > 1:
                raise InputError(f"{self.path} has several columns named {key!r}. Give a number.")
            if matches:
                return matches[0]
        if key.isdecimal() and 1 <= int(key) <= len(self.columns):
            return int(key) - 1
        near = difflib.get_close_matches(key, names, 1)
        raise InputError(
            f"{self.path} has no column {key!r}. "
            + (f"Did you mean {near[0]!r}? " if near else "")
            + f"Give a number from 1 to {len(self.columns)}"
            + (f", or one of: {', '.join(names)}." if names else "; the file has no header.")
        )

    def numbers(self, columns: Sequence[int], extended: bool) -> Array:
        """A matrix of float64, or of quad if `extended`. Missing cells are NaN."""
        result = np.empty((len(self.lines), len(columns)), _quad.dtype() if extended else float)
        for position, column in enumerate(columns):
            cells = self.columns[column]
            plain = self._decimal == "." and not extended and "_" not in "".join(cells)
            try:
                result[:, position] = list(map(float, cells)) if plain else self._canonical(column)
            except InputError:
                raise
            except ValueError:
                result[:, position] = self._canonical(column)
        return result

    def _canonical(self, column: int) -> Array:
        texts = []
        for line, cell in zip(self.lines, self.columns[column], strict=True):
            text = _cells.canonical(cell, self._decimal, self.given_decimal is not None)
            if text is None:
                doubtful = _cells.looks_numeric(cell) and self.given_decimal is None
                raise InputError(
                    f"{self.path}, line {line}, column {self.name(column)}: {cell.strip()!r} "
                    + (
                        'could be read in two ways. Pass --decimal "." or --decimal ",".'
                        if doubtful
                        else "is not a number. Correct it, or choose other columns."
                    )
                )
            texts.append(text)
        return np.array(texts)


def _sample(items: Sequence[str]) -> Sequence[str]:
    return items[:: len(items) // _SAMPLE + 1]


def _is_numeric(cells: Sequence[str]) -> bool:
    present = [cell for cell in cells if not _cells.is_missing(cell)]
    return 2 * sum(map(_cells.looks_numeric, present)) >= max(len(present), 1)


def _split(lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The position of each record among the lines, and its cells."""
    if delimiter == " ":
        if not any('"' in line for line in lines):
            yield from enumerate(map(str.split, lines))
            return
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
    start = 0
    for cells in reader:
        yield start, cells
        start = reader.line_num


def _choose_delimiter(lines: Sequence[str]) -> str:
    """The one that yields the greatest share of numbers, in the half that has no titles."""
    sample = _sample(lines[len(lines) // 2 :])

    def share(delimiter: str) -> float:
        rows = [cells for line in sample for _, cells in _split([line], delimiter)]
        if delimiter != " " and 2 * sum(len(cells) > 1 for cells in rows) <= len(rows):
            return -1
        cells = [cell for row in rows for cell in row if not _cells.is_missing(cell)]
        return sum(map(_cells.looks_numeric, cells)) / max(len(cells), 1)

    return max(_DELIMITERS, key=share)


def _used_width(cells: Sequence[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell.strip()), default=0)


def _is_faulty_data(rows: Sequence[Row], position: int, numeric: list[int], width: int) -> bool:
    """Whether a row above the numbers is all NA, or is partly numeric and under a header."""
    if len(rows[position][1]) != width:
        return False
    cells = [rows[position][1][i] for i in numeric]
    if all(cell.strip() and _cells.is_missing(cell) for cell in cells):
        return True
    under_header = position > 0 and _used_width(rows[position - 1][1]) == width
    return under_header and any(map(_cells.looks_numeric, cells))


def _first_data_row(rows: Sequence[Row]) -> int | None:
    """The first with numbers in half of the numeric columns. Titles and a header come before it."""
    sample = [cells for _, cells in rows[len(rows) // 2 :: len(rows) // _SAMPLE + 1]]
    width = max(map(len, sample))
    numeric = [i for i in range(width) if _is_numeric([c[i] for c in sample if i < len(c)])]
    for position, (_, cells) in enumerate(rows):
        held = [cells[i] for i in numeric if i < len(cells) and not _cells.is_missing(cells[i])]
        if len(cells) == 1 and len(numeric) > 1:
            continue
        found = sum(map(_cells.looks_numeric, held))
        # A title such as "Survey of 2019" has another width, and words where the data have none.
        if held and (2 * found if len(cells) == width else found) >= len(held):
            while position > 0 and _is_faulty_data(rows, position - 1, numeric, width):
                position -= 1
            return position
    return None


def _find_names(above: Sequence[list[str]], width: int, used: int) -> list[str] | None:
    """The first of the rows just above the data that has their width. Those after it are units."""
    names = None
    for cells in reversed(above):
        if len(cells) == width - 1 == used - 1 > 1 and names is None:
            return ["", *(cell.strip() for cell in cells)]  # R gives its row names no heading.
        if not used <= len(cells) <= width + 1 or 2 * _used_width(cells) <= used:
            break
        if names is None or all(re.fullmatch(r"[(\[].*[)\]]|", name) for name in names):
            names = [cell.strip() for cell in cells]
    return names and (names + [""] * width)[:width]


def read_table(path: str, delimiter: str | None = None, decimal: str | None = None) -> Table:
    lines = read_lines(path)
    if delimiter is None and re.fullmatch("sep=.", lines[0]):  # Excel's declaration
        delimiter, lines[0] = lines[0][-1], ""
    numbers = [n for n, line in enumerate(lines, 1) if line.strip() and not _COMMENT.match(line)]
    content = [lines[n - 1] for n in numbers]
    try:
        delimiter = delimiter or _choose_delimiter(content)
        split = _split(content, delimiter)
        rows = [(numbers[i], cells) for i, cells in split if "".join(cells).strip()]
    except csv.Error as error:
        raise InputError(f"{path} is not a table: {error}. Look for an unclosed quote.") from None
    start = _first_data_row(rows) if rows else None
    if start is None:
        raise InputError(f"{path} has no rows of numbers.")

    above, data = [cells for _, cells in rows[:start]], rows[start:]
    if not above and data[0][0] > 1:  # A header may be written as a comment.
        comment = _COMMENT.sub("", lines[data[0][0] - 2], 1)
        above = [cells for _, cells in _split([comment], delimiter)]
    if any(map(_SUMMARY.fullmatch, data[-1][1])) and not any(map(_SUMMARY.fullmatch, data[0][1])):
        raise InputError(
            f"{path}, line {data[-1][0]} looks like a summary of the rows above it. Remove it, "
            "or rename it if it is data."
        )
    width = collections.Counter(len(cells) for _, cells in data).most_common(1)[0][0]
    for line, cells in data:
        if len(cells) != width and not _used_width(cells) <= width < len(cells):
            raise InputError(
                f"{path}, line {line} has {len(cells)} fields, but most lines have {width}. "
                "Correct it, or pass --delimiter."
            )
    columns = list(zip(*(cells for _, cells in data), strict=False))[:width]
    used = max(i + 1 for i, column in enumerate(columns) if "".join(column).strip())
    names = _find_names(above, len(columns), used)
    return Table(path, names, columns, [line for line, _ in data], decimal)
