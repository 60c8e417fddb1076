"""What the text in a cell of a table means."""

import re
from collections.abc import Iterable

_MISSING = frozenset(("", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "-", "--", "?", "."))
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|infinity)", re.ASCII)
_WITH_SEPARATORS = re.compile(r"[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


def _tidy(cell: str) -> str:
    """Lower case, with a typographic minus and a Fortran exponent spelled the usual way."""
    return cell.strip().lower().replace("\N{MINUS SIGN}", "-").replace("d", "e")


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def looks_numeric(cell: str) -> bool:
    """Whether it is a number with either decimal mark."""
    text = _tidy(cell)
    return bool(_WITH_SEPARATORS.fullmatch(text) or _NUMBER.fullmatch(text))


def has_decimal_comma(cells: Iterable[str]) -> bool:
    """Whether some number has a comma that cannot be a thousands separator."""
    return any(
        "," in cell and looks_numeric(cell) and not _THOUSANDS.fullmatch(_tidy(cell))
        for cell in cells
    )


def canonical(cell: str, decimal: str, grouped: bool) -> str | None:
    """The number in a form that `float` reads, "nan" if it is missing, or None if it is neither.

    The mark that is not `decimal` is accepted between thousands only if `grouped`.
    """
    if is_missing(cell):
        return "nan"
    text = _tidy(cell)
    if decimal == ",":
        text = text.translate(str.maketrans(",.", ".,"))
    if grouped and _THOUSANDS.fullmatch(text):
        text = text.replace(",", "")
    return text if _NUMBER.fullmatch(text) else None
