"""Times double-double and quad beside double, and beside FLINT. Prints Markdown tables."""

import warnings
from functools import partial
from typing import Any

import flint
import numpy as np
import rbfkit as rk
from timing import THREADS, best_times, duration, main, peak_memory_of_fit, row, table

PRECISIONS = ("double", "double-double", "quad")
SIZE = 2000


def compare(name: str, work: list[Any]) -> None:
    plain, *extended = best_times(work, 5)
    row(name, duration(plain), *(f"{duration(t)} ({t / plain:.1f} times)" for t in extended))


def against_double() -> None:
    """Epsilon is large enough for double to need one factorisation, as the others do."""
    points, queries = np.split(np.random.default_rng(0).random((SIZE + 20_000, 2)), [SIZE])
    values = rk.datasets.franke(points)
    table("Work", *PRECISIONS)
    for kernel, epsilon in (("inverse_quadratic", 15), ("gaussian", 30)):
        fit = partial(rk.fit, points, values, kernel, epsilon=epsilon)
        assert fit().report.mu < 10 * np.finfo(float).eps
        compare(f"Fit {SIZE:,} points, {kernel}", [partial(fit, precision=p) for p in PRECISIONS])
        models = [fit(precision=precision) for precision in PRECISIONS]
        compare(f"Evaluate 20,000 points, {kernel}", [partial(m, queries) for m in models])


def against_flint() -> None:
    points = np.random.default_rng(0).random((1000, 2))
    matrix = rk.kernel_matrix(points, kernel="inverse_quadratic", epsilon=8, precision="quad")
    right = rk.datasets.franke(points.astype(rk.quad))
    flint.ctx.prec, flint.ctx.threads = 113, THREADS

    def to_arb(array: Any) -> Any:
        ratios = [[number.as_integer_ratio() for number in line] for line in array]
        return flint.arb_mat([[flint.arb(top) / bottom for top, bottom in line] for line in ratios])

    peer = partial(to_arb(matrix).solve, to_arb(right[:, np.newaxis]), algorithm="approx")
    own = [partial(rk.linalg.solve, matrix, right, precision=p) for p in PRECISIONS[1:]]
    np.testing.assert_allclose(float(own[0]()[0]), float(peer()[0, 0]), rtol=1e-10)
    theirs, *ours = best_times([peer, *own], 3)
    table("Work", "FLINT, 113 bits", *PRECISIONS[1:])
    faster = (f"{duration(t)} ({theirs / t:.0f} times faster)" for t in ours)
    row("Positive definite solve, N = 1,000", duration(theirs), *faster)


def memory() -> None:
    table(f"Fit {2 * SIZE:,} points", "Peak memory", "Over 16 N^2")
    for precision in PRECISIONS[1:]:
        peak = peak_memory_of_fit(2 * SIZE, precision)
        row(precision, f"{peak / 1e6:.0f} MB", f"{peak / (16 * (2 * SIZE) ** 2):.2f}")


if __name__ == "__main__":
    warnings.simplefilter("error")
    main(__doc__, {"double": against_double, "flint": against_flint, "memory": memory})
