"""Speaks of lines and flags, where the library speaks of rows and arguments."""

import contextlib
import re
import sys
import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from .._errors import InputError, SolveError
from ..io import Table

_FLAGS = (
    "epsilon|degree|smoothing|scale|geometry|duplicates|nan_policy|precision|solver|tol|neighbors"
)
_TABLE_FLAGS = "delimiter|decimal|header|skip|encoding|sheet"


def say(kind: str, message: object) -> None:
    """One line on standard error, whatever a file or its name has put into the message."""
    text = str(message).replace("header=True", "header=").replace("header=False", "--no-header")
    text = re.sub(
        rf'\b({_TABLE_FLAGS})=(?=[ ."])("?)', lambda m: f"--{m[1]}{m[2] and ' '}{m[2]}", text
    )
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    if sys.stderr is not None:
        print(f"rbfkit: {kind}: {line}", file=sys.stderr)


def _as_flags(text: str) -> str:
    return re.sub(
        rf'\b({_FLAGS})=(?:"([^"]*)"|([-+.\de]*\d))?',
        lambda m: f"--{m[1].replace('_', '-')} {m[2] or m[3] or ''}".rstrip(),
        text.replace("solve with safe=True", "drop --no-safe"),
    )


def _as_lines(text: str, table: Table, columns: Sequence[int]) -> str:
    def place(match: re.Match[str]) -> str:
        row = int(match[1])
        if not match[2]:
            return table._place(row)
        test, what = (np.isnan, "a missing") if match[2] == "NaN" else (np.isinf, "an infinite")
        column = next((column for column in columns if test(table[column][row])), None)
        return f"{table._place(row, column)} has {what} value"

    return re.sub(r"\b(?:points|values|normals|x)\[(\d+)\](?: is (NaN|infinite))?", place, text)


@contextlib.contextmanager
def counting_from(start: int) -> Iterator[None]:
    """Make the warnings about a block of queries count the rows of the whole."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for warning in caught:
        text = re.sub(r"(?<=\bx\[)\d+", lambda m: str(start + int(m[0])), str(warning.message))
        warnings.warn(text, warning.category, stacklevel=1)


@contextlib.contextmanager
def reporting_on(source: Table | str, columns: Sequence[int] = ()) -> Iterator[None]:
    """Print the library's warnings, and raise its errors, in terms of a table or another file."""

    def reword(message: object) -> str:
        text = _as_flags(str(message))
        if isinstance(source, str):
            return f"{source}: " + re.sub(r"\bx\[\d+\]", "A node", text)
        return f"{source._source}: {_as_lines(text, source, columns)}"

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (InputError, SolveError, MemoryError) as error:
            raise InputError(reword(str(error) or "Out of memory.")) from None
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        say("warning", reword(message))
