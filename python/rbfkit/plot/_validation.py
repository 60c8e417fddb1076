"""Held-out errors against the standard deviations that were predicted for them."""

import statistics
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arguments import FLOAT64, Array
from .._errors import InputError
from .._validate import Validation
from ._axes import axes_for, check_axes, dot_width, legend_below, library, mark_decimals
from ._columns import choose_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUANTILE = statistics.NormalDist().inv_cdf(0.975)
_FEWEST_IN_A_BIN = 400  # which leaves ten beyond each of its two percentiles
_MOST_BINS = 25


def _pairs(result: Validation, index: int) -> tuple[Array, Array]:
    """The deviations and the errors of a column, in the rows that have both."""
    if result.errors.dtype.kind == "c":
        raise InputError(
            "The errors are complex. Validate the real and imaginary parts as two columns."
        )
    std, errors = (
        np.asarray(each, FLOAT64).reshape(len(each), -1)[:, index]
        for each in (result.std, result.errors)
    )
    known = np.isfinite(std) & np.isfinite(errors)
    if not known.any():
        raise InputError(
            "The result has no standard deviations, as its fits have no power function or too few "
            "points. Draw a histogram of result.errors instead."
        )
    return std[known], errors[known]


def _set_scales(ax: Any, std: Array, errors: Array) -> None:
    """Linear, unless a few large numbers would crowd all the others into a corner."""
    ticker = library("ticker")
    usual, largest = _QUANTILE * float(np.median(std)), float(abs(errors).max())
    if std.min() > 0 and std.max() > 10 * std.min():
        ax.set_xscale("log")
    if usual > 0 and largest > 5 * usual:
        ax.set_yscale("asinh", linear_width=usual)
        decades = 10 ** np.arange(np.floor(np.log10(usual)) - 1, np.log10(largest) + 1)
        ticks = np.outer(decades, (1, 2, 5) if largest < 100 * usual else (1,)).ravel()
        ticks = ticks[ticks >= usual / 2]
        locator = ticker.FixedLocator([*-ticks[::-1], 0, *ticks])
        ax.yaxis.set(major_locator=locator, minor_locator=ticker.NullLocator())
        ax.yaxis.set_major_formatter(lambda y, _: ticker.Formatter.fix_minus(f"{y:g}"))


def _draw_points(ax: Any, std: Array, errors: Array) -> None:
    """Each kind is as large as its number allows, so that a lone bad error still shows."""
    inside = abs(errors) <= _QUANTILE * std
    for name, rows, color in ("inside", inside, "C0"), ("outside", ~inside, "C1"):
        count = int(rows.sum())
        width = max(dot_width(count if name == "outside" else len(std)), 1.2)
        style = {"markersize": width, "markeredgewidth": 0, "rasterized": count > 5000}
        alpha = float(np.clip(10_000 / max(count, 1), 0.3, 1))
        label = f"{name} ({count:,})"
        ax.plot(std[rows], errors[rows], "o", color=color, alpha=alpha, label=label, **style)


def _draw_bounds(ax: Any) -> None:
    low, high = ax.get_xlim()
    is_log = ax.get_xscale() == "log"
    x = np.geomspace(low, high, 200) if is_log else np.linspace(max(low, 0), high, 200)
    ax.set_xlim(low, high)
    if is_log:
        mark_decimals(ax)
    for sign, label in (1, "95% interval"), (-1, None):
        ax.plot(x, sign * _QUANTILE * x, "k", linewidth=1, label=label)


def _draw_percentiles(ax: Any, std: Array, errors: Array) -> None:
    """Where the middle 95% of the errors do lie, which a crowd of dots does not show."""
    count = min(len(std) // _FEWEST_IN_A_BIN, _MOST_BINS)
    if count < 3:
        return
    bins = np.array_split(np.argsort(std), count)
    x = [np.median(std[rows]) for rows in bins]
    low, high = np.transpose([np.percentile(errors[rows], [2.5, 97.5]) for rows in bins])
    for y, label in (high, "middle 95% of the errors"), (low, None):
        ax.plot(x, y, "k--", linewidth=1.5, label=label)


def validation(
    result: Validation, ax: "Axes | None" = None, *, column: int | tuple[int, ...] | None = None
) -> "Axes":
    """Draw held-out errors against their predicted standard deviations, with the 95% interval.

    If the error bars are right, 19 in 20 lie between the two lines, at every deviation. An axis
    turns logarithmic if its numbers spread widely, though that of the errors stays linear near 0.

    Args:
        result: From `rk.cross_validate`.
        ax: The axes to draw on. By default those of a new figure.
        column: An index into the trailing axes of the values, if they have any.
    """
    check_axes(ax)
    if not isinstance(result, Validation):
        raise InputError(
            f"result is of type {type(result).__name__}. Give what rk.cross_validate returns."
        )
    ((index, suffix),) = choose_columns(column, result.errors.shape[1:], 1, "result").items()
    std, errors = _pairs(result, index)
    _set_scales(ax := axes_for(ax), std, errors)
    _draw_points(ax, std, errors)
    _draw_bounds(ax)
    _draw_percentiles(ax, std, errors)
    coverage, rms = np.mean(abs(errors) <= _QUANTILE * std), float(np.ravel(result.rms)[index])
    ax.set_title(f"{coverage:.1%} inside the 95% interval; RMS error {rms:.3g}", fontsize="medium")
    ax.set(xlabel="predicted standard deviation", ylabel=f"held-out error{suffix}")
    legend_below(ax)
    return ax
