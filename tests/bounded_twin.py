"""The fit of least norm to equations and bounds, by dense algebra and SciPy's NNLS."""

import numpy as np
import rbfkit as rk
from scipy.optimize import nnls


def _kernels(left, right, kernel, epsilon):
    def block(a, b):
        return rk.kernel_matrix(
            a.points, b.points, kernel=kernel, epsilon=epsilon, left=a.op, right=b.op
        )

    return np.block([[block(a, b) for b in right] for a in left])


def _terms(rows, degree):
    return np.vstack([rk.polynomial_matrix(one.points, degree, op=one.op) for one in rows])


def _joined(rows, member, none=None):
    parts = ((getattr(one, member), len(one.points)) for one in rows)
    return np.concatenate([np.broadcast_to(none if a is None else a, n) for a, n in parts])


def least_norm(equations, bounds, x, kernel, degree, epsilon=1.0, smoothing=0.0):
    """Its values at x. `smoothing` is for the first of the equations."""
    others = [*bounds, rk.Condition(x, 0)]
    terms = _terms(equations, degree)
    matrix = _kernels(equations, equations, kernel, epsilon)
    matrix[np.diag_indices(len(equations[0].points))] += smoothing
    saddle = np.block([[matrix, terms], [terms.T, np.zeros(2 * terms.shape[1:])]])
    coupling = np.vstack([_kernels(equations, others, kernel, epsilon), _terms(others, degree).T])
    solved = np.linalg.solve(saddle, coupling)
    mean = solved[: len(matrix)].T @ _joined(equations, "values")
    if not bounds:
        return mean
    # The model is mean + root z, whose norm grows with |z|: a least distance programme.
    sizes, axes = np.linalg.eigh(_kernels(others, others, kernel, epsilon) - coupling.T @ solved)
    root = axes * np.sqrt(np.maximum(sizes, 0))
    lower, upper = _joined(bounds, "lower", -np.inf), _joined(bounds, "upper", np.inf)
    count = len(lower)
    gaps = np.concatenate([lower - mean[:count], mean[:count] - upper])
    tableau = np.column_stack([np.vstack([root[:count], -root[:count]]), gaps])[np.isfinite(gaps)].T
    target = np.eye(len(tableau))[-1]
    left = tableau @ nnls(tableau, target, maxiter=100 * len(gaps))[0] - target
    return (mean - root @ left[:-1] / left[-1])[count:]
