"""Describe a saved model, and how its fit went.

examples:
  rbfkit info survey.rbf
  rbfkit info survey.rbf --json
"""

import argparse
import json
import math
from typing import Any

from .._geometry import Periodic
from .._model import Model, load
from .._report import format_rows, hidden_fields
from ..io._models import label_list


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("--json", action="store_true", help="print a JSON object")


def _geometry(model: Model) -> str | list[float] | None:
    """As `--geometry` takes it."""
    if not isinstance(model.geometry, Periodic):
        return model.geometry
    return [float(period or 0) for period in model.geometry.periods]


def _facts(model: Model) -> dict[str, Any]:
    epsilon, smoothing, scale = model.epsilon, model.smoothing, model.scale
    return {
        "kernel": model.kernel.name,
        "epsilon": "per centre" if getattr(epsilon, "ndim", 0) else float(epsilon),
        "degree": model.degree,
        "smoothing": "per point" if getattr(smoothing, "ndim", 0) else float(smoothing),
        "scale": scale.astype(float).tolist() if hasattr(scale, "shape") else scale,
        "geometry": _geometry(model),
        "centers": len(model.centers),
        "dimension": model._dimension,
        "coords": label_list(model, "coords", str) or label_list(model, "columns", int),
        "values": label_list(model, "values", str),
        "value_shape": list(model._shape),
        **vars(model.report),
        "candidates": [candidate._asdict() for candidate in model.report.candidates],
        "warnings": [str(warning) for warning in model.report.warnings],
    }


def describe(model: Model, *, with_warnings: bool = True) -> str:
    facts = _facts(model) | hidden_fields(model.report)
    facts["candidates"] = len(facts["candidates"]) or None
    warnings = [("warning", message) for message in facts.pop("warnings") if with_warnings]
    rows = [
        (name, ", ".join(map(str, value)) if isinstance(value, list) else value)
        for name, value in facts.items()
        if value not in ([], None)
    ]
    return format_rows(rows + warnings)


def _finite(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, dict):
        return {name: _finite(entry) for name, entry in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def run(options: argparse.Namespace) -> None:
    model = load(options.model)
    if options.json:
        print(json.dumps(_finite(_facts(model)), indent=2))
    else:
        print(describe(model))
