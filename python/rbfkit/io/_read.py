"""Reads a table of any kind."""

import io
import re
import warnings

import numpy as np

from .._arguments import as_integer
from .._errors import DataWarning, InputError
from . import _cells, _comments, _limits, _npy, _xlsx
from ._columns import TextColumns
from ._delimiter import check_lone_column, find_delimiter
from ._header import gslib_names, split_header
from ._rows import Rows, commonest
from ._source import Source, name_of, read_bytes
from ._table import Table
from ._text import as_utf8

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE | re.ASCII
)
_DELIMITER = r"[\x01-\t\x0e-!#-*,/:-@\[-`{-~]"  # ASCII, but no part of a number or a quote
_DECLARATION = re.compile(rf'"?sep=({_DELIMITER})"?[ \t,;]*\n'.encode())  # Excel's


def _check_options(delimiter: object, decimal: object, header: object, skip: int) -> None:
    if delimiter is not None and not (
        isinstance(delimiter, str) and re.fullmatch(_DELIMITER, delimiter)
    ):
        raise InputError(f"{delimiter!r} cannot be a delimiter. Give one such as ';' or ':'.")
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r}.')
    if header is not None and not isinstance(header, bool):
        raise InputError(f"header must be True, False or None, not {header!r}. See also skip.")
    if skip < 0:
        raise InputError(f"Cannot skip {skip} lines. Give a number from 0 up.")


def _check_rows(rows: Rows, names: list[str], name: str) -> int:
    """The columns. Rows may differ in empty cells at their ends, and in notes that few have."""
    if not len(rows):
        raise InputError(
            f"{name} has no rows of numbers. If it should have, pass delimiter= or header=True."
        )
    last = [cell for cell in rows.cells(-1) if _SUMMARY.fullmatch(cell)]
    if last and not any(map(_SUMMARY.fullmatch, rows.cells(0))):
        raise InputError(
            f"{name}, line {rows.lines[-1]} looks like a summary of the rows above it. Remove it, "
            "or rename it if it is data."
        )
    width = commonest(rows.widths)
    named = max([width, *(i + 1 for i, heading in enumerate(names) if heading)])
    faulty = (rows.used > named) | (rows.widths < min(width, rows.used.max()))
    if faulty.any():
        row = int(np.argmax(faulty))
        count = int(rows.widths[row])
        raise InputError(
            f"{name}, line {rows.lines[row]} has {count} field{'s' * (count != 1)}, but most lines "
            f"have {width}, so column {min(count, width) + 1} is "
            f"{'missing' if count < width else 'extra'}. Correct it, or pass "
            f"{'skip= or ' * (row == 0)}delimiter=."
        )
    return named


def _find_rows(text: bytes, delimiter: str | None, decimal: str | None, skip: int) -> Rows:
    return Rows(text, delimiter or find_delimiter(text, skip, decimal), skip, _limits.ROWS + 1)


def read_table(
    source: Source,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Table:
    """Read text, .xlsx or .npy, plain or packed with gzip, bzip2 or xz.

    The format and the layout are found from the content. Where that leaves a doubt, InputError
    names the line and the argument that settles it. DataWarning says when a comment could be a row
    of data, or the names could be units.

    Args:
        source: A path, "-" for standard input, or an open file.
        delimiter: One character. A space stands for any run of spaces and tabs.
        decimal: "." or ",". The other mark may then stand between thousands.
        header: Whether the first row holds names. By default they may also follow titles.
        skip: The lines at the top to pass over.
        encoding: By default UTF-8, UTF-16 or UTF-32, and failing those Windows-1252.
        sheet: Its name or its index from 0. By default the one that has numbers.
    """
    skip = as_integer(skip, "skip")
    _check_options(delimiter, decimal, header, skip)
    name = name_of(source)
    data = read_bytes(source, name)
    if data.startswith(_xlsx.MAGIC):
        key = sheet if sheet is None or isinstance(sheet, str) else as_integer(sheet, "sheet")
        text, guessed = _xlsx.sheet_as_text(data, name, key, decimal or "."), False
        delimiter = "\t"
    elif sheet is not None:
        raise InputError(f"{name} is not a workbook, so it has no sheet {sheet!r}. Leave that out.")
    elif data.startswith(_npy.MAGIC):
        if skip or header:
            raise InputError(
                f"{name} is an array, with no header or lines to skip. Leave that out."
            )
        return _npy.read_npy(data, name)
    else:
        text, guessed = as_utf8(data, name, None if isinstance(source, io.TextIOBase) else encoding)
    del data

    if declared := _DECLARATION.match(text):
        delimiter, skip = delimiter or declared[1].decode(), max(skip, 1)
    if listed := gslib_names(text, skip) if header is None else None:
        header, skip = False, skip + 2 + len(listed)
    rows = _find_rows(text, delimiter, decimal, skip)
    marked = _comments.marked_lines(text, skip)
    if labelled := _comments.unmarked(rows, marked):
        rows = _comments.with_marks(_find_rows(labelled, delimiter, decimal, skip), text)
    _limits.check_shape(len(rows), int(rows.widths.max(initial=0)), name)
    if delimiter is None and decimal is None:
        check_lone_column(rows, name)
    names, rows, header_doubt = split_header(rows, name, header)
    names = listed or names or []
    comment_doubt = _comments.doubt_about(marked, rows, names, name)
    width = _check_rows(rows, names, name)
    for doubt in filter(None, (header_doubt, comment_doubt)):
        warnings.warn(doubt, DataWarning, stacklevel=2)
    headings = [*map(_cells.unguard, names), *[""] * width][:width]
    return Table._wrap(name, TextColumns(rows, width, decimal), headings, rows.lines, guessed)
