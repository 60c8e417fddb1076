"""Cross-validation."""

import dataclasses
from typing import Any

import numpy as np

from . import _core, kernels
from ._arguments import Array, as_columns, as_integer
from ._errors import warn
from ._fit import fit, prepare
from ._options import DEFAULT_KERNEL
from ._progress import watched
from ._quad_array import guarded
from ._report import format_rows
from ._search import as_groups


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Validation:
    """What `cross_validate` returns. A row that was omitted has NaN.

    Attributes:
        errors: Each value less its prediction from the other folds, in the shape of the values.
        std: The standard deviation that the fit gave that error, noise included. NaN if it has no
            power function.
        rms: Of the errors: a number, or one for each column of values.
        coverage: Likewise, the part of the errors that are inside their 95% intervals.
        folds: (N,): the fold of each row, or -1.
    """

    __module__ = "rbfkit"

    errors: Array
    std: Array
    rms: Any
    coverage: Any
    folds: Array

    def __repr__(self) -> str:
        rows = [("folds", self.folds.max() + 1), ("rms", self.rms), ("coverage", self.coverage)]
        return format_rows(rows)


def cross_validate(
    points: Any,
    values: Any,
    kernel: str | kernels.Kernel = DEFAULT_KERNEL,
    *,
    groups: Any = None,
    folds: int = 10,
    **options: Any,
) -> Validation:
    """Predict each part of the data from a fit to the rest, with any search done anew.

    Args:
        groups: (N,) labels, such as survey lines or blocks. A group is held out whole. By default
            the points are dealt at random, and only repeats stay together.
        folds: The number of fits. With fewer groups than this, each is a fold.
        options: Those of `rk.fit`. Gradients are held out with their values, and constraints stay.
    """
    defaults = fit.__kwdefaults__ or {}
    if unknown := options.keys() - defaults.keys():
        raise TypeError(f"cross_validate() got an unexpected keyword argument {min(unknown)!r}")
    options = defaults | options
    progress = options.pop("progress")
    coordinates, data, settled = prepare(points, values, kernel=kernel, **options)
    imaginary = data.dtype.kind == "c"
    arguments = (
        coordinates,
        as_columns(data),
        imaginary,
        settled,
        as_groups(groups),
        as_integer(folds, "folds"),
    )
    errors, std, rms, coverage, dealt, notices = watched(
        progress, lambda callback: _core.cross_validate(*arguments, callback)
    )
    warn(notices)
    if imaginary:
        errors = errors.view(np.complex128)
        std, rms = (np.hypot(both[:, ::2], both[:, 1::2]) for both in (std, rms))
        coverage = (coverage[:, ::2] + coverage[:, 1::2]) / 2
    errors, std = (guarded(each.reshape(data.shape)) for each in (errors, std))
    rms, coverage = (each.reshape(data.shape[1:])[()] for each in (rms, coverage))
    return Validation(errors, std, rms, coverage, dealt)
