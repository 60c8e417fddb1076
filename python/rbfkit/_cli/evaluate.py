"""Evaluate a model at the points of a table.

The output is CSV, or by its extension .tsv or .npy: the coordinates, then the values, then any
derivatives, standard deviations and power function.

examples:
  rbfkit eval survey.rbf points.csv
  rbfkit eval survey.rbf points.csv --std --noise
  rbfkit eval survey.rbf points.csv --power -o result.csv.gz
  echo "25 -30" | rbfkit eval gravity.rbf - --gradient
"""

import argparse
import warnings
from typing import Any

import numpy as np

from .._arguments import Array, as_columns, new_matrix
from .._errors import DataWarning, InputError
from .._model import Model, load
from .._progress import Callback, Progress, share_of, watched
from ..io import _models
from ..io._write_table import is_npy
from . import columns
from .files import check_output
from .measured import covariates_of, numbers_of, one_column
from .messages import counting_from, reporting_on
from .tables import add_table_arguments, names_of, open_table, write_results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL")
    add("points", metavar="POINTS", help='the table, or "-" for standard input')
    add("-o", "--output", metavar="OUT", default="-", help="default: standard output")
    add("--gradient", action="store_true", help="add the first derivatives")
    add("--std", action="store_true", help="add the standard deviation of each value")
    add("--noise", action="store_true", help="make --std that of a new measurement")
    add("--sigma", metavar="C", help="for --noise, the column of its relative standard errors")
    add("--power", action="store_true", help="add the power function")
    either = parser.add_mutually_exclusive_group().add_argument
    choice: dict[str, Any] = {"dest": "exact", "action": "store_const"}
    either("--exact", const=True, help="for --std and --power, factorise if need be", **choice)
    either("--approximate", const=False, help="approximate them whatever the solver", **choice)
    add("--drift", metavar="C[,C]", help="the covariates (default: those that were fitted)")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on a terminal")
    add_table_arguments(parser, "those that the model was fitted on")


def _check_flags(options: argparse.Namespace) -> None:
    if options.noise and not options.std:
        raise InputError("--noise is a part of the standard deviation. Pass --std too.")
    if options.sigma is not None and not options.noise:
        raise InputError("--sigma is that of new measurements. Pass --std and --noise too.")
    if options.exact is not None and not (options.std or options.power):
        flag = "--exact" if options.exact else "--approximate"
        raise InputError(f"{flag} is for --std and --power. Pass one of those, or leave it out.")


def _header(coords: list[str], model: Model, options: argparse.Namespace) -> list[str]:
    values = _models.value_names(model)
    slopes = [f"d({value})/d({axis})" for value in values for axis in coords if options.gradient]
    bars = [f"std({value})" for value in values if options.std] + ["power"] * options.power
    return coords + _models.in_parts(values + slopes, model._complex) + bars


def _results(
    model: Model,
    points: Array,
    options: argparse.Namespace,
    progress: Progress,
    drift: Array | None = None,
    sigma: Array | None = None,
) -> Array:
    own = False if options.std or options.power else progress  # Those take far the longer.
    if options.gradient:
        outputs = list(model.value_and_gradient(points, drift=drift, progress=own))
    else:
        outputs = [model(points, drift=drift, progress=own)]
    shared = {"drift": drift, "exact": options.exact}
    if options.std:
        own = False if options.power else progress
        outputs.append(model.std(points, noise=options.noise, sigma=sigma, progress=own, **shared))
    if options.power:
        outputs.append(model.power(points, progress=progress, **shared))
    return np.hstack([points, *map(as_columns, outputs)])


def _warn_of_gaps(numbers: Array, name: str, what: str) -> None:
    rows = np.flatnonzero(np.isnan(numbers).any(axis=1))
    if len(rows):
        others = len(rows) - 1
        more = f" (and {others} more row{'s' * (others > 1)})" if others else ""
        message = f"{name}[{rows[0]}] is NaN{more}, so the result there is NaN. Fill in the {what}."
        warnings.warn(message, DataWarning, stacklevel=1)


def run(options: argparse.Namespace) -> None:
    _check_flags(options)
    check_output(options.output, options.model, options.points, streams=True)
    is_npy(options.output)
    model = load(options.model)
    table = open_table(options.points, options)
    drift = covariates_of(table, model, options.drift)
    sigma = one_column(table, options.sigma, "--sigma")
    chosen = columns.to_evaluate(table, model, options.coords, drift + sigma)
    precision = "double" if model._complex else model.precision
    points = table.numbers(chosen, precision=precision)
    more = numbers_of(table, precision, drift=drift, sigma=sigma)
    header = _header(names_of(table, chosen) or _models.axis_names(model), model, options)
    results = new_matrix(len(points), len(header), points.dtype)
    exact = not model.approximate if options.exact is None else options.exact
    size = _models.block_size(model, (options.std or options.power) and exact)

    def evaluate(report: Callback | None) -> None:
        for start in range(0, len(points), size):
            block = slice(start, start + size)
            end = min((start + size) / len(points), 1)
            with counting_from(start):
                progress = share_of(report, start / len(points), end)
                own = {name: numbers[block] for name, numbers in more.items()}
                results[block] = _results(model, points[block], options, progress, **own)
            if report:
                report("evaluating", end)

    with reporting_on(table, chosen + drift + sigma, queries=True):
        _warn_of_gaps(points, "x", "coordinate")
        if drift:
            _warn_of_gaps(more["drift"], "drift", "covariate")
        watched(options.progress, evaluate)
    write_results(options.output, results, header, model.precision)
