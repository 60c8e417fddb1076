from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

_Matrix: TypeAlias = NDArray[Any]
_Progress: TypeAlias = Callable[[str, float], object] | None

class _Enum:
    def __init__(self, value: int) -> None: ...
    def __index__(self) -> int: ...

class Precision(_Enum): ...
class Duplicates(_Enum): ...
class Structure(_Enum): ...
class Norm(_Enum): ...
class Criterion(_Enum): ...
class Diagnostic(_Enum): ...
class NanPolicy(_Enum): ...

class Notice:
    data: bool
    message: str
    def __init__(self, data: bool, message: str) -> None: ...

def set_num_threads(count: int) -> None: ...
def require_memory(size: float, what: str, cure: str) -> None: ...
def choose(argument: str, name: str, choices: Sequence[str]) -> int: ...
def build_info() -> dict[str, Any]: ...

class Kernel:
    name: str
    family: str
    parameters: list[_Matrix]
    min_degree: int
    needs_epsilon: bool
    max_dimension: int | None

def kernel_names() -> list[str]: ...
def named_kernel(name: str) -> Kernel: ...
def family_kernel(family: str, parameters: Sequence[_Matrix]) -> Kernel: ...
def kernel_derivative(
    kernel: Kernel, s: _Matrix, order: int, precision: Precision, out: _Matrix
) -> None: ...
def compact_polynomial(kernel: Kernel) -> tuple[_Matrix, int]: ...
def custom_kernel(
    function: Callable[[_Matrix, int], _Matrix],
    name: str,
    min_degree: int,
    max_order: int | None,
    smoothness: float | None,
    needs_epsilon: bool,
) -> Kernel: ...

class Operator:
    order: int

def identity() -> Operator: ...
def partial(orders: Sequence[int]) -> Operator: ...
def laplacian() -> Operator: ...
def biharmonic() -> Operator: ...
def directional(vector: _Matrix) -> Operator: ...
def directional_field(vectors: _Matrix) -> Operator: ...
def compose(outer: Operator, inner: Operator) -> Operator: ...
def add(a: Operator, b: Operator) -> Operator: ...
def multiply(factors: _Matrix, a: Operator) -> Operator: ...
def distance_matrix(
    x: _Matrix, y: _Matrix, differences: bool, precision: Precision, out: _Matrix
) -> None: ...
def kernel_matrix(
    x: _Matrix,
    y: _Matrix,
    kernel: Kernel,
    epsilon: _Matrix,
    left: Operator,
    right: Operator,
    precision: Precision,
    out: _Matrix,
) -> None: ...
def polynomial_matrix(
    x: _Matrix, degree: int, op: Operator, precision: Precision, out: _Matrix
) -> None: ...
def monomial_count(dimension: int, degree: int) -> int: ...

class Range: ...

class Dense:
    mu: _Matrix | None
    def __init__(self, mu: _Matrix | None, riley: int, safe: bool) -> None: ...

class Solver:
    def __init__(
        self, name: str, direct: Dense, tol: float | None, neighbors: int | None
    ) -> None: ...

class Search:
    def __init__(
        self,
        bounds: tuple[float, float] | None,
        norm: Norm,
        criterion: Criterion | None,
        groups: _Matrix,
    ) -> None: ...

class Query:
    def __init__(self, drift: _Matrix, noise: bool, sigma: _Matrix, exact: bool | None) -> None: ...

def anisotropy_matrix(
    ratios: Sequence[float], azimuth: float, dip: float, pitch: float
) -> _Matrix: ...
def anisotropy_of(scale: _Matrix) -> tuple[list[float], float, float, float]: ...

class Searches:
    def __init__(
        self,
        kernel: bool,
        epsilon: Search | None,
        smoothing: Search | None,
        scale: bool,
        anisotropy: bool,
    ) -> None: ...

class Sphere: ...

class Periodic:
    periods: _Matrix
    def __init__(self, periods: _Matrix) -> None: ...

