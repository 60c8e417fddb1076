"""Turns what users pass into what the compiled core takes. Numerical checks are made there."""

import math
import operator
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core, _quad
from ._errors import InputError
from ._quad_array import guarded

Array: TypeAlias = NDArray[Any]

FLOAT64 = np.dtype(np.float64)
PRECISIONS = ("double", "double-double", "quad", "auto")


def _is_missing(entry: object) -> bool:
    return entry is None or entry is np.ma.masked or type(entry).__name__ == "NAType"


def _from_objects(array: Array, name: str, extended: bool) -> Array:
    """Machine numbers stay in double. Strings and numbers with more digits become quad."""
    entries: list[Any] = [math.nan if _is_missing(entry) else entry for entry in array.flat]
    machine = (float, int, complex, np.integer, np.bool_, np.float32, np.complex64)
    if all(isinstance(entry, machine) for entry in entries):
        limit = 2**53 if extended else 10**308
        if all(abs(int(e)) <= limit for e in entries if isinstance(e, (int, np.integer))):
            imaginary = any(isinstance(entry, (complex, np.complex64)) for entry in entries)
            return np.array(entries, complex if imaginary else float).reshape(array.shape)
    result = np.empty(array.size, _quad.dtype())
    for position, entry in enumerate(entries):
        try:
            result[position] = _quad.from_object(entry)
        except (TypeError, ValueError):
            index = ", ".join(map(str, np.unravel_index(position, array.shape)))
            place = f"{name}[{index}]" if index else name
            shown = str(entry) if isinstance(entry, str) else entry
            raise InputError(f"{place} is {shown!r}, which is not a real number.") from None
    return result.reshape(array.shape)


def _convert(array: Array, name: str, extended: bool) -> Array:
    kind = array.dtype.kind
    if _quad.is_quad(array.dtype):
        return _quad.from_array(array)
    if kind in "OUST":
        return _from_objects(array, name, extended)
    if kind == "c":
        return array.astype(np.complex128, copy=False)
    if kind not in "biuf":
        raise InputError(f"{name} has the type {array.dtype}. Convert it to numbers.")
    wide = array.itemsize > 8 or (extended and kind in "iu" and (abs(array / 2**53) >= 1).any())
    return _quad.from_array(array) if wide else array.astype(FLOAT64, copy=False)


def as_array(given: Any, name: str, *, complex_ok: bool = False, extended: bool = False) -> Array:
    """An aligned array of float64, quad or complex128. Masked entries become NaN.

    `extended` says that the work is in more than double precision, so large integers matter.
    """
    if type(given) is np.ndarray and given.dtype == FLOAT64 and given.flags.aligned:
        return given
    if given is None:
        raise InputError(f"{name} is None, but must be a number or an array of numbers.")
    try:
        nested = isinstance(given, (list, tuple)) and any(map(np.ma.isMaskedArray, given))
        array = np.ma.stack(given) if nested else np.asanyarray(given)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array with rows of one length: {error}") from None
    if type(array) is not np.ndarray and np.ma.is_masked(array):
        mask = np.ma.getmaskarray(array)
        array = _convert(np.ma.filled(array, 0), name, extended).copy()
        array[mask] = math.nan
    else:
        array = _convert(np.asarray(array), name, extended)
    if array.dtype.kind == "c" and not complex_ok:
        raise InputError(f"{name} is complex, but must be real. Pass its parts separately.")
    return array if array.flags.aligned else array.copy()


def as_points(given: Any, name: str, *, extended: bool = False) -> Array:
    points = as_array(given, name, extended=extended)
    if points.ndim not in (1, 2):
        raise InputError(
            f"{name} has shape {points.shape}. Give (N, d), one point to a row, or (N,) in one "
            f"dimension. For a grid, use {name}.reshape(-1, d)."
        )
    return points[:, np.newaxis] if points.ndim == 1 else points


def with_coordinate_axis(x: Any, dimension: int) -> Any:
    """Queries as (..., d), which in one dimension may lack the last axis. They may be lazy."""
    if dimension == 1 and (x.ndim < 2 or x.shape[-1] != 1):
        x = x[..., np.newaxis]
    if x.shape[-1:] != (dimension,):
        raise InputError(
            f"x has shape {x.shape}, but the model is {dimension}-dimensional. "
            f"Give (..., {dimension}), with the coordinates along the last axis."
        )
    return x


def as_columns(array: Array) -> Array:
    """A matrix with the same rows. A complex entry becomes two columns."""
    matrix = array.reshape(len(array), math.prod(array.shape[1:]))
    return np.ascontiguousarray(matrix).view(np.float64) if array.dtype.kind == "c" else matrix


def as_matrix(given: Any, name: str) -> Array:
    """A number as 1 x 1, a list as a column, and a matrix as it is."""
    array = as_array(given, name)
    if array.ndim > 2:
        raise InputError(f"{name} has shape {array.shape}, which has too many axes.")
    return as_columns(np.atleast_1d(array))


def as_real(given: Any, name: str) -> Array:
    """One number, as a 1 x 1 array."""
    array = as_array(given, name)
    if array.ndim != 0:
        raise InputError(f"{name} must be one number, not an array of shape {array.shape}.")
    return array.reshape(1, 1)


def as_float(given: Any, name: str) -> float:
    return float(as_real(given, name)[0, 0])


def from_real(real: Array) -> Any:
    """The reverse of `as_real`: a float if that is exact, else a quad."""
    return float(real[0, 0]) if real.dtype == FLOAT64 else real[0, 0]


def as_integer(given: Any, name: str) -> int:
    try:
        whole = isinstance(given, (float, np.floating)) and float(given).is_integer()
        number = int(given) if whole else operator.index(given)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {given!r}.") from None
    if abs(number) >= 2**31:
        raise InputError(f"{name} is {number}, which is far too large.")
    return number


def as_flag(given: Any, name: str) -> bool:
    if isinstance(given, (int, np.integer, np.bool_)) and given in (0, 1):
        return bool(given)
    raise InputError(f"{name} must be True or False, not {given!r}.")


def as_choice(given: Any, name: str, choices: Sequence[str]) -> int:
    if not isinstance(given, str):
        raise InputError(f"{name} must be one of {', '.join(choices)}; not {given!r}.")
    return (
        choices.index(given)
        if given in choices
        else _core.choose(name, ascii(given)[1:-1], choices)
    )


def is_extended(precision: str | None) -> bool:
    return precision is not None and as_choice(precision, "precision", PRECISIONS) > 0


def default_precision(*arguments: Any) -> str:
    """Quad if any of the arrays or numbers is."""
    for argument in arguments:
        if _quad.is_quad(getattr(argument, "dtype", FLOAT64)):
            return "quad"
    return "double"


def as_precision(given: str | None, *arrays: Any) -> _core.Precision:
    """The precision asked for, or else the default for these arrays."""
    name = default_precision(*arrays) if given is None else given
    return _core.Precision(as_choice(name, "precision", PRECISIONS))


def dtype_of(precision: _core.Precision) -> np.dtype[Any]:
    return FLOAT64 if PRECISIONS[precision] == "double" else _quad.dtype()


def new_matrix(
    rows: int, cols: int, dtype: np.dtype[Any], cure: str = "Work in blocks of rows."
) -> Array:
    """Room for a result. Raises MemoryError at once if there is none."""
    _core.require_memory(rows * cols * dtype.itemsize, "The result", cure)
    return guarded(np.empty((rows, cols), dtype))
