"""Prints named facts, as a short table or as JSON."""

import json
import math
from typing import Any

from .._report import format_rows

_ROUNDED = ("noise", "rms")
"""Other lists keep their digits, so that they can be passed to a flag."""


def _finite(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, dict):
        return {name: _finite(entry) for name, entry in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_json(facts: dict[str, Any]) -> str:
    return json.dumps(_finite(facts), indent=2)


def as_text(facts: dict[str, Any]) -> str:
    """Those that are None or empty are left out."""

    def shown(name: str, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        return ", ".join(format(entry, ".3g" if name in _ROUNDED else "") for entry in value)

    return format_rows(
        [(name, shown(name, value)) for name, value in facts.items() if value not in ([], None)]
    )
