"""A scikit-learn regressor."""

from typing import Any, Self

import numpy as np

from ._arguments import Array, as_array
from ._constraints import listed_constraints
from ._errors import InputError
from ._extras import require
from ._features import drift_columns
from ._fit import fit
from ._model import Model
from ._names import as_names, by_name, column_names, labels_of
from ._options import DEFAULT_KERNEL
from ._weights import fit_weighted

__all__ = ["RBFRegressor"]

_base = require("sklearn.base", "scikit-learn", "sklearn")
_validation = require("sklearn.utils.validation", "scikit-learn", "sklearn")


# What the pickles of earlier releases lack.
_ADDED = {
    "sigma": None,
    "drift": None,
    "robust": False,
    "_covariates": (),
    "_unit_sigma": 1.0,
    "gradients": None,
    "constraints": (),
}


class _Amplitude:
    """Those pickles name this class, so it must stay here. Loading them drops it."""


def _check_rows(options: dict[str, Any], rows: int) -> None:
    cures = {
        "sigma": "pass it to fit, which splits it with the rows",
        "gradients": "pass them to fit, which splits them with the rows",
        "drift": "put the covariates in X and name their columns",
    }
    for name, cure in cures.items():
        if options[name] is not None and (shape := np.shape(options[name]))[:1] != (rows,):
            raise InputError(
                f"{name} has shape {shape}, but needs a row for each of X's {rows}. Under "
                f"cross-validation, {cure}."
            )


def _as_weights(given: Any, rows: int) -> Array:
    weights = np.asarray(given, float)
    if weights.shape not in ((), (rows,)):
        raise InputError(f"sample_weight has shape {weights.shape}. Give one for each of X's rows.")
    if not (np.isfinite(weights) & (weights >= 0)).all() or not weights.any():
        raise InputError(
            "sample_weight must be finite and not negative, with some weight non-zero."
        )
    return np.broadcast_to(weights, rows)


class RBFRegressor(_base.MultiOutputMixin, _base.RegressorMixin, _base.BaseEstimator):  # type: ignore[misc,name-defined]
    """`rk.fit` as an estimator, with its parameters and its defaults.

    So by default it interpolates. For noisy targets pass `smoothing="auto"`, and for features in
    different units `scale="range"` or `"auto"`.

    `drift` may also name columns of X, by their indices or their names. Those are then covariates,
    and not coordinates. Unlike an array, they follow the rows through cross-validation.

    With derivatives among the `gradients` or the `constraints`, the name "thin_plate_spline" gives
    way to a kernel that is smooth enough, as the default of `rk.fit` does.

    Attributes:
        model_: The fitted `rk.Model`, with its report, derivatives and leave-one-out errors.
    """

    def __init__(
        self,
        kernel: Any = "thin_plate_spline",
        *,
        epsilon: Any = None,
        degree: int | None = None,
        smoothing: Any = 0.0,
        scale: Any = None,
        geometry: Any = None,
        centers: Any = None,
        sigma: Any = None,
        drift: Any = None,
        robust: bool = False,
        gradients: Any = None,
        constraints: Any = (),
        duplicates: str = "mean",
        precision: str | None = None,
        solver: Any = "auto",
        progress: Any = None,
    ) -> None:
        self.kernel = kernel
        self.epsilon = epsilon
        self.degree = degree
        self.smoothing = smoothing
        self.scale = scale
        self.geometry = geometry
        self.centers = centers
        self.sigma = sigma
        self.drift = drift
        self.robust = robust
        self.gradients = gradients
        self.constraints = constraints
        self.duplicates = duplicates
        self.precision = precision
        self.solver = solver
        self.progress = progress

    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, sigma: Any = None, gradients: Any = None
    ) -> Self:
        """Fit to the (N, d) features X and the (N,) or (N, k) targets y.

        A row counts as often as its `sample_weight` says: its smoothing is divided by that, and
        with a weight of 0 it is left out. Without smoothing, the others are met exactly, and
        repeats in their weighted mean. `sigma` and `gradients` take the place of the parameters of
        those names.
        """
        X, y = _validation.validate_data(
            self, X, y, dtype=[np.float64, np.float32], multi_output=True, y_numeric=True
        )
        options = {name: getattr(self, name) for name in RBFRegressor._get_param_names()}
        names = as_names(getattr(self, "feature_names_in_", None))
        covariates = drift_columns(self.drift, X.shape[1], names)
        coords = [name for column, name in enumerate(names) if column not in covariates]
        drift = [names[column] for column in covariates if names] or column_names(self.drift)
        if covariates:
            X, options["drift"] = np.delete(X, covariates, axis=1), X[:, covariates]
        if sigma is not None:
            options["sigma"] = sigma
        options["centers"] = by_name(self.centers, coords, "centers")
        slopes = self.gradients if gradients is None else gradients
        options["gradients"] = by_name(slopes, coords, "gradients")
        listed = listed_constraints(self.constraints, "constraints")
        options["constraints"] = [
            one._by_name(coords, f"constraints[{i}].points") for i, one in enumerate(listed)
        ]
        if isinstance(self.kernel, str) and self.kernel == DEFAULT_KERNEL:
            options["kernel"] = DEFAULT_KERNEL
        _check_rows(options, len(X))
        if sample_weight is None:
            model, unit_sigma = fit(X, y, **options), 1.0
        else:
            model, unit_sigma = fit_weighted(X, y, _as_weights(sample_weight, len(X)), options)
        self.model_ = Model._wrap(model._core, model.kernel, model._shape, labels_of(coords, drift))
        self._covariates, self._unit_sigma = covariates, unit_sigma
        return self

    def predict(
        self,
        X: Any,
        return_std: bool = False,
        *,
        noise: bool = False,
        sigma: Any = None,
        drift: Any = None,
    ) -> Any:
        """Return the targets at X; and with `return_std`, their standard deviations too.

        Those are `Model.std`: of the fitted function, or with `noise` of a new measurement. Its
        weight is 1, and so is its `sigma` unless that is given. `drift` holds the covariates at X,
        if the regressor was given an array of them.
        """
        _validation.check_is_fitted(self)
        if (noise and not return_std) or (sigma is not None and not noise):
            raise InputError(
                "noise and sigma are for the standard deviation of a new measurement. Pass "
                "return_std=True and noise=True, or leave them out."
            )
        X = _validation.validate_data(self, X, dtype=np.float64, reset=False)
        if self._covariates:
            if drift is not None:
                raise InputError("The covariates are columns of X. Leave drift= out.")
            X, drift = np.delete(X, self._covariates, axis=1), X[:, self._covariates]
        mean = self.model_(X, drift=drift, progress=self.progress)
        if not return_std:
            return mean
        if noise and self._unit_sigma != 1:
            sigma = self._unit_sigma * as_array(1 if sigma is None else sigma, "sigma")
        return mean, self.model_.std(
            X, noise=noise, sigma=sigma, drift=drift, progress=self.progress
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        kept = {name: value for name, value in state.items() if name != "_amplitude"}
        super().__setstate__(_ADDED | kept)
