"""Finds the delimiter of a table."""

import itertools
import re

from .._errors import InputError
from . import _limits
from ._cells import is_number
from ._rows import Rows, commonest

_ROWS = 2000


class _Trial:
    """The start of the text, as one delimiter cuts it."""

    def __init__(self, text: bytes, delimiter: str, skip: int) -> None:
        rows = Rows(text, delimiter, skip, _ROWS)
        self.delimiter = delimiter
        self.too_wide = bool((rows.widths > _limits.COLUMNS).any())
        self.rows = rows[:0] if self.too_wide else rows
        self.sample = self.rows.sample()
        self.splits = 2 * sum(len(cells) > 1 for cells in self.sample) > len(self.sample)
        self.even = len(set(map(len, self.sample))) == 1
        # Characters count, not cells, since a wrong delimiter cuts numbers into more numbers.
        numbers = (cell for cells in self.sample for cell in cells if is_number(cell))
        self.score = sum(len(cell) + 1 for cell in numbers) / max(len(self.sample), 1)

    def has_header(self) -> bool:
        width = commonest(self.rows[len(self.rows) // 2 :].widths)
        top = (self.rows.cells(row) for row in range(min(len(self.rows), 20)))
        return any(len(c) == width and all(c[1:]) and not any(map(is_number, c)) for c in top)

    def leaves_numbers_joined(self) -> bool:
        words = (cell.split()[:20] for cells in self.sample for cell in cells)
        return any(a and b for part in words for a, b in itertools.pairwise(map(is_number, part)))


def find_delimiter(text: bytes, skip: int, decimal: str | None) -> str:
    """The one that yields the most numbers. Spaces come last, because labels have them too."""
    spaces = _Trial(text, " ", skip)
    trials = [_Trial(text, delimiter, skip) for delimiter in "\t;,|"]
    best = max(trials, key=lambda trial: (trial.splits, trial.score))
    if not (best.splits and best.score):
        return next((trial.delimiter for trial in trials if trial.too_wide), " ")
    if spaces.score < best.score or best.has_header():
        return best.delimiter
    joined = spaces.score > best.score and best.leaves_numbers_joined()
    aligned = spaces.even and not best.even and (spaces.splits and best.delimiter == "\t")
    return " " if joined or aligned or best.delimiter == decimal else best.delimiter


def check_lone_column(rows: Rows, name: str) -> None:
    """Under one heading, 2,5 may be a number. Under a title, it is two."""
    if rows.delimiter == "," and len(rows) > 1 and rows.widths[0] == 1:
        top = (",".join(rows.cells(row)) for row in range(1, min(len(rows), 100)))
        if all(re.fullmatch(r"-?\d+(,\d+)?", line) for line in top):
            raise InputError(
                f"{name}, line {rows.lines[1]} could be one column or two. "
                'Pass decimal="," or delimiter=",".'
            )
