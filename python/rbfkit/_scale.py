"""The `scale` argument."""

import dataclasses
from typing import Any

from . import _core
from ._arguments import Array, as_array, as_choice, as_float, as_matrix


@dataclasses.dataclass(frozen=True)
class Anisotropy:
    """A `scale` for a field whose features are longer in some directions than in others.

    x is east, y north and z up, and angles are in degrees. Distances along each of its axes are
    divided by that axis's ratio.

    Attributes:
        ratios: The length of the features along each axis: two in the plane, or three. One number
            r stands for (r, 1).
        azimuth: Of the first axis, clockwise from north.
        dip: Of the first axis, below the horizontal.
        pitch: Of the second axis, turned down from level about the first.
    """

    __module__ = "rbfkit"

    ratios: Any
    azimuth: float = 0
    dip: float = 0
    pitch: float = 0

    def __post_init__(self) -> None:
        ratios = as_array(self.ratios, "ratios").astype(float).ravel().tolist()
        object.__setattr__(self, "ratios", (*ratios, 1.0) if len(ratios) == 1 else tuple(ratios))
        for name in ("azimuth", "dip", "pitch"):
            object.__setattr__(self, name, as_float(getattr(self, name), name))
        _ = self.matrix  # for its checks

    @property
    def matrix(self) -> Array:
        """The (d, d) matrix S that maps x to S @ x."""
        return _core.anisotropy_matrix(self.ratios, self.azimuth, self.dip, self.pitch)

    @classmethod
    def of(cls, scale: Any) -> "Anisotropy":
        """Return the one with the distances of such a matrix, or of a factor for each axis."""
        return cls(*_core.anisotropy_of(as_matrix(scale, "scale")))


def as_scale(scale: Any) -> _core.Range | Array | None:
    if isinstance(scale, str):
        as_choice(scale, "scale", ("range",))
        return _core.Range()
    if isinstance(scale, Anisotropy):
        return scale.matrix
    return None if scale is None else as_matrix(scale, "scale")
