"""Writes a table."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._arguments import FLOAT64, as_array, as_columns, as_integer
from .._errors import InputError
from ._csv import format_of, write_csv
from ._npy import write_npy

_OTHER_FORMATS = {
    *(".npy", ".npz", ".xlsx", ".xls", ".ods", ".parquet", ".nc", ".png", ".zip", ".rbf"),
    *(".json", ".geojson", ".shp", ".gpkg", ".tif", ".tiff", ".h5", ".hdf5", ".mat", ".vtk"),
}


def is_npy(path: str | os.PathLike[str]) -> bool:
    """Otherwise it is text. Raises InputError if its extension promises something else."""
    if Path(path).suffix.lower() == ".npy":
        return True
    if format_of(path) in _OTHER_FORMATS:
        raise InputError(
            f"Cannot write a table as {os.fspath(path)}. End it in .csv, .tsv or .npy."
        )
    return False


def as_names(given: Sequence[str], count: int) -> list[str]:
    names = [given] if isinstance(given, str) else list(given)
    if len(names) != count or not all(isinstance(name, str) for name in names):
        raise InputError(f"names must be {count} strings, one for each column, not {given!r}.")
    return names


def write_table(
    path: str | os.PathLike[str],
    data: Any,
    names: Sequence[str] | None = None,
    *,
    digits: int | None = None,
) -> None:
    """Write numbers as CSV, or by extension as .tsv or .npy. A failure leaves `path` as it was.

    Args:
        path: "-" is standard output. Text is packed if the name ends in .gz, .bz2 or .xz.
        data: (rows, columns), or (rows,) for one column. A .npy file holds them as float64.
        names: The header of text. A name that a spreadsheet would take for a formula or a number
            gets an apostrophe before it, which `read_table` removes.
        digits: The significant digits of text. By default, enough to read back the same number.
    """
    array = as_array(data, "data")
    if array.ndim not in (1, 2) or 0 in array.shape[1:]:
        raise InputError(f"data has shape {array.shape}. Give (rows, columns), or (rows,).")
    matrix = as_columns(array)
    names = None if names is None else as_names(names, matrix.shape[1])
    if digits is not None and not 1 <= (digits := as_integer(digits, "digits")) <= 40:
        raise InputError(f"digits is {digits}. Give a number from 1 to 40, or None.")
    if is_npy(path):
        write_npy(path, array.shape, [matrix.astype(FLOAT64, copy=False)])
    else:
        write_csv(path, names, [matrix], digits)
