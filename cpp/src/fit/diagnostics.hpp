/// What a fit can say of its own errors: the bookkeeping around its Lagrange basis.
#pragma once

#include <functional>

#include "model/centers.hpp"

namespace rbfkit::internal {

/// Writes to column r of `basis` the Lagrange basis at row r of x. If `squares` has any rows, also
/// writes there the square of the power function.
template <class T>
using BasisAt = std::function<void(const View<T>& x, const View<T>& basis, const View<T>& squares)>;

/// Works through the queries in blocks, so that the memory does not grow with them. One that is not
/// finite gives NaN. The basis has a row for each of the `points`, and `room` rows to work in.
template <class T>
void diagnose(detail::Diagnostic what, const Input& x, Index points, Index room,
              const BasisAt<T>& basis_at, const Output& out);

/// The queries at which the basis misses a polynomial that the kernel cannot measure. The error
/// there has no bound, whatever the formula for the power function gives.
template <class T>
std::vector<bool> inexact_queries(const ModelData& data, const Centers<T>& centers,
                                  const View<T>& x, const View<T>& basis);

/// The rows whose unit vectors lie in the span of the columns.
template <class T>
std::vector<bool> needed_by_tail(const View<T>& monomials);

/// The rows of `errors` over the `divisors`, as stored numbers. Where a point is `needed` to
/// determine the tail there is no fit without it, and its row is NaN, with a warning.
template <class T>
Numbers divide_rows(const Numbers& errors, const std::vector<T>& divisors,
                    const std::vector<bool>& needed, Warnings& warnings);

/// Whether the model is a linear function of its values. The second throws InputError if not.
bool is_linear(const ModelData& data);
void require_linear(const ModelData& data);

/// Throws InputError if the model has no power function, for its `own` basis or for any.
void check_power(const ModelData& data, bool own);

/// sqrt(phi(0) - 2 u.k + u.A u) for the rows u of `basis`, which need not be the Lagrange basis.
void power_of_basis(const ModelData& data, const Input& x, const Input& basis, const Output& out);

}  // namespace rbfkit::internal
