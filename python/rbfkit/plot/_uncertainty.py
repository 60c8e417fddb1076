"""Pictures of how far to trust a model: its power function and its standard deviation."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .._arguments import Array, as_float
from .._model import Model
from . import _draw
from ._axes import axes_for, check_axes
from ._columns import MOST_CURVES, choose_columns
from ._drift import covariates
from ._marks import Marks, rows_to_mark
from ._section import MAP, Section, section_through

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _picture(
    model: Model,
    section: Section,
    sample: Callable[[Array], Array],
    names: list[str],
    label: str,
    marked: str,
    resolution: int | None,
    ax: "Axes | None",
) -> "Axes":
    """`sample` gives a column for each of the names. `marked` is what to call the centres."""
    centers = section.wrapped(model.centers)
    rows, total = rows_to_mark(section, centers)
    marks = Marks(centers[rows][:, section.free], None, marked, total)
    label += " (approximate)" * model.approximate
    if len(section.free) == 1:
        x = section.line(resolution, marks.coordinates)
        y = sample(section.embed(x))
        _draw.curves(ax := axes_for(ax), section, x, y, names, label, marks)
    else:
        affordable = MAP if model.approximate else min(max(MAP * 1000 // len(centers), 50), MAP)
        grid = section.grid(resolution, affordable)
        z = sample(section.embed(grid)).reshape(grid.shape[:2])
        _draw.flat_map(ax := axes_for(ax), section, grid, z, label, marks)
    return ax


def power(
    model: Model,
    *,
    drift: Any = None,
    at: Any = None,
    bounds: Any = None,
    resolution: int | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the power function of a model, which is large where the data say little.

    The arguments are those of `rk.plot.model`. An exact sample costs O(N^2), so beyond 1,000
    centres the default resolution of a map falls, down to 50. If the model is `approximate` it does
    not, and the label says that the picture is.
    """
    check_axes(ax)
    section, label = section_through(model, at, bounds), "power function"
    drift_at, exact = covariates(model, drift), False if model.approximate else None

    def sample(x: Array) -> Any:
        return model.power(x, drift=drift_at(x), exact=exact).reshape(-1, 1)

    return _picture(model, section, sample, [label], label, "centres", resolution, ax)


def std(
    model: Model,
    *,
    noise: bool = False,
    sigma: float | None = None,
    column: int | tuple[int, ...] | None = None,
    drift: Any = None,
    at: Any = None,
    bounds: Any = None,
    resolution: int | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the standard deviation of a model, in the units of its values, and mark the data.

    With `noise`, draw that of a new measurement, whose `sigma` is 1 unless it is given. The other
    arguments are those of `rk.plot.model`, and the resolution is as in `rk.plot.power`.
    """
    check_axes(ax)
    section = section_through(model, at, bounds)
    chosen = choose_columns(column, model._shape, MOST_CURVES if len(section.free) == 1 else 1)
    drift_at = covariates(model, drift)
    own = None if sigma is None else as_float(sigma, "sigma")

    def sample(x: Array) -> Any:
        found = model.std(x, noise=noise, sigma=own, drift=drift_at(x))
        return found.reshape(-1, math.prod(model._shape))[:, list(chosen)]

    def name(index: str) -> str:
        return f"std of {'a measured ' if noise else ''}value{index}"

    names = list(map(name, chosen.values()))
    label = names[0] if len(names) == 1 else name("")
    return _picture(model, section, sample, names, label, "data", resolution, ax)
