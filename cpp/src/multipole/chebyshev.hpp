/// Tensor Chebyshev series on the cube [-1, 1]^d, laid out as in `simd::Series`.
#pragma once

#include <array>

#include "operators/terms.hpp"
#include "simd/array.hpp"
#include "simd/expansions.hpp"

namespace rbfkit::internal::multipole {

inline Index series_size(Index order, Index dimension) {
  return dimension == 0 ? 1 : order * series_size(order, dimension - 1);
}

/// The zeros of T_order, descending.
double chebyshev_node(Index i, Index order);

/// T_degree at that zero.
double chebyshev_at_node(Index degree, Index i, Index order);

/// The matrix that takes values at those zeros to coefficients.
Array<double> chebyshev_transform(Index order);

/// Adds to `out` the product of a square matrix with the middle index of `in`. Both are contiguous
/// arrays of shape (before, matrix.rows, after), the first index varying fastest.
void add_along_axis(double* out, const double* in, const View<double>& matrix, Index before,
                    Index after);

/// Adds each of the derivatives of a series at the points to its column of `out`.
void add_series(const simd::Series& series, const std::vector<MultiIndex>& derivatives,
                const View<double>& points, const View<double>& out);

/// Moves series between a cube and its children. That is exact, as both are polynomials.
class Halving {
 public:
  Halving(Index order, Index dimension);

  /// Each takes the child's `Cell::corner`, and room for two series in `work`.
  void add_to_parent(double* parent, const double* moments, int corner, double* work) const {
    add(parent, moments, up_, corner, work);
  }
  void add_to_child(double* child, const double* series, int corner, double* work) const {
    add(child, series, down_, corner, work);
  }

 private:
  using Sides = std::array<Array<double>, 2>;
  void add(double* out, const double* in, const Sides& sides, int corner, double* work) const;

  Index dimension_;
  Sides up_;  ///< row a has the coefficients of T_a((x -+ 1) / 2)
  Sides down_;
};

}  // namespace rbfkit::internal::multipole
