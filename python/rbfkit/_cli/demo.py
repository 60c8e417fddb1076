"""Fit generated data, and show the errors and the times.

examples:
  rbfkit demo
"""

import argparse
import time
import warnings

import numpy as np

from .. import _quad
from .._arguments import PRECISIONS
from .._errors import AccuracyWarning
from .._fit import fit
from .._runtime import build_info
from ..datasets import franke


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def _scattered() -> None:
    points = np.random.default_rng(0).random((2000, 2))
    axis = np.linspace(0.05, 0.95, 300)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1)
    print("\nFranke's function at 2,000 random points, evaluated on a 300 x 300 grid\n")
    print(f"{'kernel':<20}{'epsilon':>8}{'fit (s)':>10}{'evaluate (s)':>14}{'largest error':>15}")
    for kernel, epsilon in (("thin_plate_spline", 1), ("quintic", 1), ("inverse_quadratic", 4)):
        model = fit(points, franke(points), kernel, epsilon=epsilon)
        start = time.perf_counter()
        values = model(grid)
        seconds = time.perf_counter() - start
        error = np.abs(values - franke(grid)).max()
        print(
            f"{kernel:<20}{epsilon:>8}{model.report.seconds:>10.3f}{seconds:>14.3f}{error:>15.1e}"
        )


def _flat() -> None:
    points = np.cos(np.linspace(0, np.pi, 55)).astype(_quad.dtype())
    queries = np.linspace(-1, 1, 175).astype(_quad.dtype())
    print("\nexp(sin 3x) at 55 points with a flat kernel: inverse_quadratic, epsilon = 0.5\n")
    print(f"{'precision':<20}{'condition':>12}{'largest error':>15}")
    for precision in PRECISIONS[:3]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AccuracyWarning)
            values = np.exp(np.sin(3 * points))
            model = fit(points, values, "inverse_quadratic", epsilon=0.5, precision=precision)
        error = float(np.abs(model(queries) - np.exp(np.sin(3 * queries))).max())
        note = "   (with an AccuracyWarning)" if model.report.warnings else ""
        print(f"{precision:<20}{model.report.condition:>12.0e}{error:>15.1e}{note}")


def run(options: argparse.Namespace) -> None:
    print("rbfkit {version}, on {threads} threads with {isa} code".format(**build_info()))
    _scattered()
    _flat()
    print("\nFor your own data:  rbfkit fit DATA.csv -o model.rbf")
