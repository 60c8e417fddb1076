"""The flags for gradients, constraints and chosen centres, against the Python API."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rbfkit as rk
from numpy.testing import assert_allclose

X = rk.nodes.halton(30, 2, start=700)


@pytest.fixture
def wells(run):
    x, y = rk.nodes.halton(200, 2, start=1).T
    head = np.sin(3 * x) * y
    frame = pd.DataFrame({"x": x, "y": y, "head": head, "dx": 3 * np.cos(3 * x) * y})
    frame = frame.assign(dy=np.where(x < 0.5, np.sin(3 * x), np.nan))
    frame.to_csv("wells.csv", index=False)
    frame[["x", "y", "head"]].to_csv("plain.csv", index=False)
    return frame[["x", "y"]].to_numpy(), head, frame[["dx", "dy"]].to_numpy()


def test_gradients_are_neither_coordinates_nor_values(run, wells):
    points, values, gradients = wells
    run("fit", "wells.csv", "--gradients", "dx,dy", "-o", "m.rbf")
    assert_allclose(rk.load("m.rbf")(X), rk.fit(points, values, gradients=gradients)(X), atol=1e-9)
    facts = json.loads(run("info", "m.rbf", "--json").out)
    assert (facts["kernel"], facts["gradients"]) == ("cubic", np.isfinite(gradients).sum())
    found = json.loads(
        run("validate", "wells.csv", "--gradients", "dx,dy", "--folds", 3, "--json").out
    )
    assert found["rms"] == pytest.approx(
        rk.cross_validate(points, values, gradients=gradients, folds=3).rms
    )


def test_a_table_of_constraints_has_values_bounds_and_slopes(run, wells):
    Path("c.csv").write_text(
        "y,x,value,lower,upper,upper_x\n1.2,0.5,1.1,,,\n1.1,0.2,,0.7,0.8,\n0.5,1.2,,,,-2\n"
    )
    output = run("fit", "plain.csv", "--constraints", "c.csv", "-o", "m.rbf").out
    constraints = [
        rk.Condition([[0.5, 1.2]], 1.1),
        rk.Inequality([[0.2, 1.1]], 0.7, 0.8),
        rk.Inequality([[1.2, 0.5]], upper=-2, op=rk.D(1, 0)),
    ]
    assert_allclose(rk.load("m.rbf")(X), rk.fit(*wells[:2], constraints=constraints)(X), atol=1e-9)
    rows = dict(line.split(maxsplit=1) for line in output.splitlines())
    assert (rows["conditions"], rows["bounds"], rows["active"]) == ("1", "2", "2")


@pytest.mark.parametrize("layout", [("--shape", "40x30"), ("--spacing", 0.07)])
def test_bounds_hold_at_every_node_of_a_grid(run, scattered, layout):
    points, values = scattered
    np.save("rain.npy", np.column_stack([points, np.maximum(values - 0.35, 0)]))
    free = run("grid", "rain.npy", *layout, "-o", "free.npy").out
    kept = run("grid", "rain.npy", *layout, "--bounds", "0,", "-o", "kept.npy").out
    assert np.load("free.npy").min() < -1e-3 < -1e-9 < np.load("kept.npy").min()
    assert free.splitlines()[-3:] == kept.splitlines()[-3:]


def test_centers_take_a_count_and_reduce_a_tolerance(run, wells):
    for flags, centers in (("--centers", 30), 30), (("--reduce", 0.01), rk.Reduce(0.01)):
        run("fit", "plain.csv", *flags, "-o", "m.rbf")
        assert_allclose(rk.load("m.rbf")(X), rk.fit(*wells[:2], centers=centers)(X), atol=1e-9)
    assert json.loads(run("info", "m.rbf", "--json").out)["reduce"] == 0.01
    assert "rbfkit validate" in run("eval", "m.rbf", "plain.csv", "--std", status=1).err


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        (["--gradients", "dx"], "", "names 1 column, but needs 2"),
        (["--gradients", "dx,dy", "--kernel", "thin_plate_spline"], "", "Polyharmonic(3)"),
        (["--centers", "9", "--reduce", "0.1"], "", "Leave one out"),
        (["--reduce", "5"], "", "--reduce is 5"),
        (["--constraints", "c.csv"], "x,y,z\n0,0,0\n", "value, lower and upper"),
        (["--constraints", "c.csv"], "x,y,lower,upper_z\n0,0,0,1\n", "_x, _y"),
        (
            ["--constraints", "c.csv"],
            "x,y,lower,upper\n0,0,0,\n0,0,,-1\n",
            "line 2 of c.csv contradicts the bound at line 3",
        ),
        (["--constraints", "c.csv"], "x,y,lower\n0,,0\n1,1,0\n", "line 2 of c.csv is NaN"),
        (["--bounds", "1,0"], "", "LOW,HIGH"),
    ],
)
def test_bad_flags_are_explained(run, wells, flags, table, message):
    Path("c.csv").write_text(table)
    columns = "--coords", "x,y", "--value", "head"
    assert message in run("grid", "wells.csv", *columns, *flags, "-o", "g.npy", status=1).err


def test_a_surface_may_be_reduced(run):
    normals = np.random.default_rng(0).normal(size=(600, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    np.savetxt("ball.xyz", np.hstack([normals, normals]))
    run("surface", "ball.xyz", "--reduce", 0.05, "--resolution", 20, "-o", "ball.obj")
    lines = Path("ball.obj").read_text().splitlines()
    vertices = np.array([line.split()[1:] for line in lines if line.startswith("v ")], float)
    assert_allclose(np.linalg.norm(vertices, axis=1), 1, atol=0.03)
