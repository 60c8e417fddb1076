"""The conditions of a collocation problem, and the constraints of a fit."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from . import _quad
from ._arguments import FLOAT64, Array, as_array, as_points
from ._errors import InputError
from ._names import column_names, positions
from ._operators import Identity, Operator, as_operator
from ._options import resolution_of
from ._quad_array import guarded


def _frozen(array: Array) -> Array:
    own = array.copy()
    own.flags.writeable = False
    return guarded(own)


class _AtPoints:
    """An operator at some points."""

    __slots__ = ("_names", "_op", "_points", "_resolution")

    def __init__(self, points: Any, op: Operator | None) -> None:
        as_operator(op)
        self._op = Identity() if op is None else op
        points = [points] if np.isscalar(points) else points
        self._points = _frozen(as_points(points, "points", extended=True))
        self._names = column_names(points)
        self._resolution = resolution_of(points)

    def _read(self, given: Any, points: Any, name: str) -> Array:
        """A function gets the points in the shape that they were given in."""
        if callable(given):
            given = given(self._points[:, 0] if np.ndim(points) <= 1 else self._points)
        return _frozen(as_array(given, name, complex_ok=name == "values", extended=True))

    @property
    def points(self) -> Array:
        """(N, d)."""
        return self._points

    @property
    def op(self) -> Operator:
        return self._op

    def _points_by_name(self, names: list[str], what: str) -> Array:
        """The points, with those coordinates in that order if they have them."""
        order = positions(self._names, names, what)
        return self._points if order is None else self._points[:, order]

    def _by_name(self, names: list[str], what: str) -> Self:
        """The same, for a fit that no longer knows the names."""
        ordered = copy.copy(self)
        ordered._points, ordered._names = self._points_by_name(names, what), []
        return ordered

    def _reduced(self, *arrays: Array | None) -> tuple[Any, ...]:
        arguments = self._points, *arrays, self._op
        return type(self), arguments, (None, {"_names": self._names}) if self._names else None

    def __repr__(self) -> str:
        count, dimension = self._points.shape
        return f"<rbfkit.{type(self).__name__}: {self._op!r} at {count} points in {dimension}-D>"


class Condition(_AtPoints):
    """`op` applied to the solution equals `values` at `points`. It is immutable.

    Args:
        points: (N, d); in one dimension also (N,), or one number.
        values: (N, ...), real or complex; one number for every point; or a function of `points`
            that returns either.
        op: By default the identity. Any per-point coefficients or vectors belong to `points`.
    """

    __slots__ = ("_values",)

    def __init__(self, points: Any, values: Any, op: Operator | None = None) -> None:
        super().__init__(points, op)
        self._values = self._read(values, points, "values")

    @property
    def values(self) -> Array:
        return self._values

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reduced(self._values)


class Inequality(_AtPoints):
    """`op` applied to the solution lies between `lower` and `upper` at `points`. It is immutable.

    Args:
        points: As for a `Condition`, and so is `op`.
        lower: One number, (N,) for every column of values, or (N, ...) as the values are; or a
            function of `points` that returns one of those. None, NaN or an infinity is no bound.
        upper: Likewise.
    """

    __slots__ = ("_lower", "_upper")

    def __init__(
        self, points: Any, lower: Any = None, upper: Any = None, op: Operator | None = None
    ) -> None:
        if lower is None and upper is None:
            raise InputError("An Inequality needs a bound. Give lower, upper, or both.")
        super().__init__(points, op)
        self._lower = None if lower is None else self._read(lower, points, "lower")
        self._upper = None if upper is None else self._read(upper, points, "upper")

    @property
    def lower(self) -> Array | None:
        return self._lower

    @property
    def upper(self) -> Array | None:
        return self._upper

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reduced(self._lower, self._upper)


def stack_values(
    parts: Sequence[Array], sizes: Sequence[int], name: str, like: Array | None = None
) -> Array:
    """The arrays of the conditions, one above another. `name` has a {} for the number of one.

    The result has the trailing axes of any array that it is to be `like`, and holds its type.
    """
    shapes = [part.shape[1:] for part, size in zip(parts, sizes, strict=True) if part.ndim and size]
    shape = like.shape[1:] if like is not None else shapes[0] if shapes else ()
    kinds = {part.dtype for part in (*parts, like) if part is not None}
    extended = any(map(_quad.is_quad, kinds))
    if extended and any(kind.kind == "c" for kind in kinds):
        raise InputError("There is no complex quad type. Give the two parts as two columns.")
    stacked = np.empty(
        (sum(sizes), *shape), _quad.dtype() if extended else np.result_type(FLOAT64, *kinds)
    )
    first = 0
    for number, (part, size) in enumerate(zip(parts, sizes, strict=True)):
        if part.ndim and part.shape != (size, *shape) and (size or part.size):
            raise InputError(
                f"{name.format(number)} has shape {part.shape}, but that condition has {size} "
                f"points. Give shape {(size, *shape)}, or one number."
            )
        if size:
            stacked[first : first + size] = part
        first += size
    return stacked


def is_per_condition(given: Any, sizes: Sequence[int]) -> bool:
    """Whether it is a list with an entry for each condition."""
    return isinstance(given, (list, tuple)) and 0 < len(given) == len(sizes)
