"""Pictures of node sets."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._arguments import FLOAT64, Array, as_points
from .._errors import InputError
from ..nodes import Nodes, Selection
from ._axes import (
    axes_for,
    axis_names,
    check_axes,
    counted,
    dot_width,
    keep_shape,
    label_axes,
    legend_below,
    thinned,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NODES, _MOST_ARROWS = 200_000, 300
_MOST_BOUNDARIES = 8  # More share one colour.


def _as_finite(given: Any, name: str) -> Array:
    array = as_points(given, name).astype(FLOAT64)
    if len(bad := np.flatnonzero(~np.isfinite(array).all(axis=1))):
        raise InputError(f"{name}[{bad[0]}] is not finite. Remove that row.")
    return array


def _groups(points: Any, normals: Any) -> tuple[dict[str, Array], Array]:
    """The nodes by their names in the legend, and those that the normals belong to."""
    if not isinstance(points, Nodes):
        array = _as_finite(points.points if isinstance(points, Selection) else points, "points")
        return {"nodes": array}, array
    if normals is not None:
        raise InputError("The result of rk.nodes.fill has its own normals. Leave normals out.")
    boundary, labels = _as_finite(points.boundary, "boundary"), np.unique(points.labels)
    groups = {"interior": _as_finite(points.interior, "interior")}
    if 1 < len(labels) <= _MOST_BOUNDARIES:
        return groups | {f"boundary {k}": boundary[points.labels == k] for k in labels}, boundary
    return groups | {"boundary": boundary}, boundary


def _draw_arrows(ax: Any, feet: Array, normals: Array, length: float) -> None:
    """Directions only, since a normal's length is not in the units of the points."""
    sizes = np.linalg.norm(normals, axis=1)
    usable = np.flatnonzero(sizes > 0)
    if feet.shape[1] == 2:  # They come in order along a curve.
        rows = usable[:: len(usable) // _MOST_ARROWS + 1]
    else:
        rows = usable[thinned(len(usable), _MOST_ARROWS)]
    feet, arrows = feet[rows], length * normals[rows] / sizes[rows, np.newaxis]
    label, grey = counted("normals", len(rows), len(usable)), "0.35"
    if feet.shape[1] == 2:
        ax.quiver(
            *feet.T, *arrows.T, angles="xy", scale_units="xy", scale=1, width=0.003, color=grey
        )
        ax.plot([], [], color=grey, linewidth=1, label=label)  # A quiver's own key is a box.
        ax.update_datalim(feet + arrows)
        ax.autoscale_view()
    else:
        ax.quiver(*feet.T, *arrows.T, linewidth=0.6, color=grey, label=label)


def nodes(points: Any, normals: Any = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a node set in one, two or three dimensions.

    Args:
        points: (N, d), or what `rk.nodes.fill` or `rk.nodes.greedy` returns. The result of `fill`
            shows its boundaries and their normals. At most 200,000 of a kind are drawn.
        normals: (N, d), drawn as arrows of one length. At most 300 are, and none that is 0.
        ax: The axes to draw on, 3-D for 3-D points. By default those of a new figure.
    """
    groups, feet = _groups(points, normals)
    every = np.concatenate(list(groups.values()))
    count, dimension = every.shape
    if count == 0 or not 1 <= dimension <= 3:
        raise InputError(
            f"points has shape {every.shape}. Give at least one point, with up to three "
            "coordinates, such as points[:, :3]."
        )
    normals = points.normals if isinstance(points, Nodes) else normals
    if normals is not None:
        normals = _as_finite(normals, "normals")
        if normals.shape != feet.shape or dimension == 1:
            raise InputError(
                f"normals has shape {normals.shape}, and the points {feet.shape}. Give one for "
                "each point, in two or three dimensions."
            )
    check_axes(ax, solid=dimension == 3)
    ax = axes_for(ax, solid=dimension == 3)

    width = dot_width(min(count, _MOST_NODES)) * (0.7 if dimension == 3 else 1)
    style: dict[str, Any] = {"markersize": width, "markeredgewidth": 0, "rasterized": count > 5000}
    for name, group in groups.items():
        shown = group[thinned(len(group), _MOST_NODES)]
        coordinates = [shown[:, 0], np.zeros(len(shown))] if dimension == 1 else shown.T
        ax.plot(*coordinates, "o", label=counted(name, len(shown), len(group)), **style)
    spans = np.ptp(every, axis=0)
    if normals is not None and normals.any():
        _draw_arrows(ax, feet, normals, (spans.max() or 1) * (0.05 if dimension == 2 else 0.1))
    label_axes(ax, axis_names(dimension))
    if dimension == 1:
        ax.set_yticks([])
    else:
        keep_shape(ax, spans, 10)
    if ax.get_legend_handles_labels()[1] != ["nodes"]:
        legend_below(ax)
    return ax
