"""Writes a model, or any function, on a regular grid."""

import dataclasses
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._arguments import Array
from .._errors import InputError
from .._geometry import Geometry, box_around, wrapped_into
from .._model import Model
from .._progress import Progress, watched
from . import _models
from ._csv import format_of, write_csv
from ._esri import write_esri
from ._grid import Grid, evaluate
from ._lattice import as_region, lay_out
from ._netcdf import write_netcdf
from ._npy import write_npy
from ._png import figure_class, write_png
from ._write_table import as_names


def _as_csv(path: str | os.PathLike[str], grid: Grid) -> None:
    write_csv(path, grid.axis_names + grid.value_names, map(np.hstack, grid.blocks()))


def _as_npy(path: str | os.PathLike[str], grid: Grid) -> None:
    width = len(grid.value_names)
    write_npy(path, grid.shape + (width,) * (width > 1), (values for _, values in grid.blocks()))


_WRITERS = {".npy": _as_npy, ".asc": write_esri, ".nc": write_netcdf, ".png": write_png}
_FLAT = {".asc": (2,), ".png": (1, 2)}
"""The formats that hold one value, and the numbers of axes that they can show."""


def grid_format(path: str | os.PathLike[str]) -> str:
    """The extension, once it is clear that such a file can be written."""
    if path == "-" or format_of(path) in (".csv", ".tsv"):
        return ".csv"
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(
            f"Cannot tell a grid format from {os.fspath(path)}. "
            f"End it in .csv, .tsv, {', '.join(_WRITERS)}."
        )
    if suffix == ".png":
        figure_class()
    return suffix


def plan_axes(
    path: str | os.PathLike[str],
    around: Array | None,
    width: int,
    region: Any,
    shape: Any,
    spacing: Any,
    geometry: Geometry = None,
) -> list[Array]:
    """The nodes along each axis, for `width` values and by default `around` those points."""
    suffix = grid_format(path)
    if region is not None:
        bounds = as_region(region, None if around is None else around.shape[1])
    elif around is not None:
        bounds = as_region(box_around(around, geometry), None)
    else:
        raise InputError("Only a Model has a region of its own. Pass region=.")
    axes = lay_out(bounds, shape, spacing, may_grow=region is None, square=suffix == ".asc")
    if geometry == "sphere" and region is None and len(axes) > 1:  # It may have grown past a pole.
        axes[1] = axes[1][abs(axes[1]) <= 90]
    rank = sum(len(axis) > 1 for axis in axes)
    if suffix in _FLAT and rank not in _FLAT[suffix]:
        raise InputError(
            f"{os.fspath(path)} cannot hold a {rank}-D grid. Write .nc, .npy or .csv"
            + (", or take a slice: a region with the same low and high." if rank > 2 else ".")
        )
    if suffix in _FLAT and width > 1:
        raise InputError(
            f"{os.fspath(path)} holds one value at a node, not {width}. Write .nc, .npy or .csv."
        )
    return axes


def write_grid(
    path: str | os.PathLike[str],
    function: Model | Callable[[Array], Any],
    *,
    region: Any = None,
    shape: int | Sequence[int] | None = None,
    spacing: float | Sequence[float] | None = None,
    names: Sequence[str] | None = None,
    progress: Progress = None,
) -> tuple[Array, ...]:
    """Evaluate on a grid and write it, in blocks. Return the nodes along each axis.

    Values are written in double. A failure leaves `path` as it was.

    Args:
        path: Ends in .csv, .tsv, .npy, .asc (ESRI ASCII), .nc (NetCDF) or .png. "-" is CSV on
            standard output. In an array the first coordinate runs fastest: (ny, nx).
        function: A model, or a function from (n, d) points to (n, ...) values.
        region: A low and a high for each axis. By default, the box around a model's centres. The
            same low and high make a slice.
        shape: The nodes along each axis, as (nx, ny), or along all of them.
        spacing: In place of `shape`, the step along each axis or all of them.
        names: Those of the coordinates, then of the values.
        progress: As for `rk.fit`.
    """
    if not callable(function):
        raise InputError(f"function must be a Model or callable, not {type(function).__name__}.")
    model = function if isinstance(function, Model) else None
    if model and model.drift_coefficients.size:
        raise InputError(
            "The model has a drift, whose covariates a grid lacks. Pass a function in its place, "
            "such as lambda x: model(x, drift=covariates_at(x)), and a region."
        )
    around = model.centers if model else None
    if model:
        coords, values = _models.axis_names(model), _models.value_names(model)
        values = _models.in_parts(values, model._complex)
    else:
        corner = np.array([[axis[0] for axis in plan_axes(path, None, 1, region, shape, spacing)]])
        first = evaluate(function, corner)
        coords = _models.plain_axis_names(corner.size)
        values = _models.in_parts(
            _models.plain_value_names(first.shape[1:]), first.dtype.kind == "c"
        )
    geometry = model.geometry if model else None
    axes = plan_axes(path, around, len(values), region, shape, spacing, geometry)
    if around is not None and geometry is not None:
        around = wrapped_into(around, geometry, np.array([axis[[0, -1]] for axis in axes]))
    labels = as_names(coords + values if names is None else names, len(coords + values))
    block = _models.block_size(model) if model else _models.BLOCK
    grid = Grid(function, axes, labels[: len(axes)], labels[len(axes) :], block, around)
    write = _WRITERS.get(grid_format(path), _as_csv)
    watched(progress, lambda report: write(path, dataclasses.replace(grid, report=report)))
    return tuple(axes)
