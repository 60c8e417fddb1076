"""Calling a model on a Dask array. Nothing here imports Dask unless the user has."""

import sys
from typing import Any

import numpy as np

from ._arguments import with_coordinate_axis
from ._errors import InputError


def is_lazy(x: object) -> bool:
    module = sys.modules.get("dask.array.core")
    return module is not None and isinstance(x, module.Array)


def _call(block: Any, model: Any, method: str, keywords: dict[str, Any]) -> Any:
    """Any columns beyond the coordinates are the drift."""
    x, drift = np.split(block.reshape(-1, block.shape[-1]), [model._dimension], axis=1)
    more = {"drift": drift} if drift.shape[1] else {}
    result = getattr(model, method)(x, **keywords, **more, progress=False)
    return result.reshape(block.shape[:-1] + result.shape[1:])


def lazily(model: Any, method: str, x: Any, drift: Any = None, **keywords: Any) -> Any:
    """The lazy result of a method of the model, with the chunks of the leading axes of x."""
    dask, array = sys.modules["dask"], sys.modules["dask.array"]
    x = with_coordinate_axis(x, model._dimension)
    if drift is not None:
        drift = array.asarray(model._covariates(drift, x.shape[:-1], lazy=True))
        x = array.concatenate([x, drift.rechunk((*x.chunks[:-1], -1))], axis=-1)
    try:  # No queries at all show the type and the trailing axes, and any fault in the request.
        sample = _call(np.empty((0, x.shape[-1]), x.dtype), model, method, keywords)
    except InputError as error:
        if "is applied at 0" not in str(error):
            raise
        raise InputError(
            "An operator with a coefficient or a vector for each point cannot be split into "
            "chunks. Evaluate its derivatives one by one, and combine the lazy results."
        ) from None
    leading = tuple(range(x.ndim - 1))
    trailing = dict(enumerate(sample.shape[1:], x.ndim))
    # As one task, the model goes to each worker once. Its key depends only on what it holds.
    shared = [dask.delayed(part, traverse=False, pure=True) for part in (model, keywords)]
    return array.blockwise(
        _call,
        (*leading, *trailing),
        *(x, (*leading, x.ndim - 1)),
        *(shared[0], None, method, None, shared[1], None),
        token="rbfkit",
        new_axes=trailing,
        concatenate=True,
        meta=np.empty((0,) * (len(leading) + len(trailing)), sample.dtype),
    )
