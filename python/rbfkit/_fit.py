"""Fitting scattered data."""

from collections.abc import Iterable
from typing import Any

from . import _core, kernels, solvers
from ._arguments import Array, as_columns, as_points, default_precision, is_extended
from ._constraints import (
    Constraint,
    arrays_of,
    gradient_columns,
    like_all,
    listed_constraints,
    read_gradients,
    to_core,
)
from ._errors import warn
from ._geometry import Geometry, check_periods
from ._model import Model, as_values
from ._names import by_name, column_names, labels_of
from ._options import DEFAULT_KERNEL, is_default, make_options, resolution_of
from ._progress import Progress, watched
from ._search import is_auto


def fit(
    points: Any,
    values: Any,
    kernel: str | kernels.Kernel = DEFAULT_KERNEL,
    *,
    epsilon: Any = None,
    degree: int | None = None,
    smoothing: Any = 0.0,
    scale: Any = None,
    geometry: Geometry = None,
    centers: Any = None,
    sigma: Any = None,
    drift: Any = None,
    robust: bool = False,
    gradients: Any = None,
    constraints: Iterable[Constraint] | Constraint = (),
    duplicates: str = "mean",
    nan_policy: str = "raise",
    precision: str | None = None,
    solver: solvers._Solver = "auto",
    progress: Progress = None,
) -> Model:
    """Fit s(x) = sum_j w_j phi(epsilon |x - x_j|) + p(x) to scattered data.

    What is "auto" among the kernel, epsilon, the smoothing and the scale is chosen by how well it
    predicts the data; see `rk.Search`. `model.report.candidates` lists what was tried.

    Args:
        points: (N, d), or (N,) in one dimension. The names of a data frame's columns are kept, and
            frames of `centers` and of queries are matched to them.
        values: (N, ...), real or complex.
        kernel: One of `rk.kernels.NAMES`, an object from `rk.kernels`, or "auto". If the default
            is too rough for the derivatives that are given, the least odd power of r that is not
            takes its place.
        epsilon: About one over the width of the kernel, in the coordinates that `scale` leads to.
            A number, one for each centre, "auto" or an `rk.Search`. By default 1 for polyharmonic
            kernels, which need none, and otherwise "auto".
        degree: Of the polynomial p; -1 for none. By default the least that the kernel needs, and
            at least 0.
        smoothing: Added to the diagonal, as in SciPy. A number, (N,), "auto" or an `rk.Search`.
        scale: "range" maps each axis to [0, 1]. (d,) factors multiply the axes, and a (d, d)
            matrix S maps x to S @ x. "auto" chooses the factors, and "anisotropic" a rotation
            too; `rk.Anisotropy` gives one. Queries and derivatives stay in the units of `points`.
        geometry: "sphere" if the first two coordinates are a longitude and a latitude in degrees,
            or `rk.Periodic(periods)`. On the sphere, epsilon is per degree of arc.
        centers: (n, d), or a count of them to choose among the points, for a fit by least squares.
            Or `rk.Reduce(tol)`, for as few as meet every value to `tol` of their range.
        sigma: (N,) relative standard errors. The smoothing is multiplied by their squares, and a
            smoothing of 0 then means "auto".
        drift: (N, k) or (N,) covariates, as more terms of p. Queries then take `drift=` too.
        robust: Whether to leave out the rows that their neighbours contradict, which
            `model.report.outliers` lists. A smoothing of 0 then means "auto".
        gradients: (N, ..., d), as `model.gradient(points)` is to be. NaN where unknown.
        constraints: `rk.Condition` and `rk.Inequality` objects, at any points. The smoothing is
            only for the values, so they and the gradients hold exactly.
        duplicates: The value at a repeated point: "mean", "mode", "min" or "max"; or "error".
        nan_policy: "raise", or "omit" to leave out each row with a NaN or a masked entry.
        precision: "double", "double-double", "quad", or "auto" for the cheapest that solves the
            system reliably. By default quad if an argument is, and otherwise double.
        solver: "dense", "centro", "circulant", "sparse", "fmm", "local", "spline", or an object
            from `rk.solvers`. "auto" takes the cheapest that yields the global interpolant.
        progress: True, False, or a function of the stage's name and the fraction of it done.
            By default a bar appears on a terminal or in a notebook once the work has taken a
            second.

    Raises:
        InputError: An argument is wrong.
        SolveError: The system could not be solved.
        MemoryError: It would not fit in memory.

    Warns:
        AccuracyWarning: The model should not be trusted.
        DataWarning: Conflicting repeats were merged, or polynomial terms dropped.
    """
    coordinates, data, options = prepare(
        points,
        values,
        kernel=kernel,
        epsilon=epsilon,
        degree=degree,
        smoothing=smoothing,
        scale=scale,
        geometry=geometry,
        centers=centers,
        sigma=sigma,
        drift=drift,
        robust=robust,
        gradients=gradients,
        constraints=constraints,
        duplicates=duplicates,
        nan_policy=nan_policy,
        precision=precision,
        solver=solver,
    )
    arguments = coordinates, as_columns(data), data.dtype.kind == "c", options
    core = watched(progress, lambda callback: _core.fit(*arguments, callback))
    warn(core.warnings)
    replaced = is_auto(kernel) or (is_default(kernel) and core.of_fit)
    chosen = kernels._from_core(core.kernel) if replaced else kernel
    labels = labels_of(column_names(points), () if drift is None else column_names(drift))
    return Model._wrap(core, kernels.get(chosen), data.shape[1:], labels)


def prepare(points: Any, values: Any, **options: Any) -> tuple[Array, Array, _core.FitOptions]:
    """The arguments of `fit` as the core takes them. Every option but `progress` must be given."""
    precision, names = options["precision"], column_names(points)
    extended = is_extended(precision)
    coordinates = as_points(points, "points", extended=extended)
    centers = options["centers"] = by_name(options["centers"], names, "centers")
    check_periods(options["geometry"], coordinates.shape[1])
    data, resolution = as_values(values, extended), resolution_of(points)
    more = read_gradients(options.pop("gradients"), names, extended)
    listed = listed_constraints(options.pop("constraints"), "constraints")
    if more or listed:
        data = like_all(data, more + arrays_of(listed))
        if more:
            options["gradients"] = gradient_columns(more[0], data, coordinates.shape[1])
        options["constraints"] = to_core(listed, names, data, "constraints")
        more += arrays_of(listed)
    options["precision"] = precision or default_precision(
        coordinates,
        data,
        options["epsilon"],
        options["smoothing"],
        options["scale"],
        centers,
        *more,
    )
    return coordinates, data, make_options(resolution=resolution, **options)
