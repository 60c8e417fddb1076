"""100,000 points on concentric circles, by FFT. After Karageorghis, Chen and Smyrlis (2007)."""

import numpy as np
import rbfkit as rk
from common import error_map, finish, largest, panels, row, start

options = start(__doc__)
points = rk.nodes.rings(30, 80) if options.small else rk.nodes.rings(250, 400)
x, y = points.T
model = rk.fit(
    points, np.exp(x / 2 + y / 5) * np.cos(x * y), "inverse_quadratic", epsilon=2, degree=-1
)

tests = rk.nodes.disk(2000, radius=0.95)
x, y = tests.T
errors = model(tests) - np.exp(x / 2 + y / 5) * np.cos(x * y)
slopes = np.exp(x / 2 + y / 5) * (np.cos(x * y) / 2 - y * np.sin(x * y))
row("solver", model.report.solver)
row("error", largest(errors), "3e-8")
row("error of d/dx", largest(model(tests, rk.D(1, 0)) - slopes), "2e-6")
row("seconds", model.report.seconds)

left, right = panels(2)
rk.plot.model(model, resolution=60, ax=left)
error_map(right, tests, errors)
finish(options)
