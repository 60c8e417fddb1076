"""A travelling front of u_t = Laplacian(u) / 2 + 2 u^2 (1 - u) on a disk. After Sarra (2017)."""

import time
from typing import Any

import numpy as np
import rbfkit as rk
from common import error_map, finish, largest, panels, row, start

options = start(__doc__)
count, dt = (800, 0.02) if options.small else (5000, 0.001)
nodes = rk.nodes.uniform_disk(count, radius=10, center=(5, 5))
on_edge = np.hypot(*(nodes - 5).T) > 10 - 1e-9


def exact(t: float, points: np.ndarray = nodes) -> np.ndarray:
    return 1 / (1 + np.exp(points.sum(axis=1) - t))


def advance(laplacian: Any, steps: int) -> tuple[np.ndarray, float]:
    """The classical Runge-Kutta method. Returns the solution, and the seconds that a step took."""

    def slope(t: float, u: np.ndarray) -> np.ndarray:
        u[on_edge] = exact(t, nodes[on_edge])
        return laplacian @ u / 2 + 2 * u**2 * (1 - u)

    u, began = exact(0), time.perf_counter()
    for t in dt * np.arange(steps):
        k1 = slope(t, u)
        k2 = slope(t + dt / 2, u + dt / 2 * k1)
        k3 = slope(t + dt / 2, u + dt / 2 * k2)
        k4 = slope(t + dt, u + dt * k3)
        u = u + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    u[on_edge] = exact(steps * dt, nodes[on_edge])
    return u, (time.perf_counter() - began) / steps


settings = {"kernel": "inverse_quadratic", "epsilon": 0.4, "degree": -1}
laplacian = rk.differentiation_matrix(nodes, rk.Laplacian(), structure="centro", **settings)
(halved, fast), (full, slow) = advance(laplacian, 25), advance(laplacian.toarray(), 25)
row("difference from the full matrix after 25 steps", largest(halved - full))
row("times faster with symmetry", slow / fast, "about 8")
u, _ = advance(laplacian, round(5 / dt))
row("error at t = 5", largest(u - exact(5)))

left, right = panels(2)
mesh = left.tripcolor(*nodes.T, u, shading="gouraud")
left.figure.colorbar(mesh, cax=left.inset_axes((1.04, 0, 0.04, 1)), label="u at t = 5")
left.set(xlabel="x", ylabel="y", aspect="equal")
error_map(right, nodes, u - exact(5))
finish(options)
