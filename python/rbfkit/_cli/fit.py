"""Fit a table of scattered data, and save the model.

The table is text, plain or compressed with gzip, bzip2 or xz. Its layout is detected.

examples:
  rbfkit fit survey.csv -o survey.rbf
  rbfkit fit noisy.csv --kernel auto --smoothing auto --scale auto -o noisy.rbf
  rbfkit fit gravity.txt.xz --coords 2,1 --value 4 -o gravity.rbf
  rbfkit fit runs.csv --kernel matern52 --epsilon 2 --scale range --smoothing 1e-3 -o runs.rbf
"""

import argparse
import dataclasses
import re
from typing import Any

from .. import kernels, solvers
from .._arguments import PRECISIONS, as_array, as_choice, is_extended
from .._errors import InputError
from .._fit import fit
from .._model import Model
from .._options import DUPLICATES, NAN_POLICIES
from .._search import NORMS, Search, is_auto
from .._table import Table
from .info import describe
from .tables import add_table_arguments, check_output, find_columns, open_table, reporting_on


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("data", metavar="DATA", help='the table, or "-" for standard input')
    add("-o", "--output", metavar="MODEL", required=True, help="the model file to write")
    add("--value", metavar="C", help="the value column, or several (default: the last numeric one)")
    add_table_arguments(parser, "the numeric columns before the value")
    add(
        "--kernel",
        default="thin_plate_spline",
        help='a name, "auto", or a family such as "Matern(1.25)" (default: %(default)s)',
    )
    add(
        "--epsilon", help='about one over the width of the kernel (default: "auto" if it needs one)'
    )
    add(
        "--variable-shape",
        metavar="LOW,HIGH[,STRATEGY]",
        help="an epsilon for each centre: exponential (the default), linear or random",
    )
    add("--degree", type=int, help="of the polynomial tail; -1 for none")
    add("--smoothing", help='added to the diagonal, or "auto" (default: 0)')
    add("--epsilon-bounds", metavar="LOW,HIGH", help="search for epsilon between these")
    add("--smoothing-bounds", metavar="LOW,HIGH", help="search for the smoothing between these")
    add("--norm", choices=NORMS, default="rms", help="of the leave-one-out errors, in a search")
    add("--centers", metavar="TABLE", help="fit by least squares, on the centres in this table")
    add("--scale", help='"range", "auto", or with commas a factor for each axis or a matrix')
    add("--duplicates", choices=DUPLICATES, default="mean", help="the value at a repeated point")
    add("--nan-policy", choices=NAN_POLICIES, default="raise", help="for rows with missing cells")
    add("--precision", choices=PRECISIONS, help="default: double")
    add("--solver", default="auto", help=", ".join(solvers._NAMES) + " (default: auto)")
    add("--mu", help='the solver\'s diagonal increment (default: "auto")')
    add("--riley", type=int, metavar="STEPS", help="the most steps of Riley's iteration")
    add("--safe", action=argparse.BooleanOptionalAction, help="fall back to LU if Cholesky fails")
    add("--tol", type=float, help="of the sparse and fmm solvers, in ranges of the values")
    add("--neighbors", type=int, help="the points in a patch of the local solver")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on a terminal")


def _number(text: str | None, flag: str, extended: bool) -> Any:
    if text is None or text == "auto":
        return text
    exact = as_array(text, flag)
    return exact if extended else float(exact)


def _searchable(options: argparse.Namespace, name: str, default: Any, extended: bool) -> Any:
    text, bounds = getattr(options, name), getattr(options, f"{name}_bounds")
    if bounds is not None and text not in (None, "auto"):
        raise InputError(
            f"--{name} and --{name}-bounds are both given. Leave out one or the other."
        )
    if bounds is not None:
        pair: Any = tuple(_number(part, f"--{name}-bounds", False) for part in bounds.split(","))
        return Search(pair, options.norm)
    value = default if text is None else _number(text, f"--{name}", extended)
    return Search(norm=options.norm) if is_auto(value) else value


def _shapes(options: argparse.Namespace, count: int, extended: bool) -> Any:
    parts = options.variable_shape.split(",")
    if len(parts) not in (2, 3) or options.epsilon or options.epsilon_bounds:
        raise InputError("--variable-shape takes LOW,HIGH or LOW,HIGH,STRATEGY, and no --epsilon.")
    low, high = (_number(part, "--variable-shape", extended) for part in parts[:2])
    return kernels.variable_shape(count, low, high, *parts[2:])


