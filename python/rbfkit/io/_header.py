"""Finds where the data start among the rows of a table, and the names of the columns."""

import io
import itertools
import re

from .. import _scan
from .._errors import InputError
from . import _limits
from ._cells import is_missing, is_number
from ._rows import Rows

_UNIT = re.compile(
    r"[(\[].*[)\]]|[-=_ ]*|[kcmµn]?[mgs](/\w+|\^?[23²³])?|ft|deg\w*|°\w?|%|pp[mb]|mgal|nt|[khm]?pa"
    r"|units?:?",
    re.IGNORECASE,
)
_COMMENT_MARK = re.compile(rb"\A\s*(#|%|//)+")
_MOST_DETAILS = 100


def gslib_names(text: bytes, skip: int) -> list[str] | None:
    """Those of a GSLIB header: a title, the number of columns, then a line for each name."""
    lines = (line.decode().strip() for line in itertools.islice(io.BytesIO(text), skip + 1, None))
    counts = next(lines, "")[:200].split()
    if not (counts and re.fullmatch("[1-9][0-9]{0,4}", counts[0]) and all(map(is_number, counts))):
        return None
    count = min(int(counts[0]), _limits.COLUMNS)
    names = list(itertools.islice(lines, count))
    if len(names) < count or any(is_missing(n) or is_number(n.split(None, 1)[0]) for n in names):
        return None
    first = re.split(r"[\s,;]+", next(filter(None, lines), ""), maxsplit=count)
    return names if len(first) == count and is_number(first[0]) else None


class _Top:
    """Judges the first rows by the columns that hold numbers further down."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        sample = [cells for cells in rows.sample() if any(map(is_number, cells))]
        if not sample:
            top = map(rows.cells, range(min(len(rows), _MOST_DETAILS)))
            sample = [cells for cells in top if any(map(is_number, cells))]
        widths = [len(cells) for cells in reversed(sample)]
        self.width = max(widths, key=widths.count, default=0)
        columns = zip(*(cells for cells in sample if len(cells) == self.width), strict=True)
        present = [[cell for cell in column if not is_missing(cell)] for column in columns]
        self.numeric = [
            i for i, cells in enumerate(present) if 2 * sum(map(is_number, cells)) >= len(cells) > 0
        ]

    def count(self, row: int) -> tuple[int, int]:
        """The numbers and the words in the numeric columns."""
        cells = self.rows.cells(row)
        held = [cells[i] for i in self.numeric if i < len(cells) and not is_missing(cells[i])]
        numbers = sum(map(is_number, held))
        return numbers, len(held) - numbers

    def is_data(self, row: int) -> bool:
        if self.rows.used[row] == 1 < len(self.numeric) and self.rows.widths[row] != self.width:
            return False
        numbers, words = self.count(row)
        # A title such as "Survey of 2019" has another width, and words where the data have none.
        return numbers > 0 and words <= (numbers if self.rows.widths[row] == self.width else 0)

    def is_header(self, row: int) -> bool:
        return row >= 0 and self.count(row) == (0, len(self.numeric))

    def first_data(self, start: int) -> int | None:
        return next(filter(self.is_data, range(start, len(self.rows))), None)

    def past_details(self, start: int) -> int:
        """Rows such as "Stations:,120," look like data with gaps, until a header follows."""
        if not self.is_header(start - 1):
            for row in range(start, min(start + _MOST_DETAILS, len(self.rows))):
                if self.rows.widths[row] == self.width and self.count(row)[0] == len(self.numeric):
                    break
                if self.is_header(row):
                    return self.first_data(row) or start
        return start

    def with_faulty_rows(self, start: int) -> int:
        """Rows of data that are missing or mistyped must not pass for titles or a header."""
        row = start
        while row > 0 and self.rows.widths[row - 1] == self.width:
            numbers, words = self.count(row - 1)
            if words and not numbers:
                break
            row -= 1
        if self.is_header(row - 1):
            return row
        while start > row and self.count(start - 1) == (0, 0):
            if not all(self.rows.cells(start - 1)[i] for i in self.numeric):
                break
            start -= 1
        return start


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    known = sum(bool(_UNIT.fullmatch(cell)) for cell in filled)
    return 2 * known > len(filled) or 2 * len(set(filled)) <= len(filled)


def _names_among(above: list[list[str]], width: int, used: int) -> list[str] | None:
    """The last row above the data with their width, unless it has the units of the one before."""
    above = [cells for cells in above if not re.fullmatch("[-=_+ ]{3,}", "".join(cells))]
    names = None
    for cells in reversed(above):
        if len(cells) == width - 1 == used - 1 > 1 and names is None:
            return ["", *cells]  # R gives its row names no heading.
        if not used <= len(cells) <= width + 1:
            break
        if sum(map(bool, cells)) > 1 or used <= 2:
            names = cells
        if not _is_units(cells):
            break
    return names


def _commented_header(rows: Rows) -> list[list[str]]:
    end = int(rows.starts[0])
    while end and rows.text[end - 1] in b" \t\n":
        end -= 1
    line = rows.text[rows.text.rfind(b"\n", 0, end) + 1 : end]
    if len(line) > 2**20 or not _COMMENT_MARK.match(line):
        return []
    cells = [c.strip() for c in _scan.row(_COMMENT_MARK.sub(b"", line), rows.delimiter, 0)]
    return [] if all(map(is_number, filter(None, cells))) else [cells]


def _counts_columns(rows: Rows, name: str) -> bool:
    """Whether the first row is the 0, 1, 2 that pandas writes for columns without names."""
    cells, below = rows.cells(0), [rows.cells(row) for row in range(1, min(len(rows), 6))]
    counted = [str(i) for i in range(len(cells))]
    if len(below) < 2:
        return False
    if cells == ["", *counted[:-1]]:
        return [row[0] for row in below] == [str(i) for i in range(len(below))]
    if cells == counted and len(cells) > 2 and all("." in c for row in below for c in row):
        raise InputError(
            f"{name}, line {rows.lines[0]} counts the columns, and could be a header or data. "
            "Pass header=True or header=False."
        )
    return False


def split_header(rows: Rows, name: str, header: bool | None) -> tuple[list[str] | None, Rows]:
    """The names, if there are any, and the rows of data."""
    if not len(rows) or header is False:
        return None, rows
    if header or _counts_columns(rows, name):
        return rows.cells(0), rows[1:]
    top = _Top(rows)
    start = top.first_data(0) if top.numeric else None
    if start is None:
        return None, rows[:0]
    start = top.with_faulty_rows(top.past_details(start))
    data = rows[start:]
    above = [rows.cells(row) for row in range(max(start - 4, 0), start)]
    used = min(int(data.used.max()), top.width)
    names = _names_among(above, top.width, used)
    return names or _names_among(_commented_header(data), top.width, used), data
