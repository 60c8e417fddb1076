"""Expected values that owe nothing to rbfkit: the kernels in SymPy, and plain solves in mpmath."""

import functools

import mpmath
import numpy as np
import rbfkit as rk
import sympy as sp

mpmath.mp.prec = 240

PRECISIONS = ("double", "double-double", "quad")
EPSILON = {"double": 2.0**-52, "double-double": 2.0**-104, "quad": 2.0**-112}

r = sp.Symbol("r", positive=True)
half = sp.Rational(1, 2)

FORMULAS = {
    "gaussian": sp.exp(-(r**2)),
    "inverse_multiquadric": (1 + r**2) ** -half,
    "inverse_quadratic": (1 + r**2) ** -1,
    "inverse_quadratic2": (1 + r**2) ** -2,
    "multiquadric": -((1 + r**2) ** half),
    "multiquadric3": (1 + r**2) ** (3 * half),
    "multiquadric5": -((1 + r**2) ** (5 * half)),
    "linear": -r,
    "cubic": r**3,
    "quintic": -(r**5),
    "septic": r**7,
    "thin_plate_spline": r**2 * sp.log(r),
    "thin_plate_spline2": -(r**4) * sp.log(r),
    "matern12": sp.exp(-r),
    "matern32": sp.exp(-r) * (1 + r),
    "matern52": sp.exp(-r) * (1 + r + r**2 / 3),
    "matern72": sp.exp(-r) * (1 + r + 2 * r**2 / 5 + r**3 / 15),
    "laguerre_gaussian1": sp.exp(-(r**2)) * (1 - r**2 / 2),
    "laguerre_gaussian2": sp.exp(-(r**2)) * (1 - r**2 + r**4 / 6),
    "wendland_c0": (1 - r) ** 2,
    "wendland_c2": (1 - r) ** 4 * (4 * r + 1),
    "wendland_c4": (1 - r) ** 6 * (35 * r**2 + 18 * r + 3) / 3,
    "wendland_c6": (1 - r) ** 8 * (32 * r**3 + 25 * r**2 + 8 * r + 1),
    "wu_c6": (1 - r) ** 7 * sp.Poly([5, 35, 101, 147, 101, 35, 5], r).as_expr() / 5,
    "wu_c4": (1 - r) ** 6 * (6 + 36 * r + 82 * r**2 + 72 * r**3 + 30 * r**4 + 5 * r**5) / 6,
    "wu_c2": (1 - r) ** 5 * (8 + 40 * r + 48 * r**2 + 25 * r**3 + 5 * r**4) / 8,
    "wu_c0": (1 - r) ** 4 * (16 + 29 * r + 20 * r**2 + 5 * r**3) / 16,
}

SCIPY_KERNELS = (
    "linear",
    "thin_plate_spline",
    "cubic",
    "quintic",
    "multiquadric",
    "inverse_multiquadric",
    "inverse_quadratic",
    "gaussian",
)


def from_formula(formula, compact=False):
    function = sp.lambdify(r, formula, "mpmath")

    def phi(radius):
        if (compact and radius >= 1) or (radius == 0 and formula.has(sp.log)):
            return mpmath.mpf(0)
        return function(radius)

    return phi


@functools.cache
def named(name):
    return from_formula(FORMULAS[name], name.startswith("w"))


def exact(array):
    """float64 or quad numbers as an object array of the mpmath numbers that equal them."""
    ratios = (number.as_integer_ratio() for number in np.asarray(array).flat)
    numbers = [mpmath.mpf(top) / bottom for top, bottom in ratios]
    return np.array(numbers, object).reshape(np.shape(array))


def error(got, expected):
    """The largest error, relative to the largest expected value."""
    expected = np.asarray(expected, object)
    assert np.shape(got) == expected.shape
    return float(np.max(abs(exact(got) - expected)) / np.max(abs(expected)))


def in_precision(array, precision):
    return np.asarray(array, float).astype(float if precision == "double" else rk.quad)


def distance(x, y):
    return mpmath.sqrt(sum((a - b) ** 2 for a, b in zip(x, y, strict=True)))


def derivative(phi, x, y, orders, epsilon=1):
    """A partial derivative in x of phi(epsilon |x - y|), by mpmath's finite differences."""
    return mpmath.diff(lambda *at: phi(epsilon * distance(at, y)), tuple(x), tuple(orders))


def interpolant(points, values, phi, epsilon, monomials=()):
    """The interpolant as a function of coordinates, from the saddle-point system."""
    centers = exact(points)

    def basis(*at):
        powers = [mpmath.fprod(a**k for a, k in zip(at, m, strict=True)) for m in monomials]
        return [phi(epsilon * distance(at, center)) for center in centers] + powers

    rows = [basis(*center) for center in centers]
    sides = [[row[len(centers) + m] for row in rows] for m in range(len(monomials))]
    matrix = mpmath.matrix(rows + [side + [0] * len(monomials) for side in sides])
    weights = mpmath.lu_solve(matrix, list(exact(values)) + [0] * len(monomials))
    return lambda *at: mpmath.fdot(basis(*at), weights)


@functools.cache
def wendland_formula(dim, k):
    """k steps of the integral that walks through dimensions, from a truncated power."""
    formula = (1 - r) ** (dim // 2 + k + 1)
    for _ in range(k):
        integral = sp.integrate(sp.expand(r * formula), r)
        formula = integral.subs(r, 1) - integral
    return formula


@functools.cache
def wu_formula(k, power):
    """k steps of the derivative that walks back, from the convolution of (1 - t^2)^power."""
    if k:
        return sp.expand(-wu_formula(k - 1, power).diff(r) / r)
    t = sp.Symbol("t")
    integral = sp.Poly(((1 - t**2) * (1 - (2 * r - t) ** 2)) ** power, t).integrate().as_expr()
    return sp.expand(integral.subs(t, 1) - integral.subs(t, 2 * r - 1))