class FitOptions:
    precision: Precision
    def __init__(
        self,
        kernel: Kernel | None,
        epsilon: _Matrix | None,
        degree: int | None,
        smoothing: _Matrix,
        scale: Range | _Matrix | None,
        duplicates: Duplicates,
        nan_policy: NanPolicy,
        precision: Precision,
        solver: Solver,
        resolution: float,
        search: Searches,
        epsilons: _Matrix,
        centers: _Matrix,
        geometry: Sphere | Periodic | None,
        sigma: _Matrix,
        drift: _Matrix,
        robust: bool,
        gradients: _Matrix,
        constraints: Sequence[Condition | Inequality],
        center_count: int | None,
        reduce: float | None,
    ) -> None: ...

class Report:
    precision: Precision
    warnings: list[Notice]
    def fields(self) -> dict[str, Any]: ...

class Symmetric: ...
class Kansa: ...

class FD:
    def __init__(self, neighbors: int | None) -> None: ...

class Condition:
    def __init__(self, points: _Matrix, values: _Matrix, op: Operator) -> None: ...

class Inequality:
    def __init__(self, points: _Matrix, lower: _Matrix, upper: _Matrix, op: Operator) -> None: ...

class Model:
    dimension: int
    complex: bool
    sites: int
    sizes: list[int]
    of_fit: bool
    inequalities: list[int]
    reduce: float | None
    collocated: bool
    own_centers: bool
    points: _Matrix
    centers: _Matrix
    weights: _Matrix
    drift_coefficients: _Matrix
    approximate: bool
    tail_shape: tuple[int, int]
    kernel: Kernel
    epsilon: _Matrix
    epsilons: _Matrix
    degree: int
    smoothing: _Matrix
    scale: Range | _Matrix | None
    geometry: Sphere | Periodic | None
    precision: Precision
    extended: bool
    report: Report
    warnings: list[Notice]
    @staticmethod
    def load(path: str, kernel: Kernel | None) -> Model: ...
    @staticmethod
    def from_bytes(data: bytes, name: str, kernel: Kernel | None) -> Model: ...
    def save(self, path: str, shape: tuple[int, ...], labels: str) -> None: ...
    def to_bytes(self, shape: tuple[int, ...], labels: str) -> bytes: ...
    def presentation(self) -> tuple[list[int], str]: ...
    def tail_coefficients(self) -> _Matrix: ...
    def loo_errors(
        self, exact: bool | None, progress: _Progress
    ) -> tuple[_Matrix, list[Notice]]: ...
    def diagnose(
        self, what: Diagnostic, x: _Matrix, out: _Matrix, query: Query, progress: _Progress
    ) -> list[Notice]: ...
    def power(self, x: _Matrix, basis: _Matrix, out: _Matrix, progress: _Progress) -> None: ...
    def deviations(
        self, x: _Matrix, out: _Matrix, query: Query, progress: _Progress
    ) -> list[Notice]: ...
    def sample(
        self, x: _Matrix, out: _Matrix, seed: int, query: Query, progress: _Progress
    ) -> list[Notice]: ...
    def noise(self, progress: _Progress) -> tuple[_Matrix, list[Notice]]: ...
    def log_likelihood(self, progress: _Progress) -> tuple[float, list[Notice]]: ...
    def refit(
        self, values: _Matrix, complex: bool, gradients: _Matrix | None, progress: _Progress
    ) -> Model: ...
    def evaluate(
        self, x: _Matrix, op: Operator, out: _Matrix, drift: _Matrix | None, progress: _Progress
    ) -> list[Notice]: ...
    def gradient(
        self,
        x: _Matrix,
        values: _Matrix | None,
        out: _Matrix,
        drift: _Matrix | None,
        progress: _Progress,
    ) -> list[Notice]: ...
    def hessian(self, x: _Matrix, out: _Matrix, progress: _Progress) -> list[Notice]: ...

def cross_validate(
    points: _Matrix,
    values: _Matrix,
    complex: bool,
    options: FitOptions,
    groups: _Matrix,
    folds: int,
    progress: _Progress,
) -> tuple[_Matrix, _Matrix, _Matrix, _Matrix, _Matrix, list[Notice]]: ...

