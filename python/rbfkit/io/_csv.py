"""Writes rows of numbers as delimited text."""

import bz2
import contextlib
import decimal
import functools
import gzip
import lzma
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from .. import _scan
from .._arguments import FLOAT64, Array
from .._atomic import replacing
from ._cells import guard
from ._columns import as_quad

# The higher levels take several times as long, and save little on digits.
PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 3, file, mtime=0),
    ".bz2": functools.partial(bz2.BZ2File, mode="wb"),
    ".xz": functools.partial(lzma.LZMAFile, mode="wb", preset=1),
}
_CELLS_AT_ONCE = 2**18


def _heading(name: str, alone: bool) -> str:
    name = guard(name.strip())
    if re.search(r'^[#%/`]|[,;|"\t\r\n]', name) or (alone and " " in name):
        return '"' + name.replace('"', '""') + '"'
    return name


def _rounded(number: Any, digits: int) -> str:
    context = decimal.Context(prec=digits)
    top, bottom = map(decimal.Decimal, number.as_integer_ratio())
    rounded = context.normalize(context.divide(top, bottom))
    return format(rounded, "f" if -5 < rounded.adjusted() < 16 else "e")


def _spell(number: Any, digits: int | None) -> str:
    if not np.isfinite(number):
        return str(float(number))
    text = _rounded(number, digits or 33)
    return text if digits or as_quad(text) == number else _rounded(number, 36)


def lines(block: Array, delimiter: str, digits: int | None = None) -> Iterator[bytes]:
    step = _CELLS_AT_ONCE // block.shape[1] + 1
    for start in range(0, len(block), step):
        part = block[start : start + step]
        if part.dtype == FLOAT64 and digits is None:
            yield _scan.format(part, delimiter)
        else:
            rows = (delimiter.join(_spell(x, digits) for x in row) for row in part.tolist())
            yield "".join(row + "\n" for row in rows).encode()


def format_of(path: str | os.PathLike[str]) -> str:
    """The extension, before any that asks for compression."""
    name = Path(os.fspath(path).lower())
    return name.with_suffix("").suffix if name.suffix in PACKERS else name.suffix


@contextlib.contextmanager
def _writer(path: str | os.PathLike[str]) -> Iterator[Callable[[bytes], object]]:
    if path != "-":
        pack = PACKERS.get(Path(path).suffix.lower(), contextlib.nullcontext)
        with replacing(path) as file, pack(file) as packed:
            yield packed.write
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        yield sys.stdout.buffer.write
        sys.stdout.buffer.flush()
    else:
        yield lambda text: sys.stdout.write(text.decode())


def write_csv(
    path: str | os.PathLike[str],
    names: Sequence[str] | None,
    blocks: Iterable[Array],
    digits: int | None = None,
) -> None:
    delimiter = "\t" if format_of(path) == ".tsv" else ","
    with _writer(path) as write:
        if names is not None:
            headings = (_heading(name, len(names) == 1) for name in names)
            write((delimiter.join(headings) + "\n").encode(errors="replace"))
        for block in blocks:
            for text in lines(block, delimiter, digits):
                write(text)
