"""A model as plain data: what is saved and what is pickled. docs/model-file.md lists the fields."""

import math
from typing import Any, NamedTuple

import numpy as np

from . import _core, kernels, solvers
from ._arguments import PRECISIONS, Array, as_precision, from_real
from ._errors import InputError
from ._geometry import Periodic
from ._options import DUPLICATES, NAN_POLICIES, as_method, make_options
from ._search import candidate_of

_ARRAYS = (
    "points",
    "centers",
    "weights",
    "origin",
    "transform",
    "tail_origin",
    "tail_frame",
    "exponents",
    "coefficients",
)
_OPTIONAL = ("nudges", "shapes", "misfits", "omitted", "kept")
_EQUATIONS = ("derivatives", "factors")
_PATCHES = ("balls", "members", "weights", "tails")
_CHART = ("origin", "points", "centers")
_REPORT = (
    "solver",
    "factorization",
    "residual",
    "condition",
    "mu",
    "iterations",
    "merged",
    "omitted",
    "seconds",
)
_SOLVER = ("riley", "safe", "tol", "neighbors")
# A custom kernel is recognised by its values at these radii.
_PROBES = np.array([[0.0], [0.0625], [0.3125], [0.8125], [1.625], [5.0]])


class State(NamedTuple):
    header: dict[str, Any]
    arrays: dict[str, Array]


def _probe(kernel: kernels.Custom) -> Array:
    return kernels._call_custom(kernel.name, *kernel._functions, _PROBES**2 / 2, 0)[:, np.newaxis]


def capture(
    data: _core.ModelData, kernel: kernels.Kernel, shape: tuple[int, ...], labels: dict[str, Any]
) -> State:
    options, report = data.options, data.report
    solver, scale = options.solver, options.scale
    name = type(solver).__name__.lower()
    optional = {
        "epsilon": options.epsilon,
        "smoothing": options.smoothing,
        "scale": scale,
        "mu": getattr(solver, "mu", None),
        "epsilons": options.epsilons if options.epsilons.size else None,
        **{name: array for name in _OPTIONAL if (array := getattr(data, name)).size},
        "kernel_values": _probe(kernel) if isinstance(kernel, kernels.Custom) else None,
        **{f"kernel_{i}": value for i, value in enumerate(kernel._core.parameters)},
    }
    arrays = {name: getattr(data, name) for name in _ARRAYS}
    arrays |= {name: array for name, array in optional.items() if isinstance(array, np.ndarray)}
    if data.patches.balls.size:
        arrays |= {f"patch_{name}": getattr(data.patches, name) for name in _PATCHES}
    header = {
        "kernel": {"family": kernel._core.family, "name": kernel.name},
        "precision": PRECISIONS[report.precision],
        "degree": options.degree,
        "scale": "range" if isinstance(scale, _core.Range) else None,
        "duplicates": DUPLICATES[options.duplicates],
        "nan_policy": NAN_POLICIES[options.nan_policy],
        "resolution": options.resolution,
        "solver": {"name": name}
        | {key: getattr(solver, key) for key in _SOLVER if hasattr(solver, key)},
        "value_shape": list(shape),
        "complex": data.complex,
        "labels": labels,
        "report": {name: getattr(report, name) for name in (*_REPORT, "symmetry")},
        "candidates": [list(candidate_of(candidate)) for candidate in report.candidates],
        "warnings": [["data" if w.data else "accuracy", w.message] for w in report.warnings],
    }
    if (geometry := options.geometry) is not None:
        header["geometry"] = type(geometry).__name__.lower()
        arrays |= {f"chart_{name}": getattr(data.chart, name) for name in _CHART}
        if isinstance(geometry, _core.Periodic):
            arrays["periods"] = geometry.periods
    if sizes := data.equations.sizes:
        method = data.equations.method
        arrays |= {name: getattr(data.equations, name) for name in _EQUATIONS}
        header["collocation"] = {
            "method": type(method).__name__.lower(),
            "neighbors": getattr(method, "neighbors", None),
            "sizes": sizes,
            "own_centers": options.centers.size > 0,
        }
    return State(header, arrays)


