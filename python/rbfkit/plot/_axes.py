"""What all the pictures share: their axes, their markers and their legends."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .._arguments import Array
from .._errors import InputError
from .._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def library(name: str) -> Any:
    return require(f"matplotlib.{name}", "matplotlib", "plot")


def check_axes(ax: Any, *, solid: bool = False) -> None:
    """Call it before any long work. `solid` says that the picture is 3-D."""
    kind = library("axes").Axes
    if ax is None:
        return
    if not isinstance(ax, kind):
        raise InputError(f"ax is of type {type(ax).__name__}. Give one matplotlib Axes, or None.")
    if solid != (ax.name == "3d"):
        raise InputError(
            'This picture needs 3-D axes. Make them with figure.add_subplot(projection="3d").'
            if solid
            else "This picture is flat, but ax is 3-D. Make it with figure.add_subplot()."
        )


def axes_for(ax: "Axes | None", *, solid: bool = False) -> "Axes":
    """Call it once nothing can fail, so that an error leaves no empty figure behind."""
    if ax is not None:
        return ax
    figure = library("pyplot").figure(layout="constrained")
    return cast("Axes", figure.add_subplot(projection="3d" if solid else None))


def axis_names(dimension: int) -> list[str]:
    return list("xyz"[:dimension]) if dimension <= 3 else [f"x[{k}]" for k in range(dimension)]


def label_axes(ax: Any, names: Sequence[str]) -> None:
    ax.set(**{f"{axis}label": name for axis, name in zip("xyz", names, strict=False)})


def keep_shape(ax: Any, spans: Array, most: float) -> None:
    """Give the axes one scale, unless one span is over `most` times another."""
    if spans.max() <= most * spans.min():
        ax.set_aspect("equal")
    ax.locator_params(nbins=4 if len(spans) == 3 else 6)


def mark_decimals(ax: Any) -> None:
    """Over a decade or two, matplotlib's own labels run into each other."""
    ticker = library("ticker")
    low, high = ax.get_xlim()
    if high < 1000 * low:
        steps = ticker.LogLocator(subs=(1, 2, 5)) if high > 5 * low else ticker.MaxNLocator(6)
        ax.xaxis.set(major_locator=steps, major_formatter="{x:g}")
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())


def dot_width(count: int) -> float:
    """In points: so many dots cover about a twentieth of the axes."""
    return float(np.clip(65 / np.sqrt(max(count, 1)), 0.3, 4.5))


def thinned(count: int, most: int) -> Array:
    """At most so many rows. They are random, as every k-th row of a grid would make stripes."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def counted(name: str, shown: int, count: int) -> str:
    return name if shown == count else f"{name} ({shown:,} of {count:,})"


def legend_below(ax: Any, handles: Sequence[Any] | None = None) -> None:
    """Under the label of the x axis, since maps and node sets leave no room inside."""
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    drop = library("transforms").ScaledTranslation(0, -0.45, ax.figure.dpi_scale_trans)
    legend = ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + drop,
        ncols=2 if len(handles) == 4 else 3,
        frameon=False,
        fontsize="small",
    )
    for handle in legend.legend_handles:
        if hasattr(handle, "set_markersize"):
            handle.set_markersize(max(handle.get_markersize(), 4))
            handle.set_alpha(1)
