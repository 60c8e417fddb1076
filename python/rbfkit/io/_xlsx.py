"""Turns a sheet of a workbook into tab-separated text, with a line for each of its rows."""

import contextlib
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from .._errors import InputError
from .._extras import require
from ._cells import is_number
from ._limits import check_expansion, check_size

MAGIC = b"PK\x03\x04"
_ROWS_OF_A_SHEET = 2**20


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Many programs state them wrongly.
    rows: Iterator[tuple[Any, ...]] = sheet.iter_rows(values_only=True)
    return rows


def _has_numbers(sheet: Any) -> bool:
    rows = itertools.islice(_rows(sheet), 1000)
    return any(is_number(str(cell)) for row in rows for cell in row if cell is not None)


def _choose(sheets: list[Any], key: str | int | None, name: str) -> Any:
    if key is None:
        found = [s for s in sheets if s.sheet_state == "visible" and _has_numbers(s)] or sheets[:1]
        if len(found) > 1:
            titles = ", ".join(sheet.title for sheet in found)
            raise InputError(f"{name} has numbers on several sheets: {titles}. Pass sheet=.")
    elif isinstance(key, str):
        found = [sheet for sheet in sheets if sheet.title.casefold() == key.casefold()]
        found = found or [sheet for i, sheet in enumerate(sheets, 1) if str(i) == key]
    else:
        found = [sheets[key]] if -len(sheets) <= key < len(sheets) else []
    if not found:
        titles = ", ".join(sheet.title for sheet in sheets)
        raise InputError(f"{name} has no sheet {key!r}. Its sheets are: {titles}.")
    return found[0]


def _field(cell: Any, mark: str) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return repr(cell).replace(".", mark)
    return '"' + " ".join(str(cell).replace('"', '""').splitlines()) + '"'


def _as_text(sheet: Any, mark: str, packed: int, name: str) -> bytes:
    lines: list[tuple[bytes, int]] = []
    size, width = 0, 1
    for row in _rows(sheet):
        line = "\t".join(_field(cell, mark) for cell in row).rstrip("\t").encode(errors="replace")
        used = max((i + 1 for i, cell in enumerate(row) if cell is not None), default=1)
        if used == 1 and line.startswith(b'"# '):  # Beside other cells, it is a label.
            line = b""
        lines.append((line, used))
        size, width = size + len(line), max(width, used)
        check_size(size + width * len(lines), name)
        check_expansion(size + width * len(lines), packed, name)
        if len(lines) > _ROWS_OF_A_SHEET:
            raise ValueError("it has more rows than a sheet can")
    return b"".join(line + b"\t" * (width - used) + b"\n" for line, used in lines)


def sheet_as_text(data: bytes, name: str, sheet: str | int | None, mark: str) -> bytes:
    """Formulas give the results that were saved with them."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if not any(part.startswith("xl/") for part in archive.namelist()):
                raise InputError(f"{name} is a zip file, but not .xlsx. Unpack it, or save CSV.")
            size = sum(part.file_size for part in archive.infolist())
        check_size(size, name)
        check_expansion(size, len(data), name)
        load = require("openpyxl", "openpyxl", "xlsx").load_workbook
        with (
            warnings.catch_warnings(action="ignore"),  # They are about styles and the like.
            contextlib.closing(load(io.BytesIO(data), read_only=True, data_only=True)) as book,
        ):
            return _as_text(_choose(book.worksheets, sheet, name), mark, len(data), name)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        reason = str(error).partition("\n")[0][:100]
        raise InputError(f"{name} is a damaged workbook ({reason}). Save it again.") from None
