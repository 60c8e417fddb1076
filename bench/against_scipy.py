"""Times rbfkit beside SciPy's RBFInterpolator, and prints Markdown tables."""

from functools import partial
from typing import Any

import numpy as np
import rbfkit as rk
import scipy.linalg
from scipy.interpolate import RBFInterpolator
from timing import best_times, duration, main, peak_memory_of_fit, row, table

KERNELS = (
    "linear",
    "thin_plate_spline",
    "cubic",
    "quintic",
    "multiquadric",
    "inverse_multiquadric",
    "inverse_quadratic",
    "gaussian",
)
CENTERS = 5000
QUERIES = 100_000


def problem(size: int, dimension: int, kernel: str) -> tuple[Any, Any, dict[str, Any]]:
    """Random points in the unit cube. The Gaussian never underflows, which would slow SciPy."""
    points = np.random.default_rng(0).random((size, dimension))
    epsilon = 12 if rk.kernels.get(kernel).needs_epsilon else 1
    options = {"kernel": kernel, "epsilon": epsilon, "smoothing": 1e-8}
    return points, np.sin(3 * points.sum(axis=1)), options


def evaluate() -> None:
    table("Kernel", "d", "SciPy", "rbfkit", "Times faster", "Value and gradient / value")
    for dimension in (2, 3):
        queries = np.random.default_rng(1).random((QUERIES, dimension))
        for kernel in KERNELS:
            points, values, options = problem(CENTERS, dimension, kernel)
            peer, model = (
                RBFInterpolator(points, values, **options),
                rk.fit(points, values, **options),
            )
            np.testing.assert_allclose(model(queries[:100]), peer(queries[:100]), atol=1e-5)
            work = [partial(model, queries), partial(model.value_and_gradient, queries)]
            ours, both = best_times(work, 5)
            (theirs,) = best_times([partial(peer, queries)], 1)
            ratios = f"{theirs / ours:.1f}", f"{both / ours:.2f}"
            row(kernel, dimension, duration(theirs), duration(ours), *ratios)


def direct() -> None:
    """With fewer queries in three dimensions, the direct sum is the quicker one."""
    table("20,000 queries, 3-D", "SciPy", "rbfkit", "Times faster")
    queries = np.random.default_rng(1).random((20_000, 3))
    for kernel in ("linear", "multiquadric"):
        points, values, options = problem(CENTERS, 3, kernel)
        models = (make(points, values, **options) for make in (RBFInterpolator, rk.fit))
        theirs, ours = best_times([partial(model, queries) for model in models], 5)
        row(kernel, duration(theirs), duration(ours), f"{theirs / ours:.1f}")


def fit() -> None:
    table("Work", "SciPy", "rbfkit", "Times faster")

    def compare(name: str, peer: Any, own: Any, rounds: int, calls: int) -> None:
        theirs, ours = best_times([peer, own], rounds, calls)
        row(name, duration(theirs), duration(ours), f"{theirs / ours:.1f}")

    for size, rounds, calls in ((CENTERS, 3, 1), (100, 200, 20)):
        for kernel, dimension in (("thin_plate_spline", 2), ("linear", 3), ("gaussian", 3)):
            points, values, options = problem(size, dimension, kernel)
            peer = partial(RBFInterpolator, points, values, **options)
            own = partial(rk.fit, points, values, **options)
            name = f"{size:,} points, {dimension}-D, {kernel}"
            compare(f"Fit {name}", peer, own, rounds, calls)
            if kernel == "thin_plate_spline":
                one = points[:1] / 2
                compare(f"One query, {name}", partial(peer(), one), partial(own(), one), 200, 50)


def memory() -> None:
    peak = peak_memory_of_fit(CENTERS, "double")
    table("Work", "Peak memory", "Over 8 N^2")
    row(f"Fit {CENTERS:,} points", f"{peak / 1e6:.0f} MB", f"{peak / (8 * CENTERS**2):.2f}")


def cholesky() -> None:
    """LAPACK's factorisation alone, on a matrix that is ready, against the whole of a fit."""
    points, values, options = problem(CENTERS, 3, "gaussian")
    matrix = rk.kernel_matrix(points, kernel="gaussian", epsilon=12) + 1e-8 * np.eye(CENTERS)
    copies = [matrix.copy().T for _ in range(3)]

    def potrf() -> None:
        _, failed = scipy.linalg.lapack.dpotrf(copies.pop(), lower=1, clean=0, overwrite_a=1)
        assert not failed

    theirs, ours = best_times([potrf, partial(rk.fit, points, values, **options)], 3)
    table("N", "OpenBLAS dpotrf alone", "The whole rbfkit fit")
    row(f"{CENTERS:,}", duration(theirs), duration(ours))


if __name__ == "__main__":
    sections = (evaluate, direct, fit, memory, cholesky)
    main(__doc__, {section.__name__: section for section in sections})
