"""The data that are drawn over a model."""

from typing import Any, NamedTuple

import numpy as np

from .._arguments import FLOAT64, Array, as_array, as_points
from .._errors import AccuracyWarning, InputError
from .._model import Model
from ._axes import counted, thinned
from ._section import Section

_MOST = 2000  # More would hide the model.


class Marks(NamedTuple):
    """Coordinates along the free axes, and (M, columns) heights if they are known."""

    coordinates: Array
    heights: Array | None
    name: str
    total: int
    """How many there were before they were thinned."""

    @property
    def label(self) -> str:
        return counted(self.name, len(self.coordinates), self.total)


def as_data(model: Model, points: Any, values: Any) -> tuple[Array, Array | None]:
    """In double. By default the centres, without values."""
    if points is None:
        if values is not None:
            raise InputError("values was given without points. Give both.")
        return model.centers.astype(FLOAT64), None
    sites = as_points(points, "points").astype(FLOAT64)
    if sites.shape[1] != model._dimension:
        raise InputError(
            f"points has shape {np.shape(points)}, but the model is {model._dimension}-"
            f"dimensional. Give (N, {model._dimension})."
        )
    if values is None:
        return sites, None
    data = as_array(values, "values", complex_ok=True)
    if data.shape != (expected := (len(sites), *model._shape)):
        raise InputError(
            f"values has shape {data.shape}. Give {expected}: a row for each point, with all the "
            "columns of the model."
        )
    return sites, data if data.dtype.kind == "c" else data.astype(FLOAT64)


def meets_its_data(model: Model) -> bool:
    """A model does not keep its data. If this holds, they are its values at its centres."""
    inexact = model._core.collocated or model._core.own_centers or np.any(model.smoothing != 0)
    if len(model.drift_coefficients):  # It is drawn with other covariates than theirs.
        return False
    return not inexact and not any(isinstance(w, AccuracyWarning) for w in model.report.warnings)


def rows_to_mark(
    section: Section,
    points: Array,
) -> tuple[Array, int]:
    """Those of the points that are drawn, and how many lie on the section."""
    rows = np.flatnonzero(section.holds(points))
    return rows[thinned(len(rows), _MOST)], len(rows)
