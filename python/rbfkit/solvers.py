"""Solvers for `rk.fit`, with their options."""

import dataclasses
from typing import Any

from . import _core
from ._arguments import as_choice, as_integer, as_real
from ._errors import InputError

__all__ = ["Dense"]


@dataclasses.dataclass(frozen=True)
class Dense:
    """Factorises the whole matrix: O(N^3) time, and memory for half of the N x N entries.

    Attributes:
        mu: Added to the diagonal. "auto" is 5 machine epsilons times the size of the entries,
            growing tenfold for as long as Cholesky fails and rounding could be the cause.
        riley: The most steps of Riley's iteration, which takes the effect of `mu` back out.
        safe: Whether to fall back to pivoted LU when Cholesky fails, rather than raise SolveError.
    """

    mu: Any = "auto"
    riley: int = 0
    safe: bool = True

    def __post_init__(self) -> None:
        self._to_core()

    def _to_core(self) -> _core.Dense:
        mu = None if isinstance(self.mu, str) and self.mu == "auto" else as_real(self.mu, "mu")
        return _core.Dense(mu, as_integer(self.riley, "riley"), bool(self.safe))


def _to_core(solver: str | Dense) -> _core.Auto | _core.Dense:
    if isinstance(solver, Dense):
        return solver._to_core()
    if isinstance(solver, str):
        return (
            Dense()._to_core() if as_choice(solver, "solver", ("auto", "dense")) else _core.Auto()
        )
    raise InputError(f'solver must be "auto", "dense" or rk.solvers.Dense(...), not {solver!r}.')
