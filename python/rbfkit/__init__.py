"""Radial basis function interpolation and differentiation, in double to quad precision.

import rbfkit as rk
model = rk.fit(points, values)
model(queries), model.gradient(queries)
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING, Any

from . import _on_import, _quad, kernels, solvers
from ._centers import Reduce
from ._collocate import collocate
from ._conditions import Condition, Inequality
from ._differentiation import differentiation_matrix
from ._errors import AccuracyWarning, DataWarning, InputError, SolveError
from ._fit import fit
from ._geometry import Periodic
from ._matrices import distance_matrix, kernel_matrix, polynomial_matrix
from ._model import Model, load
from ._operators import Biharmonic, D, Directional, Identity, Laplacian, Operator
from ._report import Report
from ._runtime import build_info, set_num_threads
from ._scale import Anisotropy
from ._search import Search
from ._validate import Validation, cross_validate

if TYPE_CHECKING:
    from . import compat as compat
    from . import datasets, linalg, nodes, surface
    from . import distributed as distributed
    from . import io as io
    from . import plot as plot
    from . import sklearn as sklearn

# These are imported when they are first used. Some need packages that may not be installed.
_LAZY = ("compat", "datasets", "distributed", "io", "linalg", "nodes", "plot", "sklearn", "surface")

__all__ = [
    "AccuracyWarning",
    "Anisotropy",
    "Biharmonic",
    "Condition",
    "D",
    "DataWarning",
    "Directional",
    "Identity",
    "Inequality",
    "InputError",
    "Laplacian",
    "Model",
    "Operator",
    "Periodic",
    "Reduce",
    "Report",
    "Search",
    "SolveError",
    "Validation",
    "build_info",
    "collocate",
    "cross_validate",
    "datasets",
    "differentiation_matrix",
    "distance_matrix",
    "fit",
    "kernel_matrix",
    "kernels",
    "linalg",
    "load",
    "nodes",
    "polynomial_matrix",
    "quad",
    "set_num_threads",
    "solvers",
    "surface",
]

__version__: str

quad: Any
"""The NumPy dtype of extended-precision arrays: IEEE binary128."""


def _register_pool(threadpoolctl: ModuleType) -> None:
    from ._threadpoolctl import register

    register(threadpoolctl)


def _mend_sparse_products(_: ModuleType) -> None:
    from ._quad_sparse import mend

    _on_import.when_imported("scipy.sparse", mend)


_on_import.when_imported("threadpoolctl", _register_pool)
_on_import.when_imported("numpy_quaddtype", _mend_sparse_products)


def __getattr__(name: str) -> Any:
    if name == "quad":  # Its package takes longer to import than all of this one.
        return _quad.dtype()
    if name in _LAZY:
        return importlib.import_module(f"{__name__}.{name}")
    if name == "__version__":
        return build_info()["version"]
    raise AttributeError(f"module 'rbfkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    # A lazy module that is not in __all__ is listed once loaded: help() would import it otherwise.
    loaded = (name for name in globals() if name.startswith("__") or name in _LAZY)
    return sorted({*loaded, *__all__})
