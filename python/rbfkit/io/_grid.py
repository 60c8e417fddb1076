"""A function on the nodes of a grid, evaluated a block at a time."""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._arguments import FLOAT64, Array, as_array, as_columns
from .._errors import InputError
from .._model import Model
from .._progress import Callback, share_of

_CELLS_IN_A_BLOCK = 2**23


def evaluate(function: Callable[[Array], Any], points: Array) -> Array:
    values = as_array(function(points), "The function's result", complex_ok=True)
    if values.shape[:1] != points.shape[:1] or not values.size:
        raise InputError(
            f"The function gave shape {values.shape} for points of shape {points.shape}. "
            "It must give a row for each point."
        )
    return values


@dataclasses.dataclass(frozen=True)
class Grid:
    function: Callable[[Array], Any]
    axes: list[Array]
    axis_names: list[str]
    value_names: list[str]
    block: int
    sites: Array | None
    """Where the function has data, if that is known."""
    report: Callback | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """As an array's: the first coordinate runs fastest, so it comes last."""
        return tuple(len(axis) for axis in reversed(self.axes))

    @property
    def free(self) -> list[int]:
        """The axes that have more than one node."""
        return [i for i, axis in enumerate(self.axes) if len(axis) > 1]

    def blocks(self) -> Iterator[tuple[Array, Array]]:
        """The points, and the values as real columns, in the order of the array."""
        total, width = math.prod(self.shape), len(self.value_names)
        size = min(self.block, _CELLS_IN_A_BLOCK // (len(self.axes) + width) + 1)
        for start in range(0, total, size):
            rest = np.arange(start, min(start + size, total))
            points = np.empty((len(rest), len(self.axes)))
            for i, axis in enumerate(self.axes):
                rest, index = np.divmod(rest, len(axis))
                points[:, i] = axis[index]
            function = self.function
            if isinstance(function, Model):
                progress = share_of(self.report, start / total, (start + len(points)) / total)
                function = functools.partial(function, progress=progress)
            values = as_columns(evaluate(function, points)).astype(FLOAT64, copy=False)
            if values.shape[1] != width:
                raise InputError("The function must give results of one shape and type throughout.")
            yield points, values
            if self.report:
                self.report("evaluating", (start + len(points)) / total)
