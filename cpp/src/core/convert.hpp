/// Moves numbers between the caller's storage and the working types.
///
/// `shift` multiplies by 2^shift on the way. That is how arrays beyond the range of double, or too
/// near its ends for the lower words to exist, are brought into range and back.
#pragma once

#include <algorithm>
#include <cstring>
#include <limits>
#include <rbfkit/numbers.hpp>
#include <string_view>

#include "core/scalar.hpp"

namespace rbfkit::internal {

using detail::Binary128;
using detail::Input;
using detail::Output;
using detail::Storage;

constexpr auto kLongDoubleEpsilon =
    static_cast<double>(std::numeric_limits<long double>::epsilon());

/// Exact, unless the result leaves the range of double.
TripleWord split(const Binary128& bits, int shift = 0);
Binary128 join(const TripleWord& words, int shift = 0);

RBFKIT_INLINE double shifted(double value, int shift) {
  if (shift < -1022 || shift > 1023) return std::ldexp(value, shift);
  return value * __builtin_bit_cast(double, static_cast<std::uint64_t>(1023 + shift) << 52);
}

template <class T>
T narrow(const TripleWord& value) {
  if constexpr (kWords<T> == 1) {
    return value.word[0] + (value.word[1] + value.word[2]);
  } else {
    return resized<kWords<T>>(value);
  }
}

template <class T>
TripleWord widen(const T& value) {
  if constexpr (kWords<T> == 1) {
    return value;
  } else {
    return resized<3>(value);
  }
}

template <class T>
T from_real(const Real& value, int shift = 0) {
  return narrow<T>(split(value.bits(), shift));
}

/// The relative rounding that the entries of an array have been through, once they are read as T.
template <class T>
double rounding_of(const Input& array) {
  if (array.storage == Storage::Double) return kEpsilon<double>;
  return array.long_double ? std::max(kEpsilon<T>, kLongDoubleEpsilon) : kEpsilon<T>;
}

inline Binary128 read_bits(const Input& array, Index row, Index col) {
  Binary128 bits;
  const Index offset = row * array.row_stride + col * array.col_stride;
  std::memcpy(&bits, static_cast<const Binary128*>(array.data) + offset, sizeof bits);
  return bits;
}

template <class T>
RBFKIT_INLINE T read(const Input& array, Index row, Index col, int shift = 0) {
  if (array.storage == Storage::Quad) return narrow<T>(split(read_bits(array, row, col), shift));
  const Index offset = row * array.row_stride + col * array.col_stride;
  return shifted(static_cast<const double*>(array.data)[offset], shift);
}

/// Returns whether what was written is finite.
template <class T>
bool write(const Output& array, Index row, Index col, const T& value, int shift = 0) {
  const Index offset = row * array.row_stride + col * array.col_stride;
  if (array.storage == Storage::Quad) {
    const Binary128 bits = join(widen(value), shift);
    std::memcpy(static_cast<void*>(static_cast<Binary128*>(array.data) + offset), &bits,
                sizeof bits);
    return (bits.high >> 48 & 0x7fff) != 0x7fff;
  }
  double rounded = leading(value);
  if constexpr (kWords<T> > 1) rounded = narrow<double>(widen(value));
  rounded = shifted(rounded, shift);
  static_cast<double*>(array.data)[offset] = rounded;
  return std::isfinite(rounded);
}

inline Input as_input(const Output& array) {
  return {array.data, array.rows, array.cols, array.row_stride, array.col_stride, array.storage};
}

/// What `exponent_at` returns for the entries that have no exponent, in order of size.
constexpr int kZeroExponent = -100000;
constexpr int kInfiniteExponent = 100000;
constexpr int kNaNExponent = 100001;

/// The binary exponent of an entry, which may be beyond the range of double.
int exponent_at(const Input& array, Index row, Index col);

/// The largest exponent in the array; 0 if every entry is zero.
/// Throws InputError, calling the array `name`, if an entry is not finite.
int largest_exponent(const Input& array, std::string_view name);

/// For each column, the shift that brings its largest finite entry in any of the arrays near 1.
std::vector<int> column_shifts(std::initializer_list<Input> arrays);

/// Every `step`-th column, from `first`. With the default step, only that column.
template <class Pointer>
detail::BasicView<Pointer> columns_of(detail::BasicView<Pointer> array, Index first,
                                      Index step = 0) {
  using Byte = std::conditional_t<std::is_same_v<Pointer, void*>, char, const char>;
  const Index bytes = array.storage == Storage::Double ? sizeof(double) : sizeof(Binary128);
  if (array.rows > 0)
    array.data = static_cast<Byte*>(array.data) + first * array.col_stride * bytes;
  array.cols = step == 0 ? 1 : array.cols / step;
  array.col_stride *= std::max<Index>(step, 1);
  return array;
}

}  // namespace rbfkit::internal
