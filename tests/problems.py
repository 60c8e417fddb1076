"""Boundary value problems with exact solutions. SymPy applies their operators."""

import numpy as np
import rbfkit as rk
import sympy as sp

x, y, z = sp.symbols("x y z")


def function(expression):
    """Of an array of points, in as many dimensions as they have."""

    def evaluate(points):
        columns = np.reshape(points, (len(points), -1)).T
        return sp.lambdify((x, y, z)[: len(columns)], expression)(*columns) + 0 * columns[0]

    return evaluate


def laplacian(u):
    return u.diff(x, 2) + u.diff(y, 2) + u.diff(z, 2)


def along(u, points, vectors):
    return sum(function(u.diff(v))(points) * part for v, part in zip((x, y, z), vectors.T))  # noqa: B905


def error(model, u, points):
    return float(abs(model(points) - function(u)(points)).max())


def split_disk(points, radius=1):
    outer = np.hypot(*points.astype(float).T) > radius * (1 - 1e-9)
    return points[~outer], points[outer]


def poisson(u, inner, outer):
    return [
        rk.Condition(inner, function(laplacian(u)), rk.Laplacian()),
        rk.Condition(outer, function(u)),
    ]


def square(count):
    side = np.linspace(-1, 1, count)
    return np.stack(np.meshgrid(side, side), -1).reshape(-1, 2)


def mixed_square(u, count=21):
    """The Laplacian on the whole grid, Dirichlet on y = -1 and 1, and Neumann on x = -1 and 1."""
    grid = square(count)
    neumann = rk.Condition(grid[abs(grid[:, 0]) == 1], function(u.diff(x)), rk.D(1, 0))
    return [*poisson(u, grid, grid[abs(grid[:, 1]) == 1]), neumann]


WAVE = sp.cos(x) * sp.sin(y)
SMOOTH = sp.sin(2 * x) * sp.exp(y)
KANSA = 1 - x + x * y + sp.sin(sp.pi * x) * sp.sin(sp.pi * y) / 2
DISK = rk.nodes.disk(500)
