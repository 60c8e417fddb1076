"""Finds where the data start, below any titles and header."""

from ._cells import is_missing, is_number, is_spoilt_number
from ._rows import Rows

_MOST_TITLES = 100


class Top:
    """Judges the first rows by the columns that hold numbers further down."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        sample = [cells for cells in rows.sample() if any(map(is_number, cells))]
        if not sample:
            top = map(rows.cells, range(min(len(rows), _MOST_TITLES)))
            sample = [cells for cells in top if any(map(is_number, cells))]
        widths = [len(cells) for cells in reversed(sample)]
        self.width = max(
            dict.fromkeys(widths),
            key=lambda w: (widths.count(w), (rows.widths == w).sum()),
            default=0,
        )
        columns = zip(*(cells for cells in sample if len(cells) == self.width), strict=True)
        present = [[cell for cell in column if not is_missing(cell)] for column in columns]
        self.numeric = [
            i for i, cells in enumerate(present) if 2 * sum(map(is_number, cells)) >= len(cells) > 0
        ]

    def held(self, row: int) -> list[str]:
        """The cells in the numeric columns that are not missing."""
        cells = self.rows.cells(row)
        return [cells[i] for i in self.numeric if i < len(cells) and not is_missing(cells[i])]

    def count(self, row: int) -> tuple[int, int]:
        """The numbers and the words in the numeric columns."""
        held = self.held(row)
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
            for row in range(start, min(start + _MOST_TITLES, len(self.rows))):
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
            if words and not numbers and not all(map(is_spoilt_number, self.held(row - 1))):
                break
            row -= 1
        if self.is_header(row - 1):
            return row + (row < start and set("".join(self.rows.cells(row))) == {"-"})  # no units
        while start > row and self.count(start - 1) == (0, 0):
            if not all(self.rows.cells(start - 1)[i] for i in self.numeric):
                break
            start -= 1
        return start

    def find_start(self) -> int | None:
        start = self.first_data(0) if self.numeric else None
        return None if start is None else self.with_faulty_rows(self.past_details(start))
