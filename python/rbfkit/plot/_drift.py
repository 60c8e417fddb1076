"""The covariates with which a model that has a drift is drawn."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._arguments import Array
from .._errors import InputError
from .._model import Model


def covariates(model: Model, drift: Any, *, optional: bool = False) -> Callable[[Array], Any]:
    """The function from points to the `drift=` of a query. Derivatives make that `optional`."""
    if callable(drift):
        return drift  # type: ignore[no-any-return]
    count = len(model.drift_coefficients)
    is_row = drift is not None and np.ndim(drift) <= 1 and np.size(drift) == count
    if count and not is_row and not (optional and drift is None):
        raise InputError(
            "The model has a drift, so a picture needs covariates at every point. Pass drift=: "
            f"{f'{count} numbers' if count > 1 else 'one number'} to use everywhere, or a function "
            f"from (M, {model._dimension}) points to (M, {count}) covariates."
        )
    return lambda _: drift
