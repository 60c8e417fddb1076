/// Operators written out as partial derivatives, for a given dimension and precision.
#pragma once

#include <map>

#include "operators/terms.hpp"
#include "simd/array.hpp"

namespace rbfkit::internal {

/// A constant-coefficient operator, as a polynomial in the partial derivatives. No entry is zero.
template <class T>
using Symbol = std::map<MultiIndex, T>;

/// A symbol, times one coefficient per point unless that is null.
template <class T>
struct Part {
  Symbol<T> symbol;
  std::shared_ptr<const Array<T>> coefficients = nullptr;
};

/// An operator is the sum of its parts.
template <class T>
using Expanded = std::vector<Part<T>>;

/// Throws InputError, calling the operator `name`, if it was written for other points.
template <class T>
Expanded<T> expand(const Operator& op, Index dimension, Index points, std::string_view name);

/// The derivative once along each of `axes`.
template <class T>
Expanded<T> derivative(Index dimension, std::initializer_list<Index> axes);

template <class T>
void add(Symbol<T>& sum, const Symbol<T>& more);

template <class T>
Symbol<T> multiply(const Symbol<T>& a, const Symbol<T>& b);

/// The same operator in the coordinates u = x matrix + constant, for row vectors x and u.
template <class T>
Expanded<T> change_coordinates(const Expanded<T>& op, const View<T>& matrix);

}  // namespace rbfkit::internal
