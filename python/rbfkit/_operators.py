"""Linear differential operators."""

import operator
from typing import Any

import numpy as np

from . import _core, _quad
from ._arguments import as_array, as_integer, as_matrix
from ._errors import InputError


class Operator:
    """The base of all operators. They are immutable.

    Operators add, subtract, compose with `@`, and multiply by a number or by an array with one
    coefficient for each point at which they will be applied.
    """

    __array_ufunc__ = None  # Makes an array on the left defer to __rmul__.
    __pandas_priority__ = 5000  # Likewise a Series.

    def __init__(self, core: _core.Operator, text: str, recipe: tuple[Any, ...]) -> None:
        self._core = core
        self._text = text
        self._recipe = recipe

    @property
    def order(self) -> int:
        """The order of the highest derivative."""
        return self._core.order

    def __add__(self, other: "Operator") -> "Operator":
        if isinstance(other, int) and other == 0:  # where sum() starts
            return self
        core = _core.add(self._core, _require_operator(other)._core)
        return Operator(core, f"({self._text} + {other._text})", (operator.add, (self, other)))

    __radd__ = __add__

    def __sub__(self, other: "Operator") -> "Operator":
        return self + -_require_operator(other)

    def __neg__(self) -> "Operator":
        return self * -1

    def __pos__(self) -> "Operator":
        return self

    def __mul__(self, factor: Any) -> "Operator":
        if isinstance(factor, Operator):
            raise InputError("Compose operators with @, not *.")
        factors = as_array(factor, "An operator's coefficient").copy()
        core = _core.multiply(as_matrix(factors, "An operator's coefficient"), self._core)
        text = f"<{factors.size} coefficients>" if factors.ndim else str(factors).removesuffix(".0")
        return Operator(core, f"{text} * {self._text}", (operator.mul, (self, factors)))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "Operator":
        with np.errstate(all="ignore"):
            return self.__mul__(1 / _quad.from_array(as_array(divisor, "An operator's divisor")))

    def __matmul__(self, inner: "Operator") -> "Operator":
        core = _core.compose(self._core, _require_operator(inner)._core)
        return Operator(core, f"({self._text} @ {inner._text})", (operator.matmul, (self, inner)))

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe

    def __repr__(self) -> str:
        return self._text


class Identity(Operator):
    """The function itself."""

    def __init__(self) -> None:
        super().__init__(_core.identity(), "Identity()", (Identity, ()))


class D(Operator):
    """A partial derivative, by its order along every axis: `D(2, 1)` is d^3 / dx^2 dy."""

    def __init__(self, *orders: int) -> None:
        orders = tuple(as_integer(order, "Each order of D") for order in orders)
        super().__init__(_core.partial(orders), f"D({', '.join(map(str, orders))})", (D, orders))


class Laplacian(Operator):
    """The sum of the second derivatives along the axes, in any dimension."""

    def __init__(self) -> None:
        super().__init__(_core.laplacian(), "Laplacian()", (Laplacian, ()))


class Biharmonic(Operator):
    """The Laplacian of the Laplacian."""

    def __init__(self) -> None:
        super().__init__(_core.biharmonic(), "Biharmonic()", (Biharmonic, ()))


class Directional(Operator):
    """v . grad, for one vector (d,) or one for each point (N, d). They are not normalised."""

    def __init__(self, vectors: Any) -> None:
        array = as_array(vectors, "vectors").copy()
        matrix = as_matrix(array, "vectors")
        if array.ndim == 2 and len(array) > 1:
            core, text = _core.directional_field(matrix), f"<{len(array)} vectors>"
        else:
            core, text = _core.directional(matrix.reshape(-1, 1)), str(array)
        super().__init__(core, f"Directional({text})", (Directional, (array,)))


def _require_operator(given: object) -> Operator:
    if isinstance(given, Operator):
        return given
    raise InputError(
        f"Expected an operator, such as rk.D(1, 0) or rk.Laplacian(), not {given!r}. "
        "For a multiple of the function itself, use c * rk.Identity()."
    )


_IDENTITY = _core.identity()


def as_operator(given: Operator | None) -> _core.Operator:
    return _IDENTITY if given is None else _require_operator(given)._core
