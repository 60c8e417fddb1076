"""Fitting on a Dask cluster. To evaluate there, call any model on a Dask array."""

import functools
import importlib.metadata
import inspect
import itertools
import math
import pickle
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _core, _fit, kernels, solvers
from ._errors import InputError
from ._extras import require
from ._lazy import is_lazy
from ._model import Model
from ._progress import Callback, Progress, share_of, watched
from ._search import is_auto

__all__ = ["fit"]

# Dask warns of a task with more than 10 MB of arguments.
_TILE_BYTES = 4e6


def _threads(client: Any) -> int:
    return max(sum(client.nthreads().values()), 1)


def _blocks(array: Any) -> list[Any]:
    if not is_lazy(array):
        return []
    return list(array.rechunk(dict.fromkeys(range(1, array.ndim), -1)).to_delayed(False).flat)


def _collect(client: Any, arrays: tuple[Any, ...], callback: Callback | None) -> list[Any]:
    """Fetch the rows in rounds, so that the workers hold only some of the chunks at a time.

    Each round takes the same share of every array, since they often come from the same tasks.
    """
    blocks = [_blocks(array) for array in arrays]
    most = max(map(len, blocks))
    rounds = min(most, max(math.ceil(most / (2 * _threads(client))), 2))
    parts: list[list[Any]] = [[] for _ in arrays]
    for done in range(rounds):
        share = [b[done * len(b) // rounds : (done + 1) * len(b) // rounds] for b in blocks]
        fetched = iter(client.compute(list(itertools.chain(*share)), sync=True))
        for part, taken in zip(parts, share, strict=True):
            part.extend(itertools.islice(fetched, len(taken)))
        if callback is not None:
            callback("reading chunks", (done + 1) / rounds)
    return [_joined(part) if part else array for part, array in zip(parts, arrays, strict=True)]


def _joined(blocks: list[Any]) -> Any:
    masked = any(map(np.ma.isMaskedArray, blocks))
    return (np.ma.concatenate if masked else np.concatenate)(blocks)


def _fit_tile(tile: tuple[Any, ...], kernel: bytes, epsilon: float, degree: int) -> Any:
    """The kernel is unpickled here, because Dask hangs if a task's own arguments fail to be."""
    return _core.fit_tile(tile, pickle.loads(kernel)._core, epsilon, degree)


def _check_workers(client: Any) -> None:
    own = importlib.metadata.version("rbfkit")
    found = client.run(importlib.metadata.version, "rbfkit", on_error="return")
    for address, version in found.items():
        if version != own:
            has = f"rbfkit {version}" if isinstance(version, str) else "no rbfkit"
            raise InputError(f"The worker {address} has {has}. Install rbfkit {own} there.")


def _runs(tiling: _core.Tiling, threads: int) -> Iterator[tuple[int, int]]:
    """The first patch and the length of each tile. There are a few for each thread."""
    sampled = min(tiling.patches, 64)
    each = sum(part.nbytes for part in tiling.cut(0, sampled)) / sampled
    wanted = min(_TILE_BYTES / each, tiling.patches / (4 * threads))
    step = math.ceil(wanted / _core.TILE_STEP) * _core.TILE_STEP
    return ((first, min(step, tiling.patches - first)) for first in range(0, tiling.patches, step))


def _farm_out(client: Any, given: Any, callback: Callback | None, tiling: _core.Tiling) -> None:
    from cloudpickle import dumps
    from distributed import as_completed

    kernel = dumps(kernels.get(tiling.kernel.name if is_auto(given) else given))
    threads = _threads(client)
    runs = _runs(tiling, threads)
    pending: dict[Any, tuple[int, int]] = {}
    finished = as_completed([], loop=client.loop)
    placed = 0
    try:
        while placed < tiling.patches:
            for run in itertools.islice(runs, 2 * threads + 1 - len(pending)):
                arguments = tiling.cut(*run), kernel, tiling.epsilon, tiling.degree
                future = client.submit(_fit_tile, *arguments, pure=False)
                pending[future] = run
                finished.add(future)
            future = next(finished)
            first, length = pending.pop(future)
            tiling.place(first, *future.result())
            placed += length
            if callback is not None:
                callback("fitting tiles", placed / tiling.patches)
    finally:
        for future in pending:
            future.release()


def fit(
    points: Any,
    values: Any,
    kernel: str | kernels.Kernel = "thin_plate_spline",
    *,
    client: Any = None,
    solver: str | solvers.Local = "local",
    progress: Progress = None,
    **options: Any,
) -> Model:
    """Return `rk.fit(points, values, kernel, solver="local")`, with its patches fitted by workers.

    A worker holds a few chunks of the arrays, and then a few tiles: neighbouring patches with just
    their points. This process chooses the patches and puts the model together, so it needs the
    memory for that. The result is the one that a single machine gives.

    Args:
        points: (N, d) or (N,), as a Dask array or any other.
        values: (N, ...), likewise.
        client: A `dask.distributed.Client` whose workers have rbfkit. By default the current one.
        solver: "local", or `rk.solvers.Local(neighbors=...)`.
        options: The others of `rk.fit`. Those with a row for each point may be Dask arrays too.
    """
    distributed = require("distributed", '"dask[array,distributed]"', "dask")
    if not isinstance(solver, solvers.Local) and solver not in ("local", "auto"):
        raise InputError(
            f"Only the local solver splits into tiles, and solver is {solver!r}. Leave it out, or "
            "use rk.fit."
        )
    if client is None:
        try:
            client = distributed.get_client()
        except ValueError:
            raise InputError(
                "There is no Dask client. Pass client=dask.distributed.Client(...)."
            ) from None
    local = solver if isinstance(solver, solvers.Local) else solvers.Local()

    def work(callback: Callback | None) -> Model:
        # A misspelt option fails before anything is fetched.
        inspect.signature(_fit.fit).bind(points, values, **options)
        _check_workers(client)
        names = [name for name, option in options.items() if is_lazy(option)]
        data = _collect(client, (points, values, *(options[name] for name in names)), callback)
        fetched = options | dict(zip(names, data[2:], strict=True))
        model: Model = _core.delegating(
            functools.partial(_farm_out, client, kernel, callback),
            lambda: _fit.fit(
                data[0], data[1], kernel, solver=local, progress=share_of(callback), **fetched
            ),
        )
        return model

    return watched(progress, work)
