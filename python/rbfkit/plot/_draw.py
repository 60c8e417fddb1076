"""Drawing samples of a function, and marks over them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arguments import Array
from ._axes import dot_width, keep_shape, label_axes, legend_below
from ._marks import Marks
from ._section import Section


def _label(ax: Any, section: Section, *more: str) -> None:
    label_axes(ax, [*section.names, *more])
    if section.fixed:
        ax.set_title(section.title, fontsize="medium")


def _limits(*arrays: Array | None) -> dict[str, float]:
    """Of the scale of colours, which the model and its data share."""
    values = np.concatenate([array.ravel() for array in arrays if array is not None])
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if values.size else (0, 0)
    # Without a margin, the rounding of a constant would take up every colour.
    margin = 0 if high - low > 1e-13 * abs(high) else abs(high) / 20 or 1
    return {"vmin": low - margin, "vmax": high + margin}


def curves(
    ax: Any, section: Section, x: Array, y: Array, names: Sequence[str], label: str, marks: Marks
) -> None:
    """Marks without heights are ticks along the bottom."""
    lines = [ax.plot(x, column, label=name)[0] for column, name in zip(y.T, names, strict=True)]
    places = marks.coordinates[:, 0]
    if len(places) and marks.heights is None:
        bottom = np.full(len(places), 0.02)
        ax.plot(places, bottom, "k|", transform=ax.get_xaxis_transform(), label=marks.label)
    elif len(places) and marks.heights is not None:
        style = {"markersize": dot_width(len(places)), "markeredgewidth": 0, "zorder": 1.9}
        for line, column in zip(lines, marks.heights.T, strict=True):
            color = "black" if len(lines) == 1 else line.get_color()
            name = marks.label if line is lines[0] else None
            ax.plot(places, column, "o", color=color, label=name, **style)
    _label(ax, section, label)
    if len(ax.get_legend_handles_labels()[0]) > 1:
        ax.legend(fontsize="small")


def flat_map(ax: Any, section: Section, grid: Array, z: Array, label: str, marks: Marks) -> None:
    """Marks take the colour of their heights, so one that the model misses stands out."""
    limits = _limits(z, marks.heights)
    x, y = np.moveaxis(grid, -1, 0)
    mesh = ax.pcolormesh(x, y, z, shading="gouraud", rasterized=True, **limits)
    if count := len(marks.coordinates):
        width = dot_width(count)
        colors: dict[str, Any] = {"color": "white", "edgecolors": "black"}
        if marks.heights is not None:
            heights = marks.heights[:, 0]
            is_dark = mesh.to_rgba(heights)[:, :3] @ [0.3, 0.6, 0.1] < 0.45
            edges = np.where(is_dark, "white", "black")
            colors = {"c": heights, "norm": mesh.norm, "edgecolors": edges, "plotnonfinite": True}
        style = {"s": width**2, "linewidths": width / 9, "clip_on": False}
        ax.scatter(*marks.coordinates.T, label=marks.label, **colors, **style)
        if count < marks.total:
            legend_below(ax)
    ax.set(xlim=section.bounds[0], ylim=section.bounds[1])
    keep_shape(ax, np.ptp(section.bounds, axis=1), 3)
    # An inset follows the height of the map when its aspect is fixed.
    ax.figure.colorbar(mesh, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label=label)
    _label(ax, section)


def relief(ax: Any, section: Section, grid: Array, z: Array, label: str, marks: Marks) -> None:
    """Marks without heights are left out."""
    x, y = np.moveaxis(grid, -1, 0)
    # matplotlib sorts whole artists by depth, and so would put all the marks behind the surface.
    ax.computed_zorder = False
    style = {"cmap": "viridis", "linewidth": 0, "antialiased": False, "rasterized": True}
    ax.plot_surface(x, y, z, rstride=1, cstride=1, **style, **_limits(z))
    if marks.heights is not None and (count := len(marks.heights)):
        dots = {"markersize": 0.6 * dot_width(count), "markeredgewidth": 0, "label": marks.label}
        ax.plot(*marks.coordinates.T, marks.heights[:, 0], "ko", **dots)
        if count < marks.total:
            legend_below(ax)
    ax.set_box_aspect(None, zoom=0.88)  # leaves room for the label of the z axis
    ax.locator_params(nbins=5)
    _label(ax, section, label)
