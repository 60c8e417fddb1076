"""Writes an ESRI ASCII raster: square cells centred on the nodes, from the top row down."""

import dataclasses
import os

import numpy as np

from .. import _scan
from .._atomic import replacing
from .._errors import InputError
from ._grid import Grid

_NO_DATA = -9999


def write_esri(path: str | os.PathLike[str], grid: Grid) -> None:
    x, y = (grid.axes[i] for i in grid.free)
    width, height = (float(np.ptp(axis)) / (len(axis) - 1) for axis in (x, y))
    if abs(width - height) * (len(y) - 1) > 1e-3 * width:  # The top row would be out of place.
        raise InputError(
            f"{os.fspath(path)} needs square cells, and these are {width:.9g} by {height:.9g}. "
            "Give one spacing in place of the shape, or write .nc."
        )
    header = {"ncols": len(x), "nrows": len(y), "xllcenter": x[0], "yllcenter": y[0]}
    header |= {"cellsize": width, "NODATA_value": _NO_DATA}
    axes = [axis[::-1] if axis is y else axis for axis in grid.axes]
    with replacing(path) as file:
        file.write("".join(f"{key} {value}\n" for key, value in header.items()).encode())
        column = 0
        for _, block in dataclasses.replace(grid, axes=axes).blocks():
            values = np.where(np.isfinite(block), block, _NO_DATA).reshape(1, -1)
            while values.size:  # A block may begin and end within a row.
                part, values = np.hsplit(values, [len(x) - column])
                column = (column + part.size) % len(x)
                file.write(_scan.format(part, " ")[:-1] + (b" " if column else b"\n"))
