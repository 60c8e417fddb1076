"""The `scale` argument, as the core takes it."""

from typing import Any

from . import _core
from ._arguments import Array, as_choice, as_matrix


def as_scale(scale: Any) -> _core.Range | Array | None:
    if isinstance(scale, str):
        as_choice(scale, "scale", ("range",))
        return _core.Range()
    return None if scale is None else as_matrix(scale, "scale")
