"""Mirroring a node set, and measuring one."""

import mpmath
import numpy as np
import pytest
import rbfkit as rk
from rbfkit import nodes
from reference import EPSILON, error, exact
from scipy.spatial import KDTree, Voronoi


@pytest.mark.parametrize(
    ("options", "signs"),
    [
        ({}, [-1, -1, -1]),
        ({"axis": "x"}, [1, -1, -1]),
        ({"axis": (0, 0, -0.3)}, [-1, -1, 1]),
        ({"plane": "xz"}, [1, -1, 1]),
        ({"plane": (7, 0, 0)}, [-1, 1, 1]),
    ],
)
def test_mirror_changes_signs_exactly(options, signs, precision):
    half = nodes.halton(30, 3, start=1, precision=precision)
    whole = nodes.mirror(half, precision=precision, **options)
    assert whole.dtype == half.dtype
    assert (whole == np.concatenate([half, half[::-1] * signs])).all()


def test_mirror_in_any_plane_makes_a_centrosymmetric_matrix(rng, precision):
    half, normal, center = rng.random((20, 3)), np.array([1, 2, 0.3]), np.array([-0.1, 0, 0.2])
    whole = nodes.mirror(half, plane=normal, center=center, precision=precision)
    x, v = exact(half), exact(normal)
    images = x - np.outer((x - exact(center)) @ v, v) * 2 / (v @ v)
    assert error(whole, np.concatenate([x, images[::-1]])) <= EPSILON[precision]
    matrix = rk.kernel_matrix(whole, kernel="gaussian", precision=precision)
    assert float(abs(matrix - matrix[::-1, ::-1]).max()) < 16 * EPSILON[precision]


def test_points_on_the_mirror_come_once_in_the_middle():
    half = [[-1, np.sin(np.pi)], [0, 1], [2, 0], [3, -4]]
    assert nodes.mirror(half, "x").tolist() == [[0, 1], [3, -4], [-1, 0], [2, 0], [3, 4], [0, -1]]
    assert len(nodes.mirror(half, "x", tolerance=0)) == 7
    assert nodes.mirror([1, 2, 3.01], center=3, tolerance=0.1).ravel().tolist() == [1, 2, 3, 4, 5]
    assert nodes.mirror([[1, 2], [3, 3]], (1, 1)).tolist() == [[1, 2], [3, 3], [2, 1]]


def test_quad_points_that_double_cannot_tell_from_the_mirror_are_off_it():
    assert nodes.mirror([["1", "1e-25"]], "x").astype(float).tolist() == [[1, 1e-25], [1, -1e-25]]


@pytest.mark.parametrize("dim", [1, 2, 3, 7])
def test_distances_match_scipy(dim, rng):
    points, samples = rng.random((3000, dim)), 1.5 * rng.random((2000, dim))
    tree = KDTree(points)
    least = tree.query(points, 2)[0][:, 1].min()
    assert nodes.separation(points) == pytest.approx(least / 2, rel=1e-14)
    most = tree.query(samples)[0].max()
    assert nodes.fill_distance(points, samples) == pytest.approx(most, rel=1e-14)


def test_distances_have_every_digit(precision):
    points = nodes.rings(1, 7, precision="quad")
    for got, expected in [
        (nodes.separation(points, precision=precision), mpmath.sinpi(mpmath.mpf(1) / 7)),
        (nodes.fill_distance([[0, 0]], [[1, 1], [0, 1]], precision=precision), mpmath.sqrt(2)),
    ]:
        assert error([got], [expected]) < 4 * EPSILON[precision]


def test_separation_sees_inside_a_cluster_that_double_cannot(rng):
    steps = rng.permutation(np.r_[0:3000:3, 1501]).astype(rk.quad)
    points = np.concatenate([np.zeros(1, rk.quad), 1 + steps * 2.0**-90])
    assert nodes.separation(points) == 2.0**-91
    assert nodes.separation([1, 2, 1]) == 0
    assert nodes.separation([[0, 0], [3e300, 4e300]]) == pytest.approx(2.5e300)


def test_search_finds_the_widest_voronoi_vertex(rng):
    frame = nodes.grid(41, 2)
    points = np.r_[frame[abs(frame).max(axis=1) == 1], rng.uniform(-1, 1, (200, 2))]
    vertices = Voronoi(points).vertices
    widest = KDTree(points).query(vertices[abs(vertices).max(axis=1) < 1])[0].max()
    assert 0.999 * widest < nodes.fill_distance(points) <= widest * (1 + 1e-12)


def test_search_keeps_to_the_domain():
    disk = nodes.Polar(2)
    assert nodes.fill_distance([[0.5, 0]], disk) == pytest.approx(2.5)
    ring = nodes.Polar(2, [nodes.Polar(1.5)])
    assert nodes.fill_distance(nodes.rings(1, 2000, 2), ring) == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: nodes.mirror([[1, 2], [0, 5], [1, -2]], "x"),
            r"image of points\[0\] is points\[2\]",
        ),
        (lambda: nodes.mirror([[1, 2]], 0), "axis is 0, which could mean"),
        (lambda: nodes.mirror([[1, 2]], "z"), "no z axis"),
        (lambda: nodes.mirror([[1, 2]], plane="xy"), "no xy plane"),
        (lambda: nodes.mirror([[1, 2]], "x", plane=(1, 0)), "both given"),
        (lambda: nodes.mirror([[1, 2]], plane=(0, 0)), "plane is zero"),
        (lambda: nodes.mirror([1, 2], "x"), "every point lies on the axis"),
        (lambda: nodes.mirror([1, 2], tolerance=-1), "tolerance is -1"),
        (lambda: nodes.mirror([[1, np.nan]]), r"points\[0, 1\] is NaN"),
        (lambda: nodes.separation([[1, 2]]), "at least 2 points"),
        (lambda: nodes.fill_distance([[1, 2]], [[1, 2, 3]]), "but domain has 3"),
        (lambda: nodes.fill_distance([[1, 2, 3]], nodes.Polar(1)), "domain is in 2 dimensions"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(rk.InputError, match=message):
        call()
