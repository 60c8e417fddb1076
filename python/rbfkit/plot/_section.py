"""The line or plane on which a model is drawn, and the points at which it is sampled."""

import dataclasses
from typing import Any

import numpy as np

from .. import _core
from .._arguments import FLOAT64, Array, as_array, as_float, as_integer
from .._errors import InputError
from .._geometry import Geometry, box_around, periods_of, wrapped_into
from .._model import Model
from ._axes import axis_names

# Samples along each axis.
_CURVE, MAP = 1000, 200


@dataclasses.dataclass(frozen=True)
class Section:
    """The axes in `free` run over `bounds`, and the others stay at their entries of `origin`.

    `outline` holds points whose convex hull limits a plane, if anything does.
    """

    origin: Array
    free: list[int]
    bounds: Array
    outline: Array | None
    geometry: Geometry

    @property
    def _all_names(self) -> list[str]:
        names = axis_names(len(self.origin))
        return ["longitude", "latitude", *names[2:]] if self.geometry == "sphere" else names

    @property
    def names(self) -> list[str]:
        return [self._all_names[k] for k in self.free]

    @property
    def fixed(self) -> list[int]:
        return [k for k in range(len(self.origin)) if k not in self.free]

    @property
    def title(self) -> str:
        names = self._all_names
        parts = [f"{names[k]} = {self.origin[k]:.6g}" for k in self.fixed]
        return ",\n".join(", ".join(parts[k : k + 4]) for k in range(0, len(parts), 4))

    def grid(self, resolution: Any, default: int) -> Array:
        """(n, 1) or (n, n, 2) coordinates along the free axes."""
        count = default if resolution is None else as_integer(resolution, "resolution")
        if count < 2:
            raise InputError(f"resolution is {count}. Give 2 or more samples along each axis.")
        size = 8.0 * (len(self.origin) + 32) * count ** len(self.free)
        _core.require_memory(size, "The picture", "Lower the resolution.")
        lines = [np.linspace(low, high, count) for low, high in self.bounds]
        grid = np.stack(np.meshgrid(*lines), axis=-1)
        return grid if self.outline is None else _pulled_inside(grid, self.outline)

    def line(self, resolution: Any, corners: Array) -> Array:
        """Even samples, and the places where the curve may have corners."""
        return np.union1d(self.grid(resolution, _CURVE), corners)

    def embed(self, coordinates: Array) -> Array:
        """The (M, d) points that have these coordinates along the free axes."""
        flat = coordinates.reshape(-1, len(self.free))
        points = np.tile(self.origin, (len(flat), 1))
        points[:, self.free] = flat
        return points

    def wrapped(self, points: Array) -> Array:
        """The points, moved by whole periods to where they are drawn."""
        box = np.column_stack([self.origin, self.origin])
        box[self.free] = self.bounds
        return wrapped_into(points, self.geometry, box)

    def holds(self, points: Array) -> Array:
        """Which of the points lie on it, and within its bounds."""
        along, across = points[:, self.free], points[:, self.fixed]
        inside = ((self.bounds[:, 0] <= along) & (along <= self.bounds[:, 1])).all(axis=1)
        if not self.fixed or not inside.any():
            return np.asarray(inside)
        slack = 1e-9 * np.ptp(across[np.isfinite(across).all(axis=1)], axis=0)
        return np.asarray(inside & (abs(across - self.origin[self.fixed]) <= slack).all(axis=1))


def _pulled_inside(grid: Array, points: Array) -> Array:
    """Move the samples beyond the hull of the points onto it, toward its middle.

    A flat kernel may be huge in the corners of the box, which would use up the scale of colours.
    Unlike a mask, this leaves a smooth edge. Points on a line have no hull, and get the whole box.
    """
    from scipy.spatial import ConvexHull, QhullError  # type: ignore[import-untyped]

    low, span = grid[0, 0], grid[-1, -1] - grid[0, 0]
    try:
        hull = ConvexHull((points - low) / span)
    except QhullError:
        return grid
    middle = hull.points[hull.vertices].mean(axis=0)
    rays = (grid - low) / span - middle
    excess = np.ones(grid.shape[:-1])
    for *normal, offset in hull.equations:
        np.maximum(excess, rays @ normal / -(offset + middle @ normal), out=excess)
    pulled = low + span * (middle + rays / excess[..., np.newaxis])
    return np.where(excess[..., np.newaxis] > 1 + 1e-12, pulled, grid)


def _origin(at: Any, middle: Array) -> tuple[Array, list[int]]:
    dimension = len(middle)
    if at is None:
        return middle, list(range(min(dimension, 2)))
    entries = list(at) if np.iterable(at) and not isinstance(at, str) else []
    free = [k for k, entry in enumerate(entries) if entry is None]
    if len(entries) != dimension or len(free) not in (1, 2):
        raise InputError(
            f"at is {at!r}. Give an entry for each of the {dimension} axes: None for one or two "
            "to draw along, and a coordinate for each of the others."
        )
    origin = np.array(
        [0 if x is None else as_float(x, f"at[{k}]") for k, x in enumerate(entries)],
        FLOAT64,
    )
    if not np.isfinite(origin).all():
        raise InputError(f"at is {at!r}. Give finite coordinates, and None for an axis to draw.")
    return origin, free


def _given_bounds(bounds: Any, count: int) -> Array:
    pairs = as_array(bounds, "bounds").astype(FLOAT64)
    if pairs.shape in ((2,), (count, 2)):
        pairs = np.broadcast_to(pairs, (count, 2))
        if np.isfinite(pairs).all() and (pairs[:, 0] < pairs[:, 1]).all():
            return pairs
    raise InputError(
        f"bounds is {bounds!r}. Give a finite (low, high) with low < high, or one such pair for "
        "each axis that is drawn."
    )


def section_of(points: Array, geometry: Geometry, at: Any, bounds: Any) -> Section:
    """By default, the first two axes through the middle of the (N, d) points, as far as they go."""
    around = box_around(points, geometry)
    low, high = around.T
    origin, free = _origin(at, (low + high) / 2)
    if bounds is not None:
        return Section(origin, free, _given_bounds(bounds, len(free)), None, geometry)
    margin = np.where(low == high, (high - low).max() / 2 or max(1, abs(low).max() / 100), 0)
    box = np.column_stack([low - margin, high + margin])
    if geometry == "sphere":
        box[1] = box[1].clip(-90, 90)
    periods = periods_of(geometry, len(low))
    is_open = all(high[k] - low[k] < 0.9 * period for k, period in periods.items())
    outline = wrapped_into(points, geometry, around) if is_open else None
    return Section(
        origin, free, box[free], outline if len(free) == len(low) == 2 else None, geometry
    )


def section_through(model: Model, at: Any, bounds: Any) -> Section:
    """It covers the points that were fitted, which in least squares are not the centres."""
    if not isinstance(model, Model):
        raise InputError(
            f"model is of type {type(model).__name__}. Give what rk.fit or rk.collocate returns."
        )
    points = (model._core.points if model._core.own_centers else model.centers).astype(FLOAT64)
    return section_of(points[np.isfinite(points).all(axis=1)], model.geometry, at, bounds)
