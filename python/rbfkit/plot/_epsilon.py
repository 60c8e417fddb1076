"""The error and the condition number against the shape parameter."""

import math
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import kernels
from .._arguments import FLOAT64, Array, as_array, as_choice
from .._errors import AccuracyWarning, DataWarning, InputError, SolveError
from .._fit import fit
from .._model import Model
from .._search import NORMS
from ._axes import axes_for, check_axes, legend_below, library, mark_decimals

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CONDITION, _DOUBTFUL = "condition number", "not to be trusted"


def _as_epsilons(given: Any) -> Array:
    epsilons = as_array(given, "epsilons")
    rounded = epsilons.astype(FLOAT64)
    if rounded.ndim != 1 or not rounded.size or not (np.isfinite(rounded) & (rounded > 0)).all():
        raise InputError(
            "epsilons must be a list of finite numbers above 0, such as np.geomspace(0.1, 10, 25)."
        )
    return epsilons[np.argsort(rounded)]


def _as_reference(given: Any) -> tuple[Array, Array]:
    if not isinstance(given, (tuple, list)) or len(given) != 2:
        raise InputError("reference must be a pair: test points, and the true values at them.")
    truth = as_array(given[1], "reference[1]", complex_ok=True)
    if not truth.size or not np.isfinite(truth).all():
        raise InputError("reference[1] is empty or not finite. Give a true value for each point.")
    return as_array(given[0], "reference[0]"), truth


def _error(model: Model, reference: tuple[Array, Array] | None, norm: str) -> float:
    if reference is None:
        errors = model.loo_errors(exact=False if model.approximate else None)
    else:
        queries, truth = reference
        if model._extended and not model._complex:  # A model answers in the type of its query.
            queries = queries.astype(model.weights.dtype)
        errors = np.asarray(model(queries))
        if errors.shape != truth.shape:
            raise InputError(
                f"reference[1] has shape {truth.shape}. Give {errors.shape}, which is that of the "
                "model's values at reference[0]."
            )
        errors = errors - truth
    sizes = abs(errors).astype(FLOAT64).ravel()
    return float(sizes.max() if norm == "max" else math.hypot(*sizes) / math.sqrt(sizes.size))


def _sweep(
    arguments: tuple[Any, ...],
    options: dict[str, Any],
    epsilons: Array | None,
    reference: tuple[Array, Array] | None,
    norm: str,
) -> tuple[Array, str]:
    """Rows of epsilon, error, condition number and whether it warned; and the precision."""
    rows, failure, precision = [], None, ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        warnings.simplefilter("always", DataWarning)
        if epsilons is None:
            best = fit(*arguments, epsilon="auto", **options).epsilon
            epsilons = float(best) * np.geomspace(0.1, 10, 25)
        for shape in epsilons:
            before = len(caught)
            try:
                model = fit(*arguments, epsilon=shape, **options)
                error = _error(model, reference, norm)
            except SolveError as raised:
                failure = raised
                rows.append((float(shape), math.nan, math.nan, True))
                continue
            doubtful = any(entry.category is AccuracyWarning for entry in caught[before:])
            rows.append((float(shape), error, model.report.condition or math.nan, doubtful))
            precision = options.get("precision") or model.precision
    if failure is not None and not precision:
        raise failure
    others = {str(w.message): w.message for w in caught if w.category is not AccuracyWarning}
    for message in others.values():
        warnings.warn(message, stacklevel=3)
    return np.array(rows), precision


def _condition_axes(ax: Any) -> Any:
    """The twin that an earlier call made, so that curves which are laid over share its scale."""
    for other in ax.get_shared_x_axes().get_siblings(ax):
        if other.get_label() == _CONDITION and other.bbox.bounds == ax.bbox.bounds:
            return other
    twin = ax.twinx()
    twin.set(label=_CONDITION, yscale="log", ylabel=f"{_CONDITION} (dotted)")
    return twin


def _draw(ax: Any, table: Array, label: str, quantity: str) -> None:
    shapes, errors, conditions, warned = table.T
    errors = np.where(errors > 0, errors, np.nan)  # A logarithmic axis has no place for 0.
    ax.set(xscale="log", yscale="log", xlabel="epsilon", ylabel=quantity)
    color = ax.plot(shapes, errors, ".-", label=label)[0].get_color()
    _condition_axes(ax).plot(shapes, conditions, ":", color=color)
    mark_decimals(ax)
    doubtful, failed = warned > 0, np.isnan(table[:, 1])
    crosses = {
        "linestyle": "",
        "marker": "x",
        "markersize": 7,
        "color": color,
        "label": f"_{_DOUBTFUL}",
    }
    if (scored := doubtful & ~failed).any():
        ax.plot(shapes[scored], errors[scored], **crosses)
    if failed.any():
        top = np.full(failed.sum(), 0.98)
        ax.plot(shapes[failed], top, transform=ax.get_xaxis_transform(), **crosses)
    handles = ax.get_legend_handles_labels()[0]
    if any(line.get_label() == crosses["label"] for line in ax.lines):
        key = crosses | {"color": "black", "label": _DOUBTFUL}
        handles.append(library("lines").Line2D([], [], **key))
    legend_below(ax, handles)


def epsilon(
    points: Any,
    values: Any,
    kernel: str | kernels.Kernel = "gaussian",
    epsilons: Any = None,
    *,
    reference: tuple[Any, Any] | None = None,
    norm: str = "rms",
    label: str | None = None,
    ax: "Axes | None" = None,
    **options: Any,
) -> "Axes":
    """Fit with each epsilon, and draw the error and, on a twin axis, `report.condition`.

    A fit that draws an AccuracyWarning gets a cross instead. One that fails gets a cross at the
    top. Call it again with the same `ax` to compare kernels, precisions or solvers.

    Args:
        points: As in `rk.fit`, like `values` and the other `options`.
        kernel: One that depends on epsilon.
        epsilons: By default 25, from a tenth to ten times what `epsilon="auto"` chooses.
        reference: Test points and the true values at them. By default the error is leave-one-out.
        norm: "rms" or "max", over all points and columns.
        label: For the legend. By default the kernel and the precision.
        ax: The axes to draw on. By default those of a new figure.
    """
    check_axes(ax)
    as_choice(norm, "norm", NORMS)
    phi = kernels.get(kernel)
    if not phi.needs_epsilon:
        raise InputError(f"{phi.name} has no shape to choose. Use a kernel such as gaussian.")
    if "epsilon" in options:
        raise InputError("epsilon is what varies. Give the values to try as epsilons.")
    if reference is not None and options.get("drift") is not None:
        raise InputError(
            "A drift needs covariates at the test points, and reference has none. Leave it out, "
            "for the leave-one-out error."
        )
    shapes = None if epsilons is None else _as_epsilons(epsilons)
    truth = None if reference is None else _as_reference(reference)
    table, precision = _sweep((points, values, phi), options, shapes, truth, norm)
    quantity = f"{'RMS' if norm == 'rms' else 'largest'} {'' if truth else 'leave-one-out '}error"
    _draw(ax := axes_for(ax), table, label or f"{phi.name}, {precision}", quantity)
    return ax