class NearestFit:
    def __init__(
        self, points: _Matrix, values: _Matrix, neighbors: int, options: FitOptions
    ) -> None: ...
    def evaluate(self, x: _Matrix, out: _Matrix, progress: _Progress) -> list[Notice]: ...

TILE_STEP: int

class Tiling:
    kernel: Kernel
    epsilon: float
    degree: int
    patches: int
    def cut(self, first: int, count: int) -> tuple[_Matrix, ...]: ...
    def place(
        self, first: int, weights: _Matrix, tails: _Matrix, misfits: _Matrix, condition: float
    ) -> None: ...

def fit_tile(
    tile: tuple[_Matrix, ...], kernel: Kernel, epsilon: float, degree: int
) -> tuple[_Matrix, _Matrix, _Matrix, float]: ...
def delegating(work: Callable[[Tiling], None], fit: Callable[[], Any]) -> Any: ...

class Layout:
    order: int
    members: list[int]
    fixed: list[int]
    half_steps: list[int]
    def __init__(
        self, order: int, members: list[int], fixed: list[int], halves: list[int]
    ) -> None: ...

class Pattern:
    structure: Structure
    rows: Layout
    cols: Layout
    skew: bool
    symmetric: bool
    def __init__(
        self, structure: Structure, rows: Layout, cols: Layout, skew: bool, symmetric: bool
    ) -> None: ...

class Structured:
    pattern: Pattern
    precision: Precision
    rows: int
    cols: int
    def __init__(self, pattern: Pattern, stored_rows: _Matrix, precision: Precision) -> None: ...
    @staticmethod
    def from_full(
        a: _Matrix, structure: Structure, n: int, tol: float | None, precision: Precision
    ) -> Structured: ...
    @staticmethod
    def from_half(top: _Matrix, skew: bool, precision: Precision) -> Structured: ...
    def stored_rows(self, out: _Matrix) -> None: ...
    def expand(self, out: _Matrix) -> None: ...
    def block(self, odd: bool) -> _Matrix: ...
    def multiply(self, x: _Matrix, transposed: bool, out: _Matrix) -> None: ...
    def compose(self, other: Structured) -> Structured: ...
    def solve(self, b: _Matrix, options: Dense, x: _Matrix) -> Report: ...
    def cond(self, out: _Matrix) -> list[Notice]: ...
    def eigvals(self, out: _Matrix) -> None: ...

def centro_parity(a: _Matrix, tol: float | None) -> int: ...
def structured_kernel_matrix(
    structure: Structure,
    x: _Matrix,
    y: _Matrix,
    kernel: Kernel,
    epsilon: _Matrix,
    left: Operator,
    right: Operator,
    precision: Precision,
) -> tuple[Structured, list[Notice]]: ...
def differentiation_matrix(
    points: _Matrix,
    op: Operator,
    at: _Matrix,
    options: FitOptions,
    out: _Matrix,
    progress: _Progress,
) -> Report: ...
def structured_differentiation_matrix(
    structure: Structure,
    points: _Matrix,
    op: Operator,
    at: _Matrix,
    options: FitOptions,
    progress: _Progress,
) -> tuple[Structured, Report]: ...
def fit(
    points: _Matrix,
    values: _Matrix,
    complex: bool,
    options: FitOptions,
    progress: _Progress,
) -> Model: ...

class Lattice:
    def __init__(self, origin: Any, spacing: Any, shape: Any) -> None: ...

