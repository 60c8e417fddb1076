"""A surrogate for a noisy process with six inputs, some of whose runs were repeated.

The inputs and their ranges are those of the die casting study in Bassi's thesis, chapter 4. The
runs are simulated, from a formula made up for this example.
"""

import numpy as np
import rbfkit as rk
from common import finish, panels, row, start

options = start(__doc__)
inputs = {
    "furnace temperature (°C)": (670, 730),
    "first shot velocity (m/s)": (0.1, 1.3),
    "second shot velocity (m/s)": (2.5, 4.5),
    "shift point (mm)": (270, 370),
    "pressure (bar)": (600, 1000),
    "lubrication time (s)": (4, 12),
}
bounds = np.array(list(inputs.values()))
noise = 0.05


def solidification_time(settings: np.ndarray) -> np.ndarray:
    heat, slow, fast, _, pressure, spray = ((settings - bounds[:, 0]) / np.ptp(bounds, axis=1)).T
    return (
        10.8
        + 1.4 * heat**2
        + np.sin(2 * spray)
        + 0.6 * heat * spray
        + 0.2 * slow * fast
        - 0.3 * pressure
    )


rng = np.random.default_rng(0)
design = rk.nodes.halton(150, 6, bounds=bounds, start=1)
runs = np.vstack([design, design[::3], design[::3]])
measured = solidification_time(runs) + noise * rng.normal(size=len(runs))

# With smoothing, every repeat keeps its weight, and a point is left out with all its repeats.
model = rk.fit(runs, measured, "matern52", smoothing="auto", scale="auto")
tests = rng.uniform(*bounds.T, (2000, 6))
row("runs", len(runs))
row("repeats merged", model.report.merged, str(len(runs) - len(design)))
row("RMS leave-one-out error", np.sqrt(np.mean(model.loo_errors() ** 2)), f"noise of {noise}")
row("RMS error at new settings", np.sqrt(np.mean((model(tests) - solidification_time(tests)) ** 2)))
effects = np.sqrt(np.mean(model.gradient(tests) ** 2, axis=0)) * np.ptp(bounds, axis=1)
for name, effect in zip(inputs, effects, strict=True):
    row(f"effect of {name}", effect, "0" if name.startswith("shift") else "")

left, right = panels(2)
first, *_, last = inputs
view = {"at": (None, 0.7, 3.5, 320, 800, None), "resolution": 20 if options.small else None}
rk.plot.model(model, ax=left, **view).set(xlabel=first, ylabel=last)
rk.plot.power(model, ax=right, **view).set(xlabel=first, ylabel=last)
finish(options)
