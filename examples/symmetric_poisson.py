"""Poisson's equation with mixed conditions, by symmetric collocation. After Schaback (2011)."""

import numpy as np
import rbfkit as rk
from common import error_map, finish, largest, panels, row, start

options = start(__doc__)


def exact(points: np.ndarray) -> np.ndarray:
    return np.cos(points[:, 0]) * np.sin(points[:, 1])


grid = rk.nodes.grid(21, 2)
sides, ends = grid[abs(grid[:, 0]) == 1], grid[abs(grid[:, 1]) == 1]
normals = sides * [1, 0]
flux = -np.sin(sides).prod(axis=1) * normals[:, 0]
conditions = [
    rk.Condition(grid, -2 * exact(grid), rk.Laplacian()),
    rk.Condition(ends, exact),
    rk.Condition(sides, flux, rk.Directional(normals)),
]
kernel = {"kernel": "inverse_quadratic", "epsilon": 1 / 0.7}
model = rk.collocate(conditions, degree=-1, **kernel)
tests = rk.nodes.grid(41, 2)
errors = model(tests) - exact(tests)

# The solver scales its equations, so its own estimate is not that of the matrix in the paper.
blocks = [
    [rk.kernel_matrix(a.points, b.points, left=a.op, right=b.op, **kernel) for b in conditions]
    for a in conditions
]
row("unknowns", len(model.weights), "525")
row("error", largest(errors), "8.6e-5")
row("condition, unscaled", rk.linalg.cond(np.block(blocks)), "3e13")
row("condition, as solved (estimate)", model.report.condition)

left, middle, right = panels(3, solid=(1,))
rk.plot.nodes(
    rk.nodes.Nodes(
        grid, np.vstack([ends, sides]), np.vstack([0 * ends, normals]), np.repeat([0, 1], len(ends))
    ),
    ax=left,
)
left.set_title("Dirichlet on boundary 0, Neumann on boundary 1", fontsize="medium")
rk.plot.surface(model, resolution=20 if options.small else None, ax=middle)
error_map(right, tests, errors)
finish(options)
