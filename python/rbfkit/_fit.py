"""Fitting scattered data."""

from typing import Any

import numpy as np

from . import _core, kernels, solvers
from ._arguments import as_columns, as_points, default_precision, is_extended
from ._errors import warn
from ._model import Model, as_values
from ._options import make_options
from ._progress import Callback, watched


def _resolution(points: Any) -> float:
    """The relative rounding of coordinates that are held in less than double precision."""
    if type(points) is np.ndarray and points.itemsize >= 8:
        return 0.0
    kinds = getattr(points, "dtypes", getattr(points, "dtype", None))  # a DataFrame has several
    narrow = [
        float(np.finfo(kind).eps)
        for kind in (kinds if np.iterable(kinds) else [kinds])
        if isinstance(kind, np.dtype) and kind.kind == "f" and kind.itemsize < 8
    ]
    return max(narrow, default=0.0)


def fit(
    points: Any,
    values: Any,
    kernel: str | kernels.Kernel = "thin_plate_spline",
    *,
    epsilon: Any = None,
    degree: int | None = None,
    smoothing: Any = 0.0,
    scale: Any = None,
    duplicates: str = "mean",
    nan_policy: str = "raise",
    precision: str | None = None,
    solver: str | solvers.Dense = "auto",
    progress: bool | Callback | None = None,
) -> Model:
    """Fit s(x) = sum_j w_j phi(epsilon |x - x_j|) + p(x) to scattered data.

    Args:
        points: (N, d), or (N,) in one dimension.
        values: (N, ...), real or complex.
        kernel: One of `rk.kernels.NAMES`, or an object from `rk.kernels`.
        epsilon: About one over the width of the kernel, in the coordinates that `scale` leads to.
            Polyharmonic kernels, such as the default, need none.
        degree: Of the polynomial p; -1 for none. By default the least that the kernel needs, and
            at least 0.
        smoothing: Added to the diagonal, as in SciPy. A number, or (N,).
        scale: "range" maps each axis to [0, 1]. (d,) factors multiply the axes, and a (d, d)
            matrix S maps x to S @ x. Queries and derivatives stay in the units of `points`.
        duplicates: The value at a repeated point: "mean", "mode", "min" or "max"; or "error".
        nan_policy: "raise", or "omit" to leave out each row with a NaN or a masked entry.
        precision: "double", "double-double", "quad", or "auto" for the cheapest that solves the
            system reliably. By default quad if an argument is, and otherwise double.
        solver: "auto", "dense" or an `rk.solvers.Dense`.
        progress: True, False, or a function of the stage's name and the fraction of it done.
            By default a bar appears on a terminal once the work has taken a second.

    Raises:
        InputError: An argument is wrong.
        SolveError: The system could not be solved.
        MemoryError: It would not fit in memory.

    Warns:
        AccuracyWarning: The model should not be trusted.
        DataWarning: Conflicting repeats were merged, or polynomial terms dropped.
    """
    coordinates = as_points(points, "points", extended=is_extended(precision))
    data = as_values(values, is_extended(precision))
    options = make_options(
        kernel=kernel,
        epsilon=epsilon,
        degree=degree,
        smoothing=smoothing,
        scale=scale,
        duplicates=duplicates,
        nan_policy=nan_policy,
        precision=precision or default_precision(coordinates, data, epsilon, smoothing, scale),
        solver=solver,
        resolution=_resolution(points),
    )
    arguments = coordinates, as_columns(data), data.dtype.kind == "c", options
    core = watched(progress, lambda callback: _core.fit(*arguments, callback))
    warn(core.warnings)
    return Model._wrap(core, kernels.get(kernel), data.shape[1:])
