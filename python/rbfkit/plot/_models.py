"""Pictures of a model."""

from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._model import Model
from .._operators import Operator
from . import _draw
from ._axes import axes_for, check_axes
from ._columns import MOST_CURVES, Columns
from ._marks import Marks, as_data, meets_its_data, rows_to_mark
from ._section import MAP, Section, section_through

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SURFACE = 80  # samples along each axis


def _marks(
    model: Model, points: Any, values: Any, op: Operator | None, section: Section, columns: Columns
) -> Marks:
    sites, data = as_data(model, points, values)
    sites = section.wrapped(sites)
    implied = points is None and op is None and meets_its_data(model)
    rows, total = rows_to_mark(section, sites)
    heights = None if data is None else columns.pick(data[rows])
    if implied and total:
        heights = columns.evaluate(sites[rows])
    name = "data" if implied or points is not None else "centres"
    return Marks(sites[rows][:, section.free], heights, name, total)


def model(
    model: Model,
    points: Any = None,
    values: Any = None,
    *,
    op: Operator | None = None,
    column: int | tuple[int, ...] | None = None,
    part: str = "real",
    drift: Any = None,
    at: Any = None,
    bounds: Any = None,
    resolution: int | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a model with its data: as a curve along one axis, or as a map over two.

    Args:
        model: From `rk.fit`, `rk.collocate` or `rk.load`.
        points: (N, d) places to mark, by default the centres. At most 2,000 are drawn, and on a
            slice only those that lie on it.
        values: The data at `points`. An interpolant shows its own without them.
        op: Draw this operator applied to the model.
        column: An index into the trailing axes of the values. Without it, a curve shows up to ten.
        part: "real", "imag" or "abs".
        drift: For a model with a drift, its covariates: one row to use everywhere, or a function
            from (M, d) points to (M, k) covariates.
        at: A slice, such as (None, 0.5, None): None for each axis to draw, and a coordinate for
            each other. By default the first two axes, through the middle of the points.
        bounds: (low, high), or a pair for each axis that is drawn. By default the range of the
            points; for a 2-D model, their convex hull.
        resolution: The samples along each axis: by default 1,000 for a curve and 200 for a map.
        ax: The axes to draw on. By default those of a new figure.
    """
    check_axes(ax)
    section = section_through(model, at, bounds)
    is_curve = len(section.free) == 1
    columns = Columns(model, op, column, part, MOST_CURVES if is_curve else 1, drift)
    marks = _marks(model, points, values, op, section, columns)
    if is_curve:  # A derivative may be unbounded at the corners.
        x = section.line(resolution, marks.coordinates[: None if op is None else 0])
        y = columns.evaluate(section.embed(x))
        _draw.curves(ax := axes_for(ax), section, x, y, columns.names, columns.label, marks)
    else:
        grid = section.grid(resolution, MAP)
        z = columns.evaluate(section.embed(grid)).reshape(grid.shape[:2])
        _draw.flat_map(ax := axes_for(ax), section, grid, z, columns.label, marks)
    return ax


def surface(
    model: Model,
    points: Any = None,
    values: Any = None,
    *,
    op: Operator | None = None,
    column: int | tuple[int, ...] | None = None,
    part: str = "real",
    drift: Any = None,
    at: Any = None,
    bounds: Any = None,
    resolution: int | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a model over two of its axes as a surface in 3-D, with its data.

    The arguments are those of `rk.plot.model`, but `ax` must be 3-D and `resolution` is 80 by
    default. For a level set of a 3-D model, see `rk.surface.isosurface`.
    """
    check_axes(ax, solid=True)
    section = section_through(model, at, bounds)
    if len(section.free) == 1:
        raise InputError("A surface needs two axes to draw along. For a curve, use rk.plot.model.")
    columns = Columns(model, op, column, part, 1, drift)
    marks = _marks(model, points, values, op, section, columns)
    grid = section.grid(resolution, _SURFACE)
    z = columns.evaluate(section.embed(grid)).reshape(grid.shape[:2])
    _draw.relief(ax := axes_for(ax, solid=True), section, grid, z, columns.label, marks)
    return ax
