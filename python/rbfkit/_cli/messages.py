"""Speaks of lines and flags, where the library speaks of rows and arguments."""

import contextlib
import re
import sys
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from .._errors import InputError, SolveError
from ..io import Table
from .flags import as_flags

_TABLE_FLAGS = "delimiter|decimal|header|skip|encoding|sheet"


def say(kind: str, message: object) -> None:
    """One line on standard error, whatever a file or its name has put into the message."""
    text = str(message).replace("header=True", "header=").replace("header=False", "--no-header")
    text = text.replace("Pass it to load as kernel=.", "Only a Python program can supply it.")
    text = re.sub(
        rf'\b({_TABLE_FLAGS})=(?=[ ."])("?)', lambda m: f"--{m[1]}{m[2] and ' '}{m[2]}", text
    )
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    if sys.stderr is not None:
        print(f"rbfkit: {kind}: {line}", file=sys.stderr)


def _as_lines(text: str, table: Table, columns: Sequence[int], arrays: str) -> str:
    """`arrays` is a pattern for the names of those whose rows are the table's."""

    def place(match: re.Match[str]) -> str:
        row = int(match[2])
        if row >= len(table):  # One that the library added, such as a point off a surface.
            return "an added point" + (f" is {match[3]}" if match[3] else "")
        if not match[3]:
            what = {"sigma": "the sigma on ", "gradients": "the gradient on "}.get(match[1], "")
            return what + table._place(row)
        test, what = (np.isnan, "a missing") if match[3] == "NaN" else (np.isinf, "an infinite")
        column = next((column for column in columns if test(table[column][row])), None)
        return f"{table._place(row, column)} has {what} value"

    return re.sub(rf"\b({arrays})\[(\d+)\](?: is (NaN|infinite))?", place, text)


def _as_centers(text: str, table: Table | None) -> str:
    def place(match: re.Match[str]) -> str:
        row = int(match[1])
        if table is None or row >= len(table):
            return f"centre {row + 1}"
        return f"the centre on {table._place(row)} of {table._source}"

    return re.sub(r"\bcenters\[(\d+)\]", place, text)


def _as_covariates(text: str, table: Table, drift: Sequence[int]) -> str:
    def name(match: re.Match[str]) -> str:
        return f"{match[1]} {table._list([drift[int(match[2])]])} of --drift"

    return re.sub(r"\b([Cc]olumn) (\d+) of drift\b", name, text) if drift else text


@contextlib.contextmanager
def counting_from(start: int) -> Iterator[None]:
    """Make the messages about a block of queries count the rows of the whole."""

    def moved(message: object) -> str:
        return re.sub(r"\b(x|sigma)\[(\d+)", lambda m: f"{m[1]}[{start + int(m[2])}", str(message))

    with warnings.catch_warnings(record=True) as caught:
        try:
            yield
        except InputError as error:
            raise InputError(moved(error)) from None
    for warning in caught:
        warnings.warn(moved(warning.message), warning.category, stacklevel=1)


@contextlib.contextmanager
def reporting_on(
    source: Table | str,
    columns: Sequence[int] = (),
    *,
    queries: bool = False,
    centers: Table | None = None,
    drift: Sequence[int] = (),
    lacking: Collection[str] = (),
    first: Callable[[str], str] = str,
) -> Iterator[None]:
    """Print the library's warnings, and raise its errors, in terms of a table or another file.

    The table holds the data of a fit, unless it holds `queries`. `columns` are all those that were
    read as numbers, and `drift` the covariates among them. `lacking` is as in `as_flags`.
    `first` rewords a message before all this.
    """

    def reword(message: object) -> str:
        text = _as_centers(as_flags(first(str(message)), lacking), centers)
        if isinstance(source, str):
            return f"{source}: " + re.sub(r"\bx\[\d+\]", "A node", text)
        arrays = "sigma|drift|" + ("x" if queries else "points|values|normals|gradients")
        text = _as_covariates(text, source, drift)
        return f"{source._source}: {_as_lines(text, source, columns, arrays)}"

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (InputError, SolveError, MemoryError) as error:
            raise InputError(reword(str(error) or "Out of memory.")) from None
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        say("warning", reword(message))
