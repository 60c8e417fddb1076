"""What writing the results of a model needs to know about it."""

import math
from typing import Any

import numpy as np

from .._model import Model

BLOCK = 2**20
"""The points in a call. Each call of a large model plans its multipole sum anew."""


def label_list(model: Model, key: str, kind: type, length: int | None = None) -> list[Any]:
    """What the model recorded about the table that it was fitted to, if anything.

    By default there is an entry for each value under "values", and else for each coordinate.
    """
    labels = model._labels.get(key)
    if length is None:
        length = math.prod(model._shape) if key == "values" else model._dimension
    fits = isinstance(labels, list) and len(labels) == length
    return list(labels or []) if fits and all(type(x) is kind for x in labels or []) else []


def plain_axis_names(dimension: int) -> list[str]:
    return list("xyz"[:dimension]) if dimension <= 3 else [f"x{i + 1}" for i in range(dimension)]


def plain_value_names(shape: tuple[int, ...]) -> list[str]:
    return ["_".join(["value", *(str(i + 1) for i in index)]) for index in np.ndindex(shape)]


def axis_names(model: Model) -> list[str]:
    plain = plain_axis_names(model._dimension)
    if model.geometry == "sphere":
        plain[:2] = "longitude", "latitude"
    # Only the command line's headings name the axes of an output, and not those of a data frame.
    return ("columns" in model._labels and label_list(model, "coords", str)) or plain


def value_names(model: Model) -> list[str]:
    return label_list(model, "values", str) or plain_value_names(model._shape)


def in_parts(names: list[str], is_complex: bool) -> list[str]:
    return [name + part for name in names for part in (("_real", "_imag") if is_complex else ("",))]


def block_size(model: Model, power: bool = False) -> int:
    """Fewer points where no fast sum applies, so that a progress bar moves every few seconds."""
    count = len(model.centers)
    operations = 2**25 if model._extended else 2**32
    if power:
        return int(np.clip(4 * operations // count**2, 1024, BLOCK))
    if model._extended or model._dimension > 3:
        return int(np.clip(operations // count, 1024, BLOCK))
    return BLOCK
