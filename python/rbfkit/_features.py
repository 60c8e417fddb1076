"""Telling the covariates of a drift from the coordinates, among the columns of a regressor's X."""

from typing import Any

import numpy as np

from ._errors import InputError


def drift_columns(drift: Any, width: int, names: list[str]) -> list[int]:
    """The columns that `drift` names. Empty if it is None, or holds the covariates themselves.

    Whole numbers are indices unless there are more of them than columns.
    """
    if drift is None or np.ndim(drift) > 1:
        return []
    keys = np.atleast_1d(np.asarray(drift, object)).tolist()
    if len(keys) > width or not all(map(_is_key, keys)):
        return []
    columns = [_find(key, width, names) for key in keys]
    if not 0 < len(set(columns)) == len(columns) < width:
        raise InputError(
            f"drift is {keys}. Name one or more columns of X, each once, and leave at least one "
            "for the coordinates."
        )
    return columns


def _is_key(key: Any) -> bool:
    return isinstance(key, (str, int, np.integer)) and not isinstance(key, bool)


def _find(key: str | int, width: int, names: list[str]) -> int:
    if isinstance(key, str) and key in names:
        return names.index(key)
    if not isinstance(key, str) and -width <= key < width:
        return int(key) % width
    named = f", or a name among {names}" if names else ". Its columns have no names"
    raise InputError(
        f"X has no column {key!r} for drift. Give an index from 0 to {width - 1}{named}."
    )
