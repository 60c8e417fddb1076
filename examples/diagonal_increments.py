"""A tiny increment on the diagonal steadies flat kernels. After Sarra (2017), figure 2."""

import numpy as np
import rbfkit as rk
from common import finish, ill_conditioned, largest, panels, row, start

options = start(__doc__)


def quarter_disk(count: int) -> np.ndarray:
    square = rk.nodes.hammersley(round(count * 4 / np.pi), 2)
    return square[np.hypot(*square.T) <= 1]


points, tests = quarter_disk(200 if options.small else 600), quarter_disk(2000)
values, truth = rk.datasets.franke(points), rk.datasets.franke(tests)
epsilons = np.linspace(0.2, 6, 8 if options.small else 59)
flat = epsilons[epsilons < 1.5]

left, right = panels(2)
rk.plot.nodes(points, ax=left)
errors = {}
for mu in (0, 5e-15, "auto"):
    settings = {"degree": -1, "solver": rk.solvers.Dense(mu=mu)}
    with ill_conditioned():
        models = [rk.fit(points, values, "inverse_quadratic", epsilon=e, **settings) for e in flat]
    errors[mu] = np.array([largest(model(tests) - truth) for model in models])
    condition = np.median([model.report.condition for model in models])
    row(f"median condition, epsilon < 1.5, mu = {mu}", condition, "about 1e16" if mu else "")
    row(f"median error, epsilon < 1.5, mu = {mu}", np.median(errors[mu]))
    picture = {"reference": (tests, truth), "norm": "max", "label": f"mu = {mu}", "ax": right}
    rk.plot.epsilon(points, values, "inverse_quadratic", epsilons, **picture, **settings)
for mu in (5e-15, "auto"):
    row(f"median digits gained, mu = {mu}", np.median(np.log10(errors[0] / errors[mu])), "about 2")
finish(options)
