"""Describe a saved model, and how its fit went.

examples:
  rbfkit info survey.rbf
  rbfkit info survey.rbf --json
"""

import argparse
from typing import Any

import numpy as np

from .._arguments import FLOAT64
from .._errors import InputError
from .._geometry import Periodic
from .._model import Model, load
from .._report import format_rows, hidden_fields
from .._scale import Anisotropy
from ..io._models import label_list
from .facts import as_json, as_text

_MOST_OUTLIERS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("--json", action="store_true", help="print a JSON object")


def _geometry(model: Model) -> str | list[float] | None:
    """As `--geometry` takes it."""
    if not isinstance(model.geometry, Periodic):
        return model.geometry
    return [float(period or 0) for period in model.geometry.periods]


def _anisotropy(scale: Any) -> str | None:
    """As `--anisotropy` takes it."""
    if np.shape(scale) not in ((2, 2), (3, 3)):
        return None
    found = Anisotropy.of(scale)
    angles = (found.azimuth, found.dip, found.pitch)[: 1 if len(scale) == 2 else 3]
    return "@".join(",".join(f"{x:.4g}" for x in part) for part in (found.ratios, angles))


def _noise(model: Model) -> float | list[float] | None:
    """None if the model has none, or if finding it takes a pass over the data.

    It does for the local solver, and for a file of format 4 or earlier, which gives no reason.
    """
    report = model.report
    if not np.any(model.smoothing != 0) or report.solver == "local" or not report.reason:
        return None
    try:
        noise = np.asarray(model.noise, FLOAT64)
    except InputError:  # It has no power function, or too few points.
        return None
    return noise.ravel().tolist() if noise.ndim else float(noise)


def _outliers(model: Model, rows: list[int], lines: list[int]) -> str | None:
    """A model that was not fitted to a table has only the indices of its rows."""
    if not rows:
        return None
    several = len(rows) > 1
    counted = "row" if model._labels.get("counts") == "row" else "line"
    kind = f"on {counted}{'s' * several}" if lines else "at indices" if several else "at index"
    listed = ", ".join(map(str, (lines or rows)[:_MOST_OUTLIERS]))
    rest = ", ... (rbfkit info --json lists all)" * (len(rows) > _MOST_OUTLIERS)
    return f"{len(rows)}, {kind} {listed}{rest}"


def _more_rows(model: Model) -> dict[str, int | None]:
    """How many derivatives, conditions and bounded points it was given besides any values."""
    core = model._core
    bounds = sum(core.sizes[block] for block in core.inequalities)
    _, gradients, *rest = core.sizes if core.of_fit else (0, 0, bounds)
    counts = {"gradients": gradients, "conditions": sum(rest) - bounds, "bounds": bounds}
    return {name: count or None for name, count in counts.items()}


def _facts(model: Model) -> dict[str, Any]:
    epsilon, smoothing, scale = model.epsilon, model.smoothing, model.scale
    report, covariates = model.report, len(model.drift_coefficients)
    drift = label_list(model, "drift", str, covariates)
    return {
        "kernel": model.kernel.name,
        "epsilon": "per centre" if getattr(epsilon, "ndim", 0) else float(epsilon),
        "degree": model.degree,
        "smoothing": "per point" if getattr(smoothing, "ndim", 0) else float(smoothing),
        "noise": _noise(model),
        "scale": scale.astype(float).tolist() if hasattr(scale, "shape") else scale,
        "anisotropy": _anisotropy(scale),
        "geometry": _geometry(model),
        "centers": len(model.centers),
        "reduce": model._core.reduce,
        **_more_rows(model),
        "dimension": model._dimension,
        "coords": label_list(model, "coords", str) or label_list(model, "columns", int),
        "values": label_list(model, "values", str),
        "drift": drift or label_list(model, "covariates", int, covariates),
        "covariates": covariates,
        "value_shape": list(model._shape),
        **vars(report),
        "outliers": list(report.outliers),
        "outlier_lines": label_list(model, "outlier_lines", int, len(report.outliers)),
        "candidates": [candidate._asdict() for candidate in report.candidates],
        "warnings": [str(warning) for warning in report.warnings],
    }


def describe(model: Model, *, with_warnings: bool = True) -> str:
    facts = _facts(model) | hidden_fields(model.report)
    facts["candidates"] = len(facts["candidates"]) or None
    facts["covariates"] = None if facts["drift"] else facts["covariates"] or None
    facts["outliers"] = _outliers(model, facts["outliers"], facts.pop("outlier_lines"))
    warnings = [("warning", message) for message in facts.pop("warnings") if with_warnings]
    return "\n".join(filter(None, [as_text(facts), format_rows(warnings)]))


def run(options: argparse.Namespace) -> None:
    model = load(options.model)
    print(as_json(_facts(model)) if options.json else describe(model))
