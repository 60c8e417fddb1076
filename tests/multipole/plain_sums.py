"""Sums of kernels by NumPy, from a model's centres and weights."""

import numpy as np


def _matern52(r, e):
    decay = np.exp(-e * r)
    return (
        (1 + e * r + (e * r) ** 2 / 3) * decay,
        -(e**2) * (1 + e * r) * decay / 3,
        e**4 * decay / 3,
    )


def _wendland_c4(r, e):
    gap, s = np.maximum(1 - e * r, 0), e * r
    value = gap**6 * (35 * s**2 + 18 * s + 3) / 3
    return value, -56 / 3 * e**2 * gap**5 * (5 * s + 1), 560 * e**4 * gap**4


def _multiquadric(r, e):
    root = np.hypot(1, e * r)
    return -root, -(e**2) / root, e**4 / root**3


# phi, a and b: at the offset z, the gradient is a z and the Hessian is a I + b z z^T.
RADIALS = {
    "linear": lambda r, _: (-r, -1 / r, 1 / r**3),
    "thin_plate_spline": lambda r, _: (r**2 * np.log(r), 2 * np.log(r) + 1, 2 / r**2),
    "cubic": lambda r, _: (r**3, 3 * r, 3 / r),
    "multiquadric": _multiquadric,
    "matern52": _matern52,
    "wendland_c4": _wendland_c4,
}


def kernel_part(model, x, order):
    """The derivatives of that order of the model without its tail, away from its centres."""
    z = x[:, np.newaxis] - model.centers
    phi, a, b = RADIALS[model.kernel.name](np.linalg.norm(z, axis=2), model.epsilon)
    w = model.weights
    if order == 0:
        return phi @ w
    if order == 1:
        return np.einsum("ij,ijk,j...->i...k", a, z, w, optimize=True)
    outer = np.einsum("ijk,ijl,j...->i...kl", b[..., np.newaxis] * z, z, w, optimize=True)
    return outer + np.multiply.outer(a @ w, np.eye(x.shape[1]))


def assert_matches(model, x, found, order, error):
    """But for a tail of at most the first degree, which is fitted to the gaps.

    There is an `error` for each column of values.
    """
    gaps = (found - kernel_part(model, x, order)).reshape(len(x), -1)
    tail = np.column_stack([np.ones(len(x)), x])[:, : (None, 1, 0)[order]]
    if tail.size:
        gaps = gaps - tail @ np.linalg.lstsq(tail, gaps, rcond=None)[0]
    assert np.all(abs(gaps).reshape(len(x), np.size(error), -1).max(axis=(0, 2)) <= error)
