import os

import dask
import dask.array as da
import numpy as np
import pytest
import rbfkit as rk
from distributed import Client, LocalCluster, WorkerPlugin
from numpy.testing import assert_allclose, assert_array_equal

EPSILON = np.finfo(float).eps


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(host="127.0.0.1", processes=True, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def refuse_to_compute(*_, **__):
    raise AssertionError("It is not lazy.")


@pytest.mark.parametrize("method", ["__call__", "gradient", "hessian", "power", "cardinal"])
@pytest.mark.parametrize("chunks", [(3, 2, 2), (7, 5, 1)])
def test_dask_queries_give_a_lazy_array(method, chunks, scattered, rng):
    points, values = scattered
    model = rk.fit(points, values[:, None] * [1, 1j, 2], "cubic")
    x = rng.random((7, 5, 2))
    with dask.config.set(scheduler=refuse_to_compute):
        lazy = getattr(model, method)(da.from_array(x, chunks))
    expected = getattr(model, method)(x)
    assert (lazy.shape, lazy.dtype, lazy.chunksize[:2]) == (
        expected.shape,
        expected.dtype,
        chunks[:2],
    )
    assert_allclose(lazy.compute(), expected, atol=EPSILON * model.report.condition)


def test_lazy_operators_one_dimension_and_unknown_chunks():
    model = rk.fit(np.arange(5.0), np.arange(5.0) ** 2, "quintic")
    x = da.arange(10, chunks=4)
    assert_allclose(model(x, rk.D(1)).compute(), 2 * np.arange(10), atol=1e-9)
    assert_allclose(model(x[x > 6]).compute(), [49, 64, 81])
    value, slope = dask.compute(*model.value_and_gradient(x[3]))
    assert (value.shape, slope.shape) == ((), (1,))
    assert_allclose([value, slope[0]], [9, 6])


def test_bad_lazy_queries_are_refused_at_once(scattered):
    model = rk.fit(*scattered)
    with pytest.raises(rk.InputError, match="2-dimensional"):
        model(da.zeros((4, 3)))
    with pytest.raises(rk.InputError, match="cannot be split into chunks"):
        model(da.zeros((4, 2), chunks=2), np.arange(2) * rk.D(1, 0))


class Ledger(WorkerPlugin):
    """Records on each worker the most rows that it held at once, and the rows of each tile."""

    name = "ledger"

    def setup(self, worker):
        self.worker, self.most, self.tiles = worker, 0, []

    def transition(self, key, start, finish, **_):
        held = [v for v in self.worker.data.values() if isinstance(v, np.ndarray) and v.ndim == 2]
        self.most = max(self.most, sum(map(len, held)))
        if finish == "executing" and "fit_tile" in str(key):
            self.tiles.append(key)


def read_ledger(dask_worker):
    ledger = dask_worker.plugins["ledger"]
    return os.getpid(), ledger.most, len(ledger.tiles)


def test_two_workers_build_the_model_that_one_machine_does(client, rng, tmp_path):
    points = da.random.default_rng(1).random((40_000, 2), chunks=(2500, 2))
    values = da.sin(5 * points[:, 0]) * points[:, 1]
    client.register_plugin(Ledger())
    stages = []
    model = rk.distributed.fit(points, values, client=client, progress=lambda *a: stages.append(a))
    ledgers = client.run(read_ledger).values()
    client.unregister_worker_plugin("ledger")
    assert len({os.getpid(), *(pid for pid, _, _ in ledgers)}) == 3
    assert all(0 < most <= 20_000 and tiles > 0 for _, most, tiles in ledgers)
    assert {("reading chunks", 1), ("fitting tiles", 1)} < set(stages)
    assert stages.index(("done", 1)) == len(stages) - 1

    single = rk.fit(*dask.compute(points, values), solver="local")
    x = rng.uniform(-0.2, 1.2, (5000, 2))
    assert_array_equal(model(x), single(x))
    assert model.report.residual == single.report.residual
    assert_array_equal(client.compute(model(da.from_array(x, 1000)), sync=True), single(x))
    model.save(tmp_path / "m.rbf")
    assert_array_equal(rk.load(tmp_path / "m.rbf").gradient(x), single.gradient(x))


@pytest.mark.parametrize(
    "options",
    [
        {"kernel": "auto", "scale": "range"},
        {"kernel": rk.kernels.Matern(1.25), "epsilon": 3, "degree": -1},
        {"smoothing": np.linspace(0, 1e-3, 600), "solver": rk.solvers.Local(20)},
        {"geometry": "sphere"},
    ],
)
def test_options_repeats_and_masked_rows_are_as_on_one_machine(options, client, rng):
    points = rng.random((600, 2))
    points[500:520] = points[:20]
    values = np.ma.masked_greater(rk.datasets.franke(points)[:, None] * [1, 1j], 1.1)
    options = {"nan_policy": "omit", "solver": "local"} | options
    lazy = da.from_array(points, (130, 1)), da.from_array(values, 77, asarray=False)
    model, single = (
        rk.distributed.fit(*lazy, client=client, **options),
        rk.fit(points, values, **options),
    )
    assert model.report.omitted == single.report.omitted > 0
    assert_array_equal(model(points * 0.99), single(points * 0.99))


@pytest.mark.parametrize("names", [["sigma"], ["drift"], ["robust"], ["sigma", "drift", "robust"]])
def test_sigma_drift_and_outliers_are_as_on_one_machine(names, client, rng):
    points, height, sigma = rng.random((600, 2)), rng.random(600), rng.uniform(0.5, 2, 600)
    values = rk.datasets.franke(points) + 0.01 * sigma * rng.normal(size=600)
    values += height * ("drift" in names) + 3 * (np.arange(600) == 17) * ("robust" in names)
    plain = {"sigma": sigma, "drift": height, "robust": True}
    lazy = plain | {"sigma": da.from_array(sigma, 250), "drift": da.from_array(height, 100)}
    single = rk.fit(points, values, solver="local", **{name: plain[name] for name in names})
    model = rk.distributed.fit(points, values, client=client, **{n: lazy[n] for n in names})
    drift = height if "drift" in names else None
    assert_array_equal(model(points * 0.99, drift=drift), single(points * 0.99, drift=drift))
    assert model.report.outliers == single.report.outliers
    assert (17 in model.report.outliers, model.smoothing > 0) == (
        "robust" in names,
        names != ["drift"],
    )


def test_plain_arrays_and_the_current_client_serve(client):
    with client.as_current():
        assert rk.distributed.fit([0, 1, 2], da.arange(3) * 2)(0.5) == pytest.approx(1)


def test_a_worker_with_another_version_is_named(client, monkeypatch):
    monkeypatch.setattr(client, "run", lambda *_, **__: {"there": "0.0.1", "here": ImportError()})
    with pytest.raises(rk.InputError, match=r"worker there has rbfkit 0\.0\.1\. Install"):
        rk.distributed.fit([0, 1], [0, 1], client=client)


def test_failures_are_clear_and_leave_nothing_behind(client, scattered):
    def broken(s, order):
        if os.getpid() != here:
            raise ArithmeticError("only on a worker")
        return np.exp(-s) * (-1) ** order

    here = os.getpid()
    points, values = scattered
    with pytest.raises(rk.InputError, match="no Dask client"):
        rk.distributed.fit(points, values)
    with pytest.raises(rk.InputError, match="Only the local solver"):
        rk.distributed.fit(points, values, client=client, solver="fmm")
    with pytest.raises(rk.InputError, match=r"values\[59\] is NaN"):
        rk.distributed.fit(points, da.from_array(np.append(values[1:], np.nan), 9), client=client)
    with pytest.raises(ArithmeticError, match="only on a worker"):
        rk.distributed.fit(
            points, values, rk.kernels.Custom(derivative=broken), epsilon=9, client=client
        )
    assert_allclose(rk.fit(points, values, solver="local")(points), values, atol=1e-9)
