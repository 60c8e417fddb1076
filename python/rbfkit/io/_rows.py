"""The rows of a text, cut into cells only on demand."""

import copy
from typing import Self

import numpy as np

from .. import _scan
from .._arguments import Array
from .._runtime import build_info


def spread(count: int, most: int) -> slice:
    """Takes up to `most` of `count` things, evenly."""
    return slice(0, count, count // max(most, 1) + 1)


def commonest(widths: Array) -> int:
    """Of those that are equally common, the one that comes first."""
    if (widths == widths[0]).all():
        return int(widths[0])
    _, first, counts = np.unique(widths, return_index=True, return_counts=True)
    return int(widths[first[counts == counts.max()].min()])


class Rows:
    """Up to `limit` rows after `skip` lines, leaving out comments and empty rows."""

    def __init__(self, text: bytes, delimiter: str, skip: int, limit: int) -> None:
        self.text, self.delimiter = text, delimiter
        self._index = _scan.index(text, delimiter, skip, limit, build_info()["threads"])

    def __len__(self) -> int:
        return len(self._index)

    def __getitem__(self, chosen: slice | Array) -> Self:
        part = copy.copy(self)
        part._index = self._index[chosen]
        return part

    @property
    def starts(self) -> Array:
        return self._index[:, 0]

    @property
    def lines(self) -> Array:
        return self._index[:, 1]

    @property
    def widths(self) -> Array:
        return self._index[:, 2]

    @property
    def used(self) -> Array:
        """The widths without the empty cells at the end."""
        return self._index[:, 3]

    def cells(self, row: int) -> list[str]:
        return [cell.strip() for cell in _scan.row(self.text, self.delimiter, self.starts[row])]

    def column(self, column: int) -> list[str]:
        return _scan.column(self.text, self.delimiter, self.starts, column)

    def sample(self) -> list[list[str]]:
        """Some rows from the later half, which has no titles. The wider they are, the fewer."""
        later = self[len(self) // 2 :]
        most = min(50, 3 + 1000 // int(later.widths.max(initial=1)))
        chosen = later[spread(len(later), most)]
        return [chosen.cells(row) for row in range(len(chosen))]
