"""The binary128 dtype, and exact conversion to it."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray


@functools.cache
def dtype() -> np.dtype[Any]:
    import numpy_quaddtype

    return numpy_quaddtype.QuadPrecDType()


def is_quad(kind: np.dtype[Any]) -> bool:
    """Whether this is the quad dtype of either back end, without importing it."""
    return type(kind).__name__ == "QuadPrecDType"


def from_array(array: NDArray[Any]) -> NDArray[Any]:
    """Convert integers or floats exactly."""
    if array.dtype == dtype() or array.itemsize <= 8:
        return array.astype(dtype(), copy=False)
    # The dtype's own cast from long double passes through double, so go a double at a time.
    rest, exponent = np.frexp(array.astype(np.longdouble))
    total = np.zeros(array.shape, dtype())
    for _ in range(3):
        word = rest.astype(np.float64)
        total = total + word
        rest = np.subtract(rest, word, out=np.zeros_like(rest), where=np.isfinite(word))
    while exponent.any():
        step = np.clip(exponent, -1000, 1000)
        total, exponent = total * np.ldexp(1.0, step), exponent - step
    return np.asarray(total)


def from_ratio(top: int, bottom: int) -> Any:
    """The quad number nearest to top / bottom, for a positive bottom."""
    size = abs(top)
    exponent = size.bit_length() - bottom.bit_length()
    if size << max(-exponent, 0) < bottom << max(exponent, 0):
        exponent -= 1
    exponent = max(exponent, -16382)
    divisor = bottom << max(exponent - 112, 0)
    digits, rest = divmod(size << max(112 - exponent, 0), divisor)
    digits += 2 * rest + digits % 2 > divisor  # ties go to even
    # The leading digit carries into the exponent, and too large an exponent is infinity.
    bits = min(((exponent + 16382) << 112) + digits, 0x7FFF << 112) if size else 0
    return np.frombuffer((bits | (top < 0) << 127).to_bytes(16, "little"), dtype())[0]


def from_object(number: Any) -> Any:
    """Round a string or a real number of any type to quad, without passing through double."""
    if hasattr(number, "_mpf_"):
        sign, digits, exponent, _ = number._mpf_
        if not digits or abs(exponent) > 1_000_000:  # zero, not finite, or as good as one of them
            return dtype().type(float(number))
        top = int(-digits if sign else digits)
        return from_ratio(top << max(exponent, 0), 1 << max(-exponent, 0))
    if hasattr(number, "denominator"):
        return from_ratio(int(number.numerator), int(number.denominator))
    if isinstance(number, (float, np.floating)):
        return from_array(np.asarray(number))[()]
    text = number.decode() if isinstance(number, bytes) else str(number)
    float(text)  # Python's parser is the stricter, and gives the clearer error.
    return dtype().type(text.strip())
