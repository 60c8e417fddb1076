"""The flags of a fit, which `fit`, `grid` and `validate` share, and the fit that they describe."""

import argparse
import dataclasses
import re
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import numpy as np

from .. import kernels, solvers
from .._arguments import PRECISIONS, Array, as_array, as_choice, is_extended
from .._centers import Reduce
from .._conditions import Inequality
from .._errors import InputError
from .._fit import fit
from .._geometry import Geometry, Periodic, as_geometry
from .._model import Model
from .._options import DEFAULT_KERNEL, DUPLICATES, NAN_POLICIES, is_default
from .._scale import Anisotropy
from .._search import CRITERIA, NORMS, is_auto
from .._validate import Validation, cross_validate
from ..io import Table
from ..io._models import plain_axis_names, plain_value_names
from . import columns
from .constraints import ConstraintTable, gradient_columns, gradients_of, naming_constraints
from .measured import Measured, numbers_of
from .messages import reporting_on
from .parser import number, number_list
from .searching import searchable, steered
from .tables import add_table_arguments, names_of, open_table


def add_fit_arguments(parser: argparse.ArgumentParser) -> None:
    add_table_arguments(parser, "the numeric columns before the value")
    add = parser.add_argument_group("the fit").add_argument
    add("--value", metavar="C", help="the value column, or several (default: the last numeric one)")
    add(
        "--kernel",
        default=DEFAULT_KERNEL,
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
    add("--norm", choices=NORMS, default="rms", help="of the errors, in a search")
    add("--criterion", choices=CRITERIA, help="of a search (default: what suits the data)")
    add("--groups", metavar="C", help="the column of labels, such as survey lines, to leave out by")
    add("--sigma", metavar="C", help="the column of relative standard errors")
    add("--drift", metavar="C[,C]", help="the columns of covariates, as more terms of the tail")
    add("--robust", action="store_true", help="leave out the rows that their neighbours contradict")
    add("--gradients", metavar="C,C", help="the columns of the derivatives along the coordinates")
    add(
        "--constraints",
        metavar="TABLE",
        help="points with a value, lower or upper; or for a slope along x, such as lower_x",
    )
    add("--centers", metavar="TABLE|N", help="fit by least squares, on these centres or so many")
    add(
        "--reduce",
        type=float,
        metavar="TOL",
        help="keep as few centres as meet the values to this part of their range",
    )
    add(
        "--scale",
        help='"range", "auto", "anisotropic", or with commas a factor for each axis or a matrix',
    )
    add(
        "--anisotropy",
        metavar="RATIOS[@ANGLES]",
        help="in place of --scale: the lengths of the features along their axes, then the azimuth, "
        "dip and pitch in degrees, as in 3@45 or 4,2,1@45,10,0",
    )
    add(
        "--geometry",
        metavar="sphere|PERIODS",
        help='"sphere" for longitude and latitude, or a period for each axis, with 0 for none',
    )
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


def given_fit_flags(options: argparse.Namespace) -> list[str]:
    """Those that are not at their defaults."""
    parser = argparse.ArgumentParser()
    add_fit_arguments(parser)
    defaults = vars(parser.parse_args([])) | {"progress": options.progress}
    given = (name for name, default in defaults.items() if getattr(options, name) != default)
    return [f"--{name.replace('_', '-')}" for name in given]


def _shapes(options: argparse.Namespace, count: int, extended: bool) -> Any:
    parts = options.variable_shape.split(",")
    if len(parts) not in (2, 3) or options.epsilon or options.epsilon_bounds:
        raise InputError("--variable-shape takes LOW,HIGH or LOW,HIGH,STRATEGY, and no --epsilon.")
    low, high = (number(part, "--variable-shape", extended) for part in parts[:2])
    return kernels.variable_shape(count, low, high, *parts[2:])


def other_inputs(options: argparse.Namespace) -> tuple[str | None, ...]:
    """The tables that a fit may read besides its data."""
    return options.centers, options.constraints


def _open_other(path: str, options: argparse.Namespace) -> Table:
    # The flags that say where the data stand in their file do not describe this one.
    place = dict.fromkeys(("header", "skip", "sheet"))
    return open_table(path, argparse.Namespace(**vars(options) | place))


def _kernel(text: str, extended: bool) -> str | kernels.Kernel:
    match = re.fullmatch(r"(\w+)\((.*)\)", text.strip())
    if match is None:
        return text if is_auto(text) or is_default(text) else kernels.get(text)
    families = list(kernels._FAMILIES)
    family = families[as_choice(match[1], "kernel family", families)]
    parts = [part for part in match[2].split(",") if part.strip()]
    try:
        return kernels._from_family(family, tuple(number(p, "--kernel", extended) for p in parts))
    except TypeError:
        raise InputError(f"--kernel {text} has the wrong number of parameters.") from None


def _scale(text: str | None, dimension: int, extended: bool) -> Any:
    if text is None or text.isalpha():
        return text
    numbers = as_array([number(part, "--scale", extended) for part in text.split(",")], "--scale")
    return numbers.reshape(dimension, dimension) if numbers.size == dimension**2 else numbers


def _anisotropy(options: argparse.Namespace, dimension: int) -> Anisotropy:
    if options.scale is not None:
        raise InputError("--scale and --anisotropy are both given. Leave out one or the other.")
    lengths, at, rest = options.anisotropy.partition("@")
    ratios = number_list(lengths, "--anisotropy", ",") or []
    angles = number_list(rest if at else None, "--anisotropy", ",") or []
    if max(len(ratios), 2) != dimension or len(angles) > 3:
        raise InputError(
            f"--anisotropy {options.anisotropy} does not suit points in {dimension}-D. It takes "
            "RATIO@AZIMUTH in 2-D, and three ratios in 3-D, as in 4,2,1@AZIMUTH,DIP,PITCH."
        )
    return Anisotropy(ratios, *angles)


def _geometry(text: str | None, extended: bool) -> Geometry:
    if text is None or text.isalpha():
        as_geometry(text)
        return text
    periods = [number(part, "--geometry", extended) for part in text.split(",")]
    return Periodic(periods if len(periods) > 1 else periods[0])


def _solver(options: argparse.Namespace, extended: bool) -> Any:
    given = {
        "mu": number(options.mu, "--mu", extended),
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


class Fit:
    """Checks the flags and reads the table at once. `run` or `validate` does the long work."""

    def __init__(
        self, path: str, options: argparse.Namespace, *, search_by_groups: bool = True
    ) -> None:
        precision = options.precision or "double"
        extended = is_extended(precision)
        passed = ("degree", "duplicates", "nan_policy", "precision", "progress", "robust")
        self._arguments: dict[str, Any] = {name: getattr(options, name) for name in passed}
        self.geometry = _geometry(options.geometry, extended)
        self._arguments |= {
            "geometry": self.geometry,
            "kernel": _kernel(options.kernel, extended),
            "solver": _solver(options, extended),
            "epsilon": searchable(options, "epsilon", "auto", extended),
            "smoothing": searchable(options, "smoothing", 0.0, extended),
        }
        self._table = table = open_table(path, options)
        self._measured = measured = Measured(table, options)
        self._gradients = gradient_columns(table, options)
        taken = measured.sigma + measured.drift + measured.groups + self._gradients
        self._coords, self.value_columns = columns.to_fit(
            table, options.coords, options.value, taken
        )
        if both := [column for column in measured.drift if column in self.value_columns]:
            raise InputError(
                f"{table._source}: column {table._list(both[:1])} is a value, and so cannot be a "
                "covariate. Leave it out of --drift."
            )
        if options.anisotropy is None:
            self._arguments["scale"] = _scale(options.scale, len(self._coords), extended)
        else:
            self._arguments["scale"] = _anisotropy(options, len(self._coords))
        self.points = table.numbers(self._coords, precision=precision)
        values = table.numbers(self.value_columns, precision=precision)
        self.values = values[:, 0] if len(self.value_columns) == 1 else values
        self._groups, ungrouped = measured.labels(omit=options.nan_policy == "omit")
        self.values[ungrouped] = np.nan
        self._arguments |= numbers_of(table, precision, sigma=measured.sigma, drift=measured.drift)
        self._take_constraints(options, precision)
        self._centers: Table | None = None
        count = self._take_centers(options, precision)
        if options.variable_shape:
            self._arguments["epsilon"] = _shapes(options, count, extended)
        self._arguments |= steered(
            self._arguments, options, self._groups if search_by_groups else None
        )

    def _take_constraints(self, options: argparse.Namespace, precision: str) -> None:
        if self._gradients:
            self._arguments["gradients"] = gradients_of(
                self._table, self._gradients, self.values, len(self._coords), precision
            )
        self._constraints = None
        if options.constraints is not None:
            table = _open_other(options.constraints, options)
            self._constraints = ConstraintTable(table, self.names()[0], self.values, precision)
        self._arguments["constraints"] = self._constraints.constraints if self._constraints else []

    def _take_centers(self, options: argparse.Namespace, precision: str) -> int:
        """Return how many an epsilon for each centre must serve."""
        given = options.centers
        if options.reduce is not None:
            if given:
                raise InputError("--centers and --reduce both set the centres. Leave one out.")
            with self._reporting():
                self._arguments["centers"] = Reduce(options.reduce)
        if not given:
            return len(self.points)
        if re.fullmatch(r"-?\d+", given) and not Path(given).exists():
            self._arguments["centers"] = int(given)
            return int(given)
        self._centers = table = _open_other(given, options)
        names = names_of(self._table, self._coords), names_of(self._table, self.value_columns)
        chosen = columns.of_centers(table, *names)
        self._arguments["centers"] = table.numbers(chosen, precision=precision)
        return len(table)

    def bound(self, axes: list[Array], low: float, high: float) -> None:
        """Keep the model between those at every node of a grid."""
        nodes = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))
        bounds = Inequality(nodes, low, high)
        self._arguments["constraints"] = [*self._arguments["constraints"], bounds]

    def names(self) -> tuple[list[str], list[str]]:
        """Of the coordinates and of the values, as the headings of a result."""
        coords, values = (names_of(self._table, own) for own in (self._coords, self.value_columns))
        return (
            coords or plain_axis_names(len(self._coords)),
            values or plain_value_names(self.values.shape[1:]),
        )

    def run(self) -> Model:
        with self._reporting():
            model = fit(self.points, self.values, **self._arguments)
        return Model._wrap(model._core, model.kernel, model._shape, self._labels(model))

    def validate(self, folds: int) -> Validation:
        with self._reporting():
            return cross_validate(
                self.points, self.values, groups=self._groups, folds=folds, **self._arguments
            )

    def _reporting(self) -> AbstractContextManager[None]:
        drift = self._measured.drift
        read = self._coords + self.value_columns + self._measured.sigma + drift + self._gradients
        return reporting_on(
            self._table,
            read,
            centers=self._centers,
            drift=drift,
            lacking=["exact"],
            first=lambda text: naming_constraints(text, self._constraints),
        )

    def _labels(self, model: Model) -> dict[str, Any]:
        """What `eval` and `info` will need to know about the table."""
        table, coords, drift = self._table, self._coords, self._measured.drift
        labels: dict[str, Any] = {"columns": [c + 1 for c in coords], "width": len(table.names)}
        if names := names_of(table, coords):
            labels |= {"coords": names, "values": names_of(table, self.value_columns)}
        if drift:
            labels |= {"covariates": [c + 1 for c in drift], "drift": names_of(table, drift)}
        if outliers := model.report.outliers:
            lines = [int(table._lines[row]) for row in outliers]
            labels |= {"outlier_lines": lines, "counts": table._counts}
        return labels
