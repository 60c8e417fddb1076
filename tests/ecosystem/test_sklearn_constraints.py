"""Gradients, constraints and chosen centres through `RBFRegressor`, against `rk.fit`."""

import numpy as np
import pandas as pd
import pytest
import rbfkit as rk
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import cross_val_predict

X = rk.nodes.halton(200, 2, start=1)
Y = np.sin(3 * X[:, 0]) * X[:, 1]
SLOPES = np.column_stack([3 * np.cos(3 * X[:, 0]) * X[:, 1], np.sin(3 * X[:, 0])])
QUERIES = rk.nodes.halton(30, 2, start=700)


def test_gradients_follow_their_rows_through_folds_and_weights():
    found = cross_val_predict(rk.sklearn.RBFRegressor(), X, Y, cv=2, params={"gradients": SLOPES})
    expected = rk.fit(X[100:], Y[100:], gradients=SLOPES[100:])(X[:100])
    assert_array_equal(found[:100], expected)
    weighted = rk.sklearn.RBFRegressor(gradients=SLOPES).fit(X, Y, np.arange(200) >= 100)
    assert_allclose(weighted.predict(X[:100]), expected, atol=1e-10)


def test_constraints_go_by_the_names_of_the_features():
    bound = rk.Inequality(pd.DataFrame([[1.2, 0.5]], columns=["y", "x"]), upper=0.9)
    regressor = clone(rk.sklearn.RBFRegressor(constraints=[bound]))
    model = regressor.fit(pd.DataFrame(X, columns=["x", "y"]), Y).model_
    assert model([0.5, 1.2]) == pytest.approx(0.9)


@pytest.mark.parametrize("centers", [30, rk.Reduce(0.01)])
def test_centers_may_be_chosen(centers):
    regressor = clone(rk.sklearn.RBFRegressor(centers=centers)).fit(X, Y, np.full(200, 2.0))
    assert_allclose(regressor.predict(QUERIES), rk.fit(X, Y, centers=centers)(QUERIES), atol=1e-10)
