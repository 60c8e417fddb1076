"""Write a model on a regular grid, fitting it first if given a table.

The extension chooses the format: .csv, .tsv, .npy, .asc (ESRI ASCII), .nc (NetCDF) or .png.
By default the grid covers the data, with 500 steps along the longer side of a map.

examples:
  rbfkit grid survey.csv -o map.png
  rbfkit grid survey.csv --coords lon,lat --value depth --smoothing auto -o depth.nc
  rbfkit grid survey.csv --bounds 0, -o depth.png
  rbfkit grid survey.rbf --shape 400x300 -o depth.npy
  rbfkit grid survey.rbf --spacing 0.05 --region -3,2,50,54 -o depth.asc
  rbfkit grid grade.rbf --region -1,1,-1,1,0.5,0.5 -o slice.png
"""

import argparse
import math
from typing import Any

import numpy as np

from .._errors import InputError
from .._report import format_rows
from ..io import write_grid
from ..io._write_grid import grid_format, plan_axes
from .constraints import as_bounds
from .files import check_output, is_model
from .fitting import Fit, add_fit_arguments, given_fit_flags, other_inputs
from .info import describe
from .measured import load_without_drift, refuse_drift
from .messages import reporting_on
from .parser import number_list


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="DATA|MODEL", help='a table, "-" for standard input, or a model')
    add("-o", "--output", metavar="OUT", required=True, help='a file, or "-" to print CSV')
    either = parser.add_mutually_exclusive_group().add_argument
    either("--shape", metavar="NXxNY", help="the nodes along each axis, or along all of them")
    either("--spacing", metavar="H", help="the step along all axes, or with commas along each")
    add(
        "--region",
        metavar="X0,X1,Y0,Y1",
        help="a low and a high for each axis, equal for a slice (default: around the data)",
    )
    add(
        "--bounds",
        metavar="LOW,HIGH",
        help="fit so that every node is between these; leave out either",
    )
    add_fit_arguments(parser)


def run(options: argparse.Namespace) -> None:
    check_output(options.output, options.source, *other_inputs(options), streams=True)
    grid_format(options.output)
    layout: dict[str, Any] = {
        "region": number_list(options.region, "--region"),
        "shape": number_list(options.shape, "--shape", "xX\N{MULTIPLICATION SIGN},"),
        "spacing": number_list(options.spacing, "--spacing", ",/x"),
    }
    if fitted := not is_model(options.source):
        if options.drift is not None:
            raise refuse_drift("A drift")
        fit = Fit(options.source, options)
        known = fit.points[np.isfinite(fit.points).all(axis=1)]
        if len(known):  # A grid that cannot be written is refused before the fit.
            nodes = plan_axes(
                options.output, known, len(fit.value_columns), **layout, geometry=fit.geometry
            )
            if options.bounds is not None:
                fit.bound(nodes, *as_bounds(options.bounds))
                # The model's own box has the active bounds in it too.
                region = [end for axis in nodes for end in axis[[0, -1]]]
                layout = {"region": region, "shape": [len(axis) for axis in nodes]}
        model = fit.run()
    elif flags := given_fit_flags(options) + ["--bounds"] * (options.bounds is not None):
        raise InputError(f"{flags[0]} is for a table, and {options.source} is a model.")
    else:
        model = load_without_drift(options.source)
    with reporting_on(options.source):
        axes = write_grid(options.output, model, progress=options.progress, **layout)
    if options.output != "-":
        if fitted:
            print(describe(model, with_warnings=False))
        counts = [len(axis) for axis in axes]
        facts = [
            ("grid", f"{' x '.join(map(str, counts))} ({math.prod(counts):,} nodes)"),
            ("region", ",".join(f"{end:.12g}" for axis in axes for end in axis[[0, -1]])),
            ("spacing", ",".join(f"{np.ptp(axis[:2]):.9g}" for axis in axes)),
        ]
        print(format_rows(facts))
