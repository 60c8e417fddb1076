"""Steering the choice of a parameter, and the record of that choice."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._arguments import Array, as_array, as_choice
from ._errors import InputError

NORMS = ("rms", "max")
CRITERIA = ("loo", "likelihood", "gaps")


def as_groups(given: Any) -> Array:
    """A whole number for each label, whatever its type. Empty for None."""
    if given is None:
        return np.empty(0, np.int64)
    labels = np.asarray(given)
    if labels.ndim != 1 or labels.size == 0:
        raise InputError(f"groups has shape {labels.shape}. Give one label for each point.")
    try:
        return np.unique(labels, return_inverse=True)[1].astype(np.int64)
    except TypeError:  # labels of several types, as when some are missing
        return as_groups(labels.astype(str))


@dataclasses.dataclass(frozen=True)
class Search:
    """In place of "auto" for `epsilon` or `smoothing`.

    Attributes:
        bounds: (low, high). The whole interval is scanned, and an optimum on its edge gives an
            AccuracyWarning. For the smoothing, low may be 0. By default it is set by the points.
        norm: "rms" or "max", of the errors.
        criterion: "loo" for the error at each point from all the others; "likelihood"; or "gaps",
            for the error across gaps like those in the data. By default what suits the data.
        groups: (N,) labels, such as survey lines. "gaps" then leaves out a group at a time.

    The two searches of a fit share whatever norm, criterion and groups either has.
    """

    __module__ = "rbfkit"

    bounds: tuple[float, float] | None = None
    norm: str = "rms"
    criterion: str | None = None
    groups: Any = dataclasses.field(default=None, repr=False)

    def __post_init__(self) -> None:
        as_choice(self.norm, "norm", NORMS)
        if self.criterion is not None:
            as_choice(self.criterion, "criterion", CRITERIA)
        if self.groups is not None:
            object.__setattr__(self, "groups", tuple(as_groups(self.groups).tolist()))
        if self.bounds is None:
            return
        pair = as_array(self.bounds, "bounds").astype(float)
        if pair.shape != (2,) or not 0 <= pair[0] <= pair[1] < float("inf"):
            raise InputError(
                f"bounds must be (low, high), with 0 <= low <= high; not {self.bounds}."
            )
        object.__setattr__(self, "bounds", tuple(pair.tolist()))


class Candidate(NamedTuple):
    """A setting that a search tried.

    Attributes:
        smoothing: NaN if it differs from point to point.
        scale: The factor for each axis, or the matrix by rows, if that was searched for.
        score: By `report.criterion`, in the units of the values: the norm of its errors, or for
            the likelihood the geometric mean of their deviations. Infinite if it was not scored.
        sound: Whether it kept clear of rounding, and any fit of it drew no AccuracyWarning. One
            that did not loses to any that did.
    """

    kernel: str
    epsilon: float
    smoothing: float
    scale: tuple[float, ...]
    score: float
    sound: bool


def is_auto(given: Any) -> bool:
    return isinstance(given, str) and given == "auto"


def as_search(given: Any) -> _core.Search | None:
    """None unless the argument asks for a search."""
    if is_auto(given):
        given = Search()
    if not isinstance(given, Search):
        return None
    criterion = (
        None if given.criterion is None else _core.Criterion(CRITERIA.index(given.criterion))
    )
    norm = _core.Norm(NORMS.index(given.norm))
    return _core.Search(given.bounds, norm, criterion, np.array(given.groups or (), np.int64))
