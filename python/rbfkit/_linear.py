"""The arguments and results that full and structured matrices have in common."""

from typing import Any

import numpy as np

from . import _core
from ._arguments import (
    FLOAT64,
    Array,
    as_array,
    as_columns,
    as_float,
    dtype_of,
    is_extended,
)
from ._errors import InputError


def as_full_matrix(given: Any, precision: str | None) -> Array:
    matrix = as_array(given, "A", extended=is_extended(precision))
    if matrix.ndim != 2:
        raise InputError(f"A has shape {matrix.shape}, but must be a matrix.")
    return matrix


def as_tolerance(given: Any) -> float | None:
    return None if given is None else as_float(given, "tol")


def as_right_side(given: Any, name: str, working: _core.Precision) -> tuple[Array, Array]:
    """An array of shape (N, ...), and the same as real columns."""
    extended = dtype_of(working) != FLOAT64
    right = as_array(given, name, complex_ok=True, extended=extended)
    if right.ndim == 0:
        raise InputError(f"{name} is one number, but must have a row for each row of A.")
    if extended and right.dtype.kind == "c":
        raise InputError(
            f"There is no complex quad type. Pass {name}.real and {name}.imag as columns."
        )
    return right, as_columns(right)


def shaped_like(columns: Array, right: Array) -> Array:
    """The reverse of `as_right_side`, for a result that may have other rows."""
    result = columns.view(np.complex128) if right.dtype.kind == "c" else columns
    return result.reshape(len(columns), *right.shape[1:])
