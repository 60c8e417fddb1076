"""RBF-FD: the sparse kind of differentiation matrix."""

from typing import Any

import numpy as np

from . import _core, kernels
from ._arguments import Array, as_integer, as_matrix, as_precision, as_real
from ._errors import InputError, warn
from ._operators import Operator, as_operator
from ._progress import Progress, watched
from ._scale import as_scale
from ._search import is_auto


def _as_neighbors(given: Any) -> int | None:
    if is_auto(given):
        return None
    if isinstance(given, (str, bool)):
        raise InputError(f'neighbors must be a whole number or "auto", not {given!r}.')
    return as_integer(given, "neighbors")


def stencil_matrix(
    points: Array,
    op: Operator | None,
    at: Array,
    *,
    neighbors: int | str,
    kernel: str | kernels.Kernel | None,
    epsilon: Any,
    degree: int | None,
    smoothing: Any,
    scale: Any,
    precision: str | None,
    progress: Progress,
) -> Any:
    # Importing it takes longer than importing this package.
    from scipy.sparse import csr_array  # type: ignore[import-untyped]

    for name, value in (("epsilon", epsilon), ("smoothing", smoothing)):
        if is_auto(value):
            raise InputError(f'{name}="auto" does not apply with neighbors. Give a number.')
    options = (
        _as_neighbors(neighbors),
        None if kernel is None else kernels.get(kernel)._core,
        None if epsilon is None else as_real(epsilon, "epsilon"),
        None if degree is None else as_integer(degree, "degree"),
        as_matrix(smoothing, "smoothing"),
        as_scale(scale),
        as_precision(precision, points, at, epsilon, smoothing, scale),
    )
    weights, columns, starts, notices = watched(
        progress, lambda told: _core.stencil_weights(points, as_operator(op), at, *options, told)
    )
    warn(notices)
    if max(len(weights), len(points)) < 2**31:  # SciPy's direct solvers take no wider indices.
        columns, starts = columns.astype(np.int32), starts.astype(np.int32)
    return csr_array((weights, columns, starts), shape=(len(at), len(points)))
