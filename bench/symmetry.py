"""Times what a mirror gains where the dense side has LAPACK or NumPy. Prints a Markdown table."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import rbfkit as rk
from timing import best_times, duration, main, row, table


def compare(name: str, work: list[Callable[[], object]], rounds: int, calls: int = 1) -> None:
    dense, centro = best_times(work, rounds, calls)
    row(name, duration(dense), duration(centro), f"{dense / centro:.2f}")


def matrices() -> None:
    half = np.random.default_rng(0).random((1500, 2))
    table("Work", "Dense", "Centro", "Times faster")
    kernel = partial(rk.kernel_matrix, rk.nodes.mirror(half[:1000]), kernel="matern32", epsilon=10)
    conditions = [partial(rk.linalg.cond, kernel()), kernel(structure="centro").cond]
    compare("Condition number, N = 2,000", conditions, 5)

    points = rk.nodes.mirror(half)
    derivative = partial(rk.differentiation_matrix, points, rk.D(1, 0), kernel="thin_plate_spline")
    dense, centro = partial(derivative, solver="dense"), partial(derivative, structure="centro")
    compare("Differentiation matrix, N = 3,000", [dense, centro], 5)
    products = [partial(matrix.__matmul__, points[:, 0].copy()) for matrix in (dense(), centro())]
    compare("Its product with a vector, against NumPy's", products, 5, 200)


if __name__ == "__main__":
    warnings.simplefilter("error")
    main(__doc__, {"matrices": matrices})
