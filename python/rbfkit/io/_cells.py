"""What the text in a cell of a table means."""

import enum
import re

MISSING = ["", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "-", "--", "?", "."]


class Kind(enum.IntEnum):
    """Those up to OTHER are also the scanner's."""

    UNMARKED = 0
    POINT = 1
    COMMA = 2
    POINT_OR_THOUSANDS = 3
    """Such as 1.250."""
    COMMA_OR_THOUSANDS = 4
    MISSING = 5
    OTHER = 6


_TYPOGRAPHY = str.maketrans(
    {chr(0xFEE0 + ord(c)): c for c in "0123456789+-.,"}  # full width
    | {"\N{MINUS SIGN}": "-", "d": "e", "q": "e"}
    | dict.fromkeys("\xa0\u2009\u202f\u2019", "'")  # between thousands
)
_NUMBER = re.compile(r"[-+]?((\d+(\.\d*|,\d+)?|[.,]\d+)(e[-+]?\d+)?|inf|infinity)", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
# Fortran drops the letter to make room for an exponent of three digits.
_BARE_EXPONENT = re.compile(r"([-+]?\d?\.\d{3,})([-+][1-3]\d\d)", re.ASCII)
_DECORATED = re.compile(
    r"[-+]?[<>~≤≥$€£(] ?[-+]?[\d.,]+\)?"
    r"|[-+]?[\d.,]+ ?([-%€]|°.*)"
    r"|[-+]?(\d+[.,]\d+ ?|\d+ )[a-zA-Zµ/]{1,5}"
    r"|[-+]?\d{1,3}( \d{3})+([.,]\d+)?"
)
_SPOILT = re.compile(r"#[A-Z/0]+[!?]|\*{3,}|[<>≤≥]? ?[-+]?[.,]*\d[\d.,]*")


def read(cell: str) -> tuple[Kind, str]:
    """Its kind, and its number as `float` takes it. A doubtful mark is taken as the decimal one."""
    text = cell.strip().lower()
    if text in MISSING:
        return Kind.MISSING, "nan"
    text = text.translate(_TYPOGRAPHY)
    grouped = _GROUPED.fullmatch(text)
    if _NUMBER.fullmatch(text):
        if "," in text:
            return Kind.COMMA_OR_THOUSANDS if grouped else Kind.COMMA, text.replace(",", ".")
        marked = Kind.POINT if "." in text else Kind.UNMARKED
        return Kind.POINT_OR_THOUSANDS if grouped else marked, text
    if grouped:
        mark = grouped[2] or {",": ".", ".": ","}.get(grouped[1], "")
        kind = {".": Kind.POINT, ",": Kind.COMMA, "": Kind.UNMARKED}[mark]
        return kind, text.replace(grouped[1], "").replace(",", ".")
    if bare := _BARE_EXPONENT.fullmatch(text):
        return Kind.POINT, f"{bare[1]}e{bare[2]}"
    return Kind.OTHER, "nan"


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def is_number(cell: str) -> bool:
    return read(cell)[0] < Kind.MISSING


def is_decorated_number(cell: str) -> bool:
    """Whether it is like <0.1, (2.5) or 12 m: not readable, but hardly a label either."""
    return bool(_DECORATED.fullmatch(cell))


def is_spoilt_number(cell: str) -> bool:
    """Whether it is like #DIV/0!, <0.1, 1..5 or Fortran's ****, which stand where numbers would."""
    return bool(_SPOILT.fullmatch(cell))


def quoted(cell: str) -> str:
    """For a message."""
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")


def _needs_guard(name: str) -> bool:
    bare = name.lstrip("'").strip()
    active = (*"=+-@\uff1d\uff0b\uff0d\uff20", "sep=")
    return bool(bare) and (bare.startswith(active) or read(bare)[0] != Kind.OTHER)


def guard(name: str) -> str:
    """Put an apostrophe before a heading that would be taken for a formula, or for data."""
    return f"'{name}" if _needs_guard(name) else name


def unguard(name: str) -> str:
    return name.removeprefix("'") if _needs_guard(name) else name
