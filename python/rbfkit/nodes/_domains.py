"""The domains that `fill` covers.

Their functions are called on many points at once: mostly in float64, and at the end, if the
precision is extended, in `rk.quad`. One that answers in float64 limits the boundary to that.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from .. import _core
from .._arguments import Array, as_float, as_integer, as_matrix, as_real
from .._errors import InputError
from ._convert import as_field, as_optional


@dataclass(frozen=True, eq=False)
class Polygon:
    """The inside of a polygon, less its holes.

    `vertices` is (N, 2), in either direction. Each is a node, unless the boundary turns there by
    less than `corner_angle` degrees. A hole is an array of vertices, a Polygon or a Polar.
    The outside is boundary 0, and the holes follow in order.
    """

    vertices: Any
    holes: Sequence[Any] = ()
    _: KW_ONLY
    corner_angle: float = 0


@dataclass(frozen=True, eq=False)
class Polar:
    """The points within `radius(angle)` of `center`, less the holes, which are as for Polygon.

    `radius` is a number for a circle, or a continuous function with period 2 pi. Normals come from
    its `derivative` if that is given, and otherwise from finite differences.
    """

    radius: Any
    holes: Sequence[Any] = ()
    _: KW_ONLY
    center: Any = None
    derivative: Callable[[Array], Any] | None = None


@dataclass(frozen=True, eq=False)
class Implicit:
    """Where `function(points)` is negative, in 2-D or 3-D. It takes (M, d) and returns (M,).

    The function must be continuous, and defined a little beyond `bounds`, which has a pair
    (low, high) for each axis and encloses the domain. A grid of `resolution` cells a side, 512 in
    2-D and 80 in 3-D by default, finds the parts and holes. Boundaries are numbered largest first.
    Normals come from `gradient` if that is given, and otherwise from finite differences.
    """

    function: Callable[[Array], Any]
    bounds: Any
    _: KW_ONLY
    gradient: Callable[[Array], Any] | None = None
    resolution: int | None = None


@dataclass
class Parts:
    """A domain as the core takes it, and the arrays that decide its default precision."""

    shapes: list[_core.Shape] = field(default_factory=list)
    arrays: list[Array] = field(default_factory=list)

    def add(self, domain: Any, name: str, hole: bool) -> None:
        if isinstance(domain, Implicit):
            self._add_implicit(domain)
            return
        if isinstance(domain, Polar):
            self._add_polar(domain, hole)
        elif callable(domain):
            raise InputError(
                f"{name} is a function. Pass Implicit(function, bounds) or Polar(radius)."
            )
        else:
            name = "vertices" if isinstance(domain, Polygon) else name
            domain = domain if isinstance(domain, Polygon) else Polygon(domain)
            self.arrays.append(as_matrix(domain.vertices, name))
            angle = as_float(domain.corner_angle, "corner_angle")
            self.shapes.append(_core.polygon_shape(self.arrays[-1], angle, hole))
        if not isinstance(domain.holes, Iterable) or getattr(domain.holes, "ndim", 3) == 2:
            raise InputError("holes must be a list of holes. For one, pass [hole].")
        for index, inner in enumerate(domain.holes):
            self.add(inner, f"holes[{index}]", not hole)

    def _add_polar(self, domain: Polar, hole: bool) -> None:
        center = as_optional(domain.center, "center")
        self.arrays.append(center)
        if callable(domain.radius):
            radius = as_field(domain.radius, "radius")
            slope = None if domain.derivative is None else as_field(domain.derivative, "derivative")
            self.shapes.append(_core.polar_shape(center, radius, slope, hole))
        else:
            self.arrays.append(as_real(domain.radius, "radius"))
            self.shapes.append(_core.circle_shape(center, self.arrays[-1], hole))

    def _add_implicit(self, domain: Implicit) -> None:
        bounds, function = as_matrix(domain.bounds, "bounds"), as_field(domain.function, "function")
        given, cells = domain.gradient, domain.resolution
        gradient = None if given is None else as_field(given, "gradient", len(bounds))
        resolution = None if cells is None else as_integer(cells, "resolution")
        self.arrays.append(bounds)
        self.shapes.append(_core.implicit_shape(bounds, function, gradient, resolution))


def is_domain(given: Any) -> bool:
    """Whether this is a Polygon, Polar or Implicit, or a list that has one."""
    entries = given if isinstance(given, (list, tuple)) else [given]
    return any(isinstance(entry, (Polygon, Polar, Implicit)) for entry in entries)


def as_parts(domain: Any) -> Parts:
    parts = Parts()
    for part in domain if isinstance(domain, (list, tuple)) and is_domain(domain) else [domain]:
        parts.add(part, "domain", hole=False)
    return parts
