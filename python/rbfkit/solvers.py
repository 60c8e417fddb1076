"""Solvers for `rk.fit`, with their options."""

import dataclasses
from typing import Any, ClassVar, TypeAlias

from . import _core
from ._arguments import as_choice, as_float, as_integer, as_real
from ._errors import InputError
from ._search import is_auto

__all__ = ["FMM", "Centro", "Circulant", "Dense", "Local", "Sparse", "Spline"]


@dataclasses.dataclass(frozen=True)
class _Options:
    _name: ClassVar[str] = "auto"

    def __post_init__(self) -> None:
        self._to_core()

    def _direct(self) -> _core.Dense:
        return _core.Dense(None, 0, True)

    def _to_core(self) -> _core.Solver:
        """The core takes every solver as its name, and the options that any of them has."""
        own = vars(self)
        tol = as_float(own["tol"], "tol") if "tol" in own else None
        count = None if own.get("neighbors") is None else as_integer(own["neighbors"], "neighbors")
        return _core.Solver(self._name, self._direct(), tol, count)


@dataclasses.dataclass(frozen=True)
class _Direct(_Options):
    mu: Any = "auto"
    riley: int = 0
    safe: bool = True

    def _direct(self) -> _core.Dense:
        mu = None if is_auto(self.mu) else as_real(self.mu, "mu")
        return _core.Dense(mu, as_integer(self.riley, "riley"), bool(self.safe))


@dataclasses.dataclass(frozen=True)
class _Iterative(_Options):
    tol: float


class Dense(_Direct):
    """Factorises the whole matrix: O(N^3) time, and memory for half of the N x N entries.

    Attributes:
        mu: Added to the diagonal. "auto" is 5 machine epsilons times the size of the entries,
            growing tenfold for as long as Cholesky fails and rounding could be the cause.
        riley: The most steps of Riley's iteration, which takes the effect of `mu` back out.
        safe: Whether to fall back to pivoted LU when Cholesky fails, rather than raise SolveError.
    """

    _name = "dense"


class Centro(_Direct):
    """For points with a mirror: a quarter of the time of `Dense`, and half its memory.

    The options are those of `Dense`. The points may come in any order.
    """

    _name = "centro"


class Circulant(_Direct):
    """For m rings of n points, by FFT: O(m^2 n log n + m^3 n) time, and m^2 n / 4 entries.

    The options are those of `Dense`, but `mu="auto"` starts at sqrt(m n) machine epsilons. The
    points may come in any order.
    """

    _name = "circulant"


@dataclasses.dataclass(frozen=True)
class Sparse(_Iterative):
    """For a kernel of compact support: preconditioned conjugate gradients, in double.

    Attributes:
        tol: The largest misfit, relative to the range of the values.
    """

    tol: float = 1e-10

    _name = "sparse"


@dataclasses.dataclass(frozen=True)
class FMM(_Iterative):
    """An iteration without the matrix, in double.

    It takes O(N) time in up to three dimensions, by multipole sums, and O(N^2) beyond. A kernel
    that is too flat to iterate on is met by fewer centres.

    Attributes:
        tol: The largest misfit, relative to the range of the values.
    """

    tol: float = 1e-6

    _name = "fmm"


@dataclasses.dataclass(frozen=True)
class Local(_Options):
    """Blends small fits on overlapping patches, in double: O(N log N) time in any dimension.

    The result is smooth and meets the data, but is not the global interpolant.

    Attributes:
        neighbors: The points in a patch. By default set by the dimension and the degree.
    """

    neighbors: int | None = None

    _name = "local"


@dataclasses.dataclass(frozen=True)
class Spline(_Options):
    """For `linear`, `cubic`, `quintic` or `septic` in one dimension: the natural spline."""

    _name = "spline"


_Solver: TypeAlias = str | Dense | Centro | Circulant | Sparse | FMM | Local | Spline
_BY_NAME: dict[str, Any] = {
    kind._name: kind for kind in (Dense, Centro, Circulant, Sparse, FMM, Local, Spline)
}
_NAMES = ("auto", *_BY_NAME)


def _to_core(solver: _Solver) -> _core.Solver:
    if isinstance(solver, _Options):
        return solver._to_core()
    if not isinstance(solver, str):
        raise InputError(
            f"solver must be one of {', '.join(_NAMES)}, or an object such as "
            f"rk.solvers.Dense(...); not {solver!r}."
        )
    options: _Options = _BY_NAME[solver]() if as_choice(solver, "solver", _NAMES) else _Options()
    return options._to_core()
