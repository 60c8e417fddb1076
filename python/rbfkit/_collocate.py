"""Solving linear differential equations."""

from collections.abc import Iterable
from typing import Any

from . import _core, kernels, solvers
from ._arguments import as_array, default_precision
from ._conditions import Condition, is_per_condition, stack_values
from ._constraints import Constraint, arrays_of, listed_constraints, to_core
from ._errors import warn
from ._model import Model
from ._names import by_name, labels_of
from ._options import as_method, make_options
from ._progress import Progress, watched
from ._search import is_auto


def collocate(
    conditions: Iterable[Constraint] | Constraint,
    kernel: str | kernels.Kernel = "auto",
    *,
    method: str = "symmetric",
    epsilon: Any = None,
    degree: int | None = None,
    smoothing: Any = 0.0,
    scale: Any = None,
    centers: Any = None,
    neighbors: int | str | None = None,
    duplicates: str = "mean",
    nan_policy: str = "raise",
    precision: str | None = None,
    solver: solvers._Solver = "auto",
    progress: Progress = None,
) -> Model:
    """Return the model that meets the conditions: a PDE's solution, or a fit to Hermite data.

    If the conditions are all plain values, the two global methods are the same as `rk.fit`.

    Args:
        conditions: The equation, and the boundary conditions or data. Data frames of points are
            matched by name to the first, whose order of axes every operator follows. The symmetric
            method also takes an `rk.Inequality` among them.
        kernel: It must be smooth enough for the operators. "auto" chooses by the leave-one-out
            errors; for "fd" it is the least odd power of r, from 3 up, above their order.
        method: "symmetric" applies each operator to its centre too, and solves by Cholesky.
            "kansa" uses plain kernels, and least squares if there are more equations than centres.
            "fd" solves a sparse system of RBF-FD stencils, in double, for up to millions of points.
        degree: For "fd", by default one above the order of the operators, and at least 3.
        smoothing: For "symmetric" and "kansa". A number, one for each condition or for each
            equation, "auto" or an `rk.Search`.
        centers: For "kansa", an array or a count; by default the distinct points. For "symmetric",
            an `rk.Reduce`.
        neighbors: For "fd", the points in a stencil. By default one more than twice the number of
            monomials.
        duplicates: What to do with an equation that others at its point imply: meet them in the
            "mean", or "error".
        solver: "dense", "centro" or "circulant"; "sparse" for "fd", and for "symmetric" with a
            kernel of compact support. "auto" uses a mirror or rings if the points and the
            operators have them.

    The other arguments are those of `rk.fit`.

    Raises:
        InputError: An argument is wrong, the kernel is too rough, or the conditions hold only
            derivatives, as those of a pure Neumann problem do.
        SolveError: The system could not be solved.
        MemoryError: It would not fit in memory.

    Warns:
        AccuracyWarning: The model misses its equations, or the system is nearly singular.
        DataWarning: Conditions contradict each other at a point, or polynomial terms were dropped.
    """
    listed = listed_constraints(conditions, "conditions")
    names = next((condition._names for condition in listed if condition._names), [])
    centers = by_name(centers, names, "centers")
    sizes = [len(condition.points) for condition in listed]
    values = stack_values(
        [c.values if isinstance(c, Condition) else as_array(0.0, "values") for c in listed],
        sizes,
        "conditions[{}].values",
    )
    if is_per_condition(smoothing, sizes):
        parts = [as_array(part, "smoothing") for part in smoothing]
        smoothing = stack_values(parts, sizes, "smoothing[{}]")
    options = make_options(
        kernel=kernel,
        epsilon=epsilon,
        degree=degree,
        smoothing=smoothing,
        scale=scale,
        centers=centers,
        duplicates=duplicates,
        nan_policy=nan_policy,
        precision=precision
        or default_precision(*arrays_of(listed), epsilon, smoothing, scale, centers),
        solver=solver,
        resolution=max((condition._resolution for condition in listed), default=0.0),
        constraints=to_core(listed, names, values, "conditions"),
    )
    arguments = values.dtype.kind == "c", options, as_method(method, neighbors)
    core = watched(progress, lambda callback: _core.collocate(*arguments, callback))
    warn(core.warnings)
    chosen = kernels._from_core(core.kernel) if is_auto(kernel) else kernels.get(kernel)
    return Model._wrap(core, chosen, values.shape[1:], labels_of(names))