def _restore_kernel(state: State, given: kernels.Kernel | None) -> kernels.Kernel:
    family, name = state.header["kernel"]["family"], state.header["kernel"]["name"]
    if family != "Custom":
        keys = [key for key in ("kernel_0", "kernel_1") if key in state.arrays]
        kernel = kernels._from_family(family, tuple(from_real(state.arrays[key]) for key in keys))
        if given is None or kernel == given:
            return kernel
    elif not isinstance(given, kernels.Custom):
        raise InputError(
            f"The model has the custom kernel {name!r}, whose code is not in the file. "
            "Pass it as rk.load(path, kernel=...)."
        )
    elif np.allclose(_probe(given), state.arrays["kernel_values"], 1e-12, 0, equal_nan=True):
        return given
    raise InputError(f"The kernel given is not the {name!r} that the model was fitted with.")


def _restore_options(state: State, kernel: kernels.Kernel) -> _core.FitOptions:
    header, arrays = state
    solver = header["solver"]["name"]
    if solver in solvers._BY_NAME:
        given = {key: header["solver"][key] for key in _SOLVER if key in header["solver"]}
        if "mu" in arrays:
            given["mu"] = from_real(arrays["mu"])
        solver = solvers._BY_NAME[solver](**given)
    stated = header.get("collocation")
    own_centers = "misfits" in arrays if stated is None else stated["own_centers"]
    geometry = header.get("geometry")
    options = make_options(
        kernel=kernel,
        epsilon=from_real(arrays["epsilon"]),
        degree=header["degree"],
        smoothing=arrays["smoothing"],
        scale=arrays.get("scale", header["scale"]),
        geometry=Periodic(arrays["periods"][:, 0]) if geometry == "periodic" else geometry,
        duplicates=header["duplicates"],
        nan_policy=header["nan_policy"],
        precision=header["precision"],
        solver=solver,
        resolution=header["resolution"],
        centers=arrays["centers"] if own_centers else None,
    )
    if "epsilons" in arrays:  # The options are not the cached ones, since they hold an array.
        options.epsilons = arrays["epsilons"]
    return options


def _restore_parts(state: State, data: _core.ModelData) -> None:
    header, arrays = state
    for name in (*_ARRAYS, *(set(_OPTIONAL) & set(arrays))):
        setattr(data, name, arrays[name])
    if "chart_points" in arrays:
        for name in _CHART:
            setattr(data.chart, name, arrays[f"chart_{name}"])
    if "patch_balls" in arrays:
        for name in _PATCHES:
            setattr(data.patches, name, arrays[f"patch_{name}"])
    if (stated := header.get("collocation")) is not None:
        data.equations.method = as_method(stated["method"], stated["neighbors"])
        data.equations.sizes = stated["sizes"]
        for name in _EQUATIONS:
            setattr(data.equations, name, arrays[name])


def restore(
    state: State, custom: kernels.Kernel | None
) -> tuple[_core.Model, kernels.Kernel, tuple[int, ...], dict[str, Any]]:
    """The reverse of `capture`. Nothing in the state is trusted."""
    header = state.header
    try:
        kernel = _restore_kernel(state, custom)
        data = _core.ModelData()
        data.options = _restore_options(state, kernel)
        data.complex = header["complex"]
        _restore_parts(state, data)
        data.report.symmetry = dict(header["report"]).get("symmetry", "")
        data.report.candidates = [_core.Candidate(*row) for row in header.get("candidates", [])]
        for name in _REPORT:
            setattr(data.report, name, header["report"][name])
        data.report.precision = as_precision(header["precision"])
        data.report.warnings = [_core.Notice(k == "data", text) for k, text in header["warnings"]]
        shape = tuple(header["value_shape"])
        counted = all(type(length) is int and length > 0 for length in shape)
        if not counted or math.prod(shape) * (2 if data.complex else 1) != data.columns:
            raise InputError("The model's value_shape does not agree with its weights.")
        return _core.Model(data), kernel, shape, dict(header["labels"])
    except InputError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        detail = str(error).partition("\n")[0]
        raise InputError(f"A field of the model is missing or malformed: {detail}") from None
