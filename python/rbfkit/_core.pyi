from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

_Matrix: TypeAlias = NDArray[Any]

class _Enum:
    def __init__(self, value: int) -> None: ...
    def __index__(self) -> int: ...

class Precision(_Enum): ...
class Duplicates(_Enum): ...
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
class Auto: ...

class Dense:
    mu: _Matrix | None
    riley: int
    safe: bool
    def __init__(self, mu: _Matrix | None, riley: int, safe: bool) -> None: ...

class FitOptions:
    kernel: Kernel
    epsilon: _Matrix | None
    degree: int | None
    smoothing: _Matrix
    scale: Range | _Matrix | None
    duplicates: Duplicates
    nan_policy: NanPolicy
    precision: Precision | None
    solver: Auto | Dense
    resolution: float

class Report:
    solver: str
    factorization: str
    precision: Precision
    residual: float
    condition: float
    mu: float
    iterations: int
    merged: int
    omitted: int
    seconds: float
    warnings: list[Notice]

class ModelData:
    options: FitOptions
    complex: bool
    points: _Matrix
    centers: _Matrix
    weights: _Matrix
    report: Report
    columns: int

class Model:
    data: ModelData
    dimension: int
    extended: bool
    complex: bool
    warnings: list[Notice]
    def __init__(self, data: ModelData) -> None: ...
    def refit(self, values: _Matrix, complex: bool) -> Model: ...
    def evaluate(self, x: _Matrix, op: Operator, out: _Matrix) -> list[Notice]: ...
    def gradient(self, x: _Matrix, values: _Matrix | None, out: _Matrix) -> list[Notice]: ...
    def hessian(self, x: _Matrix, out: _Matrix) -> list[Notice]: ...

def fit(
    points: _Matrix,
    values: _Matrix,
    complex: bool,
    options: FitOptions,
    progress: Callable[[str, float], object] | None,
) -> Model: ...
def solve(a: _Matrix, b: _Matrix, options: Dense, precision: Precision, x: _Matrix) -> Report: ...
def cholesky(a: _Matrix, mu: _Matrix | None, precision: Precision, lower: _Matrix) -> None: ...
def matmul(a: _Matrix, b: _Matrix, precision: Precision, out: _Matrix) -> None: ...
def eigvalsh(a: _Matrix, precision: Precision, out: _Matrix) -> None: ...
def cond(a: _Matrix, precision: Precision, out: _Matrix) -> list[Notice]: ...
