"""The options of `fit`, as the core takes them."""

import functools
from typing import Any

import numpy as np

from . import _core, kernels, solvers
from ._arguments import (
    as_array,
    as_choice,
    as_flag,
    as_integer,
    as_matrix,
    as_precision,
    as_real,
    is_extended,
)
from ._centers import as_centers
from ._errors import InputError
from ._geometry import Geometry, as_geometry
from ._scale import as_scale
from ._search import as_search, is_auto

DUPLICATES = ("mean", "mode", "min", "max", "error")
NAN_POLICIES = ("raise", "omit")
SCALES = ("range", "auto", "anisotropic")
METHODS = ("symmetric", "kansa", "fd")
_NONE = np.empty((0, 0))


class _Default(str):
    """A name that can be told from the same one passed by a caller."""

    __slots__ = ()


DEFAULT_KERNEL: str = _Default("thin_plate_spline")


def is_default(kernel: Any) -> bool:
    """Whether a smoother kernel may take its place."""
    return isinstance(kernel, _Default)


def as_method(name: str, neighbors: Any) -> _core.Symmetric | _core.Kansa | _core.FD:
    chosen = METHODS[as_choice(name, "method", METHODS)]
    if chosen == "fd":
        automatic = neighbors is None or is_auto(neighbors)
        return _core.FD(None if automatic else as_integer(neighbors, "neighbors"))
    if neighbors is not None:
        raise InputError(
            'Only method="fd" takes neighbors: the others are global, and have no '
            "stencils. Use that method, or leave it out."
        )
    return _core.Symmetric() if chosen == "symmetric" else _core.Kansa()


def resolution_of(points: Any) -> float:
    """The relative rounding of coordinates that are held in less than double precision."""
    if type(points) is np.ndarray and points.itemsize >= 8:
        return 0.0
    kinds = getattr(points, "dtypes", getattr(points, "dtype", None))  # a DataFrame has several
    narrow = [
        float(np.finfo(kind).eps)
        for kind in (kinds if np.iterable(kinds) else [kinds])
        if isinstance(kind, np.dtype) and kind.kind == "f" and kind.itemsize < 8
    ]
    return max(narrow, default=0.0)


def _convert(
    *,
    kernel: str | kernels.Kernel,
    epsilon: Any,
    degree: int | None,
    smoothing: Any,
    scale: Any,
    duplicates: str,
    nan_policy: str,
    precision: str,
    solver: solvers._Solver,
    resolution: float,
    centers: Any = None,
    geometry: Geometry = None,
    sigma: Any = None,
    drift: Any = None,
    robust: bool = False,
    gradients: Any = None,
    constraints: Any = None,
) -> _core.FitOptions:
    searches = as_search(epsilon), as_search(smoothing)
    phi = None if is_auto(kernel) or is_default(kernel) else kernels.get(kernel)._core
    shapes = _NONE if epsilon is None or searches[0] else as_array(epsilon, "epsilon")
    named = SCALES[as_choice(scale, "scale", SCALES)] if isinstance(scale, str) else None
    given, count, tol = as_centers(centers, is_extended(precision))
    return _core.FitOptions(
        phi,
        as_real(shapes, "epsilon") if shapes.ndim == 0 else None,
        None if degree is None else as_integer(degree, "degree"),
        as_matrix(0.0 if searches[1] else smoothing, "smoothing"),
        None if named in ("auto", "anisotropic") else as_scale(scale),
        _core.Duplicates(as_choice(duplicates, "duplicates", DUPLICATES)),
        _core.NanPolicy(as_choice(nan_policy, "nan_policy", NAN_POLICIES)),
        as_precision(precision),
        solvers._to_core(solver),
        resolution,
        _core.Searches(is_auto(kernel), *searches, named == "auto", named == "anisotropic"),
        _NONE if shapes is _NONE or shapes.ndim == 0 else as_matrix(shapes, "epsilon"),
        given,
        as_geometry(geometry),
        _NONE if sigma is None else as_matrix(sigma, "sigma"),
        _NONE if drift is None else as_matrix(drift, "drift"),
        as_flag(robust, "robust"),
        _NONE if gradients is None else gradients,
        constraints or [],
        count,
        tol,
    )


_PLAIN = frozenset((str, _Default, bool, int, float, type(None)))
_convert_plain = functools.lru_cache(maxsize=32, typed=True)(_convert)


def make_options(**arguments: Any) -> _core.FitOptions:
    """Converting is a sixth of a small fit, so it is cached."""
    plain = _PLAIN.issuperset(map(type, arguments.values()))
    return _convert_plain(**arguments) if plain else _convert(**arguments)
