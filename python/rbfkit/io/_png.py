"""Draws a grid as a map with a colour bar, or as a curve."""

import dataclasses
import os
import warnings
from typing import Any

import numpy as np

from .._arguments import Array
from .._atomic import replacing
from .._extras import require
from ._grid import Grid
from ._lattice import LIKE_UNITS

_MOST_NODES = 1500
"""Along an axis of a map, which has fewer pixels than that."""

_TAIL = 0.5
"""The percentage at each end that is left off the colour scale, if it would stretch that much."""


def figure_class() -> Any:
    return require("matplotlib.figure", "matplotlib", "plot").Figure


def _near_data(grid: Grid, values: Array) -> Array:
    """The values at the nodes next to data, if those are enough to judge the map by."""
    if grid.sites is None or len(grid.axes) != 2:
        return values
    x, y = grid.axes
    bins, ends = (len(y), len(x)), [(y[0], y[-1]), (x[0], x[-1])]
    counts = np.histogramdd(grid.sites[:, ::-1].astype(float), bins, ends)[0]
    near: Array = values[counts.ravel() > 0]
    return near if len(near) >= 100 / _TAIL else values


def _colour_range(grid: Grid, values: Array) -> tuple[Any, Any, str]:
    """A few peaks, or a swing far from the data, must not take all the colours."""
    finite, typical = (v[np.isfinite(v)] for v in (values, _near_data(grid, values)))
    if not typical.size:
        return None, None, "neither"
    least, most = finite.min(), finite.max()
    low, high = np.percentile(typical, [_TAIL, 100 - _TAIL])
    below, above = (bool(tail > (high - low) / 4 > 0) for tail in (low - least, most - high))
    extend = ("neither", "min", "max", "both")[below + 2 * above]
    return low if below else least, high if above else most, extend


def _draw_map(figure: Any, grid: Grid, values: Array) -> None:
    x, y = (grid.axes[i] for i in grid.free)
    margins = [(axis[1] - axis[0]) / 2 for axis in (x, y)]
    extent = (x[0] - margins[0], x[-1] + margins[0], y[0] - margins[1], y[-1] + margins[1])
    ratio = np.ptp(y) / np.ptp(x)
    equal = 1 / LIKE_UNITS <= ratio <= LIKE_UNITS
    if equal:
        figure.set_size_inches(2.2 + 6 / max(ratio, 1), 1 + 6 * np.clip(ratio, 0.3, 1))
    low, high, extend = _colour_range(grid, values)
    axes = figure.axes[0]
    image = axes.imshow(
        values.reshape(len(y), len(x)),
        origin="lower",
        extent=extent,
        aspect="equal" if equal else "auto",
        vmin=low,
        vmax=high,
    )
    axes.set_ylabel(grid.axis_names[grid.free[1]], parse_math=False)
    bar = figure.colorbar(image, extend=extend)
    bar.set_label(grid.value_names[0], parse_math=False)
    bar.formatter.set_useOffset(False)


def write_png(path: str | os.PathLike[str], grid: Grid) -> None:
    most = _MOST_NODES if len(grid.free) == 2 else 10 * _MOST_NODES
    axes = [np.linspace(axis[0], axis[-1], min(len(axis), most)) for axis in grid.axes]
    grid = dataclasses.replace(grid, axes=axes)
    values = np.concatenate([block for _, block in grid.blocks()])
    figure = figure_class()(figsize=(8, 6), dpi=150, layout="compressed")
    plot = figure.add_subplot()
    if len(grid.free) == 2:
        _draw_map(figure, grid, values)
    else:
        plot.plot(axes[grid.free[0]], values)
        plot.set_ylabel(grid.value_names[0], parse_math=False)
    plot.set_xlabel(grid.axis_names[grid.free[0]], parse_math=False)
    plot.ticklabel_format(useOffset=False, scilimits=(-4, 8))
    plot.locator_params(axis="x", nbins=int(figure.get_figwidth()) - 1)
    fixed = (f"{grid.axis_names[i]} = {x[0]:.10g}" for i, x in enumerate(axes) if len(x) == 1)
    plot.set_title(", ".join(fixed), parse_math=False)
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A heading may be in any script.
        figure.savefig(file, format="png", bbox_inches="tight")
