"""A surface from points on it and their normals."""

from typing import Any

from .. import _core, _fit, kernels
from .._arguments import as_float, as_points
from .._errors import warn
from .._model import Model
from ._isosurface import isosurface, mesher
from ._mesh import Mesh


def fit(
    points: Any,
    normals: Any,
    kernel: str | kernels.Kernel = "linear",
    *,
    offset: float | None = None,
    **options: Any,
) -> Model:
    """Return a model of the signed distance from a surface: 0 on it, and positive outside.

    Args:
        points: (N, 3), on the surface.
        normals: (N, 3), outward, of any length. A point whose normal is 0 only lies on the surface.
        kernel: As in `rk.fit`, like the other `options`. `smoothing` suits a noisy scan.
        offset: How far to either side of each point the distance is given too. By default the local
            spacing. It is halved until no other part of the surface is nearer.

    Warns:
        AccuracyWarning: Some normals point against their neighbours.
    """
    distance = None if offset is None else as_float(offset, "offset")
    samples, values, doubts = _core.signed_samples(
        as_points(points, "points"), as_points(normals, "normals"), distance
    )
    warn(doubts)
    return _fit.fit(samples, values[:, 0], kernel, **options)


def from_points(
    points: Any,
    normals: Any,
    kernel: str | kernels.Kernel = "linear",
    *,
    region: Any = None,
    resolution: int = 100,
    spacing: float | None = None,
    **options: Any,
) -> Mesh:
    """Return the `isosurface` of `fit` that passes through the points."""
    mesher()
    return isosurface(
        fit(points, normals, kernel, **options),
        region=region,
        resolution=resolution,
        spacing=spacing,
        seeds=points,
        progress=options.get("progress"),
    )
