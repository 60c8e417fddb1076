"""How well a node set is spaced."""

from typing import Any

from .. import _core
from .._arguments import as_points, as_precision, from_real, is_extended


def separation(points: Any, *, precision: str | None = None) -> Any:
    """Return the separation distance: half of the least distance between two of the points."""
    points = as_points(points, "points", extended=is_extended(precision))
    return from_real(_core.separation(points, as_precision(precision, points)))


def fill_distance(points: Any, domain: Any, *, precision: str | None = None) -> Any:
    """Return the largest distance from a sample in `domain` to the nearest of `points`."""
    points = as_points(points, "points", extended=is_extended(precision))
    samples = as_points(domain, "domain", extended=is_extended(precision))
    return from_real(_core.fill_distance(points, samples, as_precision(precision, points, samples)))
