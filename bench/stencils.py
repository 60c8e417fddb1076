"""Times RBF-FD weights beside those of treverhines-rbf, and prints Markdown tables."""

from functools import partial
from typing import Any

import rbfkit as rk
from timing import best_times, duration, main, peak_memory, row, table


def laplacian(points: Any, neighbors: int = 30, degree: int = 3, **options: Any) -> Any:
    return rk.differentiation_matrix(
        points, rk.Laplacian(), neighbors=neighbors, degree=degree, progress=False, **options
    )


def peer() -> None:
    from rbf.pde.fd import weight_matrix

    table("Nodes", "Dimension", "Neighbours", "Degree", "rbfkit", "Peer", "Ratio", "Difference")
    for size, dimension, neighbors, degree in ((100_000, 2, 30, 3), (10_000, 3, 60, 3)):
        points = rk.nodes.halton(size, dimension)
        orders = [[2 * (i == k) for k in range(dimension)] for i in range(dimension)]
        work = [
            partial(laplacian, points, neighbors, degree),
            partial(weight_matrix, points, points, neighbors, orders, phi="phs3", order=degree),
        ]
        ours, theirs = best_times(work, 2)
        # Where two points tie for the last place in a stencil, either choice is right.
        a, b = work[0](), work[1]().tocsr()
        same = abs(a.astype(bool).astype(int) - b.astype(bool).astype(int)).sum(axis=1) == 0
        difference = (abs(a - b).sum(axis=1) / abs(a).sum(axis=1))[same].max()
        times = duration(ours), duration(theirs), f"{theirs / ours:.1f}"
        row(f"{size:,}", dimension, neighbors, degree, *times, f"{difference:.0e}")


def memory_of(size: int) -> int:
    setup = f"import scipy.sparse; points = rk.nodes.halton({size}, 2)"
    return peak_memory(
        setup, "rk.differentiation_matrix(points, rk.Laplacian(), neighbors=30, degree=3)"
    )


def growth() -> None:
    table("Nodes", "Time", "Time a node", "Peak bytes a node")
    for size in (10_000, 100_000, 1_000_000):
        (seconds,) = best_times([partial(laplacian, rk.nodes.halton(size, 2))], 3)
        row(f"{size:,}", duration(seconds), duration(seconds / size), memory_of(size) // size)


def paths() -> None:
    scattered, sphere = rk.nodes.halton(10_000, 2), rk.nodes.sphere(10_000)
    turning = rk.Directional(sphere[:, [1, 0, 2]] * [-1, 1, 0])
    cases = {
        "Double-double": partial(laplacian, scattered, precision="double-double"),
        "Quad": partial(laplacian, scattered, precision="quad"),
        "A grid": partial(laplacian, rk.nodes.grid(100, 2)),
        "Along a sphere": partial(
            rk.differentiation_matrix, sphere, turning, neighbors=30, degree=3, progress=False
        ),
    }
    table("10,000 nodes", "Time a node")
    for name, seconds in zip(cases, best_times(list(cases.values()), 3), strict=True):
        row(name, duration(seconds / 10_000))


if __name__ == "__main__":
    main(__doc__, {"peer": peer, "growth": growth, "paths": paths})
