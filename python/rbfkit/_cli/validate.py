"""Predict each part of a table from a fit to the rest, and print how well that went.

It prints the RMS of the errors, and the part of them that are inside their 95% intervals. Each
group is held out whole. With --criterion gaps, a search within a fold leaves out groups too.

examples:
  rbfkit validate survey.csv --smoothing auto
  rbfkit validate flights.csv --groups line --kernel auto --smoothing auto -o errors.csv
  rbfkit validate flights.csv --sigma error --drift height --folds 5 --json
"""

import argparse
from typing import Any

import numpy as np

from .._arguments import FLOAT64, as_columns
from .._errors import InputError
from .._validate import Validation
from ..io._write_table import is_npy
from .facts import as_json, as_text
from .files import check_output
from .fitting import Fit, add_fit_arguments, other_inputs
from .tables import write_results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("data", metavar="DATA", help='the table, or "-" for standard input')
    add("-o", "--output", metavar="TABLE", help="write each row with its error, std and fold")
    add("--folds", type=int, default=10, metavar="N", help="the number of fits (default: 10)")
    add("--json", action="store_true", help="print a JSON object")
    add_fit_arguments(parser)


def _write(path: str, fit: Fit, result: Validation, precision: str | None) -> None:
    coords, values = fit.names()
    header = coords + values + [f"{what}({name})" for what in ("error", "std") for name in values]
    folds = np.where(result.folds < 0, np.nan, result.folds + 1)
    parts = fit.points, fit.values, result.errors, result.std, folds
    table = np.hstack([as_columns(part).astype(fit.points.dtype) for part in parts])
    write_results(path, table, [*header, "fold"], precision)


def _facts(fit: Fit, result: Validation) -> dict[str, Any]:
    coords, values = fit.names()
    return {
        "coords": coords,
        "values": values,
        "rows": int(np.count_nonzero(result.folds >= 0)),
        "folds": int(result.folds.max()) + 1,
        "rms": np.asarray(result.rms, FLOAT64).tolist(),
        "coverage": np.asarray(result.coverage, FLOAT64).tolist(),
    }


def _describe(facts: dict[str, Any]) -> str:
    parts = np.ravel(facts["coverage"])
    coverage = ", ".join(f"{part:.1%}" for part in parts) + " inside the 95% intervals"
    unknown = "unknown: the fits have no power function, or too few points"
    return as_text(facts | {"coverage": unknown if np.isnan(parts).all() else coverage})


def run(options: argparse.Namespace) -> None:
    if options.output == "-" and options.json:
        raise InputError("The table and --json cannot share standard output. Give -o a file name.")
    if options.output is not None:
        check_output(options.output, options.data, *other_inputs(options), streams=True)
        is_npy(options.output)
    fit = Fit(options.data, options, search_by_groups=options.criterion == "gaps")
    result = fit.validate(options.folds)
    if options.output is not None:
        _write(options.output, fit, result, options.precision)
    if options.output != "-":
        print((as_json if options.json else _describe)(_facts(fit, result)))
