"""Lays out the nodes of a grid from its region, and its shape or spacing."""

import math
from typing import Any

import numpy as np

from .._arguments import FLOAT64, Array, as_array
from .._errors import InputError
from . import _limits

_DEFAULT_NODES = {1: 1001, 2: 501, 3: 101}
_SLACK = 1e-9
"""Of a step: how far rounding may take the end of a region from a node meant to be on it."""

LIKE_UNITS = 10
"""Axes whose lengths differ by more than this factor are taken to be in different units."""


def as_region(given: Any, dimension: int | None) -> Array:
    bounds = as_array(given, "region").astype(FLOAT64)
    if bounds.size != 2 * (dimension or max(bounds.size // 2, 1)):
        raise InputError(
            f"The region has {bounds.size} numbers. Give a low and a high for each "
            + (f"of the {dimension} coordinates." if dimension else "coordinate.")
        )
    bounds = bounds.reshape(-1, 2)
    for low, high in bounds.tolist():
        if not 0 <= high - low < math.inf:
            raise InputError(
                f"The region runs from {low:g} to {high:g}. Give a finite low, then a high, for "
                "each coordinate in turn."
            )
    return bounds


def _per_axis(given: Any, name: str, free: Array) -> Array:
    """From one number, one for each axis, or one for each axis that has a length."""
    numbers = as_array(given, name).astype(FLOAT64).ravel()
    if not ((numbers > 0) & np.isfinite(numbers)).all():
        raise InputError(f"The {name} must be above 0 and finite, not {numbers.tolist()}.")
    if len(numbers) == len(free):
        return numbers if len(free) > 1 or free[0] else np.ones(1)
    if len(numbers) not in (1, free.sum()):
        raise InputError(f"The {name} has {len(numbers)} numbers. Give one, or {len(free)}.")
    result = np.ones(len(free))
    result[free] = numbers
    return result


def _default_counts(lengths: Array, square: bool) -> Array:
    free = lengths > 0
    most = _DEFAULT_NODES.get(int(free.sum())) or max(int(1e6 ** (1 / max(free.sum(), 1))), 2)
    if free.any() and (square or lengths.max() <= LIKE_UNITS * lengths[free].min()):
        return np.where(free, np.ceil(lengths / lengths.max() * (most - 1) - _SLACK).clip(1) + 1, 1)
    return np.where(free, most, 1)


def _check_counts(counts: Array) -> list[int]:
    if not (counts.max() <= _limits.NODES_ON_AN_AXIS and counts.prod() <= _limits.NODES):
        raise InputError(
            f"A grid of {' x '.join(f'{count:.9g}' for count in counts)} is over the limit of "
            f"{_limits.NODES:,} nodes, or {_limits.NODES_ON_AN_AXIS:,} along an axis. "
            "Give a smaller shape or region, or a wider spacing."
        )
    return list(map(int, counts))


def _stepped(low: float, step: float, count: int) -> Array:
    """Steps of 0.1 reach 0.3, and not 0.30000000000000004."""
    axis: Array = low + step * np.arange(count)
    places = 14 - math.floor(math.log10(max(abs(low), abs(axis[-1]), step)))
    return axis.round(places) if count > 1 and 0 <= places <= 22 else axis


def _by_spacing(bounds: Array, spacing: Any, may_grow: bool) -> list[Array]:
    low, high = bounds.T
    free = high > low
    steps = _per_axis(spacing, "spacing", free)
    if may_grow:
        first, last = np.floor(low / steps + _SLACK), np.ceil(high / steps - _SLACK)
        low, cells = np.where(free, first * steps, low), np.where(free, (last - first).clip(1), 0)
    else:
        # Far from the origin, the rounding of the ends is more than the slack.
        cells = np.floor((high - low + free * np.spacing(abs(bounds).max(1))) / steps + _SLACK)
    counts = _check_counts(cells + 1)
    if (free & (cells < 1)).any():
        raise InputError("The spacing is wider than the region. Give a smaller one.")
    return list(map(_stepped, low, steps, counts))


def _by_shape(bounds: Array, shape: Any, may_grow: bool, square: bool) -> list[Array]:
    lengths = bounds[:, 1] - bounds[:, 0]
    free = lengths > 0
    counts = _default_counts(lengths, square) if shape is None else _per_axis(shape, "shape", free)
    if (counts % 1).any() or ((counts > 1) != free).any():
        raise InputError(
            "The shape must count the nodes along each axis: 2 or more, or 1 where the region has "
            "the same low and high."
        )
    whole = _check_counts(counts)
    if square and free.any() and (may_grow or shape is None):
        step = (lengths[free] / (counts[free] - 1)).max()
        bounds = np.column_stack([bounds[:, 0], bounds[:, 0] + step * (counts - 1)])
    return [np.linspace(low, high, n) for (low, high), n in zip(bounds, whole, strict=True)]


def lay_out(
    bounds: Array, shape: Any, spacing: Any, *, may_grow: bool, square: bool
) -> list[Array]:
    """The ascending nodes of each axis. `square` asks for equal steps where there is a choice."""
    if shape is not None and spacing is not None:
        raise InputError("A shape and a spacing are both given. Leave out one or the other.")
    with np.errstate(over="ignore", invalid="ignore"):  # Such a grid is over the limits.
        if spacing is not None:
            axes = _by_spacing(bounds, spacing, may_grow)
        else:
            axes = _by_shape(bounds, shape, may_grow, square)
        if not all((np.diff(axis) > 0).all() for axis in axes):
            raise InputError("The nodes are too close to tell apart in double. Give fewer.")
    return axes
