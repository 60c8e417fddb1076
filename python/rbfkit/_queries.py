"""What each method of a model does first and last: from queries to rows, and back."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arguments import FLOAT64, Array, as_array, new_matrix, with_coordinate_axis
from ._core import Model as _CoreModel
from ._errors import InputError
from ._lazy import is_lazy
from ._names import as_names, by_name
from ._progress import Progress, watched

# Fewer queries than this are over too soon to be worth asking whether there is a terminal.
_FEW = 64


def run(method: Callable[..., Any], progress: Progress, points: Array, *more: Any) -> Any:
    if progress is None and len(points) < _FEW:
        return method(points, *more, None)
    return watched(progress, lambda callback: method(points, *more, callback))


class _Queried:
    __slots__ = ("_complex", "_core", "_dimension", "_extended", "_labels", "_shape")
    _core: _CoreModel
    _shape: tuple[int, ...]
    _labels: dict[str, Any]
    _dimension: int
    _complex: bool
    _extended: bool

    def _names(self) -> list[str]:
        """Of the coordinates, if they have any."""
        names = as_names(self._labels.get("coords"))
        return names if len(names) == self._dimension else []

    def _queries(self, x: Any, real: bool = False) -> tuple[Array, tuple[int, ...]]:
        if self._labels and type(x) is not np.ndarray:
            x = by_name(x, self._names(), "x", row_ok=True)
        points = with_coordinate_axis(as_array(x, "x", extended=self._extended), self._dimension)
        if self._complex and not real and points.dtype != FLOAT64:
            raise InputError(
                "There is no complex quad type. Pass float64 queries, or fit the real and "
                "imaginary parts as two columns."
            )
        return points.reshape(-1, self._dimension), points.shape[:-1]

    def _new_result(self, points: Array, order: int) -> Array:
        columns = math.prod(self._shape) * (2 if self._complex else 1)
        return new_matrix(len(points), columns * self._dimension**order, points.dtype)

    def _shaped(self, out: Array, shape: tuple[int, ...], order: int) -> Any:
        if self._complex:
            parts = out.astype(FLOAT64, copy=False).reshape(-1, 2, self._dimension**order)
            out = np.ascontiguousarray(parts.transpose(0, 2, 1)).view(np.complex128)
        return out.reshape(shape + self._shape + (self._dimension,) * order)[()]

    def _covariates(self, drift: Any, shape: tuple[int, ...], lazy: bool = False) -> Any:
        """For queries of that shape: with a row for each, or if they are `lazy` in their shape."""
        if drift is None:
            return None
        count = len(self._core.drift_coefficients)
        if count == 0:
            raise InputError("The model was fitted without a drift. Leave drift= out.")
        if not (lazy and is_lazy(drift)):
            names = as_names(self._labels.get("drift"))
            drift = as_array(by_name(drift, names, "drift", row_ok=True), "drift")
        if count == 1 and drift.shape in (shape, ()):
            drift = drift[..., np.newaxis]
        if drift.shape not in ((*shape, count), (count,)):
            raise InputError(
                f"drift has shape {drift.shape}, but these queries need {(*shape, count)}: the "
                "model's covariates at each."
            )
        drift = np.broadcast_to(drift, (*shape, count))
        return drift if lazy else drift.reshape(-1, count)
