"""NumPy's .npy format: read without pickle or trust in its header, and written in blocks."""

import io
import math
import os
import tokenize
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import _quad
from .._arguments import FLOAT64, Array
from .._atomic import replacing
from .._errors import InputError
from ._limits import check_shape
from ._table import CellError, Content, Table

MAGIC = b"\x93NUMPY"


class _ArrayColumns:
    def __init__(self, columns: list[Array]) -> None:
        self._columns = columns

    def content(self, column: int) -> Content:
        return Content.NUMBERS if self._columns[column].dtype.kind in "biuf" else Content.TEXT

    def numbers(self, column: int, extended: bool) -> Array:
        if self.content(column) != Content.NUMBERS:
            raise CellError(0, "it is not a number. Choose other columns.")
        values = self._columns[column]
        values = values.astype(values.dtype.newbyteorder("="), copy=False)
        with np.errstate(all="ignore"):
            return _quad.from_array(values) if extended else values.astype(FLOAT64)

    def text(self, column: int) -> list[str]:
        values = self._columns[column]
        if values.dtype.kind not in "SU":
            return list(map(str, values))
        encoding = "utf-8" if values.dtype.kind == "S" else "utf-32-le"
        values = values.astype(values.dtype.newbyteorder("<"))
        cells = (values[i : i + 1].tobytes() for i in range(len(values)))
        return [cell.decode(encoding, "replace").strip("\0 ") for cell in cells]


def _read_header(file: io.BytesIO, name: str) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    form = np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):  # It warns of files from Python 2.
            version = form.read_magic(file)[0]
            read = form.read_array_header_1_0 if version == 1 else form.read_array_header_2_0
            shape, fortran, dtype = read(file)
    except (
        *(ValueError, TypeError, LookupError, OverflowError, SyntaxError),
        *(RecursionError, MemoryError, tokenize.TokenError),
    ):
        raise InputError(f"{name} is damaged: its header is malformed. Save it again.") from None
    if version == 3 and dtype.names:  # That version is the second with names in UTF-8.
        dtype.names = tuple(
            n.encode("latin-1", "replace").decode(errors="replace") for n in dtype.names
        )
    return tuple(map(int, shape)), fortran, dtype


def read_npy(data: bytes, name: str) -> Table:
    file = io.BytesIO(data)
    shape, fortran, dtype = _read_header(file, name)
    types = [dtype[field] for field in dtype.names] if dtype.names else [dtype]
    allowed = "biufSU" if dtype.names else "biuf"
    if unfit := [kind for kind in types if kind.kind not in allowed or not kind.itemsize]:
        raise InputError(f"{name} holds the type {unfit[0].name}. Save an array of real numbers.")
    if len(shape) not in ((1,) if dtype.names else (1, 2)) or min(shape) < 1:
        raise InputError(f"{name} has shape {shape}. Save (rows, columns), one point to a row.")
    size, held = math.prod(shape) * dtype.itemsize, len(data) - file.tell()
    if size != held:
        raise InputError(
            f"{name} is damaged: it holds {held:,} bytes of data, which is not what its header "
            "says. Copy or save it again."
        )
    check_shape(shape[0], math.prod(shape[1:]) * len(types), name)
    array = np.frombuffer(data, dtype, offset=file.tell())
    if dtype.names:
        headings, columns = list(dtype.names), [array[field] for field in dtype.names]
    else:
        columns = list(array.reshape(shape[0], -1, order="F" if fortran else "C").T)
        headings = [""] * len(columns)
    return Table._wrap(name, _ArrayColumns(columns), headings, range(1, shape[0] + 1))


def write_npy(
    path: str | os.PathLike[str], shape: tuple[int, ...], blocks: Iterable[Array]
) -> None:
    with replacing(path) as file:
        header = {"descr": FLOAT64.str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
        for block in blocks:
            file.write(block.tobytes())
