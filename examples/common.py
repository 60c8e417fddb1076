"""The command line and the table that the examples share."""

import argparse
import sys
import warnings
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import rbfkit as rk


def start(description: str | None) -> argparse.Namespace:
    """Read the options, and print the heading of the table."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--small", action="store_true", help="a smaller problem or a coarser picture"
    )
    parser.add_argument("--save", metavar="FILE", help="write the picture instead of showing it")
    options = parser.parse_args()
    if options.small:
        print("The references are for the full size.", file=sys.stderr)
    print(f"{'':<52}{'Here':<12}Reference")
    return options


def row(name: str, value: Any, reference: str = "") -> None:
    text = str(value) if isinstance(value, (str, int)) else f"{float(value):.3g}"
    print(f"{name:<50}  {text:<10}  {reference}".rstrip(), flush=True)


def largest(errors: Any) -> float:
    return float(np.max(abs(errors)))


def ill_conditioned() -> warnings.catch_warnings:
    """For fits that are meant to go too far, and whose true error is measured."""
    return warnings.catch_warnings(action="ignore", category=rk.AccuracyWarning)


def panels(count: int, solid: tuple[int, ...] = (), rows: int = 1) -> list[Any]:
    """The axes of a new figure. Those whose numbers are in `solid` are 3-D."""
    columns = count // rows
    figure = plt.figure(figsize=(5.4 * columns, 4.6 * rows), layout="constrained")
    kinds = ["3d" if k in solid else None for k in range(count)]
    return [figure.add_subplot(rows, columns, k + 1, projection=kinds[k]) for k in range(count)]


def error_map(ax: Any, points: Any, errors: Any) -> None:
    bound = largest(errors)
    mesh = ax.tripcolor(*points.T, errors, shading="gouraud", cmap="RdBu_r", clim=(-bound, bound))
    ax.figure.colorbar(mesh, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label="error", format="%.1e")
    ax.set(xlabel="x", ylabel="y", aspect="equal")
    ax.locator_params(nbins=6)


def finish(options: argparse.Namespace) -> None:
    if options.save:
        plt.savefig(options.save)
    else:
        plt.show()
