"""Fitting with a weight for each row, which acts as that many repeats of it."""

import dataclasses
import math
import warnings
from typing import Any

import numpy as np

from ._arguments import Array
from ._centers import is_least_squares
from ._errors import AccuracyWarning, DataWarning, InputError
from ._fit import fit
from ._model import Model
from ._search import Search, as_search

# A smoothing that changes no fit, but lets the weights count in the mean of repeated rows.
_NEXT_TO_NONE = 1e-200

# The most repeats of a row, on average. The fit merges them, so they cost little.
_REPEATS = 32


def _of_rows(options: dict[str, Any], rows: Array, count: int) -> dict[str, Any]:
    """The options for those rows out of `count`. A row may come more than once, or not at all."""
    own = dict(options)
    shapes = [] if is_least_squares(options["centers"]) else ["epsilon"]
    for name in ("smoothing", "sigma", "drift", "gradients", *shapes):
        if np.shape(options[name])[:1] == (count,):
            own[name] = np.asanyarray(options[name])[rows]
    for name in ("epsilon", "smoothing"):
        if isinstance(search := options[name], Search) and search.groups is not None:
            if len(search.groups) != count:
                raise InputError(
                    f"groups has {len(search.groups)} labels. Give one for each of {count} rows."
                )
            own[name] = dataclasses.replace(search, groups=np.asarray(search.groups)[rows])
    return own


def _for_weight(options: dict[str, Any], weight: float) -> dict[str, Any]:
    """Bounds on the smoothing are for a weight of 1. Move them to this one."""
    search = options["smoothing"]
    if not isinstance(search, Search) or search.bounds is None:
        return options
    low, high = search.bounds
    return options | {
        "smoothing": dataclasses.replace(search, bounds=(low / weight, high / weight))
    }


def _usual(smoothing: Array, model: Model) -> float:
    """The median that `Model.std` takes: the upper one, over the rows that the fit kept."""
    kept = np.sort(np.delete(smoothing, list(model.report.outliers)))
    return float(kept[len(kept) // 2])


def _fit_repeated(X: Array, y: Array, counts: Array, options: dict[str, Any]) -> Model:
    rows = np.repeat(np.arange(len(X)), counts.astype(np.intp))
    options = _of_rows(options, rows, len(X))
    if options["duplicates"] == "error" and len(np.unique(X, axis=0)) == len(X):
        options = options | {"duplicates": "mean"}  # The only repeats are those made here.
    return fit(X[rows], y[rows], **options)


def _fit_by_sigma(
    X: Array, y: Array, weights: Array, options: dict[str, Any]
) -> tuple[Model, float]:
    unit = float(np.median(weights))
    sigma = np.sqrt(unit / weights) * (
        1 if options["sigma"] is None else np.ravel(options["sigma"])
    )
    options = options | {"sigma": sigma}
    return fit(X, y, **_for_weight(options, unit)), math.sqrt(unit)


def _searched(X: Array, y: Array, weights: Array, options: dict[str, Any]) -> dict[str, Any]:
    """The options that a search settles on, with the weights rounded to whole numbers of a unit."""
    unit, finest = weights.min(), weights.mean() / _REPEATS
    if unit < finest or not np.allclose(weights / unit, np.rint(weights / unit)):
        unit = finest
    counts = np.maximum(np.rint(weights / unit), 1)
    with warnings.catch_warnings():  # The fit that is kept gives its own.
        warnings.simplefilter("ignore", AccuracyWarning)
        warnings.simplefilter("ignore", DataWarning)
        found = _fit_repeated(X, y, counts, _for_weight(options, unit))
    settled = {"kernel": found.kernel, "epsilon": found.epsilon, "scale": found.scale}
    if np.ndim(found.epsilon):
        del settled["epsilon"]
    return options | settled | {"smoothing": float(found.smoothing) * unit}


def fit_weighted(
    X: Array, y: Array, weights: Array, options: dict[str, Any]
) -> tuple[Model, float]:
    """`rk.fit(X, y, **options)` for weights that are finite, not negative, and not all 0.

    Also return the `sigma` that makes `Model.std` take a new measurement to have a weight of 1.
    """
    kept = weights > 0
    smoothing = options["smoothing"]
    if (options["sigma"] is not None or options["robust"]) and np.ndim(smoothing) == 0 == smoothing:
        smoothing = "auto"
    searching = as_search(smoothing) is not None
    smoothing = smoothing if searching else np.broadcast_to(smoothing, len(X))
    options = _of_rows(options | {"smoothing": smoothing}, kept, len(X))
    X, y, weights = X[kept], y[kept], weights[kept]
    unequal = np.ptp(weights) > 0

    # A search gives all the rows one smoothing, and plain least squares has none to divide.
    least_squares = is_least_squares(options["centers"])
    if searching or (least_squares and not np.any(options["smoothing"])):
        if not unequal:
            return fit(X, y, **_for_weight(options, weights[0])), math.sqrt(weights[0])
        if searching and options["robust"]:  # The repeats of an outlier would bear it out.
            return _fit_by_sigma(X, y, weights, options)
        if (weights % 1 == 0).all() and weights.mean() <= _REPEATS:
            return _fit_repeated(X, y, weights, options), 1.0
        if not searching:
            raise InputError(
                "With centers, sample weights that are not small whole numbers act through the "
                'smoothing. Give one above 0, or pass smoothing="auto".'
            )
        options = _searched(X, y, weights, options)

    smoothing = options["smoothing"]
    if unequal and (options["duplicates"] == "mean" or least_squares):
        smoothing = np.where(smoothing == 0, _NEXT_TO_NONE, smoothing)
    divided = smoothing / weights
    model = fit(X, y, **options | {"smoothing": divided})
    usual, undivided = _usual(divided, model), _usual(np.broadcast_to(smoothing, len(X)), model)
    return model, math.sqrt(undivided / usual) if usual > 0 else 1.0
