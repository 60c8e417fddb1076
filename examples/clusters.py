"""Tight clusters ruin the condition number, but not the fit. After Bassi's thesis, table 3.1."""

import numpy as np
import rbfkit as rk
from common import finish, ill_conditioned, largest, panels, row, start

options = start(__doc__)


def exact(points: np.ndarray) -> np.ndarray:
    return points[:, 0] * np.sin(points[:, 1])


rng = np.random.default_rng(0)
scattered, offsets = rng.random((20, 2)), rng.normal(size=(40, 2))
tests = rk.nodes.grid(20, 2, bounds=(0, 1))
references = {
    1e-2: ("2.11e-2", "5.53e-2"),
    1e-3: ("2.13e-2", "5.54e-2"),
    1e-5: ("2.14e-2", "5.51e-2"),
}
for ax, (spread, (rms, worst)) in zip(panels(3), references.items(), strict=True):
    points = np.vstack([scattered, np.repeat([[0.2], [0.8]], 20, axis=0) + spread * offsets])
    with ill_conditioned():
        model = rk.fit(points, exact(points), "gaussian", degree=-1, scale="range")
    errors = model(tests) - exact(tests)
    row(f"separation, spread {spread:g}", rk.nodes.separation(points), f"{0.0483 * spread:.3g}")
    row(f"epsilon, spread {spread:g}", model.epsilon)
    row(f"RMS error, spread {spread:g}", np.sqrt(np.mean(errors**2)), rms)
    row(f"largest error, spread {spread:g}", largest(errors), worst)
    rk.plot.model(model, bounds=(0, 1), resolution=20 if options.small else None, ax=ax)
    ax.set_title(f"spread {spread:g}")
finish(options)
