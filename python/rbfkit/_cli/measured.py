"""The columns that say more about each measurement: its sigma, its covariates and its group."""

import argparse

import numpy as np

from .._arguments import Array
from .._errors import InputError
from .._model import Model, load
from ..io import Table
from ..io._cells import is_missing
from ..io._models import label_list
from ..io._table import Content
from .tables import find_columns, same_layout


def one_column(table: Table, key: str | None, flag: str) -> list[int]:
    """Empty if the flag is not given."""
    columns = [] if key is None else find_columns(table, key)
    if len(columns) > 1:
        raise InputError(f"{flag} takes one column, and {key!r} names {len(columns)}.")
    return columns


def numbers_of(table: Table, precision: str, **named: list[int]) -> dict[str, Array]:
    """The arguments of a fit or a query, for the lists of columns that are not empty."""
    return {name: table.numbers(own, precision=precision) for name, own in named.items() if own}


class Measured:
    """The columns that the flags of a fit name. A list is empty without its flag."""

    def __init__(self, table: Table, options: argparse.Namespace) -> None:
        self._table = table
        self.sigma = one_column(table, options.sigma, "--sigma")
        self.drift = [] if options.drift is None else find_columns(table, options.drift)
        self.groups = one_column(table, options.groups, "--groups")

    def labels(self, omit: bool) -> tuple[list[str] | None, Array]:
        """The group of each row as it is written, and the rows that have none, to `omit`."""
        table = self._table
        if not self.groups:
            return None, np.empty(0, int)
        labels = table.text(column := self.groups[0])
        # Among names, one such as NA may be meant.
        numeric = table._contents[column] == Content.NUMBERS
        missing = {label for label in set(labels) if not label or (numeric and is_missing(label))}
        rows = np.flatnonzero([label in missing for label in labels])
        if len(rows) and not omit:
            raise InputError(
                f"{table._source}: {table._place(rows[0], column)} has no group. Fill it in, or "
                "pass --nan-policy omit."
            )
        return labels, rows


def covariates_of(table: Table, model: Model, keys: str | None) -> list[int]:
    """In a table of queries: by --drift, else by the names or the places that were fitted."""
    count = len(model.drift_coefficients)
    if count == 0 and keys is not None:
        raise InputError("The model was fitted without a drift. Leave --drift out.")
    names = label_list(model, "drift", str, count)
    columns = []
    if keys is not None:
        columns = find_columns(table, keys)
    elif names and any(table._headings):
        columns = [table._find(name) for name in names if name in table]
    elif same_layout(table, model):
        columns = [table._find(place - 1) for place in label_list(model, "covariates", int, count)]
    if len(columns) != count:
        listed = f" ({', '.join(names)})" if names else ""
        raise InputError(
            f"The model has a drift of {count} covariate{'s' * (count > 1)}{listed}, but "
            f"{table._source} gives {len(columns)}. Add their columns, or choose them with --drift."
        )
    return columns


def refuse_drift(subject: str) -> InputError:
    """For the commands that evaluate at points of their own."""
    return InputError(
        f"{subject} needs covariates at every node of the grid, which has none. Fit without "
        "--drift, or give the model to rbfkit eval, with a table of nodes and their covariates."
    )


def load_without_drift(path: str) -> Model:
    model = load(path)
    if len(model.drift_coefficients):
        raise refuse_drift(f"{path} has a drift, and so")
    return model
