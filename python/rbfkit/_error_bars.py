"""The members of a model that say how far to trust it."""

import functools
import math
import operator
from typing import Any

import numpy as np

from . import _core
from ._arguments import FLOAT64, Array, as_array, as_flag, as_integer, from_real, new_matrix
from ._errors import InputError, warn
from ._lazy import is_lazy, lazily
from ._progress import Progress, watched
from ._quad_array import guarded
from ._queries import _Queried, run

_DIAGNOSTICS = ("cardinal", "power", "lebesgue")
_NONE = np.empty((0, 0))


def _as_exact(exact: Any) -> bool | None:
    return None if exact is None else as_flag(exact, "exact")


class _ErrorBars(_Queried):
    """Results are exact if the solver was a direct one, and otherwise approximate, in time that is
    proportional to the points and the queries. `exact=True` factorises the whole matrix if it must,
    and `exact=False` approximates whatever the solver.
    """

    __slots__ = ()

    def std(
        self,
        x: Any,
        *,
        noise: bool = False,
        sigma: Any = None,
        drift: Any = None,
        exact: bool | None = None,
        progress: Progress = None,
    ) -> Any:
        """Return the standard deviation of the field at x given the data, in their units.

        With `noise`, return that of a new measurement, whose `sigma` is 1 unless it is given. If
        the model is `approximate`, this is within a tenth of the exact one.
        """
        if is_lazy(x):
            if np.ndim(sigma):
                raise InputError(
                    "Lazy queries take one sigma for all. Add the noise of each yourself."
                )
            return lazily(self, "std", x, drift, noise=noise, sigma=sigma, exact=exact)
        points, shape = self._queries(x, real=True)
        sigmas = _NONE if sigma is None else as_array(sigma, "sigma").reshape(-1, 1)
        query = self._query(drift, shape, exact, as_flag(noise, "noise"), sigmas)
        out = self._new_result(points, 0)
        warn(run(self._core.deviations, progress, points, out, query))
        return self._magnitudes(out, shape)

    def sample(
        self,
        x: Any,
        n: int,
        *,
        seed: int = 0,
        drift: Any = None,
        exact: bool | None = None,
        progress: Progress = None,
    ) -> Array:
        """Return n draws of the field at x given the data, along a new first axis.

        The same seed gives the same draws at the same queries.
        """
        draws = as_integer(n, "n")
        if draws < 0:
            raise InputError(f"n is {draws}. Give a number of draws from 0 up.")
        try:
            state = operator.index(seed) % 2**64
        except TypeError:
            raise InputError(f"seed must be a whole number, not {seed!r}.") from None
        points, shape = self._queries(x)
        columns = self._new_result(points[:0], 0).shape[1]
        out = new_matrix(draws, len(points) * columns, points.dtype, "Take fewer draws at a time.")
        query = self._query(drift, shape, exact)
        warn(watched(progress, functools.partial(self._core.sample, points, out, state, query)))
        return self._shaped(out.reshape(-1, columns), (draws, *shape), 0)  # type: ignore[no-any-return]

    @property
    def noise(self) -> Any:
        """The standard deviation of a measurement, with the trailing axes of the values.

        With `sigma`, it is for a sigma of 1. With a smoothing for each row, it is for their median.
        It is only as true as the kernel is apt: `kernel="auto"` gives the best estimate.
        """
        found, notices = self._core.noise(None)
        warn(notices)
        return self._magnitudes(found, ()) if self._shape or self._complex else from_real(found)

    @property
    def log_likelihood(self) -> float:
        """The restricted one, at the best amplitude for each column, and summed over them.

        It compares fits to the same data that have the same degree and drift.
        """
        value, notices = self._core.log_likelihood(None)
        warn(notices)
        return value

    @property
    def approximate(self) -> bool:
        """Whether the error bars, the likelihood and `loo_errors` are, unless asked to be exact."""
        return self._core.approximate

    def loo_errors(self, *, exact: bool | None = None, progress: Progress = None) -> Array:
        """Return, at each distinct point or equation, its value minus the fit without it.

        They come from Rippa's formula, for about the cost of one fit. Where the other points do not
        determine the tail, the error is NaN, with an AccuracyWarning. So is there one if they are
        approximate, unless `exact` is False.
        """
        errors, notices = watched(
            progress, functools.partial(self._core.loo_errors, _as_exact(exact))
        )
        warn(notices)
        return guarded(self._shaped(errors, errors.shape[:1], 0))

    def cardinal(self, x: Any, *, drift: Any = None, progress: Progress = None) -> Any:
        """Return the Lagrange basis. Times the values at the distinct points, it is the model."""
        return self._diagnose("cardinal", x, drift, progress)

    def power(
        self,
        x: Any,
        basis: Any = None,
        *,
        drift: Any = None,
        exact: bool | None = None,
        progress: Progress = None,
    ) -> Any:
        """Return the power function P, not its square.

        The error at x is at most P(x) times the native norm of the function. If it is approximate,
        an AccuracyWarning says so, unless `exact` is False. With `basis`, of shape (..., n), return
        that of the formula `basis @ values` at the n centres instead.
        """
        if basis is None:
            return self._diagnose("power", x, drift, progress, exact=exact)
        points, shape = self._queries(x, real=True)
        given = as_array(basis, "basis")
        if given.shape[:-1] != shape or given.ndim == 0:
            raise InputError(f"basis has shape {given.shape}, but needs a row for each query.")
        out = new_matrix(len(points), 1, points.dtype)
        run(self._core.power, progress, points, given.reshape(len(points), given.shape[-1]), out)
        return out.reshape(shape)[()]

    def lebesgue(self, x: Any, *, drift: Any = None, progress: Progress = None) -> Any:
        """Return the sum of the magnitudes of the Lagrange basis: how errors in the values grow."""
        return self._diagnose("lebesgue", x, drift, progress)

    def lebesgue_constant(self, x: Any = None, *, drift: Any = None) -> Any:
        """Return the largest `lebesgue` over x, which is a lower bound for the true one.

        By default x is 4,000 Halton points in the box around the centres.
        """
        if x is None:
            from . import nodes

            centers = self._core.centers.astype(FLOAT64)
            x = centers.min(0) + np.ptp(centers, axis=0) * nodes.halton(4000, self._dimension)
        return np.max(self.lebesgue(x, drift=drift))

    def _query(
        self,
        drift: Any,
        shape: tuple[int, ...],
        exact: Any,
        noise: bool = False,
        sigma: Array = _NONE,
    ) -> _core.Query:
        covariates = _NONE if drift is None else self._covariates(drift, shape)
        return _core.Query(covariates, noise, sigma, _as_exact(exact))

    def _diagnose(self, what: str, x: Any, drift: Any, progress: Progress, **exact: Any) -> Any:
        if is_lazy(x):
            return lazily(self, what, x, drift, **exact)
        points, shape = self._queries(x, real=True)
        trailing = (self._core.sites,) if what == "cardinal" else ()
        out = new_matrix(len(points), math.prod(trailing), points.dtype)
        method = functools.partial(self._core.diagnose, _core.Diagnostic(_DIAGNOSTICS.index(what)))
        warn(run(method, progress, points, out, self._query(drift, shape, exact.get("exact"))))
        return out.reshape(shape + trailing)[()]

    def _magnitudes(self, out: Array, shape: tuple[int, ...]) -> Any:
        """The deviations of a complex number's parts make one, of its distance from the mean."""
        whole = np.hypot(out[:, ::2], out[:, 1::2]) if self._complex else out
        return guarded(whole.reshape(shape + self._shape))[()]
