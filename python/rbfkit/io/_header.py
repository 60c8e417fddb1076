"""Finds the names of the columns of a table."""

import io
import itertools
import re

from .. import _scan
from .._errors import InputError
from . import _limits
from ._cells import is_missing, is_number, quoted
from ._rows import Rows
from ._top import Top

_UNIT = re.compile(
    r"[(\[].*[)\]]|[-=_ ]*|[kcmµn]?[mgs](/\w+|\^?[23²³])?|ft|deg\w*|°\w?|%|pp[mb]|mgal|nt|[khm]?pa"
    r"|(kilo|centi|milli)?met(re|er)s?|feet|inches|m?bar|kelvin|celsius|percent|units?:?"
    r"|[µμu]gal|[kmg]?hz|[km]v|psi|yd|m?rad|secs?|hrs?|m ?a\.?s\.?l\.?",
    re.IGNORECASE,
)
_ALSO_A_NAME = re.compile(r".|[A-Z][a-z]|(?i:psi|rad|sec)")  # such as an element or an angle
_AXIS = re.compile(r"([xyz]|lon|long|longitude|lat|latitude|(east|north)(ing)?)([ _(\[].*)?", re.I)
_QUANTITY = re.compile(r"id|name|site|station|well|depth|elevation|height|value|time|date", re.I)
_COMMENT_MARK = re.compile(rb"\A\s*(#|%|//)+")
_RULE = re.compile("[-=_+: ]{3,}")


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


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    known = sum(bool(_UNIT.fullmatch(cell)) for cell in filled)
    return 2 * known > len(filled) or 2 * len(set(filled)) <= len(filled)


def _has_row_names(data: Rows) -> bool:
    """R writes them without a heading: quoted, or as words, or counting from 1."""
    first = data[:3].column(0)
    in_quotes = data.text[data.starts[0]] == ord('"')
    return in_quotes or first == ["1", "2", "3"] or not any(map(is_number, first))


def _has_familiar_name(cells: list[str]) -> bool:
    compass = {"e", "n"} <= {cell.lower() for cell in cells}
    return compass or any(_AXIS.fullmatch(cell) or _QUANTITY.fullmatch(cell) for cell in cells)


def _could_both_be_names(upper: list[str], lower: list[str]) -> bool:
    """Whether the upper row is as full as a header, and the lower one has no familiar name."""
    if len(upper) != len(lower) or _has_familiar_name(lower):
        return False
    filled = [cell for cell in upper if cell]
    covers = all(over for over, under in zip(upper, lower, strict=True) if under)
    details = any(cell.endswith(":") or is_number(cell) for cell in filled)
    return covers and len(set(filled)) == len(filled) > 1 and not details


def _has_units_of(upper: list[str], lower: list[str]) -> bool:
    """Units that are not known may still show by repeating, or by standing under axes."""
    filled = [cell for cell in lower if cell]
    return _could_both_be_names(upper, lower) and (
        len(set(filled)) < len(filled)
        or any(_UNIT.fullmatch(cell) and not _ALSO_A_NAME.fullmatch(cell) for cell in filled)
        or sum(bool(_AXIS.fullmatch(cell)) for cell in upper) > 1
    )


def _names_among(above: list[list[str]], data: Rows, width: int) -> list[str] | None:
    """The last row above the data that spans them, unless it has the units of the one before."""
    used = min(int(data.used.max()), width)
    names = None
    for upper, cells in reversed(list(itertools.pairwise([[], *above]))):
        if len(cells) == width - 1 == used - 1 > 1 and names is None and _has_row_names(data):
            return ["", *cells]
        if len(cells) < used or (len(cells) > width and data.delimiter == " "):
            break
        if sum(map(bool, cells)) > 1 or used <= 2:
            names = cells
        if not (_is_units(cells) or _has_units_of(upper, cells)):
            break
    return names


def _doubt_about(names: list[str] | None, above: list[list[str]], name: str) -> str | None:
    for upper, lower in itertools.pairwise(above):
        if lower is names and _could_both_be_names(upper, lower):
            return (
                f"{name} has two rows that could be its header. The names were taken from the one "
                f"with {quoted(lower[-1] or lower[0])}. If those are units, put them in brackets. "
                "If the row above is a title, pass skip=."
            )
    return None


def _check_titles(above: list[list[str]], data: Rows, width: int, name: str) -> None:
    """A header of another width, or a faulty first row of data, must not pass for a title."""
    words = re.split(r"[\s,;|]+", " ".join(above[-1]).strip())
    numbers = len(words) == width > 1 and all(map(is_number, words))  # with another delimiter
    spanning = [len(cells) == width > 1 and all(cells) for cells in above]
    narrow = data.delimiter != " " and sum(map(bool, above[-1])) > 1
    if narrow or numbers or any(spanning):
        count = len(above[-1])
        raise InputError(
            f"{name}, line {data.lines[0]} has {width} fields, and the row above it {count}. "
            "Correct that. If the rows above are titles, pass skip=."
        )


def _commented_header(rows: Rows) -> list[list[str]]:
    """The comments just above the rows that could be their names, or names and then units."""
    found: list[list[str]] = []
    start = int(rows.starts[0])
    while len(found) < 2:
        end = start
        while end and rows.text[end - 1] in b" \t\n":
            end -= 1
        start = rows.text.rfind(b"\n", 0, end) + 1
        line = rows.text[start:end]
        if len(line) > 2**20 or not _COMMENT_MARK.match(line):
            break
        cells = [c.strip() for c in _scan.row(_COMMENT_MARK.sub(b"", line), rows.delimiter, 0)]
        if len(cells) > rows.widths[0] or all(map(is_number, filter(None, cells))):  # Prose
            break
        found.insert(0, cells)
    return found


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


def split_header(
    rows: Rows, name: str, header: bool | None
) -> tuple[list[str] | None, Rows, str | None]:
    """The names, if there are any; the rows of data; and a warning, if the names may be units."""
    if not len(rows) or header is False:
        return None, rows, None
    if header or _counts_columns(rows, name):
        return rows.cells(0), rows[1:], None
    top = Top(rows)
    start = top.find_start()
    if start is None:
        return None, rows[:0], None
    data = rows[start:]
    above = [rows.cells(row) for row in range(max(start - 4, 0), start)]
    above = [cells for cells in above if not _RULE.fullmatch("".join(cells))]
    if start == len(above) == 1:  # The names may be in a comment, over a plain row of units.
        above[:0] = [c for c in _commented_header(rows)[-1:] if _has_units_of(c, above[0])]
    names = _names_among(above, data, top.width)
    names = names or _names_among(_commented_header(data), data, top.width)
    if above and not names and data.widths[0] == top.width:
        _check_titles(above, data, top.width, name)
    return names, data, _doubt_about(names, above, name)
