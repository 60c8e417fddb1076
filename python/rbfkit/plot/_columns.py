"""Picking the real numbers to draw from values that are complex, or have several columns."""

import math
from typing import Any

import numpy as np

from .._arguments import FLOAT64, Array, as_choice, as_integer
from .._errors import InputError
from .._model import Model
from .._operators import Operator

_PARTS = {"real": "Re {}", "imag": "Im {}", "abs": "|{}|"}  # by their NumPy functions
_BLOCK = 2**22  # entries, to bound the memory that the columns which are not drawn take


def _flat_index(column: Any, shape: tuple[int, ...]) -> int:
    index = [as_integer(k, "column") for k in (column if np.iterable(column) else [column])]
    if len(index) != len(shape) or not all(-n <= k < n for k, n in zip(index, shape, strict=True)):
        cure = "Give an index into that." if shape else "Leave it out."
        raise InputError(f"column is {column!r}, but each value has shape {shape}. {cure}")
    return int(np.ravel_multi_index(index, shape, mode="wrap")) if shape else 0


class Columns:
    """The columns of a model that a picture shows, of which it has room for `most`."""

    def __init__(
        self, model: Model, op: Operator | None, column: Any, part: str, most: int
    ) -> None:
        as_choice(part, "part", tuple(_PARTS))
        self._model, self._op = model, op
        self._part, pattern = getattr(np, part), _PARTS[part]
        shape = model._shape
        self._count = math.prod(shape)
        if column is None and self._count > most:
            raise InputError(
                f"The model has {self._count} columns of values, and this picture has room for "
                f"{most}. Choose one, as in column={(0,) * len(shape) if shape[1:] else 0}."
            )
        self._chosen = list(range(self._count)) if column is None else [_flat_index(column, shape)]

        def name(index: str) -> str:
            plain = f"value{index}" if op is None else f"{op!r} of value{index}"
            return pattern.format(plain) if model._complex or part != "real" else plain

        indices = np.transpose(np.unravel_index(self._chosen, shape)).tolist() if shape else [""]
        self.names = [name(str(index)) for index in indices]
        self.label = self.names[0] if len(self.names) == 1 else name("")

    def pick(self, values: Array) -> Array:
        """(M, chosen) floats, from values with the trailing axes of the model."""
        chosen = values.reshape(len(values), self._count)[:, self._chosen]
        return np.asarray(self._part(chosen.astype(np.complex128, copy=False)), FLOAT64)

    def evaluate(self, points: Array) -> Array:
        blocks = np.array_split(points, len(points) * self._count // _BLOCK + 1)
        return np.concatenate([self.pick(self._model(block, self._op)) for block in blocks])
