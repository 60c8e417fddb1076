"""Standard errors, covariates, outliers, anisotropy and cross-validation."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import rbfkit as rk
from every_solver import SOLVERS, disk_problem, options_for
from kriging_twin import Twin, coverage, rms, simulated
from numpy.testing import assert_allclose, assert_array_equal
from rbfkit.datasets import franke

GRID = rk.nodes.grid((30, 30)) / 2 + 0.5


@pytest.fixture
def noisy(rng):
    points = rng.random((400, 2))
    return points, franke(points) + 0.02 * rng.normal(size=400)


class TestSigma:
    def test_multiplies_the_smoothing_by_its_square(self, noisy, rng, precision):
        sigma = rng.uniform(0.5, 3, 400)
        model = rk.fit(*noisy, sigma=sigma, smoothing=0.01, precision=precision)
        twin = Twin(*noisy, "thin_plate_spline", smoothing=0.01 * sigma**2)
        assert_allclose(model(GRID), twin.mean(GRID), atol=1e-9)
        assert model.smoothing == 0.01

    @pytest.mark.parametrize("count", [500, 5000])
    def test_finds_the_noise_in_any_units(self, rng, count):
        points, sigma = rng.random((count, 2)), rng.choice([1.0, 12.0], count)
        values = franke(points) + 0.02 * sigma * rng.normal(size=count)
        model, scaled = (rk.fit(points, values, "auto", sigma=k * sigma) for k in (1, 1e6))
        assert model.noise == pytest.approx(0.02, rel=0.1)
        assert scaled.noise * 1e6 == pytest.approx(model.noise, rel=1e-3)
        blind = rk.fit(points, values, "auto", smoothing="auto")
        assert rms(model(GRID) - franke(GRID)) < 0.5 * rms(blind(GRID) - franke(GRID))

    @pytest.mark.parametrize("wrong", [0, -1, np.inf, np.nan])
    def test_must_be_positive(self, scattered, wrong):
        with pytest.raises(rk.InputError, match=r"sigma\[59\] is"):
            rk.fit(*scattered, sigma=np.r_[np.ones(59), wrong])

    def test_needs_one_for_each_point(self, scattered):
        with pytest.raises(rk.InputError, match="one for each of the 60 points"):
            rk.fit(*scattered, sigma=[1, 2])


class TestDrift:
    @pytest.mark.parametrize("solver", SOLVERS)
    def test_is_universal_kriging_with_each_solver(self, solver, rng):
        points, values, x = disk_problem(7, 24)
        drift, at = np.split(rng.normal([0, 50], size=(len(points) + len(x), 2)), [len(points)])
        values = values + drift @ [2, -1] + 0.05 * rng.normal(size=len(points))
        options = options_for(solver) | {"smoothing": 0.01, "drift": drift}
        model = pickle.loads(pickle.dumps(rk.fit(points, values, **options)))
        del options["solver"]
        twin = Twin(points, values, **options)
        assert_allclose(model.drift_coefficients, twin.solution[-2:], atol=1e-5)
        assert_allclose(
            model(x, drift=at), twin.mean(x, at), atol=0.02 if solver == "local" else 1e-4
        )
        assert_allclose(
            model.std(x, drift=at), twin.std(x, at), rtol=1e-3 if solver == "local" else 1e-4
        )
        assert_allclose(model.loo_errors(), twin.loo_errors(), atol=1e-4)
        assert model.log_likelihood == pytest.approx(twin.log_likelihood(), rel=1e-4)

    def test_has_every_diagnostic_in_each_precision(self, scattered, rng, precision):
        points, values = scattered
        drift, at, x = rng.normal(size=(60, 1)), 30 * rng.normal(size=(5, 1)), GRID[::180]
        model = rk.fit(points, values + drift[:, 0], drift=drift[:, 0], precision=precision)
        twin = Twin(points, values + drift[:, 0], "thin_plate_spline", drift=drift)
        assert_allclose(model.cardinal(x, drift=at), twin.cardinal(x, at), atol=1e-8)
        assert_allclose(model.lebesgue(x, drift=at), abs(twin.cardinal(x, at)).sum(axis=1))
        assert_allclose(model.sample(x, 3000, drift=at).std(axis=0), twin.std(x, at), rtol=0.06)
        assert_allclose(model.refit(3 * drift[:, 0] + 1)(x, drift=at), 3 * at[:, 0] + 1)

    def test_may_differ_between_repeats(self, scattered, rng):
        points, drift = np.repeat(scattered[0], 3, axis=0), rng.normal(size=(180, 1))
        values = franke(points) + drift[:, 0] + 0.1 * rng.normal(size=180)
        model = rk.fit(points, values, smoothing=0.1, drift=drift)
        twin = Twin(points, values, "thin_plate_spline", smoothing=0.1, drift=drift)
        at = rng.normal(size=(900, 1))
        assert_allclose(model(GRID, drift=at), twin.mean(GRID, at), atol=1e-9)
        assert_allclose(model.std(GRID, drift=at), twin.std(GRID, at))

    def test_joins_the_columns_of_least_squares(self, noisy, rng):
        (points, values), drift, centers = noisy, rng.normal(size=400), rk.nodes.halton(12, 2)
        options = {"kernel": "gaussian", "epsilon": 3}
        model = rk.fit(points, values + drift, degree=-1, centers=centers, drift=drift, **options)
        matrix = np.c_[rk.kernel_matrix(points, centers, **options), drift]
        hat = matrix @ np.linalg.pinv(matrix)
        misfits = (values + drift) - hat @ (values + drift)
        assert_allclose(model(points, drift=drift), values + drift - misfits, atol=1e-9)
        assert_allclose(model.loo_errors(), misfits / (1 - np.diag(hat)), atol=1e-9)

    @pytest.mark.parametrize("count", [300, 9000])
    def test_is_seen_by_the_search(self, rng, count):
        points, drift = rng.random((count, 2)), rng.normal(size=count)
        values = franke(points) + 5 * drift + 0.03 * rng.normal(size=count)
        model = rk.fit(points, values, "auto", smoothing="auto", drift=drift)
        assert model.noise == pytest.approx(0.03, rel=0.15)
        assert model.drift_coefficients == pytest.approx([5], abs=0.01)
        errors = model(GRID, drift=2) - franke(GRID) - 10
        assert coverage(errors, model.std(GRID, drift=2)) > 0.88

    def test_is_held_fixed_by_derivatives(self, noisy, rng):
        drift = rng.normal(size=400)
        model = rk.fit(noisy[0], noisy[1] + drift, smoothing=0.01, drift=drift)
        value, slope = model.value_and_gradient(GRID, drift=3)
        assert_allclose(value, model(GRID, drift=3))
        assert_allclose(model(GRID, rk.D(1, 0)), slope[:, 0], atol=1e-10)
        both = model(GRID, rk.D(1, 0) + 2 * rk.Identity(), drift=3)
        assert_allclose(both, slope[:, 0] + 2 * value, atol=1e-10)

    def test_goes_by_name_and_with_lazy_queries(self, noisy, rng):
        frame = pd.DataFrame(rng.normal(size=(400, 2)), columns=["height", "slope"])
        model = rk.fit(noisy[0], noisy[1] + frame.height, smoothing=0.01, drift=frame)
        expected = model.std(noisy[0], drift=frame.to_numpy())
        assert_array_equal(model.std(noisy[0], drift=frame[["slope", "height"]]), expected)
        lazy = model.std(da.from_array(noisy[0], 150), drift=frame)
        assert_allclose(lazy.compute(), expected)

    def test_that_the_tail_holds_is_refused_or_left_to_other_kernels(self, noisy):
        for drift in (2 * noisy[0][:, 0] + 1, np.full(400, 7.0), np.c_[noisy[1], 3 * noisy[1]]):
            with pytest.raises(
                rk.InputError, match=r"of drift is collinear.*Leave that column out"
            ):
                rk.fit(*noisy, drift=drift)
        assert rk.fit(*noisy, "auto", smoothing="auto", drift=noisy[0][:, 0]).degree == 0

    def test_must_be_given_to_queries_of_its_model_alone(self, scattered, rng):
        model = rk.fit(*scattered, drift=rng.normal(size=60))
        for ask in (model, model.std, model.power, model.value_and_gradient):
            with pytest.raises(rk.InputError, match="Pass drift="):
                ask(GRID)
        with pytest.raises(rk.InputError, match=r"need \(900, 1\)"):
            model(GRID, drift=[1, 2])
        with pytest.raises(rk.InputError, match="without a drift"):
            rk.fit(*scattered)(GRID, drift=1)

    def test_has_no_grid_and_no_level_surface(self, rng, tmp_path):
        points = rng.random((60, 3))
        model = rk.fit(points, points[:, 0] ** 2, drift=rng.normal(size=60))
        with pytest.raises(rk.InputError, match="Pass a function in its place"):
            rk.io.write_grid(tmp_path / "grid.csv", model)
        with pytest.raises(rk.InputError, match="no level surface"):
            rk.surface.isosurface(model)

    def test_that_is_missing_omits_its_row(self, scattered, rng):
        drift = np.r_[np.nan, rng.normal(size=59)]
        model = rk.fit(*scattered, drift=drift, nan_policy="omit")
        rest = rk.fit(scattered[0][1:], scattered[1][1:], drift=drift[1:])
        assert_allclose(model(GRID, drift=1), rest(GRID, drift=1))


class TestRobust:
    @pytest.mark.parametrize("count", [200, 2000, 12000])
    @pytest.mark.parametrize("noise", [0, 0.02])
    @pytest.mark.parametrize("size", [0.4, 1e4])
    def test_gross_outliers_cost_little(self, rng, count, noise, size):
        points = rng.random((count, 2))
        clean = franke(points) + noise * rng.normal(size=count)
        bad = np.sort(rng.choice(count, count // 40, replace=False))
        values = clean.copy()
        values[bad] += size * rng.uniform(1, 3, len(bad))
        model = rk.fit(points, values, robust=True)
        errors = [
            rms(m(GRID) - franke(GRID)) for m in (model, rk.fit(points, clean, smoothing="auto"))
        ]
        # Two of these 200 exact points see Franke's narrow dip, and one of them is spoilt. Nothing
        # then tells the other from an outlier.
        assert errors[0] < 1.5 * errors[1] or (count, noise) == (200, 0)
        assert set(bad) <= set(model.report.outliers)
        assert len(model.report.outliers) <= 1.2 * len(bad) + 1
        assert model.report.omitted == 0

    def test_clean_data_lose_nothing(self, noisy):
        assert rk.fit(*noisy, robust=True).report.outliers == ()

    @pytest.mark.parametrize("noise", [0, 1e-3])
    def test_a_peak_in_precise_data_is_no_outlier(self, rng, noise):
        points = rng.random((300, 2))
        values = np.exp(-60 * ((points - 0.5) ** 2).sum(axis=1)) + noise * rng.normal(size=300)
        assert rk.fit(points, values, robust=True).report.outliers == ()

    def test_a_clump_that_is_kept_draws_a_warning(self, noisy):
        points, values = noisy
        values = values + 5 * (np.linalg.norm(points - 0.5, axis=1) < 0.13)
        with pytest.warns(rk.AccuracyWarning, match="clump of outliers"):
            rk.fit(points, values, robust=True)

    def test_short_bursts_along_a_line(self, rng):
        points = np.c_[np.tile(np.linspace(0, 1, 100), 10), np.repeat(np.linspace(0, 1, 10), 100)]
        values = franke(points) + 0.05 * rng.normal(size=1000)
        bad = (137 * np.arange(1, 6)[:, None] + np.arange(4)).ravel()
        values[bad] += 5
        assert list(rk.fit(points, values, robust=True).report.outliers) == list(bad)

    @pytest.mark.parametrize("spread", [0, 0.02])
    def test_among_repeats(self, noisy, rng, spread):
        """Copies go together, and one of several measurements goes alone."""
        points, values = (np.repeat(part[:150], 20, axis=0) for part in noisy)
        values = values + spread * rng.normal(size=3000)
        bad = [45] if spread else list(range(40, 60))
        values[bad] += 2
        assert list(rk.fit(points, values, robust=True).report.outliers) == bad

    def test_is_kept_by_files_and_done_anew_by_refit(self, noisy):
        points, values = noisy[0], noisy[1].copy()
        values[[3, 7]] = np.nan, 9
        model = pickle.loads(pickle.dumps(rk.fit(points, values, robust=True, nan_policy="omit")))
        assert (model.report.outliers, model.report.omitted) == ((7,), 1)
        kept = np.delete(np.arange(400), [3, 7])
        plain = rk.fit(points[kept], values[kept], smoothing=model.smoothing)
        assert_allclose(model.std(GRID), plain.std(GRID))
        assert model.refit(noisy[1] + 5 * (np.arange(400) == 20)).report.outliers == (20,)

    def test_needs_enough_points(self, scattered):
        with pytest.raises(rk.InputError, match="too few to tell an outlier"):
            rk.fit(scattered[0][:8], scattered[1][:8], robust=True)


class TestAnisotropy:
    def test_angles_run_clockwise_from_north_and_down(self):
        assert_allclose(rk.Anisotropy(4, 90).matrix @ [4, 0], [1, 0], atol=1e-15)
        half = np.sqrt(0.5)
        dipping = rk.Anisotropy((6, 3, 1), 0, 45).matrix
        assert_allclose(dipping @ [0, half, -half], [1 / 6, 0, 0], atol=1e-15)
        pitched = rk.Anisotropy((6, 3, 1), pitch=45).matrix
        assert_allclose(pitched @ [half, 0, -half], [0, 1 / 3, 0], atol=1e-15)

    @pytest.mark.parametrize("given", [((4, 1), 150), ((5, 2, 1), 250, 20, -30), ((5, 2, 1), 70)])
    def test_is_read_back_from_any_matrix_with_its_distances(self, given, rng):
        own = rk.Anisotropy(*given)
        turn = np.linalg.qr(rng.normal(size=own.matrix.shape))[0]
        found = rk.Anisotropy.of(turn @ own.matrix)
        assert_allclose(found.ratios, own.ratios)
        angles = [(one.azimuth, one.dip, one.pitch) for one in (found, own)]
        assert_allclose(*angles, atol=1e-9)

    @pytest.mark.parametrize("count", [600, 6000])
    def test_is_found(self, rng, count):
        truth = rk.Anisotropy((2, 0.5), 60)
        points, field = simulated("matern32", 20, count + 500, rng, metric=truth.matrix)
        known = points[:count], field[:count] + 0.05 * rng.normal(size=count)
        found, given = (
            rk.fit(*known, "auto", smoothing="auto", scale=scale)
            for scale in ("anisotropic", truth)
        )
        axes = rk.Anisotropy.of(found.scale)
        assert axes.azimuth == pytest.approx(60, abs=4)
        assert axes.ratios[0] / axes.ratios[1] == pytest.approx(4, rel=0.2)
        errors = [rms(model(points[count:]) - field[count:]) for model in (found, given)]
        assert errors[0] < 1.05 * errors[1]

    def test_is_found_in_exact_values_and_three_dimensions(self, rng):
        points, normal = rng.random((700, 3)), np.array([1, 2, 2]) / 3
        values = np.sin(12 * points @ normal) + 0.2 * points[:, 0] ** 2
        model = rk.fit(points[:200], values[:200], "cubic", scale="anisotropic")
        assert abs(np.linalg.svd(model.scale)[2][0] @ normal) > 0.995
        plain = rk.fit(points[:200], values[:200], "cubic")
        assert rms(model(points) - values) < 0.2 * rms(plain(points) - values)

    def test_what_has_no_meaning_is_refused(self, scattered, rng):
        for wrong in ([(1, 0)], [(1, 2, 3, 4)], [(2, 1), 0, 30], [2, np.nan]):
            with pytest.raises(rk.InputError, match="anisotropy"):
                rk.Anisotropy(*wrong)
        with pytest.raises(rk.InputError, match="Project the points"):
            rk.fit(*scattered, scale="anisotropic", geometry="sphere")
        with pytest.raises(rk.InputError, match=r'4 dimensions.*scale="auto"'):
            rk.fit(rng.random((60, 4)), scattered[1], scale="anisotropic")


class TestCrossValidation:
    def test_predicts_each_group_from_a_twin_of_the_rest(self, noisy, rng):
        (points, values), drift = noisy, rng.normal(size=(400, 1))
        groups, sigma = rng.choice(["a", "b", "c"], 400), rng.uniform(1, 2, 400)
        options = {"smoothing": 0.01, "sigma": sigma, "drift": drift}
        result = rk.cross_validate(points, values, groups=groups, **options)
        for held in (groups == name for name in "abc"):
            rest = {"smoothing": 0.01 * sigma[~held] ** 2, "drift": drift[~held]}
            twin = Twin(points[~held], values[~held], "thin_plate_spline", **rest)
            at = points[held], drift[held]
            assert_allclose(result.errors[held], values[held] - twin.mean(*at), atol=1e-9)
            assert_allclose(
                result.std[held], np.hypot(twin.std(*at), 0.1 * twin.sigma * sigma[held])
            )
            assert len(set(result.folds[held])) == 1
        assert result.rms == pytest.approx(rms(result.errors))
        assert result.coverage == pytest.approx(coverage(result.errors, result.std))

    def test_keeps_repeats_together_and_missing_rows_out(self, noisy):
        points, values = (np.concatenate([part, part]) for part in noisy)
        values = np.c_[values, 2 * values]
        values[0] = np.nan
        result = rk.cross_validate(points, values, smoothing="auto", folds=4, nan_policy="omit")
        assert_array_equal(result.folds[1:400], result.folds[401:])
        assert (result.folds[0], np.isnan(result.errors[0]).all()) == (-1, True)
        assert np.ptp(np.bincount(result.folds[1:])) <= 2
        assert_allclose(result.rms, [0.022, 0.044], rtol=0.15)

    def test_least_squares_has_errors_alone(self, noisy):
        result = rk.cross_validate(*noisy, centers=rk.nodes.halton(60, 2), folds=3)
        assert result.rms < 0.05
        assert np.isnan(result.coverage)

    def test_bad_input(self, scattered):
        with pytest.raises(rk.InputError, match=r"one group.*two groups or more"):
            rk.cross_validate(*scattered, groups=np.zeros(60))
        with pytest.raises(rk.InputError, match="one for each of the 60 points"):
            rk.cross_validate(*scattered, groups=[1, 2])
        with pytest.raises(rk.InputError, match="folds is 1"):
            rk.cross_validate(*scattered, folds=1)
        with pytest.raises(rk.InputError, match=r"values\[0\] is NaN"):
            rk.cross_validate(scattered[0], np.r_[np.nan, scattered[1][1:]])
        with pytest.raises(TypeError, match="smothing"):
            rk.cross_validate(*scattered, smothing=1)
