"""Gradients, conditions and inequalities, as the core takes them."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from . import _core, _quad
from ._arguments import Array, as_array, as_columns
from ._conditions import Condition, Inequality, stack_values
from ._errors import InputError
from ._names import by_name
from ._operators import as_operator

Constraint: TypeAlias = Condition | Inequality


def listed_constraints(given: Any, name: str) -> list[Constraint]:
    """One may stand for a list of it."""
    listed = [] if given is None else list(given) if isinstance(given, Iterable) else [given]
    for number, one in enumerate(listed):
        if not isinstance(one, Constraint):
            raise InputError(
                f"{name}[{number}] is of type {type(one).__name__}. Give a list of "
                "rk.Condition(points, values, op) and rk.Inequality(points, lower, upper, op)."
            )
    return listed


def arrays_of(listed: Sequence[Constraint]) -> list[Array]:
    """Those whose types set that of the fit."""
    values = [one.values for one in listed if isinstance(one, Condition)]
    return [one.points for one in listed] + values


def _side(side: Array | None, count: int, shape: tuple[int, ...], name: str) -> Array:
    if side is None:
        return np.empty((0, 0))
    if side.shape not in ((), (count,), (count, *shape)):
        raise InputError(
            f"{name} has shape {side.shape}, but that inequality has {count} points. Give shape "
            f"{(count, *shape)}, or one number."
        )
    return as_columns(np.atleast_1d(side))


def to_core(
    listed: Sequence[Constraint], names: list[str], like: Array, name: str
) -> list[_core.Condition | _core.Inequality]:
    """`like` has the trailing axes of the values, and is complex if they are."""
    converted: list[_core.Condition | _core.Inequality] = []
    shape = like.shape[1:]
    for number, one in enumerate(listed):
        own = f"{name}[{number}]"
        points, op = one._points_by_name(names, f"{own}.points"), as_operator(one.op)
        if isinstance(one, Inequality):
            lower = _side(one.lower, len(points), shape, f"{own}.lower")
            upper = _side(one.upper, len(points), shape, f"{own}.upper")
            converted.append(_core.Inequality(points, lower, upper, op))
        elif one.values.ndim or like.dtype.kind == "c":
            values = stack_values([one.values], [len(points)], f"{own}.values", like)
            converted.append(_core.Condition(points, as_columns(values), op))
        else:
            converted.append(_core.Condition(points, one.values.reshape(1, 1), op))
    return converted


def read_gradients(given: Any, names: list[str], extended: bool) -> list[Array]:
    """A list of the one array, or an empty one."""
    if given is None:
        return []
    ordered = by_name(given, names, "gradients")
    return [as_array(ordered, "gradients", complex_ok=True, extended=extended)]


def like_all(values: Array, others: Sequence[Array]) -> Array:
    """The values, made complex if any of the others are."""
    if all(array.dtype.kind != "c" for array in (values, *others)) or not others:
        return values
    if any(_quad.is_quad(array.dtype) for array in (values, *others)):
        raise InputError("There is no complex quad type. Give the two parts as two columns.")
    return values.astype(np.complex128, copy=False)


def gradient_columns(gradients: Array, values: Array, dimension: int) -> Array:
    """Column c d + k is along axis k, for column c of the values as the core has them."""
    shape = (*values.shape, dimension)
    if gradients.shape != shape and (dimension > 1 or gradients.shape != values.shape):
        raise InputError(
            f"gradients has shape {gradients.shape}, but needs {shape}: that of the values, and "
            "then the axes. Make the derivatives that are unknown NaN."
        )
    if not values.size:
        return np.empty((0, 0))
    split = gradients.reshape(len(values), -1, dimension)
    parts = np.stack([split.real, split.imag], axis=2) if values.dtype.kind == "c" else split
    return as_columns(parts)
