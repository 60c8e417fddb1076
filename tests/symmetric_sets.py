"""Points with a symmetry, made in NumPy and mpmath so that they owe nothing to `rk.nodes`."""

import mpmath
import numpy as np
import rbfkit as rk
from reference import exact, in_precision
from scipy.optimize import linear_sum_assignment


def rounded(numbers, precision):
    """An array of mpmath numbers, in the type of that precision."""
    numbers = np.asarray(numbers, object)
    if precision == "double":
        return numbers.astype(float)
    digits = [mpmath.nstr(mpmath.mpf(number), 45) for number in numbers.flat]
    return np.array(digits).astype(rk.quad).reshape(numbers.shape)


def rings(m, n, precision="double", offsets=None, heights=None):
    offsets = [k % 2 / 2 for k in range(m)] if offsets is None else offsets
    points = []
    for k in range(m):
        for j in range(n):
            z = mpmath.expjpi(2 * (j + mpmath.mpf(offsets[k])) / n) * (k + 1) / m
            points.append([z.real, z.imag] + ([] if heights is None else [heights[k]]))
    return rounded(points, precision)


def mirrored(rng, pairs, signs, on_mirror=0, precision="double"):
    """A half, then points on the mirror, then the images in reverse order."""
    signs = np.array(signs, float)
    spread = (np.arange(pairs)[:, np.newaxis] + rng.uniform(0.3, 0.9, (pairs, len(signs)))) / pairs
    half = rng.permuted(spread, axis=0)
    middle = np.linspace(0.1, 0.9, on_mirror)[:, np.newaxis] * (signs > 0)
    return in_precision(np.vstack([half, middle, half[::-1] * signs]), precision)


def moved(points, rng, precision, shift=1.0):
    """Turned at random and shifted, with one rounding."""
    dimension = points.shape[1]
    turn, _ = mpmath.qr(mpmath.matrix(rng.normal(size=(dimension, dimension))))
    offset = shift * rng.normal(size=dimension)
    return rounded(exact(points) @ np.array(turn.tolist(), object) + offset, precision)


def smooth(points):
    x, y = points[..., 0], points[..., -1]
    return np.exp(x / 2 + y / 5) * np.cos(x * y)


def gap(got, expected):
    """The largest difference, relative to the largest expected value."""
    assert np.shape(got) == np.shape(expected)
    return float(np.max(abs(got - expected)) / np.max(abs(expected)))


def spectra_gap(got, expected):
    distances = abs(np.subtract.outer(got, expected)).astype(float)
    return distances[linear_sum_assignment(distances)].max()
