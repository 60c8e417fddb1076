"""Files that earlier code wrote, one for each solver and precision. They are never written again.

Each `format-4-<solver>-<precision>.rbf` holds `every_solver.field` on five rings of 12, fitted with
`every_solver.options_for`; the local one has 20 neighbours.
"""

from pathlib import Path

import numpy as np
import pytest
import rbfkit as rk
from every_solver import SOLVERS, disk_problem, options_for
from numpy.testing import assert_allclose
from reference import PRECISIONS
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

SAVED = Path(__file__).parent / "data"
KEPT = [(s, p) for s in SOLVERS for p in (PRECISIONS if s in SOLVERS[:3] else ["double"])]
POINTS, VALUES, QUERIES = disk_problem(5, 12)


def wendland_fit():
    def basis(x):
        r = np.minimum(options_for("sparse")["epsilon"] * cdist(x, POINTS), 1)
        return np.column_stack([(1 - r) ** 4 * (4 * r + 1), np.ones(len(x)), x])

    top = basis(POINTS)
    system = np.vstack([top, np.pad(top[:, -3:].T, [(0, 0), (0, 3)])])
    return basis(QUERIES) @ np.linalg.solve(system, np.pad(VALUES, (0, 3)))


@pytest.mark.parametrize(("solver", "precision"), KEPT)
def test_each_solver_and_precision_opens_whole(solver, precision):
    model = rk.load(SAVED / f"format-4-{solver}-{precision}.rbf")
    assert (model.report.solver, model.precision) == (solver, precision)
    expected = wendland_fit() if solver == "sparse" else RBFInterpolator(POINTS, VALUES)(QUERIES)
    tolerance = {"fmm": 1e-5, "local": 1e-2}.get(solver, 1e-9)
    assert_allclose(model(QUERIES), expected, atol=tolerance)
    assert_allclose(model(POINTS), VALUES, atol=min(tolerance, 1e-6))
    assert_allclose(model.refit(-VALUES)(QUERIES), -expected, atol=tolerance)
    if precision != "double":
        assert float(np.abs(model(POINTS.astype(rk.quad)) - VALUES).max()) < 1e-28


@pytest.mark.parametrize("name", ["sphere", "periodic"])
def test_each_geometry_opens_whole(name):
    """The points are those above, times 60 and moved to longitude 180, with the scale [2, 2]."""

    def embedded(x):
        lon, lat = np.radians(60 * x + [180, 0]).T
        if name == "periodic":
            return np.column_stack([np.cos(lon), np.sin(lon), lat])
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    model = rk.load(SAVED / f"format-4-{name}.rbf")
    assert model.geometry == ("sphere" if name == "sphere" else rk.Periodic([360, None]))
    assert model.scale.tolist() == [2, 2]
    expected = RBFInterpolator(embedded(POINTS), VALUES)(embedded(QUERIES))
    assert_allclose(model(60 * QUERIES - [180, 0]), expected, atol=1e-9)
    assert_allclose(model.centers, 60 * POINTS + [180, 0], atol=1e-13)
