"""Fit a table of scattered data, and save the model.

The table is text, .xlsx or .npy, plain or packed with gzip, bzip2 or xz. Its layout is detected.

examples:
  rbfkit fit survey.csv -o survey.rbf
  rbfkit fit survey.csv --kernel auto --smoothing auto --scale auto -o smooth.rbf
  rbfkit fit flights.csv --sigma error --drift height --robust -o flights.rbf
  rbfkit fit wells.csv --gradients dx,dy --constraints limits.csv -o wells.rbf
  rbfkit fit survey.csv --reduce 0.05 -o small.rbf
  rbfkit fit gravity.txt.xz --coords 2,1 --value 4 -o gravity.rbf
  rbfkit fit runs.xlsx --sheet May --kernel matern52 --epsilon 2 --scale range -o runs.rbf
"""

import argparse

from .files import check_output
from .fitting import Fit, add_fit_arguments, other_inputs
from .info import describe


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("data", metavar="DATA", help='the table, or "-" for standard input')
    add("-o", "--output", metavar="MODEL", required=True, help="the model file to write")
    add_fit_arguments(parser)


def run(options: argparse.Namespace) -> None:
    check_output(options.output, options.data, *other_inputs(options))
    model = Fit(options.data, options).run()
    model.save(options.output)
    print(describe(model, with_warnings=False))
