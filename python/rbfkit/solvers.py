"""Solvers for `rk.fit`, with their options."""

import dataclasses
from typing import Any, ClassVar, TypeAlias

from . import _core
from ._arguments import Array, as_choice, as_integer, as_real
from ._errors import InputError

__all__ = ["Centro", "Circulant", "Dense"]


@dataclasses.dataclass(frozen=True)
class _Direct:
    mu: Any = "auto"
    riley: int = 0
    safe: bool = True

    _name: ClassVar[str]
    _core_type: ClassVar[type[_core.Dense | _core.Centro | _core.Circulant]]

    def __post_init__(self) -> None:
        self._arguments()

    def _arguments(self) -> tuple[Array | None, int, bool]:
        mu = None if isinstance(self.mu, str) and self.mu == "auto" else as_real(self.mu, "mu")
        return mu, as_integer(self.riley, "riley"), bool(self.safe)


class Dense(_Direct):
    """Factorises the whole matrix: O(N^3) time, and memory for half of the N x N entries.

    Attributes:
        mu: Added to the diagonal. "auto" is 5 machine epsilons times the size of the entries,
            growing tenfold for as long as Cholesky fails and rounding could be the cause.
        riley: The most steps of Riley's iteration, which takes the effect of `mu` back out.
        safe: Whether to fall back to pivoted LU when Cholesky fails, rather than raise SolveError.
    """

    _name = "dense"
    _core_type = _core.Dense


class Centro(_Direct):
    """For points with a mirror: a quarter of the time of `Dense`, and half its memory.

    The options are those of `Dense`. The points may come in any order.
    """

    _name = "centro"
    _core_type = _core.Centro


class Circulant(_Direct):
    """For m rings of n points, by FFT: O(m^2 n log n + m^3 n) time, and m^2 n / 4 entries.

    The options are those of `Dense`, but `mu="auto"` starts at sqrt(m n) machine epsilons. The
    points may come in any order.
    """

    _name = "circulant"
    _core_type = _core.Circulant


_Solver: TypeAlias = str | Dense | Centro | Circulant
_BY_NAME = {kind._name: kind for kind in (Dense, Centro, Circulant)}
_NAMES = ("auto", *_BY_NAME)


def _to_core(solver: _Solver) -> _core.Auto | _core.Dense | _core.Centro | _core.Circulant:
    if isinstance(solver, _Direct):
        return solver._core_type(*solver._arguments())
    if not isinstance(solver, str):
        raise InputError(
            f"solver must be one of {', '.join(_NAMES)}, or an object such as "
            f"rk.solvers.Dense(...); not {solver!r}."
        )
    return _to_core(_BY_NAME[solver]()) if as_choice(solver, "solver", _NAMES) else _core.Auto()
