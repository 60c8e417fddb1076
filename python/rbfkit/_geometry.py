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


def check_periods(geometry: Geometry, dimension: int) -> None:
    """The core would take a list of one period for all the axes."""
    if isinstance(geometry, Periodic) and np.shape(geometry.periods) == (1,) and dimension > 1:
        raise InputError(
            f"Periodic has 1 period, but the points have {dimension} coordinates. Give one for "
            "each axis, with None for an axis that does not wrap; or one number for them all."
        )


def periods_of(geometry: Geometry, dimension: int) -> dict[int, float]:
    """For each axis that wraps."""
    if not isinstance(geometry, Periodic):
        return {} if geometry is None else {0: 360.0}
    listed = (
        geometry.periods if isinstance(geometry.periods, tuple) else [geometry.periods] * dimension
    )
    return {k: float(period) for k, period in enumerate(listed[:dimension]) if period is not None}


def wrapped_into(points: Array, geometry: Geometry, box: Array) -> Array:
    """Move by whole periods each coordinate that is outside its (low, high) in the (d, 2) box."""
    moved = points.astype(float)
    for k, period in periods_of(geometry, moved.shape[1]).items():
        (low, high), x = box[k], moved[:, k]
        with np.errstate(invalid="ignore"):
            x -= np.where((x < low) | (x > high), np.floor((x - low) / period) * period, 0)
    return moved


def box_around(points: Array, geometry: Geometry) -> Array:
    """The (d, 2) lows and highs that a picture or a grid of the points should cover.

    An axis that wraps is cut at the widest gap between the points. If no gap is a quarter of the
    period, the box takes the whole of it, and on the sphere any pole that they come near.
    """
    points = points.astype(float, copy=False)
    box = np.column_stack([points.min(axis=0), points.max(axis=0)])
    for k, period in periods_of(geometry, len(box)).items():
        low = box[k, 0]
        turn = np.sort(wrapped_into(points[:, [k]], Periodic(period), np.array([[low, low]]))[:, 0])
        gaps = np.diff(turn, append=low + period)
        if gaps.max() < period / 4:
            start = math.floor(2 * low / period + 1e-9) * period / 2
            box[k] = start, start + period
            if geometry == "sphere":
                box[1] = np.where(box[1] * [-1, 1] > 60, [-90, 90], box[1])
        elif (widest := len(gaps) - 1 - np.argmax(gaps[::-1])) < len(gaps) - 1:
            box[k] = turn[widest + 1], turn[widest] + period
        else:
            box[k, 1] = turn[-1]
    return box


def geometry_of(core: _core.Sphere | _core.Periodic | None) -> Geometry:
    if isinstance(core, _core.Periodic):
        return Periodic(core.periods[:, 0])
    return None if core is None else "sphere"
