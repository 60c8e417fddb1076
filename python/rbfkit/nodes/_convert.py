"""The arguments that node sets share."""

from typing import Any

import numpy as np

from .._arguments import Array, as_matrix
from .._errors import InputError


def as_optional(given: Any, name: str) -> Array:
    """A matrix, or for None the empty one that the core takes as the default."""
    if given is None:
        return np.empty((0, 0))
    matrix = as_matrix(given, name)
    if matrix.size == 0:
        raise InputError(f"{name} is empty. Give it numbers, or leave it out.")
    return matrix


def as_flag(given: Any, name: str) -> bool:
    if not isinstance(given, (int, np.integer, np.bool_)) or given not in (0, 1):
        raise InputError(f"{name} must be True or False, not {given!r}.")
    return bool(given)
