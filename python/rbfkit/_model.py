"""A fitted model."""

import os
from typing import Any

import numpy as np

from . import kernels
from ._arguments import (
    PRECISIONS,
    Array,
    as_array,
    as_columns,
    from_real,
)
from ._conditions import is_per_condition, stack_values
from ._constraints import gradient_columns, like_all, read_gradients
from ._core import Model as _CoreModel
from ._error_bars import _ErrorBars
from ._errors import InputError, warn
from ._geometry import Geometry, geometry_of
from ._lazy import is_lazy, lazily
from ._model_file import format_4
from ._names import as_names, labels_of
from ._operators import Operator, as_operator
from ._progress import Progress, watched
from ._quad_array import guarded
from ._queries import run
from ._report import Report, report_of


def as_values(given: Any, extended: bool) -> Array:
    values = as_array(given, "values", complex_ok=True, extended=extended)
    if values.ndim == 0:
        raise InputError("values is one number, but must have a row for each point.")
    return values


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return guarded(array)


class Model(_ErrorBars):
    """What `fit`, `collocate` and `load` return: immutable, picklable, and safe between threads.

    Queries are (..., d); in one dimension the last axis may be left out. A result has their
    leading axes, then the trailing axes of the values, then any axes of the derivative. It has the
    type of the queries, float64 or quad, and is computed in the model's precision. A query with a
    NaN gives NaN. A Dask array of queries gives a lazy one. `progress` is as in `fit`.

    If the points were a data frame, the columns of a frame of queries are matched by name.

    A model with a drift takes `drift=`: its covariates at the queries, (..., k). Derivatives hold
    them fixed, and so need none.
    """

    __slots__ = ("_kernel",)
    _kernel: kernels.Kernel

    def __init__(self) -> None:
        raise TypeError("Make a Model with rk.fit, rk.collocate or rk.load.")

    @classmethod
    def _wrap(
        cls,
        core: _CoreModel,
        kernel: kernels.Kernel,
        shape: tuple[int, ...],
        labels: dict[str, Any] | None = None,
    ) -> "Model":
        """`labels` name the coordinates under "coords". The command line records more in them."""
        model = cls.__new__(cls)
        model._core, model._kernel, model._shape, model._labels = core, kernel, shape, labels or {}
        model._dimension, model._complex = core.dimension, core.complex
        model._extended = core.extended
        return model

    def __call__(
        self, x: Any, op: Operator | None = None, *, drift: Any = None, progress: Progress = None
    ) -> Any:
        """Return the values at x, or those of the operator `op` applied to the model."""
        if is_lazy(x):
            return lazily(self, "__call__", x, drift, op=op)
        points, shape = self._queries(x)
        out = self._new_result(points, 0)
        warn(
            run(
                self._core.evaluate,
                progress,
                points,
                as_operator(op),
                out,
                self._covariates(drift, shape),
            )
        )
        return self._shaped(out, shape, 0)

    def gradient(self, x: Any, *, drift: Any = None, progress: Progress = None) -> Any:
        """Return the first derivatives, along a last axis of length d."""
        if is_lazy(x):
            return lazily(self, "gradient", x)
        points, shape = self._queries(x)
        self._covariates(drift, shape)
        out = self._new_result(points, 1)
        warn(run(self._core.gradient, progress, points, None, out, None))
        return self._shaped(out, shape, 1)

    def value_and_gradient(
        self, x: Any, *, drift: Any = None, progress: Progress = None
    ) -> tuple[Any, Any]:
        """Return both from one pass, for little more than the cost of either."""
        if is_lazy(x):
            return self(x, drift=drift), self.gradient(x)
        points, shape = self._queries(x)
        values, out = self._new_result(points, 0), self._new_result(points, 1)
        warn(
            run(self._core.gradient, progress, points, values, out, self._covariates(drift, shape))
        )
        return self._shaped(values, shape, 0), self._shaped(out, shape, 1)

    def hessian(self, x: Any, *, drift: Any = None, progress: Progress = None) -> Any:
        """Return the second derivatives, along two last axes of length d."""
        if is_lazy(x):
            return lazily(self, "hessian", x)
        points, shape = self._queries(x)
        self._covariates(drift, shape)
        out = self._new_result(points, 2)
        warn(run(self._core.hessian, progress, points, out))
        return self._shaped(out, shape, 2)

    def refit(self, values: Any, *, gradients: Any = None, progress: Progress = None) -> "Model":
        """Return the model of new values for the rows that were given to `fit`.

        It keeps the options and the precision, and reuses the factorisation. That is made anew if
        other rows are missing, and once after a model is loaded or unpickled.

        After `collocate`, give a list with an array or a number for each `Condition`, or one array.

        A model that had `gradients` needs new ones, known in the same places. The constraints of
        `fit` and all inequalities stay as they were. With inequalities or `Reduce`, the centres are
        chosen anew.
        """
        bounds = self._core.inequalities
        sizes = [size for block, size in enumerate(self._core.sizes) if block not in bounds]
        if not self._core.of_fit and is_per_condition(values, sizes):
            parts = [as_array(part, "values", complex_ok=True) for part in values]
            values = stack_values(parts, sizes, "values[{}]")
        slopes = read_gradients(gradients, self._names(), self._extended)
        data = like_all(as_values(values, self._extended), slopes)
        columns = gradient_columns(slopes[0], data, self._dimension) if slopes else None
        arguments = as_columns(data), data.dtype.kind == "c", columns
        core = watched(progress, lambda callback: self._core.refit(*arguments, callback))
        warn(core.warnings)
        labels = labels_of(self._names(), as_names(self._labels.get("drift")))
        return self._wrap(core, self._kernel, data.shape[1:], labels)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file that `rk.load` reads back bit for bit. A failure leaves `path` as it was."""
        self._core.save(os.fspath(path), *self._presentation())

    @property
    def centers(self) -> Array:
        """(n, d): those given or chosen, or else the distinct points in the order that they came.

        Each derivative that was given, and each active bound, has a centre of its own.
        """
        return _read_only(self._core.centers)

    @property
    def weights(self) -> Array:
        """The w_j, with a row for each centre and the trailing axes of the values.

        For the local solver and for RBF-FD, they are the values at the centres.
        """
        weights = self._core.weights
        return _read_only(self._shaped(weights, weights.shape[:1], 0))

    @property
    def coefficients(self) -> Array:
        """The c for which `rk.polynomial_matrix(x, model.degree) @ c` is the tail.

        Far from the origin those terms cancel, and lose digits that the model itself keeps.
        """
        coefficients = self._core.tail_coefficients()
        return _read_only(self._shaped(coefficients, coefficients.shape[:1], 0))

    @property
    def drift_coefficients(self) -> Array:
        """A row of factors for each covariate, with the trailing axes of the values."""
        coefficients = self._core.drift_coefficients
        return _read_only(self._shaped(coefficients, coefficients.shape[:1], 0))

    @property
    def kernel(self) -> kernels.Kernel:
        return self._kernel

    @property
    def epsilon(self) -> Any:
        """A number, or one for each centre."""
        epsilons = self._core.epsilons
        return _read_only(epsilons[:, 0]) if epsilons.size else from_real(self._core.epsilon)

    @property
    def degree(self) -> int:
        """The degree that was asked for, even if the points determine only some of its terms."""
        return self._core.degree

    @property
    def smoothing(self) -> Any:
        """As it was given or chosen: a number, or one for each row. Any `sigma` is not in it."""
        smoothing = self._core.smoothing[: self._core.sizes[0] if self._core.of_fit else None]
        return from_real(smoothing) if smoothing.size == 1 else _read_only(smoothing[:, 0])

    @property
    def scale(self) -> Any:
        """As it was given or chosen: None, "range", (d,) factors or a (d, d) matrix.

        `rk.Anisotropy.of(model.scale)` gives its axes and angles.
        """
        scale = self._core.scale
        if not isinstance(scale, np.ndarray):
            return None if scale is None else "range"
        return _read_only(scale[:, 0] if scale.shape[1] == 1 else scale)

    @property
    def geometry(self) -> Geometry:
        """None, "sphere", or an `rk.Periodic` with an entry for each axis."""
        return geometry_of(self._core.geometry)

    @property
    def precision(self) -> str:
        return PRECISIONS[self._core.precision]

    @property
    def report(self) -> Report:
        return report_of(self._core.report)

    def _presentation(self) -> tuple[tuple[int, ...], str]:
        import json

        return self._shape, json.dumps(self._labels)

    def __reduce__(self) -> tuple[Any, ...]:
        custom = self._kernel if isinstance(self._kernel, kernels.Custom) else None
        return _restore, (self._core.to_bytes(*self._presentation()), custom)

    def __dask_tokenize__(self) -> tuple[Any, ...]:
        """Without this, Dask would pickle and unpickle the model several times."""
        import hashlib
        import importlib

        state, custom = self.__reduce__()[1]
        kernel = importlib.import_module("dask.base").normalize_token(custom)
        return "rbfkit.Model", hashlib.sha256(state).hexdigest(), kernel

    def __repr__(self) -> str:
        return (
            f"<rbfkit.Model: {self._kernel.name}, {len(self.centers)} centers in "
            f"{self._dimension}-D, degree {self.degree}, {self.precision}>"
        )


def _opened(core: _CoreModel, kernel: kernels.Kernel | None) -> Model:
    import json

    shape, labels = core.presentation()
    try:
        known = json.loads(labels)
    except ValueError:  # They are only names, and the model works without them.
        known = {}
    known = known if isinstance(known, dict) else {}
    return Model._wrap(core, kernel or kernels._from_core(core.kernel), tuple(shape), known)


def _restore(state: bytes | tuple[Any, Any], kernel: kernels.Kernel | None) -> Model:
    """Pickles name this function, so it must stay here, and take what each release has given it."""
    data = state if isinstance(state, bytes) else format_4(*state)
    given = None if kernel is None else kernel._core
    return _opened(_CoreModel.from_bytes(data, "The pickled model", given), kernel)


def load(path: str | os.PathLike[str], *, kernel: kernels.Kernel | None = None) -> Model:
    """Read a model that `Model.save` wrote. Raise InputError if the file is not one, or is damaged.

    A file holds no code. So if the model has a `Custom` kernel, pass the same one as `kernel`.
    """
    phi = None if kernel is None else kernels.get(kernel)
    return _opened(_CoreModel.load(os.fspath(path), None if phi is None else phi._core), phi)
