"""Matching the columns of data frames by name."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _core
from ._errors import InputError, warn


def _is_series(given: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, pandas.Series)


def as_names(labels: Any) -> list[str]:
    """Labels are names only if they are all strings, and all differ."""
    listed = list(labels) if np.iterable(labels) else []
    named = all(isinstance(label, str) for label in listed) and len(set(listed)) == len(listed)
    return list(map(str, listed)) if named else []


def column_names(points: Any) -> list[str]:
    """Those of a data frame. Empty for anything else."""
    if type(points) is np.ndarray or _is_series(points):
        return []
    return as_names(getattr(points, "columns", None))


def labels_of(names: list[str], covariates: Sequence[str] = ()) -> dict[str, Any]:
    """What a model keeps, and its file holds."""
    return {key: list(own) for key, own in (("coords", names), ("drift", covariates)) if own}


def by_name(given: Any, names: Sequence[str], what: str, *, row_ok: bool = False) -> Any:
    """The columns of `given` that have these names, in their order. Failing that, all of it.

    With `row_ok`, a pandas Series is one point, whose index names its coordinates.
    """
    if not names or type(given) is np.ndarray:
        return given
    if row_ok and len(names) > 1 and _is_series(given):
        labels = given.index
    else:
        labels = None if _is_series(given) else getattr(given, "columns", None)
    own = list(labels) if labels is not None and np.iterable(labels) else []
    return given if positions(own, names, what) is None else given[list(names)]


def positions(own: list[Any], names: Sequence[str], what: str) -> list[int] | None:
    """Where each name is among the labels `own`. None if the columns are to be left as they are."""
    if not names or own == list(names):
        return None
    if all(own.count(name) == 1 for name in names):
        return [own.index(name) for name in names]
    _check_positions(own, names, what)
    return None


def _check_positions(own: list[Any], names: Sequence[str], what: str) -> None:
    """Columns that share some names with the coordinates may not be in their order."""
    folded = [str(label).casefold() for label in own]
    wanted = [name.casefold() for name in names]
    texts = {text for text, label in zip(folded, own, strict=True) if isinstance(label, str)}
    if folded == wanted or texts.isdisjoint(wanted):
        return
    found = f"{what} has the columns {own}, but the coordinates are {list(names)}."
    if len(own) != len(names):
        if len(names) > 1:  # In one dimension, every entry of a table is a query.
            raise InputError(f"{found} Give it one column of each of those names.")
        return
    cure = "They are taken by position. Rename them, or pass an array if that is meant."
    warn([_core.Notice(False, f"{found} {cure}")])