def signed_samples(
    points: _Matrix, normals: _Matrix, offset: float | None
) -> tuple[_Matrix, _Matrix, list[Notice]]: ...
def sample_near_level(
    model: Model,
    level: float,
    lattice: Lattice,
    seeds: _Matrix,
    search: bool,
    out: _Matrix,
    progress: _Progress,
) -> None: ...
def collocate(
    complex: bool,
    options: FitOptions,
    method: Symmetric | Kansa | FD,
    progress: _Progress,
) -> Model: ...
def solve(a: _Matrix, b: _Matrix, options: Dense, precision: Precision, x: _Matrix) -> Report: ...
def cholesky(a: _Matrix, mu: _Matrix | None, precision: Precision, lower: _Matrix) -> None: ...
def matmul(a: _Matrix, b: _Matrix, precision: Precision, out: _Matrix) -> None: ...
def eigvalsh(a: _Matrix, precision: Precision, out: _Matrix) -> None: ...
def cond(a: _Matrix, precision: Precision, out: _Matrix) -> list[Notice]: ...
def halton(n: int, dim: int, bounds: _Matrix, start: int, precision: Precision) -> _Matrix: ...
def hammersley(n: int, dim: int, bounds: _Matrix, precision: Precision) -> _Matrix: ...
def box(
    n: int, dim: int, bounds: _Matrix, cluster: bool, halton: bool, precision: Precision
) -> _Matrix: ...
def disk(
    n: int, radius: _Matrix, center: _Matrix, cluster: bool, halton: bool, precision: Precision
) -> _Matrix: ...
def grid(shape: Sequence[int], bounds: _Matrix, cluster: bool, precision: Precision) -> _Matrix: ...
def chebyshev(n: int, bounds: _Matrix, kind: int, precision: Precision) -> _Matrix: ...
def kosloff_tal_ezer(n: int, alpha: _Matrix, bounds: _Matrix, precision: Precision) -> _Matrix: ...
def rings(
    m: int, n: int, radius: _Matrix, offsets: _Matrix, center: _Matrix, precision: Precision
) -> _Matrix: ...
def uniform_disk(n: int, radius: _Matrix, center: _Matrix, precision: Precision) -> _Matrix: ...
def sphere(n: int, radius: _Matrix, center: _Matrix, precision: Precision) -> _Matrix: ...
def mirror(
    points: _Matrix,
    axis: _Matrix,
    plane: _Matrix,
    center: _Matrix,
    tolerance: float | None,
    precision: Precision,
) -> _Matrix: ...
def separation(points: _Matrix, precision: Precision) -> _Matrix: ...
def fill_distance(points: _Matrix, samples: _Matrix, precision: Precision) -> _Matrix: ...

_Field: TypeAlias = Callable[[_Matrix], _Matrix] | None

class Shape: ...

class Filled:
    interior: _Matrix
    boundary: _Matrix
    normals: _Matrix
    labels: list[int]

def polygon_shape(vertices: _Matrix, corner_angle: float, hole: bool) -> Shape: ...
def circle_shape(center: _Matrix, radius: _Matrix, hole: bool) -> Shape: ...
def polar_shape(center: _Matrix, radius: _Field, derivative: _Field, hole: bool) -> Shape: ...
def implicit_shape(
    bounds: _Matrix, function: _Field, gradient: _Field, resolution: int | None
) -> Shape: ...
def fill(
    domain: Sequence[Shape],
    spacing: _Matrix | None,
    varying: _Field,
    n: int | None,
    seed: int,
    precision: Precision,
) -> Filled: ...
def search_fill_distance(
    points: _Matrix, domain: Sequence[Shape], precision: Precision
) -> _Matrix: ...
def greedy(
    candidates: _Matrix,
    n: int | None,
    tol: float | None,
    kernel: Kernel,
    epsilon: _Matrix | None,
    degree: int | None,
    scale: Range | _Matrix | None,
    values: _Matrix,
    precision: Precision,
    progress: _Progress,
) -> tuple[_Matrix, list[int], _Matrix, list[Notice]]: ...

class Variation:
    def __init__(self, value: int) -> None: ...

def variable_shape(
    n: int, low: _Matrix, high: _Matrix, kind: Variation, seed: int, precision: Precision
) -> _Matrix: ...
def stencil_weights(
    points: _Matrix,
    op: Operator,
    at: _Matrix,
    neighbors: int | None,
    kernel: Kernel | None,
    epsilon: _Matrix | None,
    degree: int | None,
    smoothing: _Matrix,
    scale: Range | _Matrix | None,
    precision: Precision,
    progress: _Progress,
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], list[Notice]]: ...
