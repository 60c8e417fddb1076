"""Coordinates that wrap around."""

import dataclasses
import math
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._arguments import Array, as_array, as_choice
from ._errors import InputError


@dataclasses.dataclass(frozen=True)
class Periodic:
    """As the `geometry` of a fit: axes such as an angle or the time of day.

    The model repeats along them, with all its derivatives. Its kernel sees the chord of a circle
    as long as the period, which for points close together is their distance.

    Attributes:
        periods: One for each axis, with None for an axis that does not wrap. One number serves for
            all the axes.
    """

    __module__ = "rbfkit"

    periods: Any

    def __post_init__(self) -> None:
        array = as_array(self.periods, "periods")
        rounded = array.astype(float)
        if array.ndim > 1 or array.size == 0 or (rounded < 0).any():
            raise InputError(
                "periods must be a positive number, or a list of them with None for an axis that "
                f"does not wrap; not {self.periods!r}."
            )
        exact = array.ravel().tolist()
        listed = [
            p if 0 < size < math.inf else None for p, size in zip(exact, rounded.flat, strict=True)
        ]
        if all(period is None for period in listed):
            raise InputError(f"periods is {self.periods!r}, so no axis wraps. Leave geometry out.")
        object.__setattr__(self, "periods", tuple(listed) if array.ndim else listed[0])

    def _column(self) -> Array:
        listed = self.periods if isinstance(self.periods, tuple) else (self.periods,)
        return as_array([0.0 if p is None else p for p in listed], "periods")[:, np.newaxis]


Geometry: TypeAlias = str | Periodic | None


def as_geometry(given: Geometry) -> _core.Sphere | _core.Periodic | None:
    if isinstance(given, Periodic):
        return _core.Periodic(given._column())
    if isinstance(given, str):
        as_choice(given, "geometry", ("sphere",))
        return _core.Sphere()
    if given is not None:
        raise InputError(f'geometry must be None, "sphere" or rk.Periodic(periods), not {given!r}.')
    return None


def geometry_of(core: _core.Sphere | _core.Periodic | None) -> Geometry:
    if isinstance(core, _core.Periodic):
        return Periodic(core.periods[:, 0])
    return None if core is None else "sphere"
