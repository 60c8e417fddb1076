"""Tells rows whose label starts with a comment mark, such as #1, from comments."""

import re

import numpy as np

from .. import _scan
from .._errors import InputError
from ._cells import is_missing, is_number, quoted
from ._rows import Rows, commonest, spread
from ._top import Top

_MARKS = (b"#", b"%", b"//")
_MARKED = re.compile(rb"\n[ \t]*(?:#|%|//)[^\s#%/]")
_NUMBERED = re.compile(rb"^([ \t]*)#(?=\d[-\w]*[^-\w.\n])", re.MULTILINE)
_SAMPLE = 1000


def marked_lines(text: bytes, skip: int) -> list[int]:
    """The offsets of the lines, after `skip`, that open with a comment mark and no space."""
    # Searching for one byte is far quicker, and most tables have marks only at the top.
    last = max(text.rfind(mark[:1]) for mark in _MARKS)
    if last < 0:
        return []
    first = 0
    for _ in range(min(skip, len(text))):
        first = text.find(b"\n", first) + 1 or len(text)
    return [first + line.start() for line in _MARKED.finditer(b"\n" + text[first : last + 2])]


def unmarked(rows: Rows, marked: list[int]) -> bytes | None:
    """If the only data are rows labelled #1, #2 and so on, the text with _ for those marks."""
    label = next((start for start in marked if _NUMBERED.match(rows.text, start)), None)
    if label is None:
        return None
    # Titles may hold numbers, but not the row just above the first label, nor any below it.
    for row in range(max(int(np.searchsorted(rows.starts, label)) - 1, 0), len(rows)):
        cells = rows.cells(row)
        if any(map(is_number, cells)) or all(map(is_missing, cells)):
            return None
    return _NUMBERED.sub(rb"\1_", rows.text)


def with_marks(rows: Rows, text: bytes) -> Rows:
    """Rows of the `unmarked` text as rows of `text`, less comments such as "#2 was dry"."""
    rows.text = text
    if not len(rows):
        return rows
    keep = rows.widths == commonest(rows[len(rows) // 2 :].widths)
    for row in np.flatnonzero(~keep):
        first, *rest = rows.cells(int(row))
        keep[row] = not first.startswith("#") or (bool(rest) and is_number(rest[-1]))
    return rows[keep]


def _is_within_row(start: int, data: Rows) -> bool:
    """Whether the line there is part of a quoted field."""
    row = int(np.searchsorted(data.starts, start)) - 1
    if row < 0:
        return False
    lines = sum(cell.count("\n") for cell in _scan.row(data.text, data.delimiter, data.starts[row]))
    return lines > 0 and data.text.count(b"\n", int(data.starts[row]), start) <= lines


def doubt_about(marked: list[int], data: Rows, names: list[str], name: str) -> str | None:
    """A warning, if a comment has the form of the data and is not plainly a row switched off."""
    if not marked:
        return None
    skipped = np.array(marked)[~np.isin(marked, data.starts)]
    if not len(skipped):
        return None
    chosen = skipped[spread(len(skipped), _SAMPLE)]
    comments = {
        int(s): [c.strip() for c in _scan.row(data.text, data.delimiter, s)] for s in chosen
    }
    if not len(data):
        raise InputError(
            f"{name} has no rows of numbers, apart from any in comments. Put a label that starts "
            "with #, % or // in double quotes."
        )
    top = Top(data)
    columns = [column for column in top.numeric if column > 0]
    alike = {
        start: cells[0]
        for start, cells in comments.items()
        if len(cells) == top.width
        and cells[1:] != names[1:]
        and any(is_number(cells[column]) for column in columns)
        and all(is_number(cells[column]) or is_missing(cells[column]) for column in columns)
        and not _is_within_row(start, data)
    }
    most = len(alike) * len(skipped) > len(data) * len(chosen)
    for start, label in alike.items():
        bare = label.lstrip("#%/")
        if 0 not in top.numeric or not is_number(bare) or (most and bare.isdigit()):
            line = data.text.count(b"\n", 0, start) + 1
            return (
                f"{name}, line {line} starts with {quoted(label)}, so it and any like it were "
                "skipped as comments. If that is a label, put it in double quotes. If not, put a "
                "space after the mark."
            )
    return None
