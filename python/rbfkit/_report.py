"""The summary of a fit."""

import dataclasses
from typing import Any

from . import _core
from ._arguments import PRECISIONS
from ._errors import as_warning
from ._search import Candidate


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """How a fit went. It prints as a short table.

    Attributes:
        solver: The solver that ran.
        reason: Why that one, in a line. Empty in a model from a file of format 4 or earlier.
        symmetry: What it made use of, such as "250 rings of 400 points"; or None.
        factorization: "cholesky", "lu" or "qr"; or "none" for an iteration.
        precision: The precision that it ran in.
        residual: The largest misfit of the equations, in the units of the values.
        condition: An estimate for the matrix that was factorised, `mu` included; 0 from fmm.
        mu: The diagonal increment.
        iterations: The steps of an iterative solver, or of Riley's iteration.
        merged: The rows merged into an earlier one at the same point.
        omitted: The rows left out because of missing entries.
        seconds: The time that the fit took. A file or a pickle does not keep it, and gives 0.
        outliers: The rows that `robust=True` left out.
        criterion: What a search went by in the end: "loo", "likelihood" or "gaps"; or None.
        widening: What the error bars of the field are multiplied by. It is above 1 if a search
            found them too narrow across gaps.
        rounds: The fits that it took to meet the inequalities, or to reduce the centres; or 0.
        active: The points of inequalities at which the model is held on a bound.
        candidates: The settings that a search tried, with their scores.
        warnings: The warnings that it gave.
    """

    solver: str
    reason: str = ""
    symmetry: str | None = None
    factorization: str
    precision: str
    residual: float
    condition: float
    mu: float
    iterations: int
    merged: int
    omitted: int
    outliers: tuple[int, ...] = ()
    criterion: str | None = None
    widening: float = 1.0
    rounds: int = 0
    active: int = 0
    seconds: float = dataclasses.field(compare=False)
    candidates: tuple[Candidate, ...] = dataclasses.field(default=(), compare=False)
    warnings: tuple[UserWarning, ...] = dataclasses.field(compare=False)

    def __repr__(self) -> str:
        shown = vars(self) | {"candidates": len(self.candidates) or None, "warnings": None}
        shown |= {"reason": self.reason or None, "outliers": len(self.outliers) or None}
        shown |= hidden_fields(self)
        rows = [(name, value) for name, value in shown.items() if value is not None]
        return format_rows(rows + [("warning", warning) for warning in self.warnings])


def hidden_fields(report: Report) -> dict[str, Any]:
    """Those that have nothing to say, as some have not after an iteration."""
    names = ["widening"] if report.widening == 1 else []
    names += [name for name in ("rounds", "active") if getattr(report, name) == 0]
    if report.factorization == "none":
        names += ["factorization", "mu", *(["condition"] if report.condition == 0 else [])]
    return dict.fromkeys(names)


def format_rows(rows: list[tuple[str, Any]]) -> str:
    return "\n".join(
        f"{name:<14} {format(value, '.3g' if isinstance(value, float) else '')}"
        for name, value in rows
    )


def report_of(core: _core.Report) -> Report:
    fields = core.fields()
    fields["precision"] = PRECISIONS[core.precision]
    fields["symmetry"] = fields["symmetry"] or None
    fields["criterion"] = fields["criterion"] or None
    fields["outliers"] = tuple(fields["outliers"])
    fields["candidates"] = tuple(Candidate(*row) for row in fields["candidates"])
    fields["warnings"] = tuple(map(as_warning, core.warnings))
    return Report(**fields)