def _centers(options: argparse.Namespace, names: list[str], extended: bool) -> Any:
    """By the names of the data's coordinates if it has them all, and else its numeric columns."""
    table = open_table(options.centers, options)
    headings = {name.casefold() for name in table.names or []}
    named = bool(names) and all(name.casefold() in headings for name in names)
    return table.numbers(
        list(map(table.find, names)) if named else table.numeric_columns(), extended
    )


def _kernel(text: str, extended: bool) -> str | kernels.Kernel:
    match = re.fullmatch(r"(\w+)\((.*)\)", text.strip())
    if match is None:
        return text if is_auto(text) else kernels.get(text)
    families = list(kernels._FAMILIES)
    family = families[as_choice(match[1], "kernel family", families)]
    parts = [part for part in match[2].split(",") if part.strip()]
    try:
        return kernels._from_family(family, tuple(_number(p, "--kernel", extended) for p in parts))
    except TypeError:
        raise InputError(f"--kernel {text} has the wrong number of parameters.") from None


def _scale(text: str | None, dimension: int, extended: bool) -> Any:
    if text is None or text.isalpha():
        return text
    numbers = as_array([_number(part, "--scale", extended) for part in text.split(",")], "--scale")
    return numbers.reshape(dimension, dimension) if numbers.size == dimension**2 else numbers


def _solver(options: argparse.Namespace, extended: bool) -> Any:
    given = {
        "mu": _number(options.mu, "--mu", extended),
        "riley": options.riley,
        "safe": options.safe,
        "tol": options.tol,
        "neighbors": options.neighbors,
    }
    given = {name: value for name, value in given.items() if value is not None}
    if not given or options.solver not in solvers._NAMES:
        return options.solver
    implied = "local" if "neighbors" in given else "fmm" if "tol" in given else "dense"
    kind = solvers._BY_NAME[implied if options.solver == "auto" else options.solver]
    for name in given.keys() - {field.name for field in dataclasses.fields(kind)}:
        raise InputError(f"--{name} is not an option of the {kind._name} solver. Leave it out.")
    return kind(**given)


def _choose_columns(table: Table, options: argparse.Namespace) -> tuple[list[int], list[int]]:
    numeric = table.numeric_columns()
    coords = find_columns(table, options.coords) if options.coords else []
    # A column that is partly numbers may be the one that was meant, so it is not passed over.
    if not (options.coords and options.value):
        others = [c for c in range(min(numeric, default=0), len(table.columns)) if c not in numeric]
        for column in (c for c in others if not table.holds_text(c)):
            raise InputError(
                f"{table.path}: column {table.name(column)} is mostly missing or not numbers, so "
                "its part is unclear. Choose the columns with --coords and --value."
            )
    rest = [column for column in numeric if column not in coords]
    values = find_columns(table, options.value) if options.value else rest[-1:]
    coords = coords or [column for column in numeric if values and column < min(values)]
    if not coords or not values or set(coords) & set(values):
        raise InputError(
            f"{table.path} needs separate columns for the coordinates and the value. Its numeric "
            f"columns are: {', '.join(map(table.name, numeric))}. Choose with --coords and --value."
        )
    return coords, values


def run(options: argparse.Namespace) -> None:
    check_output(options.output, *filter(None, (options.data, options.centers)))
    extended = is_extended(options.precision)
    kernel, solver = _kernel(options.kernel, extended), _solver(options, extended)
    epsilon = _searchable(options, "epsilon", "auto", extended)
    smoothing = _searchable(options, "smoothing", 0.0, extended)
    table = open_table(options.data, options)
    coords, values = _choose_columns(table, options)
    scale = _scale(options.scale, len(coords), extended)
    points, data = table.numbers(coords, extended), table.numbers(values, extended)
    names = list(map(table.name, coords)) if table.names else []
    centers = _centers(options, names, extended) if options.centers else None
    if options.variable_shape:
        epsilon = _shapes(options, len(points if centers is None else centers), extended)
    with reporting_on(table):
        model = fit(
            points,
            data[:, 0] if len(values) == 1 else data,
            kernel,
            epsilon=epsilon,
            degree=options.degree,
            smoothing=smoothing,
            scale=scale,
            centers=centers,
            duplicates=options.duplicates,
            nan_policy=options.nan_policy,
            precision=options.precision,
            solver=solver,
            progress=options.progress,
        )
    labels: dict[str, Any] = {"columns": [c + 1 for c in coords], "width": len(table.columns)}
    if table.names:
        labels |= {"coords": names, "values": list(map(table.name, values))}
    model = Model._wrap(model._core, model.kernel, model._shape, labels)
    model.save(options.output)
    print(describe(model, with_warnings=False))
