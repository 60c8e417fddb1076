"""Picking the real numbers to draw from values that are complex, or have several columns."""

import math
from typing import Any

import numpy as np

from .._arguments import FLOAT64, Array, as_choice, as_integer
from .._errors import InputError
from .._model import Model
from .._operators import Operator
from ._drift import covariates

MOST_CURVES = 10  # as many as matplotlib has colours
_PARTS = {"real": "Re {}", "imag": "Im {}", "abs": "|{}|"}  # by their NumPy functions
_BLOCK = 2**22  # entries, to bound the memory that the columns which are not drawn take


def _flat_index(column: Any, shape: tuple[int, ...]) -> int:
    index = [as_integer(k, "column") for k in (column if np.iterable(column) else [column])]
    if len(index) != len(shape) or not all(-n <= k < n for k, n in zip(index, shape, strict=True)):
        cure = "Give an index into that." if shape else "Leave it out."
        raise InputError(f"column is {column!r}, but each value has shape {shape}. {cure}")
    return int(np.ravel_multi_index(index, shape, mode="wrap")) if shape else 0


def choose_columns(
    column: Any, shape: tuple[int, ...], most: int, owner: str = "model"
) -> dict[int, str]:
    """The flat index of each column to draw, and that index as a label writes it."""
    count = math.prod(shape)
    if column is None and count > most:
        raise InputError(
            f"The {owner} has {count} columns of values, and this picture has room for "
            f"{most}. Choose one, as in column={(0,) * len(shape) if shape[1:] else 0}."
        )
    chosen = list(range(count)) if column is None else [_flat_index(column, shape)]
    indices = np.transpose(np.unravel_index(chosen, shape)).tolist() if shape else [""]
    return dict(zip(chosen, map(str, indices), strict=True))


class Columns:
    """The columns of a model that a picture shows, of which it has room for `most`."""

    def __init__(
        self, model: Model, op: Operator | None, column: Any, part: str, most: int, drift: Any
    ) -> None:
        as_choice(part, "part", tuple(_PARTS))
        self._model, self._op = model, op
        self._part, pattern = getattr(np, part), _PARTS[part]
        self._count = math.prod(model._shape)
        chosen = choose_columns(column, model._shape, most)
        self._chosen = list(chosen)
        self._drift = covariates(model, drift, optional=op is not None)

        def name(index: str) -> str:
            plain = f"value{index}" if op is None else f"{op!r} of value{index}"
            return pattern.format(plain) if model._complex or part != "real" else plain

        self.names = list(map(name, chosen.values()))
        self.label = self.names[0] if len(self.names) == 1 else name("")

    def pick(self, values: Array) -> Array:
        """(M, chosen) floats, from values with the trailing axes of the model."""
        chosen = values.reshape(len(values), self._count)[:, self._chosen]
        return np.asarray(self._part(chosen.astype(np.complex128, copy=False)), FLOAT64)

    def evaluate(self, points: Array) -> Array:
        blocks = np.array_split(points, len(points) * self._count // _BLOCK + 1)
        values = (self._model(block, self._op, drift=self._drift(block)) for block in blocks)
        return np.concatenate(list(map(self.pick, values)))
