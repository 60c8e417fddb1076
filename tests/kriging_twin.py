"""Universal kriging with every matrix written out, and fields to try it on."""

import itertools

import numpy as np
import scipy.fft
from scipy.linalg import null_space
from scipy.spatial.distance import cdist
from scipy.special import xlogy

COVARIANCES = {
    "linear": lambda r: -r,
    "thin_plate_spline": lambda r: xlogy(r * r, r),
    "cubic": lambda r: r**3,
    "matern12": lambda r: np.exp(-r),
    "matern32": lambda r: (1 + r) * np.exp(-r),
    "matern52": lambda r: (1 + r + r * r / 3) * np.exp(-r),
    "gaussian": lambda r: np.exp(-r * r),
    "wendland_c2": lambda r: np.maximum(1 - r, 0) ** 4 * (4 * r + 1),
}


class Twin:
    """Repeats are not merged. `drift` is (N, k)."""

    def __init__(self, points, values, kernel, epsilon=1, smoothing=0, degree=None, drift=None):
        self.points, self.values = points, values
        self.phi = lambda a, b: COVARIANCES[kernel](epsilon * cdist(a, b))
        self.degree = int(kernel in ("thin_plate_spline", "cubic")) if degree is None else degree
        self.matrix = self.phi(points, points) + smoothing * np.eye(len(points))
        self.terms = self.terms_at(points, drift)
        count = self.terms.shape[1]
        self.saddle = np.block(
            [[self.matrix, self.terms], [self.terms.T, np.zeros((count, count))]]
        )
        self.inverse = np.linalg.inv(self.saddle)
        self.solution = np.linalg.solve(self.saddle, np.pad(values, (0, count)))
        self.weights = self.solution[: len(points)]
        self.freedom = len(points) - count
        self.sigma = np.sqrt(self.weights @ values / self.freedom)

    def terms_at(self, x, drift=None):
        axes = (
            itertools.combinations_with_replacement(range(x.shape[1]), degree)
            for degree in range(self.degree + 1)
        )
        columns = [x[:, list(term)].prod(axis=1) for term in itertools.chain(*axes)]
        return np.column_stack(
            [np.empty((len(x), 0)), *columns, *([] if drift is None else drift.T)]
        )

    def row(self, x, drift=None):
        return np.hstack([self.phi(x, self.points), self.terms_at(x, drift)])

    def mean(self, x, drift=None):
        return self.row(x, drift) @ self.solution

    def cardinal(self, x, drift=None):
        return self.row(x, drift) @ self.inverse[:, : len(self.points)]

    def covariance(self, x, drift=None):
        row = self.row(x, drift)
        return self.sigma**2 * (self.phi(x, x) - row @ np.linalg.solve(self.saddle, row.T))

    def std(self, x, drift=None):
        return np.sqrt(np.diag(self.covariance(x, drift)))

    def loo_errors(self):
        return self.weights / np.diag(self.inverse)[: len(self.points)]

    def log_likelihood(self):
        """The density of orthonormal contrasts."""
        basis = null_space(self.terms.T) if self.terms.size else np.eye(len(self.points))
        covariance = self.sigma**2 * basis.T @ self.matrix @ basis
        contrasts = basis.T @ self.values
        square = contrasts @ np.linalg.solve(covariance, contrasts)
        return -(np.linalg.slogdet(2 * np.pi * covariance)[1] + square) / 2


def simulated(kernel, epsilon, count, rng, side=512, metric=((1, 0), (0, 1))):
    """A draw of variance 1 at random nodes of a grid on the unit square, by circulant embedding."""
    lags = scipy.fft.fftfreq(2 * side, 0.5)
    offsets = np.stack(np.meshgrid(lags, lags, indexing="ij"), axis=-1) @ np.transpose(metric)
    spectrum = scipy.fft.rfft2(COVARIANCES[kernel](epsilon * np.linalg.norm(offsets, axis=-1)))
    white = scipy.fft.rfft2(rng.normal(size=(2 * side, 2 * side)))
    field = scipy.fft.irfft2(np.sqrt(np.maximum(spectrum.real, 0)) * white)
    rows, cols = np.divmod(rng.choice(side * side, count, replace=False), side)
    return np.column_stack([rows, cols]) / side, field[rows, cols]


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def coverage(errors, std):
    return np.mean(np.abs(errors) < 1.96 * std)
