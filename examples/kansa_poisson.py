"""Poisson's equation on the unit disk by Kansa's method. After Sarra (2017)."""

import numpy as np
import rbfkit as rk
from common import error_map, finish, largest, panels, row, start

options = start(__doc__)


def wave(points: np.ndarray) -> np.ndarray:
    return np.sin(np.pi * points).prod(axis=1)


def exact(points: np.ndarray) -> np.ndarray:
    x, y = points.T
    return 1 - x + x * y + wave(points) / 2


nodes = rk.nodes.uniform_disk(600 if options.small else 5000)
on_edge = np.hypot(*nodes.T) > 1 - 1e-9
conditions = [
    rk.Condition(nodes[~on_edge], -(np.pi**2) * wave(nodes[~on_edge]), rk.Laplacian()),
    rk.Condition(nodes[on_edge], exact),
]
settings = {"method": "kansa", "epsilon": 3, "degree": -1}
seconds = {}
for solver in ("dense", "centro"):
    model = rk.collocate(conditions, "inverse_quadratic", solver=solver, **settings)
    errors, seconds[solver] = model(nodes) - exact(nodes), model.report.seconds
    row(f"error, {solver}", largest(errors), "6e-6, mostly rounding")
row("times faster with symmetry", seconds["dense"] / seconds["centro"], "about 5")

left, right = panels(2)
rk.plot.model(model, resolution=20 if options.small else None, ax=left)
error_map(right, nodes, errors)
finish(options)
