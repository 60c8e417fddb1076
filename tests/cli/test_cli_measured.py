"""The flags for measured data, against the Python API and closed forms."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rbfkit as rk
from numpy.testing import assert_allclose, assert_array_equal

AXES = ["east", "north"]


@pytest.fixture
def survey(run, rng):
    """Eight lines of 25 points, with the columns to be passed over on both sides of the value."""
    line = np.repeat(np.arange(8), 25)
    east, north = rng.random(200), line / 7 + rng.normal(0, 0.01, 200)
    height, error = rng.random(200), rng.uniform(0.5, 2, 200)
    depth = np.sin(3 * east) + north**2 + 2 * height + 0.05 * error * rng.normal(size=200)
    names = np.array(["L10", "L20", "30", "40", "tie 1", "NA", "7 m", "L80"])[line]
    frame = pd.DataFrame({"east": east, "north": north, "height": height, "line": names})
    frame = frame.assign(depth=depth, error=error)
    frame.to_csv("survey.csv", index=False)
    frame.drop(columns=["line", "error"]).to_csv("drift.csv", index=False)
    frame[[*AXES, "line", "depth"]].to_csv("lines.csv", index=False)
    return frame


def parse(output):
    return pd.read_csv(io.StringIO(output.out))


def rows_of(output):
    return dict(line.split(maxsplit=1) for line in output.out.splitlines())


def test_sigma_drift_and_groups_are_neither_coordinates_nor_values(run, survey):
    flags = "--sigma error --drift height --groups line"
    printed = rows_of(run("fit", "survey.csv", "-o", "m.rbf", *flags.split()))
    options = {"sigma": survey.error, "drift": survey.height}
    expected = rk.fit(
        survey[AXES], survey.depth, smoothing=rk.Search(groups=survey.line), **options
    )
    model = rk.load("m.rbf")
    assert model.smoothing == expected.smoothing
    assert_array_equal(model(survey, drift=survey), expected(survey, drift=survey.height))
    wanted = {"coords": "east, north", "values": "depth", "drift": "height"}
    assert printed.items() >= (wanted | {"criterion": expected.report.criterion}).items()
    assert float(printed["noise"]) == pytest.approx(0.05, rel=0.25)
    assert json.loads(run("info", "m.rbf", "--json").out)["noise"] == expected.noise


@pytest.mark.parametrize("criterion", ["loo", "likelihood"])
@pytest.mark.parametrize(
    "flags",
    [
        "--kernel auto",
        "--smoothing auto",
        "--kernel matern32",
        "--scale auto",
        "--robust --kernel matern32 --epsilon 2",
        "--scale auto --kernel matern32 --epsilon 2 --smoothing 0.01",
    ],
)
def test_the_criterion_reaches_any_search(run, flags, criterion):
    output = run("fit", "data.csv", "-o", "m.rbf", "--criterion", criterion, *flags.split())
    assert rows_of(output)["criterion"] == criterion
    if "0.01" in flags:
        assert rk.load("m.rbf").smoothing == pytest.approx(0.01)


def test_groups_steer_a_search_for_the_kernel_alone(run, survey):
    run("fit", "lines.csv", "-o", "m.rbf", "--kernel", "auto", "--groups", "line")
    expected = rk.fit(survey[AXES], survey.depth, "auto", epsilon=rk.Search(groups=survey.line))
    assert rk.load("m.rbf").report.candidates == expected.report.candidates


def test_anisotropy_shortens_distances_along_its_azimuth(run):
    printed = rows_of(run("fit", "data.csv", "-o", "m.rbf", "--anisotropy", "4@30"))
    along, across = [0.5, 0.75**0.5], [0.75**0.5, -0.5]
    assert_allclose(
        np.linalg.norm(rk.load("m.rbf").scale @ np.c_[along, across], axis=0), [0.25, 1]
    )
    assert printed["anisotropy"] == "4,1@30"


def test_anisotropy_in_three_dimensions_and_by_search(run, survey, scattered):
    run("fit", "drift.csv", "-o", "m.rbf", "--anisotropy", "4,2,1@30,-10,5")
    assert_array_equal(rk.load("m.rbf").scale, rk.Anisotropy((4, 2, 1), 30, -10, 5).matrix)
    run(
        "grid",
        "data.csv",
        "-o",
        "g.npy",
        "--shape",
        2,
        "--region",
        "0,1,0,1",
        "--scale",
        "anisotropic",
    )
    corners = rk.fit(*scattered, scale="anisotropic")([[0, 0], [1, 0], [0, 1], [1, 1]])
    assert_allclose(np.load("g.npy").ravel(), corners)


def test_outliers_are_named_by_their_lines(run, survey):
    survey.loc[[30, 111], "depth"] += 5
    survey.loc[3, "depth"] = np.nan
    frame = survey[[*AXES, "height", "depth"]]
    Path("bad.csv").write_text("# A comment\n\n" + frame.to_csv(index=False))
    np.save("bad.npy", frame.to_numpy())
    flags = ["-o", "m.rbf", "--drift", 3, "--robust", "--nan-policy", "omit"]
    assert rows_of(run("fit", "bad.csv", *flags))["outliers"] == "2, on lines 34, 115"
    assert rows_of(run("info", "m.rbf"))["outliers"] == "2, on lines 34, 115"
    facts = json.loads(run("info", "m.rbf", "--json").out)
    assert (facts["outliers"], facts["outlier_lines"]) == ([30, 111], [34, 115])
    assert rows_of(run("fit", "bad.npy", *flags))["outliers"] == "2, on rows 31, 112"
    options = {"drift": survey.height, "robust": True, "nan_policy": "omit"}
    rk.fit(survey[AXES], survey.depth, **options).save("m.rbf")
    printed = rows_of(run("info", "m.rbf"))
    assert (printed["outliers"], printed["covariates"]) == ("2, at indices 30, 111", "1")


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--smoothing 0.1 --solver local",
        "--smoothing 0.1 --kernel gaussian --variable-shape 8,9",
    ],
)
def test_noise_is_left_out_where_there_is_none_at_hand(run, flags):
    printed = rows_of(run("fit", "data.csv", "-o", "m.rbf", *flags.split()))
    assert "residual" in printed
    assert not {"noise", "outliers", "criterion", "drift", "covariates"} & printed.keys()


@pytest.mark.parametrize("precision", ["double", "quad"])
def test_eval_has_a_std_for_each_value(run, survey, monkeypatch, precision):
    monkeypatch.setattr("rbfkit.io._models.BLOCK", 70)
    flags = "--coords east,north --value depth,error --drift height --smoothing 0.01"
    run("fit", "survey.csv", "-o", "m.rbf", *flags.split(), "--precision", precision)
    model = rk.fit(survey[AXES], survey[["depth", "error"]], drift=survey.height, smoothing=0.01)
    query = {"x": survey, "drift": survey.height}
    result = parse(run("eval", "m.rbf", "survey.csv", "--std", "--power", "--gradient"))
    assert list(result)[-3:] == ["std(depth)", "std(error)", "power"]
    assert_allclose(result[["depth", "error"]], model(**query), atol=1e-9)
    assert_allclose(result.iloc[:, -3:], np.c_[model.std(**query), model.power(**query)], 1e-6)
    for flags, sigma in ([], 1), (["--sigma", "error"], survey.error):
        noisy = parse(run("eval", "m.rbf", "survey.csv", "--std", "--noise", *flags))
        variance = result["std(depth)"] ** 2 + (model.noise[0] * sigma) ** 2
        assert_allclose(noisy["std(depth)"] ** 2, variance, 1e-6)


def test_eval_finds_covariates_by_name_by_flag_or_by_place(run, survey):
    expected = rk.fit(survey[AXES], survey.depth, drift=survey.height)([0.5, 0.25], drift=3)
    run("fit", "drift.csv", "-o", "m.rbf", "--drift", "height")
    for text, flags in [
        ("Height,north,east\n3,0.25,0.5\n", []),
        ("h,x,y\n3,0.5,0.25\n", ["--drift", "h"]),
        ("0.5 0.25 3 99\n", []),
    ]:
        Path("q.txt").write_text(text)
        assert_allclose(parse(run("eval", "m.rbf", "q.txt", *flags))["depth"], expected)
    Path("q.txt").write_text("east,north\n0.5,0.25\n")
    assert "1 covariate (height), but q.txt gives 0" in run("eval", "m.rbf", "q.txt", status=1).err
    Path("q.txt").write_text("east,north,height\n0.5,0.25,3\n0.5,0.25,\n")
    output = run("eval", "m.rbf", "q.txt")
    assert "line 3, column height has a missing value" in output.err
    assert_allclose(parse(output)["depth"], [expected, np.nan])


def test_an_approximate_power_function_says_so_unless_it_was_asked_for(run, rng):
    points = rng.random((2500, 2))
    model = rk.fit(points, rk.datasets.franke(points), "linear", smoothing=0.01, solver="fmm")
    assert model.approximate
    model.save("m.rbf")
    np.savetxt("q.txt", queries := rng.random((20, 2)))
    warned = run("eval", "m.rbf", "q.txt", "--power")
    assert "Pass --approximate to accept that, or --exact to" in warned.err
    for flag, exact in ("--approximate", False), ("--exact", True):
        output = run("eval", "m.rbf", "q.txt", "--power", "--std", flag)
        expected = np.c_[model.std(queries, exact=exact), model.power(queries, exact=exact)]
        assert output.err == ""
        assert_allclose(parse(output).iloc[:, -2:], expected, 1e-9)


def test_validate_holds_out_each_line(run, survey):
    flags = "--groups line --drift height --sigma error --smoothing 0.01 -o out.csv --json"
    facts = json.loads(run("validate", "survey.csv", *flags.split()).out)
    table = pd.read_csv("out.csv")
    assert list(table) == [*AXES, "depth", "error(depth)", "std(depth)", "fold"]
    for fold in range(1, 9):
        held, rest = survey[table.fold == fold], survey[table.fold != fold]
        assert held.line.nunique() == 1
        model = rk.fit(rest[AXES], rest.depth, drift=rest.height, sigma=rest.error, smoothing=0.01)
        errors = held.depth - model(held, drift=held.height)
        std = model.std(held, drift=held.height, noise=True, sigma=held.error)
        assert_allclose(table.iloc[held.index, 3:5], np.c_[errors, std], atol=1e-9)
    errors, std = table["error(depth)"], table["std(depth)"]
    assert (facts["rows"], facts["folds"]) == (200, 8)
    assert facts["rms"] == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert facts["coverage"] == pytest.approx(np.mean(abs(errors) <= 1.96 * std))


@pytest.mark.parametrize("criterion", [None, "gaps", "loo"])
def test_validate_gives_its_groups_to_a_search_only_for_gaps(run, survey, criterion):
    flags = ["--groups", "line", "--smoothing", "auto", "--folds", 3]
    output = run("validate", "lines.csv", *flags, *["--criterion", criterion] * bool(criterion))
    search = rk.Search(criterion=criterion, groups=survey.line if criterion == "gaps" else None)
    expected = rk.cross_validate(
        survey[AXES], survey.depth, groups=survey.line, folds=3, smoothing=search
    )
    assert rows_of(output)["rms"] == f"{expected.rms:.3g}"
    assert rows_of(output)["coverage"].startswith(f"{expected.coverage:.1%}")


def test_validate_without_error_bars_and_in_quad(run, scattered):
    flags = ["--kernel", "gaussian", "--variable-shape", "6,7", "--folds", 2]
    assert rows_of(run("validate", "data.csv", *flags))["coverage"].startswith("unknown")
    assert json.loads(run("validate", "data.csv", *flags, "--json").out)["coverage"] is None
    table = parse(run("validate", "data.csv", "--precision", "quad", "-o", "-"))
    assert_allclose(table["error(depth)"], rk.cross_validate(*scattered).errors, atol=1e-9)


def test_a_row_without_a_group_is_refused_or_omitted(run, survey):
    survey.loc[5, "line"] = ""
    survey[[*AXES, "line", "depth"]].to_csv("lines.csv", index=False)
    command = "validate", "lines.csv", "--groups", "line", "-o", "-"
    assert "line 7, column line has no group" in run(*command, status=1).err
    table = parse(run(*command, "--nan-policy", "omit"))
    assert (list(np.flatnonzero(table.fold.isna())), table.fold.max()) == ([5], 8)


@pytest.mark.parametrize(
    ("cell", "flags", "message"),
    [
        (0, "--sigma error", "the sigma on line 9 is 0"),
        (np.nan, "--sigma error", "line 9, column error has a missing value"),
        (np.inf, "--drift error", "line 9, column error has an infinite value"),
        (1, "--drift height,east", "Column east of --drift is collinear"),
        (1, "--drift depth", "column depth is a value"),
        (1, "--sigma error,height", "--sigma takes one column"),
        (1, "--groups line", "--groups steers a search"),
        (1, "--criterion loo", "--criterion steers a search"),
        (1, "--groups line --criterion loo --robust", "Only --criterion gaps leaves out groups"),
        (1, "--anisotropy 3 --scale auto", "both given"),
        (1, "--anisotropy 3,2,1", "does not suit points in 2-D"),
        (1, "--anisotropy 3@north", "takes numbers"),
    ],
)
def test_bad_flags_of_a_fit(run, survey, cell, flags, message):
    survey.loc[7, "error"] = cell
    survey.to_csv("survey.csv", index=False)
    command = f"fit survey.csv -o m.rbf --coords east,north --value depth {flags}"
    assert message in run(*command.split(), status=1).err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("grid unread.csv --drift height -o g.nc", "Fit without --drift, or give the model to"),
        ("grid drift.rbf -o g.nc", "drift.rbf has a drift"),
        ("surface drift.rbf -o g.ply", "drift.rbf has a drift"),
        ("grid plain.rbf --robust -o g.nc", "--robust is for a table"),
        ("eval plain.rbf drift.csv --drift height", "Leave --drift out"),
        ("eval plain.rbf drift.csv --noise", "Pass --std too"),
        ("eval plain.rbf drift.csv --std --sigma height", "Pass --std and --noise too"),
        ("eval plain.rbf drift.csv --exact", "--exact is for --std and --power"),
        ("validate data.csv --folds 1", "--folds is 1"),
        ("validate data.csv --groups site", "two groups or more"),
        ("validate data.csv -o data.csv", "is also an input"),
        ("validate data.csv -o - --json", "cannot share"),
    ],
)
def test_bad_commands(run, survey, command, message):
    run("fit", "drift.csv", "-o", "drift.rbf", "--drift", "height")
    run("fit", "data.csv", "-o", "plain.rbf")
    assert message in run(*command.split(), status=1).err
