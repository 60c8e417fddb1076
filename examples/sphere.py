"""Interpolation on a sphere, with and without its symmetry. After Sarra (2017)."""

import numpy as np
import rbfkit as rk
from common import finish, largest, panels, row, start

options = start(__doc__)


def cubic(points: np.ndarray) -> np.ndarray:
    x, y, z = points.T
    return (9 * x**3 - 2 * x**2 * y + 3 * x * y**2 - 4 * y**3 + 2 * z**3 - x * y * z) / 10


centers = rk.nodes.sphere(600 if options.small else 6000)
tests = rk.nodes.sphere(4001)
models = {
    solver: rk.fit(centers, cubic(centers), "gaussian", epsilon=3, degree=-1, solver=solver)
    for solver in ("dense", "centro")
}
for solver, model in models.items():
    row(f"error, {solver}", largest(model(tests) - cubic(tests)))
ratio = models["dense"].report.seconds / models["centro"].report.seconds
row("times faster with symmetry", ratio, "about 2")

(ax,) = panels(1, solid=(0,))
dots = ax.scatter(*tests.T, c=models["centro"](tests), s=50, linewidths=0, depthshade=False)
ax.figure.colorbar(dots, label="value", shrink=0.7, pad=0.12)
ax.set(xlabel="x", ylabel="y", zlabel="z", aspect="equal")
ax.locator_params(nbins=4)
finish(options)
