"""Five kernels on Franke's function, each with its best epsilon. After Bassi's thesis, 2.6."""

import numpy as np
import rbfkit as rk
from common import finish, largest, panels, row, start

options = start(__doc__)
halton = rk.nodes.halton(289 if options.small else 1089, 2, start=1)
points = np.vstack([halton, rk.nodes.grid(2, 2, bounds=(0, 1))])
values = rk.datasets.franke(points)
tests = rk.nodes.grid(40, 2, bounds=(0, 1))

search = {"epsilon": rk.Search(norm="max")}
settings = {
    "gaussian": search | {"degree": -1},
    "inverse_quadratic": search | {"degree": -1},
    "inverse_quadratic2": search | {"degree": -1},
    "multiquadric": search | {"degree": 1},
    "thin_plate_spline": {"degree": 1},
}
models = {kernel: rk.fit(points, values, kernel, **settings[kernel]) for kernel in settings}
errors = {kernel: abs(model(tests) - rk.datasets.franke(tests)) for kernel, model in models.items()}
for kernel, model in models.items():
    if model.kernel.needs_epsilon:
        row(f"epsilon, {kernel}", model.epsilon)
    row(f"median error, {kernel}", np.median(errors[kernel]))
    row(f"largest error, {kernel}", largest(errors[kernel]))
row("best by median error", min(errors, key=lambda kernel: np.median(errors[kernel])), "gaussian")
row("best by largest error", min(errors, key=lambda kernel: errors[kernel].max()), "gaussian")

left, right = panels(2, solid=(0,))
rk.plot.surface(models["gaussian"], resolution=20 if options.small else None, ax=left)
left.view_init(25, 40)
right.boxplot(errors.values(), tick_labels=errors, orientation="horizontal", whis=(5, 100), sym="")
right.set(xscale="log", xlabel="error at the test points")
finish(options)
