"""The ways to say which centres a fit has."""

import dataclasses
from typing import Any

import numpy as np

from ._arguments import Array, as_float, as_integer, as_points
from ._errors import InputError


@dataclasses.dataclass(frozen=True)
class Reduce:
    """As `centers`: the fewest that can be found among the points, with which the model meets them.

    Attributes:
        tol: The most by which it may miss a value, relative to the range of the values.
    """

    __module__ = "rbfkit"

    tol: float

    def __post_init__(self) -> None:
        tol = as_float(self.tol, "tol")
        if not 1e-30 <= tol <= 1:
            raise InputError(
                f"The tol of Reduce is {tol}, but is a part of the range of the values. Give one "
                "from 1e-30 to 1, such as 1e-3."
            )
        object.__setattr__(self, "tol", tol)


def is_least_squares(centers: Any) -> bool:
    return centers is not None and not isinstance(centers, Reduce)


def as_centers(given: Any, extended: bool) -> tuple[Array, int | None, float | None]:
    """The centres, their count, and the tolerance of a reduction. At most one is not empty."""
    none = np.empty((0, 0))
    if not is_least_squares(given):
        return none, None, None if given is None else given.tol
    if not np.isscalar(given):
        return as_points(given, "centers", extended=extended), None, None
    if isinstance(given, (bool, np.bool_, str)) or given != np.floor(given):
        raise InputError(
            f"centers is {given!r}. Give an array of them, a count, or rk.Reduce(tol)."
        )
    return none, as_integer(given, "centers"), None
